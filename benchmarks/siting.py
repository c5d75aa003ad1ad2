"""Site the substations, beside the best of a grid of positions for each substation in turn.

python -m benchmarks.siting STUDY.yaml [--seconds 60] [--side 7] [--point-seconds 5] [--out DIR]
"""

import argparse
import itertools
import time
from contextlib import suppress

import numpy as np
import shapely

import graphkit as gk
from graphkit.network.open_water import siting_area


def best_of_grid(study, side, seconds):
    """The grid lies inside the area's bounds. A point outside the area is left out."""
    area, best = siting_area(study), (gk.plan(study, time_limit=seconds).value, study)
    west, south, east, north = area.bounds
    axes = [np.linspace(*ends, side + 2)[1:-1] for ends in ((west, east), (south, north))]
    for node in study.substations:
        base = best[1]
        for point in itertools.product(*axes):
            with suppress(gk.InputError, gk.NoLayoutError):
                if shapely.contains_xy(area, *point):
                    moved = base.moved({node: point})
                    tried = gk.plan(moved, time_limit=seconds).value, moved
                    best = min(best, tried, key=lambda each: each[0])
    return best[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--side", type=int, default=7, help="0 for no grid")
    parser.add_argument("--point-seconds", type=float, default=5)
    parser.add_argument("--out")
    options = parser.parse_args()
    study, began_s = gk.load_study(options.study), time.monotonic()
    sited = gk.load_study(options.study, {"siting.substations": study.substations})
    result = gk.plan(sited, time_limit=options.seconds)
    print(f"given {result.siting['given_value']:,.0f}; sited {result.value:,.0f}", end=" ")
    print(f"(gap {result.gap:.2%}) in {time.monotonic() - began_s:.0f} s", flush=True)
    if options.out:
        result.save(options.out)
    if options.side:
        value = best_of_grid(study, options.side, options.point_seconds)
        print(f"grid {value:,.0f}; siting is {result.value / value - 1:+.2%}")


if __name__ == "__main__":
    main()
