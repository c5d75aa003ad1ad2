"""Joins marginals of wind and tide that were not measured together, and adds the sun."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from graphkit.model.scenarios import COLUMNS, Marginal, Scenarios

if TYPE_CHECKING:
    from scipy.sparse import csr_array

CALM = Marginal(np.ones(1), np.zeros(1), np.zeros(1))


def rank_match(wind: Marginal, tidal: Marginal) -> Scenarios:
    """Pair wind and tidal states by rank of probability (Algorithm 1 of Gao et al.).

    Each pair weighs as much as its rarer state, and the weights are normalised, so the mean output
    is not kept. Equal probabilities stay in their given order. If one marginal has fewer states,
    its likeliest are halved until it has as many as the other.

    >>> wind = Marginal([0.2, 0.8], speed=[5, 10], direction=[0, 90])
    >>> tidal = Marginal([0.6, 0.4], speed=[1, 2], direction=[150, 330])
    >>> rank_match(wind, tidal).weight.round(2).tolist()
    [0.75, 0.25]
    """
    return paired(wind, tidal, *_matched_ranks(wind, tidal))


def rank_matching_weights(wind: Marginal, tidal: Marginal) -> csr_array:
    """The weights of `rank_match` as a sparse matrix of wind state x tidal state."""
    from scipy.sparse import csr_array

    wind_index, tidal_index, weight = _matched_ranks(wind, tidal)
    return csr_array((weight, (wind_index, tidal_index)), shape=(len(wind), len(tidal)))


def independent(wind: Marginal, tidal: Marginal) -> Scenarios:
    """Every pair of states, weighted by the product of their probabilities."""
    wind_index, tidal_index = np.indices((len(wind), len(tidal))).reshape(2, -1)
    return paired(wind, tidal, wind_index, tidal_index, np.outer(wind.weight, tidal.weight).ravel())


def paired(
    wind: Marginal,
    tidal: Marginal,
    wind_index: np.ndarray,
    tidal_index: np.ndarray,
    weight: np.ndarray,
) -> Scenarios:
    """A scenario for each pair of indices, in full sun."""
    return Scenarios(
        weight,
        wind.speed[wind_index],
        wind.direction[wind_index],
        tidal.speed[tidal_index],
        tidal.direction[tidal_index],
        np.ones(len(weight)),
        full_wind=wind.full,
        full_tidal=tidal.full,
    )


def split_over_day(scenarios: Scenarios, pv_profile: Sequence[float]) -> Scenarios:
    """Each scenario once for each distinct PV fraction among the day's equal steps."""
    fractions, steps = np.unique(pv_profile, return_counts=True)
    columns = {name: np.repeat(getattr(scenarios, name), len(fractions)) for name in COLUMNS}
    columns["weight"] = np.outer(scenarios.weight, steps / steps.sum()).ravel()
    columns["pv_fraction"] = np.outer(scenarios.pv_fraction, fractions).ravel()
    if scenarios.period is not None:
        columns["period"] = np.repeat(scenarios.period, len(fractions))
    return replace(scenarios, **columns)  # type: ignore[arg-type]


def _matched_ranks(wind: Marginal, tidal: Marginal) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    count = max(len(wind), len(tidal))
    wind_index, wind_weight = _ranked(wind.weight, count)
    tidal_index, tidal_weight = _ranked(tidal.weight, count)
    weight = np.minimum(wind_weight, tidal_weight)
    return wind_index, tidal_index, weight / weight.sum()


def _ranked(weight: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    index, weight = np.arange(len(weight)), weight.copy()
    while len(index) < count:
        likeliest = weight.argmax()
        weight[likeliest] /= 2
        index, weight = np.append(index, index[likeliest]), np.append(weight, weight[likeliest])
    order = np.argsort(-weight, kind="stable")
    return index[order], weight[order]
