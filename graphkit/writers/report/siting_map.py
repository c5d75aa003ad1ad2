"""The geometry of the report's maps of cost by a substation's position."""

from typing import Any

import numpy as np

from graphkit.model.result import ResultData
from graphkit.writers.figures import scene

_WIDTH = 440
# How far above the plan a position is, and its colour.
_CLASSES = (
    (0.005, "#1d7a5f"),
    (0.01, "#5fb088"),
    (0.02, "#b4dcab"),
    (0.05, "#f4e7a8"),
    (0.1, "#f0b878"),
    (0.2, "#e29468"),
    (np.inf, "#cf6f58"),
)


def siting_maps(result: ResultData) -> list[dict[str, Any]]:
    """One for each substation whose grid was tried."""
    turbines = np.array(list(scene.positions(result.layout, "turbine").values()))
    area = scene.rings_of(result.siting, "area")
    return [
        _map(each, turbines, area, result.value)
        for each in result.siting.get("substations", [])
        if each["grid"]
    ]


def _map(
    substation: dict[str, Any], turbines: np.ndarray, area: list[np.ndarray], value: float
) -> dict[str, Any]:
    grid, cell_m = np.array(substation["grid"]), substation["cell_m"]
    xy = np.vstack(
        [turbines, grid[:, :2] - cell_m / 2, grid[:, :2] + cell_m / 2, substation["given"], *area]
    )
    margin_m = 0.03 * np.ptp(xy, axis=0).max()
    (west, south), (east, north) = xy.min(axis=0) - margin_m, xy.max(axis=0) + margin_m
    unit_m = max(east - west, north - south) / _WIDTH

    def placed(points: Any) -> list[Any]:
        return ((np.asarray(points) - (west, north)) / (unit_m, -unit_m)).round(1).tolist()

    excess = (grid[:, 2] - value) / (abs(value) or 1)
    limits, colours = zip(*_CLASSES, strict=True)
    labels = [f"up to {limit:.1%}".replace(".0", "") for limit in limits[:-1]] + ["more"]
    return {
        "name": substation["id"],
        "size": placed((east, south)),
        "cell": round(cell_m / unit_m, 1),
        "cells": [
            (*placed(point), colours[np.searchsorted(limits, over)], f"{100 * over:z.1f}")
            for point, over in zip(grid[:, :2], excess, strict=True)
        ],
        "area": "".join("M" + " ".join(f"{x},{y}" for x, y in placed(ring)) + "Z" for ring in area),
        "turbines": placed(turbines),
        "given": placed(substation["given"]),
        "chosen": placed(substation["chosen"]),
        "keys": list(zip(colours, labels, strict=True)),
    }
