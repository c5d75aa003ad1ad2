"""The cheapest way to build and run a given tree."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from graphkit.costs.curtailed_sizing import size_substation
from graphkit.costs.priced import PricedFarm
from graphkit.costs.ring_cost import BEST, CABLES, TURBINES, UNSERVED, ring_prices, size_ring
from graphkit.costs.tariff import Terms
from graphkit.costs.type_limit import within_type_limit
from graphkit.network.cables import Cables
from graphkit.network.rings import carried, rings_of
from graphkit.network.tree import Tree, feeder_heads, leaves_first


@dataclass(frozen=True, eq=False)
class Sizing:
    """Each cable's option and flow by scenario, and the cost with the one-off terms."""

    options: np.ndarray
    flow_mw: np.ndarray
    transport: bool
    cost: float
    bound: float  # no choice of options costs less
    restored_mw: np.ndarray  # by cable: what closing the tie is expected to regain if it fails
    disputed: int  # a cable whose option keeps `bound` under `cost`, or -1


def best_sizing(
    farm: PricedFarm, parent: np.ndarray, cables: Cables, terms: Terms, allowed: np.ndarray
) -> Sizing:
    """Choose among the `allowed` options. An overloaded cable gets the strongest of them.

    Any cables beyond those of the turbines are ties.
    """
    tariff, tree = farm.tariff, Tree(parent, ties=cables.ends[len(parent) :])
    usable = allowed & tariff.carries(*rated_loads(farm, tree))
    for cable in np.flatnonzero(~usable.any(axis=1)):
        strength = np.minimum(
            tariff.max_turbines, tariff.capacity_mw / (farm.nameplate_mw.mean() or 1)
        )
        usable[cable] = allowed[cable] & (strength == strength[allowed[cable]].max())
    without_transport = usable & (cables.existing[:, None] | ~tariff.needs_transport)
    choices = [usable]
    if without_transport.any(axis=1).all() and (without_transport != usable).any():
        choices.append(without_transport)
    size = partial(_size, farm, tree, cables, terms)
    sizings, bounds = zip(*(within_type_limit(tariff, each, size) for each in choices), strict=True)

    def rank(sizing: Sizing) -> tuple[bool, float]:
        return len(set(tariff.type_of[sizing.options])) > tariff.max_types, sizing.cost

    return replace(min(sizings, key=rank), bound=min(bounds))


def rated_loads(farm: PricedFarm, tree: Tree) -> tuple[np.ndarray, np.ndarray]:
    """By cable: the turbines and the nameplate that it must be able to carry."""
    loads = np.ones(farm.turbines, int), farm.nameplate_mw
    turbines, nameplate_mw = (
        carried(tree, each, farm.rules.ring_rating == "full") for each in loads
    )
    return turbines, nameplate_mw


def _size(farm: PricedFarm, tree: Tree, cables: Cables, terms: Terms, usable: np.ndarray) -> Sizing:
    tariff, parent, every = farm.tariff, tree.parent, np.arange(len(cables))
    fixed = np.where(usable, terms.fixed, np.inf)
    flow_mw = carried(tree, farm.output_mw)

    def costs(flow_mw: np.ndarray) -> np.ndarray:
        mean, square = flow_mw @ farm.weight, flow_mw**2 @ farm.weight
        return fixed + terms.linear * mean[:, None] + terms.quadratic * square[:, None]

    options = costs(flow_mw).argmin(axis=1)
    curtailment, unproven, disputed = 0.0, 0.0, -1
    if tariff.curtails:
        order = leaves_first(parent)
        heads = feeder_heads(parent)
        for substation in range(farm.substations):
            members = order[parent[heads[order]] == farm.turbines + substation]
            sized = size_substation(farm, substation, members, parent, heads, fixed, terms)
            options[members], flow_mw[members] = sized.options, sized.flow_mw
            unproven, disputed = unproven + sized.cost - sized.bound, max(disputed, sized.disputed)
        curtailed_mw = farm.output_mw.sum(axis=0) - flow_mw[parent >= len(parent)].sum(axis=0)
        curtailment = tariff.curtailment_per_mw * (curtailed_mw @ farm.weight)
    restored_mw = np.zeros(len(cables))
    if len(tree.ties) and farm.output_by_source_mw:
        prices = ring_prices(farm, terms, fixed)
        prices.limits[:, :2] = np.inf  # `usable` has seen to the ratings
        for turbines, rows, tie in rings_of(tree):
            prices.chain[TURBINES, : len(turbines)] = turbines
            prices.chain[CABLES, : len(rows)] = rows
            unproven += np.subtract(*size_ring(prices, len(turbines), tie))
            options[rows] = prices.chain[BEST, : len(rows)]
            unserved_mw = prices.by_place[UNSERVED, : len(rows)]
            restored_mw[rows] = flow_mw[rows] @ farm.weight - unserved_mw
    transport = bool((tariff.needs_transport[options] & ~cables.existing).any())
    cost = costs(flow_mw)[every, options].sum() + sum(tariff.one_off(transport).values())
    cost += (
        farm.export_cost
        + curtailment
        - tariff.restorable * terms.linear[every, options] @ restored_mw
    )
    return Sizing(
        options, flow_mw, transport, float(cost), float(cost - unproven), restored_mw, disputed
    )
