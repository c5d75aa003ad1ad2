"""One run of simulated annealing on rings, in which rules may be broken at a price that adapts."""

from typing import NamedTuple

import numpy as np

from geo.kernels import Kernel, inline, subroutine
from graphkit.costs.ring_cost import RingPrices
from graphkit.methods.search.anneal import PENALTY_STEP, STAGES, THRESHOLDS, Schedule
from graphkit.methods.search.moves import conflict, random_below, recount
from graphkit.methods.search.ring_moves import (
    NEW_ONE,
    NEW_OTHER,
    ONE,
    OTHER,
    between_chains,
    copy_nodes,
    within_chain,
)
from graphkit.methods.search.ring_space import Memory, RingSpace, price_chain
from graphkit.methods.search.space import FIRM, Space
from graphkit.network.rings import OPEN_END

_IN_CHAINS, _CROSSING, _AT_SUBSTATIONS = range(3)  # the kinds of broken rule
SIZE, TIE, _BREACHES = range(3)  # the columns of `facts`
_FEEDERS, _INTAKE_MW, _BY_SIZE = range(3)  # the columns of `taken`
# By so many hops, a move may cost less than its cables alone suggest, and than mean costs do.
_FLOW_SLACK, _MEAN_SLACK = 1.5, 0.3


class Chains(NamedTuple):
    """A layout, with an empty chain to spare."""

    nodes: np.ndarray  # chain x place
    facts: np.ndarray


class Room(NamedTuple):
    """Zeros to work in."""

    work: np.ndarray
    facts: np.ndarray  # of the rows of `work`
    cost: np.ndarray  # by chain
    where: np.ndarray  # turbine x (chain, place)
    taken: np.ndarray  # by substation
    crossed: np.ndarray  # by cable
    built: np.ndarray  # by cable: 0, or the last move that would keep it
    changed: np.ndarray  # the cables that a move adds, and then those that it drops
    tally: np.ndarray
    penalty: np.ndarray


def room_for(chains: Chains, turbines: int, substations: int, cables: int) -> Room:
    count, places = chains.nodes.shape
    return Room(
        work=np.zeros((4, 2 * places), np.int64),
        facts=np.zeros((4, 3), np.int64),
        cost=np.zeros(count),
        where=np.zeros((turbines, 2), np.int64),
        taken=np.zeros((substations, _BY_SIZE + places)),
        crossed=np.zeros(cables, np.int64),
        built=np.zeros(cables, np.int64),
        changed=np.zeros(4 * places, np.int64),
        tally=np.zeros((2, 3), np.int64),
        penalty=np.zeros(3),
    )


@subroutine
def _connect(
    rings: RingSpace, taken: np.ndarray, nodes: np.ndarray, facts: np.ndarray, row: int, sign: int
) -> None:
    """Add a chain to its substations' figures, or take it out."""
    size, tie = facts[row, SIZE], facts[row, TIE]
    for side in range(2 * (size > 0)):
        node = nodes[row, side * (size + 1)]
        if node != OPEN_END:
            substation = node - len(rings.nameplate_mw)
            taken[substation, _FEEDERS] += sign
            count, first = size - tie if side else tie, 1 + side * tie
            taken[substation, _BY_SIZE + count] += sign
            for place in range(first, first + count):
                taken[substation, _INTAKE_MW] += sign * rings.nameplate_mw[nodes[row, place]]


@subroutine
def _substation_breaches(space: Space, rings: RingSpace, taken: np.ndarray) -> int:
    turbines, breaches = len(space.demand), 0
    for substation in range(len(taken)):
        feeders, node = int(taken[substation, _FEEDERS]), turbines + substation
        breaches += max(feeders - space.incoming[node, 1], space.incoming[node, 0] - feeders, 0)
        over_mw = taken[substation, _INTAKE_MW] - rings.intake_mw[substation]
        if over_mw > 0:
            breaches += 1 + int(over_mw / rings.nameplate_mw[0])
        smallest = 0
        for size in range(1, (taken.shape[1] - _BY_SIZE) * (space.max_imbalance < turbines)):
            count = int(taken[substation, _BY_SIZE + size])
            if count:
                smallest = smallest or size
                breaches += count * max(size - smallest - space.max_imbalance, 0)
    return breaches


@inline
def _take(chains: Chains, chain: int, room: Room, row: int, backwards: bool, place: int) -> int:
    """Copy a chain into a row of `work`, and return where its `place` has gone."""
    end = chains.facts[chain, SIZE] + 1
    copy_nodes(
        chains.nodes, chain, end * backwards, -1 if backwards else end + 1, room.work, row, 0
    )
    return end - place if backwards else place


@inline
def _any_end(space: Space, rng: np.ndarray) -> int:
    node = len(space.demand) + random_below(rng, len(space.substation_capacity) + 1)
    return node if node < len(space.incoming) else OPEN_END


@inline
def _propose(
    space: Space, chains: Chains, room: Room, u: int, v: int, spare: int, rng: np.ndarray
) -> tuple[int, int]:
    """Write a move that joins `u` to `v`. Returns the chains that it replaces; -1 for none."""
    nodes, facts, work, turbines = chains.nodes, chains.facts, room.work, len(space.demand)
    one, at = room.where[u, 0], room.where[u, 1]
    if v < turbines:
        other, after = room.where[v, 0], room.where[v, 1]
    else:
        other = one if random_below(rng, 3) else room.where[random_below(rng, turbines), 0]
        after = random_below(rng, 2) * (facts[other, SIZE] + 1)
        if nodes[other, after] != v or not random_below(rng, 5):
            other, after = spare, 0
            nodes[spare, 0] = v
            nodes[spare, 1] = v if random_below(rng, 2) else _any_end(space, rng)
    size, other_size = facts[one, SIZE], facts[other, SIZE]
    if one == other:
        backwards = after > at
        at = _take(chains, one, room, ONE, backwards, at)
        within_chain(work, size, at, size + 1 - after if backwards else after, rng)
        other, other_size = -1, 0
    else:
        at = _take(chains, one, room, ONE, random_below(rng, 2) > 0, at)
        backwards = after > other_size or (after > 0 and random_below(rng, 2) > 0)
        after = _take(chains, other, room, OTHER, backwards, after)
        size, other_size = between_chains(work, size, at, other_size, after, rng)
    room.facts[NEW_ONE, SIZE], room.facts[NEW_OTHER, SIZE] = size, other_size
    for row in range(NEW_ONE, NEW_OTHER + 1):
        end = room.facts[row, SIZE] + 1
        if end == 1:
            continue
        if not random_below(rng, 10):
            work[row, random_below(rng, 2) * end] = _any_end(space, rng)
        if end == 2 and work[row, 0] == work[row, end]:  # a tie may not double a cable
            work[row, end] = OPEN_END
        for place in range((end + 1) // 2 * (work[row, 0] == OPEN_END)):
            work[row, place], work[row, end - place] = work[row, end - place], work[row, place]
        if work[row, 0] == OPEN_END or end >= nodes.shape[1]:
            return -1, -1
    return one, other


@inline
def _changes(
    space: Space, rings: RingSpace, chains: Chains, room: Room, one: int, other: int, mark: int
) -> tuple[int, int, int]:
    """List what a move changes. Returns how many cables it adds, and changes, and lacks more."""
    added = count = lacking = 0
    for turn in range(4):
        is_new, row = turn < 2, (NEW_ONE, NEW_OTHER, one, other)[turn]
        nodes, facts = (room.work, room.facts) if is_new else (chains.nodes, chains.facts)
        size = facts[row, SIZE] if row >= 0 else 0
        for place in range(size and size + (nodes[row, size + 1] != OPEN_END)):
            cable = rings.cable_of[nodes[row, place], nodes[row, place + 1]]
            if cable < 0:
                lacking += 1 if is_new else -1
            elif is_new and room.built[cable]:
                room.built[cable] = mark
            elif is_new or room.built[cable] != mark:
                room.changed[count], count, added = cable, count + 1, added + is_new
    return added, count, lacking


@subroutine
def _place(chains: Chains, room: Room, chain: int, row: int, cost: float) -> None:
    """Make a row of `work` a chain of the layout."""
    size = room.facts[row, SIZE]
    copy_nodes(room.work, row, 0, size + 2, chains.nodes, chain, 0)
    copy_nodes(room.facts, row, 0, 3, chains.facts, chain, 0)
    room.cost[chain] = cost
    for place in range(1, size + 1):
        room.where[room.work[row, place], 0], room.where[room.work[row, place], 1] = chain, place


@subroutine
def _keep(chains: Chains, best: Chains) -> None:
    for chain in range(len(chains.facts)):
        copy_nodes(chains.nodes, chain, 0, chains.facts[chain, SIZE] + 2, best.nodes, chain, 0)
        copy_nodes(chains.facts, chain, 0, 3, best.facts, chain, 0)


@Kernel
def anneal_rings(
    space: Space,
    rings: RingSpace,
    prices: RingPrices,
    memory: Memory,
    schedule: Schedule,
    chains: Chains,
    arcs: np.ndarray,
    rng: np.ndarray,
    stop: np.ndarray,
    best: Chains,
    room: Room,
) -> float:
    """Rework `chains` by building `arcs`. Returns the cost of the layout in `best`, or infinity if
    it met no valid one. Setting `stop[0]` ends the run early.
    """
    scale = schedule.scale
    exact = schedule.exact
    work = room.work
    facts = room.facts
    penalty = room.penalty
    broken, time_broken, cost, lowest, spare = room.tally[0], room.tally[1], 0.0, np.inf, 0
    # Where substations limit their loads, a ring's best open point depends on the others.
    is_coupled = space.max_imbalance < len(space.demand)
    for intake_mw in rings.intake_mw:
        is_coupled |= intake_mw < np.inf
    for chain in range(len(chains.facts) - 1, -1, -1):
        size, tie = chains.facts[chain, SIZE], chains.facts[chain, TIE]
        spare, facts[ONE, SIZE] = spare if size else chain, size
        _take(chains, chain, room, ONE, False, 0)
        own, facts[ONE, TIE], facts[ONE, _BREACHES] = price_chain(
            space, rings, prices, memory, work, ONE, size, tie if is_coupled else -1, exact, scale
        )
        _place(chains, room, chain, ONE, own)
        _connect(rings, room.taken, chains.nodes, chains.facts, chain, 1)
        cost, broken[_IN_CHAINS] = cost + own, broken[_IN_CHAINS] + facts[ONE, _BREACHES]
        for place in range(size and size + (work[ONE, size + 1] != OPEN_END)):
            cable = rings.cable_of[work[ONE, place], work[ONE, place + 1]]
            if cable >= 0:
                broken[_CROSSING] += room.crossed[cable] // FIRM - space.required[cable]
                room.built[cable] = 1
                recount(space, room.crossed, cable, 1)
    for required in space.required:
        broken[_CROSSING] += required
    broken[_AT_SUBSTATIONS] = _substation_breaches(space, rings, room.taken)
    for kind in range(3):
        penalty[kind] = 2 * scale
    if schedule.keep_start and broken[0] + broken[1] + broken[2] == 0:
        lowest = cost
        _keep(chains, best)
    per_stage, mark = (schedule.tries + STAGES - 1) // STAGES, 1
    for stage in range(STAGES):
        temperature = scale * schedule.hot * (schedule.cold / schedule.hot) ** (stage / STAGES)
        for _ in range(per_stage):
            for kind in range(3):
                time_broken[kind] += broken[kind] > 0
            arc, mark = random_below(rng, len(arcs)), mark + 1
            one, other = _propose(space, chains, room, arcs[arc, 1], arcs[arc, 2], spare, rng)
            if one < 0:
                continue
            added, count, lacking = _changes(space, rings, chains, room, one, other, mark)
            conflicts, unbuilt, bought = 0, 0, 0.0
            for at in range(count):
                cable, sign = room.changed[at], 1 if at < added else -1
                conflicts += sign * room.crossed[cable]
                unbuilt -= sign * space.required[cable]
                bought += sign * rings.rates[cable, 0, 0]
                for before in range(at):
                    conflicts += (sign if before < added else -sign) * conflict(
                        space, cable, room.changed[before]
                    )
            crossings = (conflicts + FIRM // 2) // FIRM
            detours = schedule.detour_cost * scale * (conflicts - crossings * FIRM)
            allowance = temperature * THRESHOLDS[random_below(rng, len(THRESHOLDS))] - detours
            allowance -= penalty[_CROSSING] * (crossings + unbuilt)
            old_cost, old_breaches = room.cost[one], chains.facts[one, _BREACHES]
            if other >= 0:
                old_cost += room.cost[other]
                old_breaches += chains.facts[other, _BREACHES]
            allowance += penalty[_IN_CHAINS] * old_breaches
            relief = penalty[_AT_SUBSTATIONS] * broken[_AT_SUBSTATIONS]
            bought += max(lacking, 0) * (penalty[_IN_CHAINS] + scale)
            if bought > allowance + relief + scale * _FLOW_SLACK * (
                rings.has_flow_costs or lacking < 0
            ):
                continue
            is_hopeful, first_cost, new_cost, new_breaches = True, 0.0, 0.0, 0
            only_tie = (
                random_below(rng, work.shape[1]) if is_coupled and random_below(rng, 2) else -1
            )
            for turn in range(1 + exact):
                new_cost, new_breaches = 0.0, 0
                for row in range(NEW_ONE, NEW_OTHER + 1):
                    first_cost = new_cost
                    own, facts[row, TIE], facts[row, _BREACHES] = price_chain(
                        space,
                        rings,
                        prices,
                        memory,
                        work,
                        row,
                        facts[row, SIZE],
                        only_tie,
                        turn > 0,
                        penalty[_IN_CHAINS],
                    )
                    new_cost, new_breaches = new_cost + own, new_breaches + facts[row, _BREACHES]
                dearer = new_cost - old_cost + penalty[_IN_CHAINS] * new_breaches
                is_hopeful = dearer < allowance + relief + (turn < exact) * _MEAN_SLACK * scale
                if not is_hopeful:
                    break
            if not is_hopeful:
                continue
            sign, at_substations = 1, 0
            while sign:
                for row, chain in ((NEW_ONE, one), (NEW_OTHER, other)):
                    if chain >= 0:
                        _connect(rings, room.taken, chains.nodes, chains.facts, chain, -sign)
                        _connect(rings, room.taken, work, facts, row, sign)
                if sign > 0:
                    at_substations = _substation_breaches(space, rings, room.taken)
                    is_hopeful = (
                        dearer + penalty[_AT_SUBSTATIONS] * at_substations < allowance + relief
                    )
                sign = -1 if sign > 0 and not is_hopeful else 0
            if not is_hopeful:
                continue
            _place(chains, room, one, NEW_ONE, first_cost)
            if other >= 0:
                _place(chains, room, other, NEW_OTHER, new_cost - first_cost)
            for at in range(count):
                room.built[room.changed[at]] = at < added
                recount(space, room.crossed, room.changed[at], 1 if at < added else -1)
            cost += new_cost - old_cost + detours
            broken[_IN_CHAINS] += new_breaches - old_breaches
            broken[_CROSSING] += crossings + unbuilt
            broken[_AT_SUBSTATIONS] = at_substations
            while chains.facts[spare, SIZE]:
                spare = (spare + 1) % len(chains.facts)
            if broken[0] + broken[1] + broken[2] == 0 and cost < lowest - 1e-9 * scale:
                lowest = cost
                _keep(chains, best)
        for kind in range(3):
            often = time_broken[kind] > schedule.broken_share * per_stage
            penalty[kind] *= PENALTY_STEP if often else 1 / PENALTY_STEP
            penalty[kind], time_broken[kind] = min(max(penalty[kind], 0.1 * scale), 1e3 * scale), 0
        if stop[0]:
            break
    return lowest
