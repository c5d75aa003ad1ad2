"""A measured record of wind or current, with its gaps and uneven steps."""

from dataclasses import dataclass

import numpy as np

from graphkit.model.scenarios import Marginal


@dataclass(frozen=True, eq=False, repr=False)
class Series:
    """Readings in time order, from `read_series`: UTC times, speeds in m/s, directions in degrees.

    Readings more than `max_gap_hours` apart have a gap between them. `zoned` is false when nothing
    said which time zone the record is in.
    """

    name: str
    time: np.ndarray
    speed: np.ndarray
    direction: np.ndarray
    max_gap_hours: float
    zoned: bool

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"<Series: {len(self)} readings from {self.time[0]} to {self.time[-1]}>"


def seconds_of(series: Series) -> np.ndarray:
    return series.time.astype("datetime64[s]").astype(np.int64)


def usual_step_s(series: Series) -> float:
    return float(np.median(np.diff(seconds_of(series))))


def time_weighted(series: Series) -> Marginal:
    """Each reading stands for the time nearest to it, so bursts count no more than they last."""
    steps = np.diff(seconds_of(series)).astype(float)
    usual = min(usual_step_s(series), 3600 * series.max_gap_hours)
    steps[steps > 3600 * series.max_gap_hours] = usual
    spans = np.append(steps, usual) + np.append(usual, steps)
    return Marginal(spans / spans.sum(), series.speed, series.direction)


def resampled(series: Series, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The interpolated speed and the nearest direction at each time; NaN speed in a gap."""
    known = seconds_of(series)
    after = np.searchsorted(known, seconds).clip(1, len(known) - 1)
    early, late = seconds - known[after - 1], known[after] - seconds
    bridged = (early > 0) & (late > 0) & (early + late <= 3600 * series.max_gap_hours)
    covered = bridged | (early == 0) | (late == 0)
    speed = np.where(covered, np.interp(seconds, known, series.speed), np.nan)
    return speed, series.direction[after - (early < late)]
