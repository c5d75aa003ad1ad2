"""Studies that only a script can make: scattered ties to substations, and the user's own blocks.

python -m benchmarks.scripted [--time-limit 60] [--gap 0.01] [CASE ...]
"""

import argparse

import numpy as np

import graphkit as gk

CABLES = [
    {"name": "light", "max_turbines": 4, "cost_per_km": 380_000},
    {"name": "heavy", "max_turbines": 8, "cost_per_km": 620_000},
]


def jittered_grid(across, up, substations):
    rng = np.random.default_rng(across * up)
    cells = np.array(list(np.ndindex(across, up))) + rng.uniform(-0.2, 0.2, (across * up, 2))
    return gk.make_study(
        1000 * cells,
        1000 * np.array(substations),
        objective="investment",
        configuration="buried",
        depth=30,
        cables=CABLES,
    )


def scattered_ties():
    """Every fifth of 80 turbines is tied to one of two substations, drawn at random."""
    study, rng = jittered_grid(10, 8, [(2.5, 3.5), (6.5, 3.5)]), np.random.default_rng(0)
    for turbine in rng.permutation(study.turbines)[:16].tolist():
        study.graph.nodes[turbine]["substation"] = study.substations[rng.integers(2)]
    return study


def scattered_ties_straight():
    """The same without detours."""
    study = scattered_ties()
    study.rules.detours = False
    return study


def bounded_loads():
    """A block holds every cable of 50 turbines to a load of 6."""
    study = jittered_grid(10, 5, [(4.5, -1)])
    study.blocks.append(lambda model, _: model.add_constraints(model.variables["load"] <= 6))
    return study


def priced_feeders():
    """A block charges for each feeder of 50 turbines."""
    study = jittered_grid(10, 5, [(4.5, -1)])
    study.blocks.append(lambda model, cables: 400_000 * model.variables["built"] * cables.is_feeder)
    return study


if __name__ == "__main__":
    cases = {
        case.__name__: case
        for case in (scattered_ties, scattered_ties_straight, bounded_loads, priced_feeders)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(cases), help=", ".join(cases))
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--gap", type=float, default=0.01)
    options = parser.parse_args()
    print("| case | value | gap | planning s |", "| --- " * 4 + "|", sep="\n")
    for name in options.cases:
        result = gk.plan(cases[name](), time_limit=options.time_limit, gap=options.gap)
        gap = "-" if result.gap is None else f"{result.gap:.2%}"
        time_s = result.timings["planning_s"]
        print(f"| {name} | {result.value:,.0f} | {gap} | {time_s:.1f} |", flush=True)
