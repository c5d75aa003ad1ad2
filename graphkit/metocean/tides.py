"""Tells flood from ebb, and springs from neaps."""

import numpy as np

from graphkit.errors import InputError

# Half a synodic month: the beat of the main lunar and solar tides.
_SPRING_NEAP_S = 14.7653 * 86400


def flood_or_ebb(
    speed: np.ndarray, direction: np.ndarray, flood_direction: float | None
) -> np.ndarray:
    """`flood` within 90 degrees of `flood_direction`, else `ebb`.

    A record cannot show which way the water rises. Without `flood_direction`, the eastward half of
    the current's principal axis is called the flood.
    """
    angle = np.radians(direction)
    if flood_direction is None:
        flood = np.angle(np.sum(speed**2 * np.exp(2j * angle))) / 2 % np.pi
    else:
        flood = np.radians(flood_direction)
    return np.where(np.cos(angle - flood) >= 0, "flood", "ebb")


def spring_or_neap(seconds: np.ndarray, speed: np.ndarray, name: str) -> np.ndarray:
    """`spring` in the faster half of the fortnightly cycle that fits the speeds best, else `neap`.

    A fitted cycle, unlike a running mean, is not upset by gaps.
    """
    phase = 2 * np.pi * (seconds / _SPRING_NEAP_S % 1)
    if len(np.unique(phase // (np.pi / 4))) < 7:
        raise InputError(
            f"{name}: split: spring-neap needs readings over a whole cycle of 15 days. "
            "Give a longer record, or leave the split out."
        )
    terms = np.column_stack([np.cos(phase), np.sin(phase), np.ones(len(phase))])
    fit = np.linalg.lstsq(terms, speed)[0]
    return np.where(terms[:, :2] @ fit[:2] >= 0, "spring", "neap")
