"""The model as a list of blocks, each adding one named family of constraints."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from formulations.load_indexed.capacity_cuts import cut_rows
from formulations.load_indexed.data import LoadIndexed
from formulations.program import Program

Block = Callable[[Program, LoadIndexed], None]


def one_cable_out(program: Program, data: LoadIndexed) -> None:
    """Each turbine has exactly one outgoing cable."""
    leaving = data.sums(data.arc_loads.tail, data.limits.turbines)
    _constrain(program, data, "one_cable_out", leaving, "=", 1)


def load_balance(program: Program, data: LoadIndexed) -> None:
    """The load out of a turbine is the load into it plus its own, under each label.

    A whole feeder sees to that by itself.
    """
    if data.feeders is None:
        limits, arc_loads = data.limits, data.arc_loads
        labels = limits.label.max() + 1
        rows, passed_on = limits.turbines * labels, arc_loads.load - limits.demand[arc_loads.tail]
        net = data.sums(arc_loads.tail * labels + arc_loads.label, rows, passed_on)
        net -= data.sums(arc_loads.head * labels + arc_loads.label, rows, arc_loads.load)
        _constrain(program, data, "load_balance", net, "=", 0)


def feeder_limits(program: Program, data: LoadIndexed) -> None:
    """Each substation takes between its fewest and its most feeders."""
    limits = data.limits
    feeders = data.sums(data.arc_loads.head - limits.turbines, limits.substations)
    most = np.minimum(limits.max_feeders, limits.turbines)
    _constrain(program, data, "max_feeders", feeders, "<=", most)
    if limits.min_feeders.any():
        _constrain(program, data, "min_feeders", feeders, ">=", limits.min_feeders)


def substation_limits(program: Program, data: LoadIndexed) -> None:
    """Each substation takes no more load than its capacity."""
    limits, arc_loads = data.limits, data.arc_loads
    if (limits.substation_capacity < limits.demand.sum()).any():
        taken = data.sums(arc_loads.head - limits.turbines, limits.substations, arc_loads.load)
        _constrain(program, data, "substation_capacity", taken, "<=", limits.substation_capacity)


def incoming_limits(program: Program, data: LoadIndexed) -> None:
    """At most so many cables enter a turbine: one in a string, and none at the end of a feeder."""
    limits, arc_loads = data.limits, data.arc_loads
    if (limits.max_incoming < limits.turbines).any():
        tail, turbines = arc_loads.tail, limits.turbines
        room = np.minimum(arc_loads.load - limits.demand[tail], limits.max_incoming[tail])
        over = data.sums(arc_loads.head, turbines) - data.sums(tail, turbines, room)
        _constrain(program, data, "max_incoming", over, "<=", 0)


def required_cables(program: Program, data: LoadIndexed) -> None:
    """Each required cable is built."""
    built = data.sums(data.arc_loads.cable, data.cables)[data.limits.required]
    _constrain(program, data, "required", built, "=", 1)


def no_crossings(program: Program, data: LoadIndexed) -> None:
    """Of arcs that all conflict with each other, at most one is built without a detour."""
    if not data.cliques:
        return
    built, relief = data.clique_rows()
    detours = {}
    if len(bendable := np.unique(relief.indices)):
        program.add_variables("detour", np.ones(len(bendable)), upper=np.inf)
        detours["detour"] = -relief[:, bendable]
    _constrain(
        program,
        data,
        "no_crossings",
        built,
        "<=",
        np.array([clique.most for clique in data.cliques]),
        **detours,
    )


def capacity_cuts(program: Program, data: LoadIndexed) -> None:
    """Rounded load balances, which cut off fractional solutions only."""
    if data.cuts:
        rows, least = cut_rows(data.cuts, data)
        _constrain(program, data, "capacity_cuts", rows, ">=", least)


def feeder_imbalance(program: Program, data: LoadIndexed) -> None:
    """Each substation has one level, and its feeders carry that or at most `max_imbalance` more."""
    limits, arc_loads = data.limits, data.arc_loads
    loads = limits.heaviest + 1
    if limits.max_imbalance >= loads:
        return
    program.add_variables("level", np.zeros(limits.substations * loads), binary=True)
    substations = sparse.eye_array(limits.substations)
    program.add_constraints(
        "one_level", {"level": sparse.kron(substations, np.ones((1, loads)))}, "=", 1
    )
    most = np.minimum(limits.max_feeders[:, None], limits.turbines // np.arange(loads).clip(1))
    within = sum(sparse.eye_array(loads, k=-more) for more in range(int(limits.max_imbalance) + 1))
    room = sparse.diags_array(1.0 * most.ravel()) @ sparse.kron(substations, within)
    substation = arc_loads.head - limits.turbines
    feeders = data.sums(
        np.where(substation >= 0, substation * loads + arc_loads.load, -1), most.size
    )
    _constrain(program, data, "feeder_imbalance", feeders, "<=", 0, level=-room)


BLOCKS = (
    one_cable_out,
    load_balance,
    feeder_limits,
    substation_limits,
    incoming_limits,
    required_cables,
    no_crossings,
    capacity_cuts,
    feeder_imbalance,
)


def build_program(data: LoadIndexed, blocks: Sequence[Block] = BLOCKS) -> Program:
    """The program whose binary `piece` says which columns are chosen."""
    program = Program()
    cost = data.arc_loads.cost if data.feeders is None else data.feeders.cost
    program.add_variables("piece", cost, binary=True)
    for block in blocks:
        block(program, data)
    return program


def _constrain(
    program: Program,
    data: LoadIndexed,
    name: str,
    rows: sparse.sparray,
    sign: str,
    limit: np.ndarray | float,
    **others: sparse.sparray,
) -> None:
    """Add rows over arc-loads, with any terms in `others` variables."""
    program.add_constraints(name, {"piece": data.over_columns(rows), **others}, sign, limit)
