"""Move every turbine a little, step after step, and plan again: beside OptiWindNet's HGS router.

python -m benchmarks.moving STUDY.yaml [--steps 200] [--iterations N] [--alone]

The study must minimise length, with cables rated in turbines. `--alone` runs the OpenMDAO component
without the peer, and shows the memory, threads and processes that are held.
"""

import argparse
import threading
import time

import numpy as np
import psutil
import shapely

import graphkit as gk

STEP_M = 50


def walk(study, steps):
    """The turbines' positions. No step leaves the boundary or crowds a node."""
    rng, nodes = np.random.default_rng(0), study.graph.nodes
    xy = np.array(
        [(nodes[node]["x"], nodes[node]["y"]) for node in study.turbines + study.substations]
    )
    area, count = study.site.boundary and study.site.boundary.buffer(-1), len(study.turbines)
    for _ in range(steps):
        step = STEP_M * np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
        tried = xy[:count] + np.column_stack([step.real, step.imag])
        fits = np.sort(np.linalg.norm(tried[:, None] - xy, axis=2))[:, 1] > 4 * STEP_M
        fits &= area is None or shapely.contains_xy(area, *tried.T)
        xy[:count][fits] = tried[fits]
        yield xy[:count].copy()


def beside_the_peer(study, steps, iterations):
    from optiwindnet.api import HGSRouter, WindFarmNetwork

    places = [
        (study.graph.nodes[node]["x"], study.graph.nodes[node]["y"]) for node in study.substations
    ]
    border = shapely.get_coordinates(study.site.boundary)[:-1]
    last, rows = gk.plan(study, method="search", iterations=2_000_000), []
    gk.gradient(study, last)
    for step, xy in enumerate(walk(study, steps)):
        began_s = time.perf_counter()
        moved = study.moved(dict(zip(study.turbines, xy, strict=True)))
        last = gk.plan(moved, method="search", iterations=iterations, seed=step, warm_start=last)
        gk.gradient(moved, last)
        between_s = time.perf_counter()
        network = WindFarmNetwork(
            cables=study.cables[-1].max_turbines,
            turbinesC=xy,
            substationsC=np.array(places),
            borderC=border,
        )
        network.optimize(router=HGSRouter(time_limit=0.1, seed=step))
        rows.append(
            (
                between_s - began_s,
                time.perf_counter() - between_s,
                last.value,
                network.length() / 1000,
            )
        )
    own_s, peer_s, own_km, peer_km = np.mean(rows, axis=0)
    shorter = sum(own < peer for *_, own, peer in rows)
    print(f"graphkit {own_s:.3f} s, {own_km:.3f} km; OptiWindNet {peer_s:.3f} s, {peer_km:.3f} km")
    print(f"{own_s / peer_s:.2f} of the time, and shorter in {shorter} of {steps} steps")


def alone(study, steps, iterations):
    import openmdao.api as om

    from graphkit.openmdao import CableComponent

    problem, process = om.Problem(reports=False), psutil.Process()
    problem.model.add_subsystem(
        "cables", CableComponent(study=study, iterations=iterations), promotes=["*"]
    )
    problem.setup()
    began_s = time.perf_counter()
    for step, xy in enumerate(walk(study, steps), 1):
        problem["x_turbines"], problem["y_turbines"] = xy.T
        problem.run_model()
        problem.compute_totals("cost", ["x_turbines", "y_turbines"])
        if step % max(steps // 5, 1) == 0:
            held = f"{threading.active_count()} threads, {len(process.children())} processes"
            each_s = (time.perf_counter() - began_s) / step
            print(
                f"step {step}: {process.memory_info().rss / 1e6:.0f} MB, {held}, {each_s:.3f} s a "
                f"step",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study")
    parser.add_argument("--steps", type=int, default=200)
    parser.add_argument("--iterations", type=int, default=30_000)
    parser.add_argument("--alone", action="store_true")
    options = parser.parse_args()
    (alone if options.alone else beside_the_peer)(
        gk.load_study(options.study), options.steps, options.iterations
    )
