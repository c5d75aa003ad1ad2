"""What cannot be told from one move alone: exact feeder costs, roots and imbalance."""

import numpy as np

from graphkit.compiled import kernel
from graphkit.costs.feeder_cost import Prices, remembered_cost
from graphkit.methods.search.moves import CABLE, LOAD, PARENT
from graphkit.methods.search.space import Space


@kernel
def feeder_pass(
    space: Space,
    prices: Prices,
    curtailment_price: np.ndarray | None,
    memory: tuple[np.ndarray, np.ndarray],
    nodes: np.ndarray,
    members: np.ndarray,
    exact: bool,
) -> tuple[float, int]:
    """For the feeders of `members`: exact cost less tabulated cost, and the breaches found."""
    turbines = len(space.demand)
    # The turbines of each feeder as a linked list from its head, heavier loads first.
    following, place_of = np.full(turbines, -1), np.empty(turbines, np.int64)
    feeder, sizes = np.empty((3, len(members)), np.int64), np.zeros(turbines, np.int64)
    correction, breaches = 0.0, 0
    for turbine in members:
        head = turbine
        while nodes[head, PARENT] < turbines:
            head = nodes[head, PARENT]
        breaches += space.root[turbine] >= 0 and space.root[turbine] != nodes[head, PARENT]
        sizes[head] += 1
        if head != turbine:
            while following[head] >= 0 and nodes[following[head], LOAD] > nodes[turbine, LOAD]:
                head = following[head]
            following[turbine], following[head] = following[head], turbine

    for head in members:
        size = int(sizes[head])
        for other in members if space.max_imbalance < turbines and size else members[:0]:
            if nodes[other, PARENT] == nodes[head, PARENT]:
                breaches += max(size - int(sizes[other]) - space.max_imbalance, 0)
        if not (exact and size):
            continue
        turbine, key, tabulated, fits = head, 0, 0.0, True
        for place in range(size - 1, -1, -1):
            cable, load = nodes[turbine, CABLE], nodes[turbine, LOAD]
            place_of[turbine], feeder[0, place], feeder[1, place] = place, turbine, cable
            feeder[2, place] = place_of[nodes[turbine, PARENT]] if turbine != head else size
            key, fits = key + space.cable_keys[cable], fits and load <= space.capacity[cable]
            tabulated += space.cost[cable, min(load, space.capacity[cable])]
            turbine = following[turbine]
        if fits:
            cost = remembered_cost(prices, curtailment_price, memory, key, feeder, size, np.inf)
            if cost < np.inf:
                correction += cost - tabulated
            else:
                breaches += 1
    return correction, breaches
