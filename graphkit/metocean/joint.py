"""Scenarios counted from wind and current measured over the same period."""

from typing import Literal

import numpy as np

from graphkit.errors import InputError
from graphkit.metocean.binning import binned, condensed
from graphkit.metocean.coupling import paired
from graphkit.metocean.lag import common_times, no_overlap
from graphkit.metocean.series import Series, resampled, time_weighted
from graphkit.metocean.tides import flood_or_ebb, spring_or_neap
from graphkit.model.generators import Generators
from graphkit.model.scenarios import COLUMNS, Marginal, Scenarios

# Where every pair of bins may become a scenario.
JOINT_BINS = 8


def joint_distribution(
    wind: Series,
    tidal: Series,
    *,
    lag_hours: float = 0,
    bins: int = JOINT_BINS,
    split: Literal["flood-ebb", "spring-neap"] | None = None,
    flood_direction: float | None = None,
    generators: Generators | None = None,
) -> Scenarios:
    """How often each wind bin is followed, `lag_hours` later, by each tidal bin.

    There is a scenario for each pair of bins that occurs. With `split`, each tidal period gets its
    own bins and its share of the weight, and `period` names it. `generators` places the bins so
    that they keep those rotors' output.
    """
    lag_s = round(3600 * lag_hours)
    seconds, _ = common_times(wind, tidal, abs(lag_s))
    readings = np.array([*resampled(wind, seconds), *resampled(tidal, seconds + lag_s)])
    both = np.isfinite(readings).all(axis=0)
    if both.sum() < 3:
        raise no_overlap(wind, tidal)
    seconds, readings = seconds[both], readings[:, both]

    if split == "flood-ebb":
        period = flood_or_ebb(readings[2], readings[3], flood_direction)
    elif split == "spring-neap":
        period = spring_or_neap(seconds, readings[2], tidal.name)
    elif split is None:
        period = np.full(len(seconds), "")
    else:
        raise InputError(f"There is no split {split!r}. Use flood-ebb or spring-neap.")
    names, counts = np.unique(period, return_counts=True)
    parts = [_counted(readings[:, period == name], bins, generators) for name in names]
    columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in COLUMNS}
    sizes = [len(part) for part in parts]
    columns["weight"] *= np.repeat(counts, sizes)
    return Scenarios(
        **columns,  # type: ignore[arg-type]
        full_wind=condensed(time_weighted(wind))[0],
        full_tidal=condensed(time_weighted(tidal))[0],
        lag_hours=float(lag_hours),
        period=np.repeat(names, sizes) if split else None,
    )


def _counted(readings: np.ndarray, bins: int, generators: Generators | None) -> Scenarios:
    """`readings` has rows of wind speed, wind direction, current speed and current direction."""
    equal = np.ones(readings.shape[1])
    wind_rotor, tidal_rotor = (generators.wind, generators.tidal) if generators else (None, None)
    wind, wind_bin = binned(Marginal(equal, readings[0], readings[1]), bins, wind_rotor)
    tidal, tidal_bin = binned(Marginal(equal, readings[2], readings[3]), bins, tidal_rotor)
    pairs, counts = np.unique(wind_bin * len(tidal) + tidal_bin, return_counts=True)
    return paired(wind, tidal, pairs // len(tidal), pairs % len(tidal), counts / counts.sum())
