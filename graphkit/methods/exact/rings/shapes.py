"""The kinds of ring that are priced apart, and the least that their cables carry and lose.

Flows are taken at their tangents about the mean output. A turbine's *surplus* is its mean output
above the farm's, and `Z` is its sum over the turbines behind a cable. Rows keep `Z` in balance, and
what it does not explain is taken at its worst.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from graphkit.methods.exact.rings.model import RingModel
from graphkit.methods.exact.running_costs import Outputs

_BOTTLENECKS = 2  # so many are told apart on each string


class Shape(NamedTuple):
    """The *bottleneck* of a string is its cable, tie included, with the least room for back-feed.

    `least_rank` bars those with less room. `limit` is a cable that the string is known to have.
    """

    first: int  # the load of the first string
    total: int
    closed: bool
    least_rank: tuple[int, int] = (0, 0)  # by string
    limit: tuple[int, int] = (0, 0)


class Flows(NamedTuple):
    """A figure is at least its table, by turbine and load, plus its slope, by load, times `Z`."""

    surplus: np.ndarray  # by turbine
    z_range: np.ndarray  # turbine x load x (least, most)
    unit_mw: float  # `E[F] = load * unit_mw + Z`
    square: np.ndarray  # `E[F^2]`
    square_slope: np.ndarray
    overflow: np.ndarray  # by limit: `E[(F + the limit's own flow - its capacity)+]`
    overflow_slope: np.ndarray
    rank: np.ndarray  # option x load: of its room for back-feed, which also numbers it as a limit


def flows_of(model: RingModel) -> Flows:
    farm, loads = model.farm, np.arange(model.heaviest + 1)
    runs, demand = farm.tariff.objective == "life-cycle", model.loads.demand
    outputs, weight = Outputs(farm, demand, model.heaviest, 0.0), farm.weight * runs
    mean_mw = outputs.mean_mw
    deviation_mw = farm.output_mw - demand[:, None] * mean_mw
    surplus = deviation_mw @ weight
    z_range = np.stack([outputs.least(surplus), -outputs.least(-surplus)], axis=2)

    def split(values: np.ndarray) -> tuple[np.ndarray, float]:
        """The least sum of what the surplus does not explain, and the slope."""
        slope = values @ surplus / (surplus @ surplus or 1)
        return outputs.least(values - slope * surplus), slope

    rest, slope = split(deviation_mw @ (weight * mean_mw))
    square = loads**2 * (weight @ mean_mw**2) + 2 * loads * rest
    # Room is compared at about the output at which back-feed is lost.
    usual_mw = (weight @ mean_mw**3) / (weight @ mean_mw**2 or 1)
    capacity_mw = np.minimum(farm.back_feed_mw, farm.nameplate_mw.sum())
    limits = [(mw - load * usual_mw, mw, load) for mw in capacity_mw for load in loads]
    ranked, rank = np.unique(limits, axis=0, return_inverse=True)
    overflow = np.zeros((len(ranked), *square.shape))
    overflow_slope = np.zeros((len(ranked), len(loads)))
    for limit, (_, limit_mw, other) in enumerate(ranked if _is_limited(model) else ()):
        for load in loads[(loads + other) * mean_mw.max() > limit_mw]:
            over_mw = (load + other) * mean_mw - limit_mw
            values = deviation_mw @ (weight * (over_mw > 0))
            own, own_slope = split(values)
            least = weight @ over_mw.clip(0) + outputs.least(values)[:, int(other)].min() * (
                other > 0
            )
            if least + own[:, load].mean() > 0:
                overflow[limit, :, load] = least + own[:, load]
                overflow_slope[limit, load] = own_slope
    rank = rank.reshape(len(capacity_mw), len(loads))
    return Flows(
        surplus,
        z_range,
        float(weight @ mean_mw),
        square,
        2 * loads * slope,
        overflow,
        overflow_slope,
        rank,
    )


def shapes_of(model: RingModel, flows: Flows) -> list[tuple[Shape, list[Shape]]]:
    """Each pair of loads, with the cases of its bottlenecks. Every ring is one of them."""
    heaviest, capacity = model.heaviest, model.loads.capacity
    is_open = model.problem.constraints.max_turbines > 0  # one that holds no turbine may be a tie
    most = min(heaviest * (1 if model.farm.rules.ring_rating == "full" else 2), model.loads.total)

    def cases(load: int, other: int) -> list[tuple[int, int]]:
        """A string's (least rank, limit): each of the worst bottlenecks, and then all the rest."""
        fits = (np.arange(load + 1) <= capacity[:, None]) & is_open[:, None]
        best = int(flows.rank[fits[:, load], load].max(initial=0))
        ranks = [
            rank for rank in np.unique(flows.rank[:, : load + 1][fits]).tolist() if rank < best
        ]
        worst = ranks[:_BOTTLENECKS]
        while worst and not flows.overflow[worst[-1], :, other].any():
            worst.pop()
        return [*zip(worst, worst, strict=True), (max(worst, default=-1) + 1, best)]

    shapes = []
    for first in range(heaviest, 0, -1):
        for total in range(min(2 * first, most), first - 1, -1):
            both = product(cases(first, total - first), cases(total - first, first))
            each = [Shape(first, total, True, *zip(*pair, strict=True)) for pair in both]
            shapes.append(
                (each[-1]._replace(least_rank=(0, 0)), each[: len(each) * (len(each) > 1)])
            )
        if not model.problem.constraints.must_tie:
            shapes.append((Shape(first, first, False), []))
    return shapes


def _is_limited(model: RingModel) -> bool:
    """Whether the cables can limit what a tie restores."""
    farm = model.farm
    return farm.tariff.objective == "life-cycle" and farm.rules.ring_rating != "full"
