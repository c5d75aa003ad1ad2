"""Time the geometry of a plan on square grids, or draw the picture of docs/routing.md.

python benchmarks/routing.py
python benchmarks/routing.py --picture docs/images/routing.png
"""

import argparse
import math
import time

import numpy as np
import shapely

import graphkit as gk
from geo.geometry.crossings import crossing_pairs
from geo.routing.area import allowed_area
from geo.routing.router import Router
from graphkit.methods.baselines.savings import esau_williams_tree
from graphkit.methods.baselines.sectors import sweep_tree
from graphkit.network.candidates import candidate_lengths_m
from graphkit.problem.problem import problem_of


def grid_study(turbines, across, up):
    """A 1 km grid with `across` x `up` substations, each at the centre of a cell."""
    side = math.ceil(math.sqrt(turbines))
    cells = (np.array(list(np.ndindex(across, up))) + 0.5) * side // (across, up)
    return gk.make_study(
        1000.0 * np.array(list(np.ndindex(side, side)))[:turbines],
        1000.0 * cells + 500,
        objective="length",
        configuration="buried",
        cables=[{"name": "cable", "max_turbines": 6}],
    )


def timed(function, *arguments):
    """The result, and the least processor time of three runs in milliseconds."""
    times = []
    for _ in range(3):
        start = time.process_time()
        result = function(*arguments)
        times.append(time.process_time() - start)
    return result, round(1000 * min(times))


def print_timings():
    print("turbines, substations, candidates; ms for routes, crossings, Esau-Williams, sweep")
    for turbines, across, up in ((100, 1, 1), (333, 2, 2), (1000, 4, 3)):
        study = grid_study(turbines, across, up)
        routes, routes_ms = timed(candidate_lengths_m, study)
        problem = problem_of(study)
        _, crossings_ms = timed(crossing_pairs, problem.cables.routes)
        baselines_ms = [timed(method, problem)[1] for method in (esau_williams_tree, sweep_tree)]
        print(turbines, across * up, len(routes), routes_ms, crossings_ms, *baselines_ms, sep="\t")


def draw(path):
    import matplotlib.pyplot as plt
    from shapely.plotting import plot_polygon

    lease = shapely.box(0, 0, 3000, 2000)
    wreck = shapely.Point(1000, 950).buffer(300)
    bay = shapely.Polygon([(1700, -10), (2000, 1150), (2300, -10)])
    ends, string = [(-120, 1000), (2700, 800)], [(1400, 250), (1450, 850), (1500, 1500)]
    panels = {
        "Round the area": (lease - bay, wreck, [], []),
        "Round a node's clearance": (lease, None, [(1300, 920)], []),
        "Round other cables": (lease, None, string, [string[:2], string[1:]]),
    }
    figure, axes = plt.subplots(1, 3, figsize=(11, 2.8), layout="constrained")
    for ax, (title, (boundary, zone, nodes, cables)) in zip(axes, panels.items(), strict=True):
        xy = np.array(ends + nodes, float)
        router = Router(xy, allowed_area(boundary, zone, xy), 150, detours=True)
        laid = [np.array(cable, float) for cable in cables]
        plot_polygon(router.area, ax, add_points=False, facecolor="#e3eff7", edgecolor="#8aa9bd")
        for cable in laid:
            ax.plot(*cable.T, color="#333333")
        for node in nodes:
            ax.add_patch(plt.Circle(node, router.clearance_m, fill=False, ls=":", color="#333333"))
        ax.plot(*xy[:2].T, "--", color="#999999", linewidth=1)
        ax.plot(*router.around([(0, 1)], laid)[0].T, color="#d1491f", linewidth=2)
        ax.plot(*xy[1:].T, "o", color="#333333")
        ax.plot(*xy[0], "s", color="#333333", markersize=9)
        ax.set(title=title, aspect="equal")
        ax.set_axis_off()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", metavar="PNG")
    if picture := parser.parse_args().picture:
        draw(picture)
    else:
        print_timings()
