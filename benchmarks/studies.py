"""Plan studies one at a time with the `graphkit plan` command, and print a Markdown table.

    python -m benchmarks.studies FOLDER --time-limit 60 --gap 0.0001
    python -m benchmarks.studies a.yaml b.yaml --referee referee.py --peer

It needs the `test` extra, and `--peer` needs the `peers` extra too. `excess` is over the study's
`value` in a reference.csv in or above its folder, whose `study` column holds relative paths.
`wall s` is the whole command. `best at s` is that less the planning after the last improvement.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from statistics import mean

from benchmarks.measure import measured

Row = dict[str, object]

_TIE = 1e-4
_PASSED_ON = ("time_limit", "gap", "method", "seed", "solver", "threads")
_OURS = ("study", "turbines", "value", "excess", "gap", "wall s", "peak MB", "best at s")
_PEER = ("peer value", "peer over ours", "peer wall s", "peer MB", "peer valid")
_FORMATS = {
    "excess": "+.3%",
    "gap": ".3%",
    "wall s": ".1f",
    "peak MB": ".0f",
    "best at s": ".1f",
    "peer over ours": "+.3%",
    "peer wall s": ".1f",
    "peer MB": ".0f",
}


def main(arguments: list[str] | None = None) -> int:
    """The exit status is 1 if a study got no layout, or the referee refused one of ours."""
    options = _options(arguments)
    heads = [*_OURS, *["referee"] * bool(options.referee)]
    if options.peer:
        heads += [*_PEER, *["peer referee"] * bool(options.referee)]
    print(_line(heads), _line(["---"] * len(heads)), sep="\n", flush=True)
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for label, path in options.studies.items():
            folder = Path(options.out or scratch, label)
            rows.append({"study": label} | _ours(path, folder, options))
            if options.peer:
                rows[-1] |= _peer(path, folder, options, rows[-1].get("value"))
            print(_line([_cell(head, rows[-1].get(head)) for head in heads]), flush=True)
    if excesses := [row["excess"] for row in rows if row.get("excess") is not None]:
        print(
            f"\nExcess over the reference, for {len(excesses)} of {len(rows)} studies: "
            f"mean {mean(excesses):+.3%}, worst {max(excesses):+.3%}."
        )
    if overs := [row["peer over ours"] for row in rows if "peer over ours" in row]:
        higher, lower = (sum(sign * over > _TIE for over in overs) for sign in (1, -1))
        print(
            f"\nOf {len(overs)} studies that both solved, the peer's value is higher on {higher} "
            f"and lower on {lower}, by more than {_TIE:.2%}. Its mean is {mean(overs):+.3%}, "
            f"from {min(overs):+.3%} to {max(overs):+.3%}."
        )
    return int(any("turbines" not in row or row.get("referee", "yes") != "yes" for row in rows))


def _options(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("paths", nargs="+", type=Path, help="study files, or folders of them")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--gap", type=float, default=0.001)
    for name in _PASSED_ON[2:]:
        parser.add_argument(f"--{name}")
    parser.add_argument("--referee", type=Path, help="a script that takes STUDY RESULT.json")
    parser.add_argument("--peer", action="store_true", help="also run OptiWindNet")
    parser.add_argument("--out", type=Path, help="keep the results in this folder")
    options = parser.parse_args(arguments)
    for path in filter(None, [*options.paths, options.referee]):
        if not path.exists():
            parser.error(f"{path} does not exist")
    if options.peer and not find_spec("optiwindnet"):
        parser.error('--peer needs OptiWindNet: pip install ".[peers]"')
    options.studies = _labelled(options.paths)
    if not options.studies:
        parser.error("there is no .yaml or .yml file in those folders")
    return options


def _labelled(paths: list[Path]) -> dict[str, Path]:
    """Each study under the shortest end of its path that tells it from the others."""
    found = (sorted(path.rglob("*.y*ml")) if path.is_dir() else [path] for path in paths)
    files = list(dict.fromkeys(file.resolve() for group in found for file in group))
    for depth in range(1, max((len(file.parts) for file in files), default=0)):
        labelled = {"/".join(file.with_suffix("").parts[1:][-depth:]): file for file in files}
        if len(labelled) == len(files):
            return labelled
    return {f"{file.stem}-{number}": file for number, file in enumerate(files, 1)}


def reference_value(study: Path) -> float | None:
    for folder in study.parents:
        if (table := folder / "reference.csv").is_file():
            with table.open(newline="", encoding="utf-8-sig") as file:
                for row in csv.DictReader(file):
                    if (folder / row["study"]).resolve() == study:
                        return float(row["value"])
    return None


def _ours(path: Path, folder: Path, options: argparse.Namespace) -> Row:
    command = [sys.executable, "-m", "graphkit", "plan", str(path), "--out", str(folder)]
    for name in _PASSED_ON:
        if (given := getattr(options, name)) is not None:
            command += [f"--{name.replace('_', '-')}", str(given)]
    run = measured(command, 3 * options.time_limit + 120)
    row: Row = {"wall s": run.wall_s, "peak MB": run.peak_mb}
    if run.status:
        print(f"{path}: {run.last_error}", file=sys.stderr)
        return row | {"value": f"none (status {run.status})"}
    result = json.loads((folder / "result.json").read_text("utf-8"))
    value, progress, reference = result["value"], result["progress"], reference_value(path)
    # The progress is timed from the start of planning, not of the command.
    found_s = next(step["time_s"] for step in progress if step["value"] == progress[-1]["value"])
    row |= {
        "turbines": len(result["cables"]),
        "value": value,
        "excess": value / reference - 1 if reference else None,
        "gap": result["gap"],
        "best at s": run.wall_s - (progress[-1]["time_s"] - found_s),
    }
    if options.referee:
        row["referee"] = _refereed(options.referee, path, folder / "result.json")
    return row


def _peer(path: Path, folder: Path, options: argparse.Namespace, ours: object) -> Row:
    import graphkit as gk
    from benchmarks.peer import run_peer

    try:
        study = gk.load_study(path)
    except gk.InputError:
        return {"peer valid": "not run"}
    folder.mkdir(parents=True, exist_ok=True)
    outcome = run_peer(study, options.time_limit, options.gap, folder)
    row: Row = {
        "peer value": outcome.value,
        "peer wall s": outcome.run.wall_s,
        "peer MB": outcome.run.peak_mb,
        "peer valid": outcome.verdict,
    }
    if outcome.value and isinstance(ours, float):
        row["peer over ours"] = outcome.value / ours - 1
    if options.referee and outcome.result_file:
        row["peer referee"] = _refereed(options.referee, path, outcome.result_file)
    return row


def _refereed(referee: Path, study: Path, result: Path) -> str:
    command = [sys.executable, referee, study, result]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    faults = run.stdout.splitlines() or run.stderr.splitlines()[-1:] or ["no reason given"]
    return f"no ({len(faults)}): {faults[0]}" if run.returncode else "yes"


def _cell(head: str, figure: object) -> str:
    if not isinstance(figure, float):
        return "-" if figure is None else str(figure).replace("|", "\\|")
    if head.endswith("value"):
        return f"{figure:,.0f}" if figure > 1e5 else f"{figure:,.4f}"
    return format(figure, _FORMATS[head])


def _line(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    sys.exit(main())
