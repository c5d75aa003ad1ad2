"""Time the routing of every candidate cable of 200 turbines over zones and rasters.

python -m benchmarks.ground [CASE ...]
"""

import resource
import subprocess
import sys
import time

import numpy as np
import shapely
from scipy import ndimage

import graphkit as gk
from graphkit.problem.problem import problem_of

SIDE_M = 16_000
CASES = ("raster-632", "raster-2000", "zones-300", "zones-3000", "moorings-3")


def ground(case):
    """The raster is smooth noise in four classes. The zones cover a fifth of the site."""
    kind, count = case.split("-")
    rng, count = np.random.default_rng(0), int(count)
    if kind == "raster":
        noise = ndimage.zoom(
            ndimage.gaussian_filter(rng.normal(size=(200, 200)), 2.5), count / 200, order=1
        )
        axis = (np.arange(count) + 0.5) * SIDE_M / count
        classes = np.digitize(noise, np.quantile(noise, [0.5, 0.75, 0.9]))
        return {"cost_zones": {"x": axis, "y": axis, "factor": np.array([1, 1.4, 2, 4])[classes]}}
    if kind == "moorings":
        return {"moorings": {"lines": count, "radius_m": 300}}
    centres = shapely.points(rng.uniform(0, SIDE_M, (count, 2)))
    radius_m = SIDE_M / (15 * count) ** 0.5
    areas = shapely.buffer(centres, radius_m * rng.uniform(0.5, 1.5, count), quad_segs=3)
    return {"cost_zones": [{"geometry": area, "factor": rng.choice([1.4, 2, 4])} for area in areas]}


def study_of(case, across=20, up=10):
    cells = np.array(list(np.ndindex(across, up))) + np.random.default_rng(0).uniform(
        0.35, 0.65, (across * up, 2)
    )
    return gk.make_study(
        cells * (SIDE_M / 20, SIDE_M / 10),
        [(SIDE_M * across / 40, SIDE_M * up / 20)],
        objective="investment",
        configuration="buried",
        cables=[{"name": "one", "max_turbines": 8, "cost_per_km": 400_000}],
        **ground(case),
    )


def row(case):
    problem_of(study_of(case, 2, 2))  # so that the kernels are loaded
    began_s = time.perf_counter()
    cables = problem_of(study_of(case)).cables
    seconds = time.perf_counter() - began_s
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    legs = np.mean([len(route) - 1 for route in cables.routes])
    cost_km = cables.route_m @ cables.ground_factor / 1000
    figures = f"{len(cables):,} | {legs:.1f} | {cost_km:,.1f} | {seconds:.1f} | {peak_mb:,.0f}"
    return f"| {case} | {figures} |"


if __name__ == "__main__":
    if len(sys.argv) == 2:
        print(row(sys.argv[1]), flush=True)
    else:
        print(
            "| case | cables | mean legs | weighted km | s | peak MB |",
            "| --- " * 6 + "|",
            sep="\n",
            flush=True,
        )
        for name in sys.argv[1:] or CASES:
            subprocess.run([sys.executable, "-m", "benchmarks.ground", name], check=True)
