"""How far the tide lags the wind, from series measured over the same period."""

import math

import numpy as np

from graphkit.errors import InputError
from graphkit.metocean.series import Series, resampled, seconds_of, usual_step_s

_MAX_STEPS = 2_000_000
_TIE = 1e-9


def lagged_correlation(
    wind: Series, tidal: Series, max_lag_hours: float = 24
) -> tuple[np.ndarray, np.ndarray]:
    """Lags in hours, and at each the correlation of wind speed with the current speed that later.

    Lags run both ways in steps of the coarser series. Gaps are left out pair by pair. A lag gives
    NaN if it leaves less than half the overlap that the best one does.
    """
    if not 0 <= max_lag_hours < math.inf:
        raise InputError(f"max_lag_hours is {max_lag_hours}. Give a number of hours, 0 or more.")
    seconds, step_s = common_times(wind, tidal, 3600 * max_lag_hours)
    reach = min(int(3600 * max_lag_hours / step_s + _TIE), len(seconds) - 1)
    lags = np.arange(-reach, reach + 1)
    size = 1 << (len(seconds) + reach).bit_length()
    wind_terms, tidal_terms = (_spectra(resampled(s, seconds)[0], size) for s in (wind, tidal))

    def summed(wind_power: int, tidal_power: int) -> np.ndarray:
        return np.fft.irfft(wind_terms[wind_power].conj() * tidal_terms[tidal_power], size)[lags]

    pairs = summed(0, 0).round()
    if pairs.max() < 3:
        raise no_overlap(wind, tidal)
    pairs[pairs < max(3, pairs.max() / 2)] = np.nan
    wind_mean, tidal_mean = summed(1, 0) / pairs, summed(0, 1) / pairs
    variances = (summed(2, 0) / pairs - wind_mean**2) * (summed(0, 2) / pairs - tidal_mean**2)
    variances[variances < 1e-18] = np.nan
    correlation = (summed(1, 1) / pairs - wind_mean * tidal_mean) / np.sqrt(variances)
    return lags * step_s / 3600, correlation.clip(-1, 1)


def dominant_lag(wind: Series, tidal: Series, max_lag_hours: float = 24) -> float:
    """The lag in hours of greatest absolute correlation; positive when the tide follows the wind.

    A tie goes to the lag nearest zero, and then to the positive one.
    """
    lags_hours, correlation = lagged_correlation(wind, tidal, max_lag_hours)
    strength = np.nan_to_num(np.abs(correlation))
    tied = lags_hours[strength >= strength.max() - _TIE]
    return float(min(tied, key=lambda lag: (abs(lag), -lag)))


def common_times(wind: Series, tidal: Series, margin_s: float) -> tuple[np.ndarray, int]:
    """Even times over the period both cover, plus a margin, on the coarser one's readings."""
    if wind.zoned != tidal.zoned:
        known, unknown = (wind, tidal) if wind.zoned else (tidal, wind)
        raise InputError(
            f"{unknown.name}: its times have no zone, but those of {known.name} do. "
            "Set its `timezone`, such as UTC or Europe/London."
        )
    starts, ends = zip(*(seconds_of(series)[[0, -1]] for series in (wind, tidal)), strict=True)
    start, end = max(min(starts), max(starts) - margin_s), min(max(ends), min(ends) + margin_s)
    if end <= start:
        raise no_overlap(wind, tidal)
    coarser = max(wind, tidal, key=usual_step_s)
    step_s = round(usual_step_s(coarser))
    step_s *= math.ceil((end - start) / step_s / _MAX_STEPS)
    phases, readings = np.unique(seconds_of(coarser) % step_s, return_counts=True)
    first = start + (phases[readings.argmax()] - start) % step_s
    return np.arange(round(first), round(end) + 1, step_s), step_s


def no_overlap(wind: Series, tidal: Series) -> InputError:
    return InputError(
        f"{wind.name} ({wind.time[0]} to {wind.time[-1]}) and {tidal.name} ({tidal.time[0]} to "
        f"{tidal.time[-1]}) have too few readings at the same times. Give series of one period, "
        "or use coupling: rank-matching or independent."
    )


def _spectra(speed: np.ndarray, size: int) -> list[np.ndarray]:
    """Transforms of the centred speed to the powers 0, 1 and 2, with zeros in the gaps."""
    present = np.isfinite(speed)
    centred = np.where(present, speed - np.nansum(speed) / max(1, present.sum()), 0)
    return [np.fft.rfft(term, size) for term in (present.astype(float), centred, centred**2)]
