"""What cannot be told from one move alone: exact feeder costs, roots and imbalance."""

import numpy as np

from geo.kernels import subroutine
from graphkit.costs.feeder_cost import ABOVE, ITS_CABLE, TURBINE, Curtailing, Prices, feeder_cost
from graphkit.methods.search.moves import CABLE, FOLLOWING, INCOMING, LOAD, PARENT, PLACE, SIZE
from graphkit.methods.search.space import Space


@subroutine
def feeder_pass(
    space: Space,
    prices: Prices,
    curtailing: Curtailing | None,
    nodes: np.ndarray,
    members: np.ndarray,
    exact: bool,
) -> tuple[float, int]:
    """For the feeders of `members`: exact cost less tabulated cost, and the breaches found."""
    turbines, feeder, correction, breaches = len(space.demand), prices.feeder, 0.0, 0
    for turbine in members:
        nodes[turbine, FOLLOWING], nodes[turbine, SIZE] = -1, 0
    # The turbines of each feeder become a linked list from its head, heavier loads first.
    for turbine in members:
        head = turbine
        while nodes[head, PARENT] < turbines:
            head = nodes[head, PARENT]
        breaches += (space.root[turbine] >= 0) & (space.root[turbine] != nodes[head, PARENT])
        nodes[head, SIZE] += 1
        if head != turbine:
            while (
                nodes[head, FOLLOWING] >= 0
                and nodes[nodes[head, FOLLOWING], LOAD] > nodes[turbine, LOAD]
            ):
                head = nodes[head, FOLLOWING]
            nodes[turbine, FOLLOWING], nodes[head, FOLLOWING] = nodes[head, FOLLOWING], turbine
    for head in members:
        size = nodes[head, SIZE]
        for at in range(len(members) if space.max_imbalance < turbines and size else 0):
            if nodes[members[at], PARENT] == nodes[head, PARENT]:
                breaches += max(size - nodes[members[at], SIZE] - space.max_imbalance, 0)
        turbine, key, tabulated, fits = head, 0, 0.0, exact & (size > 0)
        for place in range(size * fits - 1, -1, -1):
            cable, load = nodes[turbine, CABLE], nodes[turbine, LOAD]
            nodes[turbine, PLACE] = place
            feeder[TURBINE, place] = turbine
            feeder[ITS_CABLE, place] = cable
            feeder[ABOVE, place] = nodes[nodes[turbine, PARENT], PLACE]
            key, fits = key + space.cable_keys[cable], fits & (load <= space.capacity[cable])
            tabulated += space.cost[cable, min(load, space.capacity[cable])]
            tabulated += space.per_branch * max(nodes[turbine, INCOMING] - 1, 0)
            turbine = nodes[turbine, FOLLOWING]
        if fits:
            cost = feeder_cost(prices, curtailing, size, key, np.inf)
            if cost < np.inf:
                correction += cost - tabulated
            else:
                breaches += 1
    return correction, breaches
