"""Cable types and dispatch for the turbines of one substation, when output may be curtailed."""

import numpy as np

from graphkit.costs.dispatch import dispatch, workspace
from graphkit.costs.joint_sizing import size_jointly
from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import Terms

# Up to this size a substation whose limit binds is searched as one tree.
_MOST_CABLES_SIZED_AS_ONE = 16


def size_substation(
    farm: PricedFarm,
    substation: int,
    members: np.ndarray,
    parent: np.ndarray,
    heads: np.ndarray,
    fixed: np.ndarray,
    terms: Terms,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Options and flows for `members` (leaves first), and the congestion price by scenario.

    Feeders are independent until the substation's limit binds. They are then sized again for the
    lower price that a MW has in the congested scenarios.
    """
    position = np.full(len(farm.ids), len(members))
    position[members] = np.arange(len(members))
    # The substation is one more cable, at the root, that costs nothing.
    above = np.append(position[parent[members]], -1)
    output_mw = np.pad(farm.output_mw[members].T, ((0, 0), (0, 1))).copy()
    fixed = np.pad(fixed[members], ((0, 1), (0, 0)))
    rates = np.zeros((*fixed.shape, 3))
    rates[:-1, :, 0], rates[-1, :, 0] = farm.tariff.capacity_mw, farm.substation_mw[substation]
    rates[:-1, :, 1], rates[:-1, :, 2] = terms.linear[members], terms.quadratic[members]
    full_price = np.full(len(farm.weight), farm.tariff.curtailment_per_mw)
    every = np.arange(len(above))

    def run(options: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
        flow_mw, price = np.empty_like(output_mw), np.empty_like(output_mw)
        chosen, room = rates[every, options], (workspace(len(above)), np.empty(len(above), int))
        costs = [
            dispatch(above, output_mw[s], chosen, curtailment_price, flow_mw[s], price[s], *room)
            for s, curtailment_price in enumerate(full_price)
        ]
        congested = flow_mw[:, -1] >= farm.substation_mw[substation] * (1 - 1e-9)
        congestion = np.where(congested, full_price - price[:, -1], 0.0)
        return fixed[every, options].sum() + farm.weight @ costs, options, flow_mw, congestion

    def size(
        part: np.ndarray, curtailment_price: np.ndarray, cutoff: float, options: np.ndarray
    ) -> None:
        choice = options[part]
        local_above, local_mw = np.searchsorted(part, above[part]), output_mw[:, part].copy()
        size_jointly(
            local_above,
            local_mw,
            farm.weight,
            curtailment_price,
            fixed[part],
            rates[part],
            cutoff,
            choice,
        )
        options[part] = choice

    def size_feeders(curtailment_price: np.ndarray) -> np.ndarray:
        options = np.zeros(len(above), int)
        for head in np.unique(heads[members]):
            size(np.flatnonzero(heads[members] == head), curtailment_price, np.inf, options)
        return options

    best = run(size_feeders(full_price))
    if best[3].any():
        while (again := run(size_feeders(full_price - best[3])))[0] < best[0]:
            best = again
        if len(members) <= _MOST_CABLES_SIZED_AS_ONE:
            options = best[1].copy()
            size(every, full_price, best[0], options)
            best = run(options)
    _, options, flow_mw, congestion = best
    return options[:-1], flow_mw[:, :-1].T, congestion
