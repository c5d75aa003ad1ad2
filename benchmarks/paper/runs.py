"""Each part of the paper as a sweep, and its results by case."""

import csv
from pathlib import Path

import graphkit as gk
from graphkit.writers.formats.spreadsheet import csv_bytes

HERE = Path(__file__).parent
PARTS = ("A", "B", "C", "vessel", "scenarios", "gap")
PERCENTS = (10, 40, 70, 100)
BINS = (6, 12, 18, 24, 30)
GAP_CASES, GAP_METHODS = ("B1", "C1"), ("miqp", "apwl", "auto")
# The large farms and the paper's own models get this many times the time limit.
LONGER = 3
_GAP = 0.0005


def study_path(case):
    return HERE / "studies" / f"{case}.yaml"


def run_part(part, out, time_limit, **options):
    folder = out / part
    options |= {"time_limit": time_limit}
    if part in ("vessel", "scenarios"):
        gk.sweep(HERE / f"{part}.yaml", folder, **options)
    else:
        cases = _cases(part, folder, {"plan.time_limit": LONGER * time_limit})
        gk.sweep(study_path("B1"), folder, cases=cases, gap=_GAP, **options)


def _cases(part, folder, longer):
    if part == "gap":
        return [
            {"name": f"{case} {method}", "study": study_path(case), "plan.method": method} | longer
            for case in GAP_CASES
            for method in GAP_METHODS
        ]
    names = sorted(path.stem for path in HERE.glob(f"studies/{part}?.yaml"))
    cases = {name: {"name": name, "study": study_path(name)} for name in names}
    if part == "A":
        scenarios = _joint_scenarios(folder)
        for name, share in zip(names, (0.21, 0.18, 0.18, 0.21), strict=True):
            cases[name] |= {"scenarios": scenarios, "economics.collector_share": share}
    if part == "B":
        cases["B8"] |= {"plan.method": "taylor"} | longer
    return [case | (longer if part == "C" else {}) for case in cases.values()]


def _joint_scenarios(folder):
    """Alone, A2 and A3 would each get one flow's own weights, and differ from A1 for that too."""
    columns = gk.load_study(study_path("B1")).scenarios.columns()
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "scenarios.csv").write_bytes(csv_bytes(rows))
    return folder / "scenarios.csv"


def results_in(out):
    """The result of every case that has one, from this run or an earlier one into `out`."""
    results = {}
    for table in filter(Path.is_file, (out / part / "sweep.csv" for part in PARTS)):
        for row in csv.DictReader(table.read_text("utf-8-sig").splitlines()):
            if row["result"]:
                results[_name(row)] = gk.load_result(table.parent / row["result"])
    return results


def _name(row):
    if bins := row.get("scenarios.bins"):
        return f"S={bins}"
    if days := row.get("configuration.installation_days_per_km"):
        vessel = float(row["economics.vessel_day_rate"]) / 2e6
        return f"V={100 * vessel:.0f} R={100 * float(days) / 0.5:.0f}"
    return row["case"]


def feeders(result):
    kinds = result.layout.nodes(data="kind")
    return sum(kinds[head] == "substation" for _, head in result.layout.edges)
