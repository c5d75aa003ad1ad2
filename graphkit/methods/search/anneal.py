"""One run of simulated annealing, in which rules may be broken at a price that adapts."""

from typing import NamedTuple

import numpy as np

from geo.kernels import Kernel, inline
from graphkit.costs.feeder_cost import Curtailing, Prices
from graphkit.methods.search.feeder_pass import feeder_pass
from graphkit.methods.search.moves import (
    CABLE,
    INCOMING,
    LOAD,
    PARENT,
    conflict,
    find_cut,
    make_move,
    price_move,
    random_below,
    recount,
)
from graphkit.methods.search.space import FIRM, Space

OVERLOAD, CROSSING, DEGREE, BY_FEEDER = range(4)  # the kinds of broken rule
STAGES = 200
PENALTY_STEP = 1.15
# A move is taken if it costs less than the temperature times one of these.
THRESHOLDS = -np.log((np.arange(1024) + 0.5) / 1024)


class Schedule(NamedTuple):
    """Costs here are in units of `scale`, the cost of a typical hop between turbines."""

    tries: int
    hot: float
    cold: float
    scale: float
    broken_share: float  # the share of the time for which a rule should stand broken
    detour_cost: float  # the guess at what it costs a feeder to get round one cable
    keep_start: bool  # whether the layout that the run starts from counts as found
    exact: bool  # price feeders exactly, and not as if every turbine had the mean output


@inline
def _lay_out(space: Space, nodes: np.ndarray, crossed: np.ndarray, broken: np.ndarray) -> float:
    """Fill in all that follows from each turbine's parent and cable, and return the cost."""
    turbines, cost = len(space.demand), 0.0
    for turbine in range(turbines):
        nodes[nodes[turbine, PARENT], INCOMING] += 1
        recount(space, crossed, nodes[turbine, CABLE], 1)
        node = turbine
        while node < turbines:
            nodes[node, LOAD], node = nodes[node, LOAD] + space.demand[turbine], nodes[node, PARENT]
        nodes[node, LOAD] += space.demand[turbine]
    for node in range(len(nodes)):
        cable, load, incoming = nodes[node, CABLE], nodes[node, LOAD], nodes[node, INCOMING]
        if node < turbines:
            full = space.capacity[cable]
            cost += space.cost[cable, min(load, full)] + space.per_branch * max(incoming - 1, 0)
            broken[CROSSING] += crossed[cable] // FIRM
            broken[DEGREE] -= space.required[cable]
        else:
            full = space.substation_capacity[node - turbines]
            cost += space.substation_cost[node - turbines, load]
        broken[OVERLOAD] += max(load - full, 0)
        broken[DEGREE] += max(
            incoming - space.incoming[node, 1], space.incoming[node, 0] - incoming, 0
        )
    broken[CROSSING] //= 2
    for required in space.required:
        broken[DEGREE] += required
    return cost


@Kernel
def anneal(
    space: Space,
    prices: Prices,
    curtailing: Curtailing | None,
    schedule: Schedule,
    nodes: np.ndarray,
    members: np.ndarray,
    arcs: np.ndarray,
    rng: np.ndarray,
    stop: np.ndarray,
    best: np.ndarray,
    crossed: np.ndarray,
    tally: np.ndarray,
    penalty: np.ndarray,
) -> float:
    """Rework the feeders of `members` by building `arcs`. Returns the cost of the layout in `best`,
    or infinity if it met no valid one.

    `nodes` comes with parents and cables and zeros elsewhere, and is left as the run ended.
    Setting `stop[0]` ends the run early. The last three arguments are zeros to work in.
    """
    scale, exact = schedule.scale, schedule.exact
    broken, time_broken = tally[0], tally[1]
    cost, lowest, correction = _lay_out(space, nodes, crossed, broken), np.inf, 0.0
    by_feeder = exact or space.max_imbalance < len(space.demand)
    for turbine in members:
        by_feeder = by_feeder or space.root[turbine] >= 0
    if by_feeder:
        correction, broken[BY_FEEDER] = feeder_pass(
            space, prices, curtailing, nodes, members, exact
        )
    detour_cost, breaches = schedule.detour_cost * scale, 0
    for kind in range(4):
        penalty[kind], breaches = 2 * scale, breaches + broken[kind]
    if schedule.keep_start and not breaches:
        lowest = cost + correction
    per_stage, mark = (schedule.tries + STAGES - 1) // STAGES, 0

    for stage in range(STAGES):
        temperature = scale * schedule.hot * (schedule.cold / schedule.hot) ** (stage / STAGES)
        for _ in range(per_stage):
            for kind in range(4):
                time_broken[kind] += broken[kind] > 0
            arc = random_below(rng, len(arcs))
            cable, tail, head = arcs[arc, 0], arcs[arc, 1], arcs[arc, 2]
            if nodes[tail, CABLE] == cable or (crossed[cable] >= 3 * FIRM and not broken[DEGREE]):
                continue
            mark += 1
            cut, meet = find_cut(space, nodes, tail, head, mark, rng)
            if cut < 0:
                continue
            dropped, left = nodes[cut, CABLE], nodes[cut, PARENT]
            dearer, overload, degree = price_move(space, nodes, cable, tail, head, cut, meet)
            degree += space.required[dropped] - space.required[cable]
            conflicts = crossed[cable] - crossed[dropped] - conflict(space, cable, dropped)
            crossings = (conflicts + FIRM // 2) // FIRM
            dearer += detour_cost * (conflicts - crossings * FIRM)
            room = temperature * THRESHOLDS[random_below(rng, len(THRESHOLDS))] - dearer
            room -= penalty[OVERLOAD] * overload + penalty[CROSSING] * crossings
            room -= penalty[DEGREE] * degree
            if room + penalty[BY_FEEDER] * min(broken[BY_FEEDER], 4) + exact * 0.1 * scale <= 0:
                continue
            make_move(space, nodes, cable, tail, head, cut)
            if by_feeder:
                corrected, breaches = feeder_pass(space, prices, curtailing, nodes, members, exact)
                room -= corrected - correction + penalty[BY_FEEDER] * (breaches - broken[BY_FEEDER])
                if room <= 0:
                    make_move(space, nodes, dropped, cut, left, tail)
                    continue
                correction, broken[BY_FEEDER] = corrected, breaches
            recount(space, crossed, cable, 1)
            recount(space, crossed, dropped, -1)
            cost += dearer
            broken[OVERLOAD] += overload
            broken[CROSSING] += crossings
            broken[DEGREE] += degree
            valid = broken[OVERLOAD] + broken[CROSSING] + broken[DEGREE] + broken[BY_FEEDER] == 0
            if valid and cost + correction < lowest - 1e-9 * scale:
                lowest = cost + correction
                for turbine in members:
                    best[turbine] = nodes[turbine, CABLE]
        for kind in range(4):
            often = time_broken[kind] > schedule.broken_share * per_stage
            penalty[kind] *= PENALTY_STEP if often else 1 / PENALTY_STEP
            penalty[kind], time_broken[kind] = min(max(penalty[kind], 1e-2 * scale), 1e3 * scale), 0
        if stop[0]:
            break
    return lowest
