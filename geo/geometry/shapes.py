"""Polygons round cables: the room that another cable must leave them."""

import numpy as np
import shapely

_SIDES = 4
_CROWDED_SPACINGS = 10  # within so many of a node that both join, two cables may be closer


def sectors(
    apex: np.ndarray, direction: np.ndarray, half_angle_deg: float, radius_m: float
) -> np.ndarray:
    """Fans to either side of each direction. Points and directions are complex numbers."""
    half_angle = np.radians(min(half_angle_deg, 179.9))
    sides = _SIDES if half_angle_deg > 20 else 1
    spokes = np.exp(1j * np.linspace(-half_angle, half_angle, sides + 1)) / np.cos(
        half_angle / sides
    )
    rim = apex[:, None] + radius_m * np.exp(1j * np.angle(direction))[:, None] * spokes
    points = np.column_stack([apex, rim])
    return np.asarray(shapely.polygons(np.stack([points.real, points.imag], axis=2)))


def crowded_round(xy: np.ndarray, spacing_m: float) -> np.ndarray:
    """The discs round nodes in which their cables need not keep the spacing."""
    return shapely.buffer(shapely.points(xy), _CROWDED_SPACINGS * spacing_m, quad_segs=16)
