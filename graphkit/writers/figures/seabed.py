"""The seabed under a farm, in three dimensions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from graphkit.errors import InputError
from graphkit.model.study import StudyData
from graphkit.writers.figures.png import notebook_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GRID_POINTS = 80


def plot_seabed(study: StudyData) -> Figure:
    """Depth round the turbines and substations, stretched vertically. Missing data is left out."""
    from matplotlib.ticker import MaxNLocator

    if not isinstance(study, StudyData):
        raise InputError("plot_seabed draws a study. Get one from load_study(path).")
    nodes = [*study.turbines, *study.substations]
    xy = np.array([[study.graph.nodes[node][axis] for axis in "xy"] for node in nodes], dtype=float)
    margin_m = max(0.05 * np.ptp(xy, axis=0).max(), 100)
    corner, far_corner = xy.min(axis=0) - margin_m, xy.max(axis=0) + margin_m
    grid = np.stack(np.meshgrid(*np.linspace(corner, far_corner, _GRID_POINTS).T), axis=-1)
    depth_m = study.site.seabed.depths_m(grid.reshape(-1, 2)).reshape(grid.shape[:2])
    node_depth_m = study.site.seabed.depths_m(xy)
    known_m = depth_m[np.isfinite(depth_m)]
    shallowest, deepest = (known_m.min(), known_m.max()) if len(known_m) else (0, 0)
    if deepest - shallowest < 1:
        shallowest, deepest = shallowest - 1, deepest + 1

    figure = notebook_figure(figsize=(8, 5.6), layout="constrained")
    # Matplotlib sorts whole artists by distance, which would hide the nodes behind the surface.
    axes = figure.add_subplot(projection="3d", computed_zorder=False)
    surface = axes.plot_surface(
        *np.moveaxis((grid - corner) / 1000, -1, 0),
        depth_m,
        rstride=1,
        cstride=1,
        cmap="YlGnBu",
        vmin=shallowest,
        vmax=deepest,
        linewidth=0,
        antialiased=False,
    )
    points = np.column_stack([(xy - corner) / 1000, node_depth_m])
    turbines, substations = np.split(points, [len(study.turbines)])
    size = float(np.clip(1500 / len(nodes), 3, 22))
    outlined = {"edgecolors": "black", "linewidths": 0.6, "depthshade": False}
    axes.scatter(*turbines.T, s=size, c="white", label="Turbine", **outlined)
    axes.scatter(*substations.T, s=50, c="tab:red", marker="s", label="Substation", **outlined)

    spans = (far_corner - corner) / (far_corner - corner).max()
    axes.set_box_aspect((*spans.clip(0.25), 0.33))
    axes.set(xlabel="East (km)", ylabel="North (km)", zlabel="Depth (m)")
    axes.set_zlim(deepest, shallowest)
    axes.zaxis.set_major_locator(MaxNLocator(4))
    axes.view_init(elev=32, azim=-60)
    axes.set_title(f"Seabed of {study.name}", parse_math=False)
    axes.legend(loc="upper left", frameon=False)
    figure.colorbar(surface, shrink=0.55, pad=0.09, label="Depth (m)").ax.invert_yaxis()
    return figure
