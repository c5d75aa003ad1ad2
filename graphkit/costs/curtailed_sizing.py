"""Cable types and dispatch for the turbines of one substation, when output may be curtailed."""

from typing import NamedTuple

import numpy as np

from graphkit.costs.dispatch import CAPACITY, LINEAR, QUADRATIC
from graphkit.costs.joint_sizing import sized_jointly, sizing_room
from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import Terms

# Choices of types to try for one tree. A long one has too many, and each takes long to dispatch.
_MOST_TRIES, _MOST_TRIES_IF_LONG, _LONG_TREE = 20_000, 100, 18


class Sized(NamedTuple):
    """No choice of options costs less than `bound`."""

    cost: float
    bound: float
    options: np.ndarray
    flow_mw: np.ndarray  # cable x scenario
    congestion: np.ndarray  # by scenario: what one more MW of the substation's limit would save
    disputed: int = -1  # a cable whose option in the bound is another


def size_substation(
    farm: PricedFarm,
    substation: int,
    members: np.ndarray,
    parent: np.ndarray,
    heads: np.ndarray,
    fixed: np.ndarray,
    terms: Terms,
) -> Sized:
    """`members` are its turbines, leaves first.

    Feeders are independent until the substation's limit binds. They are then sized again for the
    lower price that a MW has in the congested scenarios, and last of all together.
    """
    position = np.full(len(farm.ids), len(members))
    position[members] = np.arange(len(members))
    # The substation is one more cable, at the root, that costs nothing and has one option.
    above, limit_mw = np.append(position[parent[members]], -1), farm.substation_mw[substation]
    output_mw = np.pad(farm.output_mw[members].T, ((0, 0), (0, 1)))
    fixed = np.pad(fixed[members], ((0, 1), (0, 0)))
    fixed[-1, 1:] = np.inf
    rates = np.zeros((*fixed.shape, 3))
    rates[:-1, :, CAPACITY], rates[-1, :, CAPACITY] = farm.tariff.capacity_mw, limit_mw
    rates[:-1, :, LINEAR] = terms.linear[members]
    rates[:-1, :, QUADRATIC] = terms.quadratic[members]
    full_price = np.full(len(farm.weight), farm.tariff.curtailment_per_mw)
    tree, choices = sizing_room(len(fixed), fixed.shape[1], len(farm.weight))

    def size(part: np.ndarray, price: np.ndarray, start: np.ndarray | int) -> Sized:
        count = len(part)
        tree.above[:count] = np.searchsorted(part, above[part])
        tree.output_mw[:, :count] = output_mw[:, part]
        choices.fixed[:count] = fixed[part]
        choices.rates[:count] = rates[part]
        choices.best[:count] = start
        tries = _MOST_TRIES if count < _LONG_TREE else _MOST_TRIES_IF_LONG
        cost, bound = sized_jointly(tree, choices, count, farm.weight, price, np.inf, tries)
        congested = tree.flow_mw[:, count - 1] >= limit_mw * (1 - 1e-9)
        congestion = np.where(congested, price - tree.price[:, count - 1], 0.0)
        return Sized(
            cost, bound, choices.best[:count].copy(), tree.flow_mw[:, :count].T.copy(), congestion
        )

    def size_feeders(congestion: np.ndarray) -> Sized:
        """Its bound is Lagrangian: `feeders at the lower price + congestion * (output - limit)`."""
        options, flow_mw = np.zeros(len(above), int), np.zeros(output_mw.T.shape)
        excess_mw = np.where(congestion > 0, output_mw.sum(axis=1) - limit_mw, 0.0)
        cost = bound = farm.weight @ (congestion * excess_mw)
        for head in np.unique(heads[members]):
            part = np.flatnonzero(heads[members] == head)
            sized = size(part, full_price - congestion, -1)
            options[part], flow_mw[part] = sized.options, sized.flow_mw
            flow_mw[-1] += sized.flow_mw[-1]
            cost, bound = cost + sized.cost, bound + sized.bound
        return Sized(cost, bound, options, flow_mw, congestion)

    best = size_feeders(0 * full_price)
    if (best.flow_mw[-1] > limit_mw).any():
        every = np.arange(len(above))
        together = size(every, full_price, best.options)
        bound = max(best.bound, together.bound)
        if bound < together.cost:
            apart = size_feeders(together.congestion)
            bound = max(bound, apart.bound)
            if len(differing := np.flatnonzero(apart.options != together.options)):
                together = min(
                    together, size(every, full_price, apart.options), key=lambda sized: sized.cost
                )._replace(disputed=int(members[differing[-1]]))
        best = together._replace(bound=min(max(bound, together.bound), together.cost))
    return best._replace(options=best.options[:-1], flow_mw=best.flow_mw[:-1])
