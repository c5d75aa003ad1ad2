"""How set-up time and memory grow with turbines and scenarios, on generated farms.

    python -m benchmarks.scaling
    python -m benchmarks.scaling --write FOLDER [--overplanted]  # the 1000-turbine study

Set-up is all that comes before the search: reading the study, candidates, wakes, crossings and
the cost tables. Memory is the peak that Python and NumPy allocate during it.
"""

import argparse
import shutil
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import yaml

import graphkit as gk
from graphkit.examples import example_path
from graphkit.methods.exact.arc_costs import ArcCosts
from graphkit.methods.exact.model import Model
from graphkit.methods.search.space import space_of
from graphkit.problem.problem import problem_of

SPACING_M = 1100
# Turbines, and substations across and up: about 83 turbines to each.
FARMS = {100: (1, 1), 250: (3, 1), 500: (3, 2), 1000: (4, 3)}


def write_study(folder, turbines, scenarios, overplanted=False):
    """A jittered grid of the bundled floating turbines, with random scenarios.

    If it is `overplanted`, its substations take nine tenths of the nameplate.
    """
    rng, (across, up) = np.random.default_rng(turbines), FARMS[turbines]
    columns = round((turbines * across / up) ** 0.5)
    grid = np.column_stack(np.divmod(np.arange(turbines), columns)[::-1])
    centres = (np.array(list(np.ndindex(across, up))) + 0.5) * grid.max(axis=0) // (across, up)
    nodes = {"T": grid + rng.uniform(-0.2, 0.2, grid.shape), "OSS": centres + 0.5}
    folder.mkdir(parents=True, exist_ok=True)
    for (prefix, xy), name in zip(nodes.items(), ("turbines", "substations"), strict=True):
        rows = [f"{prefix}{i},{x:.1f},{y:.1f}" for i, (x, y) in enumerate(SPACING_M * xy, 1)]
        (folder / f"{name}.csv").write_text("\n".join(["id,x,y", *rows]))
    states = [
        f"1,{11 * rng.weibull(2):.2f},{rng.uniform(0, 360):.0f},"
        f"{rng.uniform(0, 3):.2f},{rng.choice([150, 330])},1"
        for _ in range(scenarios)
    ]
    head = "weight,wind_speed,wind_direction,tidal_speed,tidal_direction,pv_fraction"
    (folder / "scenarios.csv").write_text("\n".join([head, *states]))
    example = example_path("floating-22")
    shutil.copy(example.with_name("cables.csv"), folder)
    study = yaml.safe_load(example.read_text()) | {
        "name": f"generated-{turbines}",
        "scenarios": "scenarios.csv",
        "rules": {"max_feeders": 28, "clearance_m": 50, "detours": True, "curtailment": False},
    }
    study["site"]["depth"] = 120
    study["configuration"] = gk.load_study(example).configurations[0].model_dump(exclude_none=True)
    if overplanted:
        rated_mw = sum(generator["rated_mw"] for generator in study["generators"].values())
        study["rules"] |= {
            "curtailment": True,
            "substation_mw": 0.9 * rated_mw * turbines / (across * up),
        }
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    return folder / "study.yaml"


def set_up(path):
    problem = problem_of(gk.load_study(path))
    space_of(problem, None)
    Model(problem, ArcCosts(problem, 1e5, np.inf), None)
    return problem


def print_table(folder):
    print("| turbines | scenarios | candidates | crossing pairs | set-up s | peak MB |")
    print("| --- " * 6 + "|")
    for turbines, scenarios in [*((count, 24) for count in FARMS), (1000, 80), (1000, 240)]:
        path, times_s = write_study(folder, turbines, scenarios), []
        for _ in range(3):
            began_s = time.perf_counter()
            problem = set_up(path)
            times_s.append(time.perf_counter() - began_s)
        tracemalloc.start()
        set_up(path)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        sizes = f"{turbines} | {scenarios} | {len(problem.cables)} | {len(problem.conflicts)}"
        print(f"| {sizes} | {min(times_s):.2f} | {peak_mb:.0f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", type=Path, metavar="FOLDER")
    parser.add_argument("--overplanted", action="store_true")
    if (options := parser.parse_args()).write:
        print(write_study(options.write, 1000, 24, options.overplanted))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            print_table(Path(scratch))
