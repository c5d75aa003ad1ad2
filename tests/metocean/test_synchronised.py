import numpy as np
import pytest

import graphkit as gk
from graphkit.metocean.joint import joint_distribution
from graphkit.metocean.lag import dominant_lag, lagged_correlation
from graphkit.readers.scenarios.from_python import make_scenarios, read_series


def record(hours, speed, direction=0):
    time = np.datetime64("2024-01-01T00:00") + np.round(60 * np.asarray(hours)).astype(int)
    return {"time": time, "speed": speed, "direction": np.broadcast_to(direction, len(time))}


def pair(wind, tidal):
    return read_series("wind", wind), read_series("tidal", tidal)


def test_correlation_equals_that_of_the_overlapping_readings():
    wind, tidal = np.random.default_rng(0).uniform(0, 3, (2, 60))
    tidal[20:30] = np.nan
    hours = np.arange(60)
    lags, found = lagged_correlation(*pair(record(hours, wind), record(hours, tidal)), 3)
    assert lags.tolist() == [-3, -2, -1, 0, 1, 2, 3]
    for lag, correlation in zip(range(-3, 4), found, strict=True):
        both = [(wind[t], tidal[t + lag]) for t in hours if 0 <= t + lag < 60]
        both = np.array([readings for readings in both if not np.isnan(readings[1])])
        assert correlation == pytest.approx(np.corrcoef(both.T)[0, 1])


@pytest.mark.parametrize(("lag", "sign"), [(5, 1), (-7, 1), (0, 1), (3, -1)])
def test_a_planted_lag_is_recovered_through_gaps_noise_and_uneven_steps(lag, sign):
    random = np.random.default_rng(1)
    hours = np.arange(-50, 550)
    weather = np.convolve(random.uniform(-1, 1, 600), np.ones(3) / 3, "same")
    wind = record(hours[50:-50], 10 + 5 * weather[50:-50])
    uneven = np.cumsum(random.choice([0.1, 0.2, 0.5], 1800))
    uneven = uneven[(uneven < 100) | (uneven > 160)]
    current = (
        2 + sign * np.interp(uneven - lag, hours, weather) + random.normal(0, 0.1, len(uneven))
    )
    tidal = record(uneven, current)
    assert dominant_lag(*pair(wind, tidal)) == lag
    built = make_scenarios(wind={"series": wind}, tidal={"series": tidal}, coupling="synchronised")
    assert built.lag_hours == lag
    covariance = np.cov(built.wind_speed, built.tidal_speed, aweights=built.weight)
    assert sign * covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]) > 0.8


def test_a_tie_goes_to_the_lag_nearest_zero():
    hours = np.arange(200)
    wind, tidal = (record(hours, 2 + np.sin((hours - late) * np.pi / 6)) for late in (0, 10))
    assert dominant_lag(*pair(wind, tidal)) == -2


def test_joint_bins_are_counted_at_the_lag():
    wind = record(range(6), [5, 5, 9, 9, 5, 9])
    tidal = record(range(6), [2, 1, 1, 2, 1, 1])
    joint = joint_distribution(*pair(wind, tidal), lag_hours=1)
    states = zip(joint.wind_speed.round(6), joint.tidal_speed.round(6), strict=True)
    counted = dict(zip(states, joint.weight, strict=True))
    assert counted == pytest.approx({(5, 1): 0.6, (9, 2): 0.2, (9, 1): 0.2})


@pytest.mark.parametrize(("flood_direction", "flood_share"), [(None, 0.75), (300, 0.25)])
def test_flood_and_ebb_get_their_own_bins(flood_direction, flood_share):
    tidal = record(range(8), [2, 2, 2, 1] * 2, [140, 150, 160, 330] * 2)
    series = pair(record(range(8), [8] * 8), tidal)
    joint = joint_distribution(*series, bins=1, split="flood-ebb", flood_direction=flood_direction)
    assert sorted(joint.tidal_direction) == pytest.approx([150, 330])
    assert joint.weight[joint.period == "flood"] == pytest.approx([flood_share])


def test_springs_are_told_from_neaps():
    hours = np.arange(709)
    stream = 2 * np.cos(2 * np.pi * hours / 12.4206) + 0.5 * np.cos(2 * np.pi * hours / 12)
    wind, tidal = record(hours, np.full(709, 8)), record(hours, np.abs(stream))
    joint = joint_distribution(*pair(wind, tidal), bins=1, split="spring-neap")
    assert joint.period.tolist() == ["neap", "spring"]
    assert joint.weight == pytest.approx([0.5, 0.5], abs=0.01)
    # The amplitude averages about 2.03 -+ 0.5 * 2 / pi, and the speed 2 / pi of that.
    assert joint.tidal_speed == pytest.approx([1.09, 1.49], abs=0.02)
    with pytest.raises(gk.InputError, match="15 days"):
        joint_distribution(*pair(record(range(99), [8] * 99), tidal), split="spring-neap")


def test_series_that_cannot_be_aligned_are_refused():
    early, late = record(range(5), [1, 2, 3, 1, 2]), record(range(900, 905), [1, 2, 3, 1, 2])
    with pytest.raises(gk.InputError, match="too few readings at the same times"):
        dominant_lag(*pair(early, late))
    with pytest.raises(gk.InputError, match=r"wind\.series: its times have no zone"):
        dominant_lag(read_series("wind", early), read_series("tidal", early, timezone="UTC"))
