"""The cheapest way to build and run a given tree."""

from dataclasses import dataclass, replace

import numpy as np

from graphkit.costs.curtailed_sizing import size_substation
from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import Terms
from graphkit.network.cables import Cables
from graphkit.network.tree import feeder_heads, gathered, leaves_first


@dataclass(frozen=True, eq=False)
class Sizing:
    """Each turbine's cable option and flow by scenario, and the cost with the one-off terms."""

    options: np.ndarray
    flow_mw: np.ndarray
    transport: bool
    cost: float
    bound: float  # no choice of options costs less


def best_sizing(
    farm: PricedFarm, parent: np.ndarray, cables: Cables, terms: Terms, allowed: np.ndarray
) -> Sizing:
    """Choose among the `allowed` options. An overloaded cable gets the strongest of them."""
    tariff = farm.tariff
    turbines = gathered(parent, np.ones(len(parent), int))
    usable = allowed & tariff.carries(turbines, gathered(parent, farm.nameplate_mw))
    for cable in np.flatnonzero(~usable.any(axis=1)):
        strength = np.minimum(
            tariff.max_turbines, tariff.capacity_mw / (farm.nameplate_mw.mean() or 1)
        )
        usable[cable] = allowed[cable] & (strength == strength[allowed[cable]].max())
    without_transport = usable & (cables.existing[:, None] | ~tariff.needs_transport)
    choices = [usable]
    if without_transport.any(axis=1).all() and (without_transport != usable).any():
        choices.append(without_transport)
    sizings = [_size(farm, parent, cables, terms, options) for options in choices]
    best = min(sizings, key=lambda sizing: sizing.cost)
    return replace(best, bound=min(sizing.bound for sizing in sizings))


def _size(
    farm: PricedFarm, parent: np.ndarray, cables: Cables, terms: Terms, usable: np.ndarray
) -> Sizing:
    tariff, every = farm.tariff, np.arange(len(parent))
    fixed = np.where(usable, terms.fixed, np.inf)
    flow_mw = gathered(parent, farm.output_mw)

    def costs(flow_mw: np.ndarray) -> np.ndarray:
        mean, square = flow_mw @ farm.weight, flow_mw**2 @ farm.weight
        return fixed + terms.linear * mean[:, None] + terms.quadratic * square[:, None]

    options = costs(flow_mw).argmin(axis=1)
    curtailment = unproven = 0.0
    if tariff.curtails:
        order = leaves_first(parent)
        heads = feeder_heads(parent)
        for substation in range(farm.substations):
            members = order[parent[heads[order]] == farm.turbines + substation]
            sized = size_substation(farm, substation, members, parent, heads, fixed, terms)
            options[members], flow_mw[members] = sized.options, sized.flow_mw
            unproven += sized.cost - sized.bound
        curtailed_mw = farm.output_mw.sum(axis=0) - flow_mw[parent >= len(parent)].sum(axis=0)
        curtailment = tariff.curtailment_per_mw * (curtailed_mw @ farm.weight)
    transport = bool((tariff.needs_transport[options] & ~cables.existing).any())
    cost = costs(flow_mw)[every, options].sum() + sum(tariff.one_off(transport).values())
    return Sizing(
        options, flow_mw, transport, float(cost + curtailment), float(cost + curtailment - unproven)
    )
