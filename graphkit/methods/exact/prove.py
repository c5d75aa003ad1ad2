"""The default method's work in the solver's process."""

import itertools
import time

import numpy as np

from graphkit.methods.channel import Channel
from graphkit.methods.exact.arc_costs import DEAREST, ArcCosts
from graphkit.methods.exact.heavy_feeders import light_load
from graphkit.methods.exact.layout_finder import LayoutFinder
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.other_pairs import missing_pairs
from graphkit.methods.exact.relaxation import Relaxation
from graphkit.methods.exact.relaxed_cables import unrouted_cables
from graphkit.methods.exact.root import Root
from graphkit.methods.exact.search_tree import SearchTree
from graphkit.methods.exact.state import ON_CANDIDATES, ProofState, usual_cable_cost
from graphkit.methods.settings import Settings
from graphkit.problem.problem import Problem

_STEPS_BETWEEN_TIDYING = 20


def prove(problem: Problem, settings: Settings, channel: Channel) -> None:
    """Send bounds and layouts until the gap is closed, nothing is left to try, or time is up."""
    unit = usual_cable_cost(problem)
    # Where every layout needs a cable far dearer than the usual one, that sets the scale.
    while growth := _prove_in_units(problem, settings, channel, unit):
        unit *= growth


def _prove_in_units(problem: Problem, settings: Settings, channel: Channel, unit: float) -> float:
    """Returns 0, or the factor by which `unit` is too small."""
    state = ProofState(problem, settings, channel, unit)
    _await_layout(state)
    upper = channel.best.value if channel.best else np.inf
    costs = ArcCosts(problem, unit, upper, most_load=light_load(state))
    if costs.omits_heavy:
        state.on_heavy[:] = state.scaled(costs.first_bound)
    if costs.heaviest < costs.loads.capacity.max():
        state.leave(state.scaled(upper), state.scaled(upper))
    model = Model(problem, costs, state.reviewer)
    plain = costs.cost_per_m(unrouted_cables(problem, missing_pairs(model)[:1]))
    state.check_longer_is_dearer(model.cables, model.cost_per_m, plain)
    state.prove(state.scaled(costs.first_bound), state.scaled(costs.first_bound))
    if len(np.unique(model.arc_loads.tail)) < problem.farm.turbines and not len(
        missing_pairs(model)
    ):
        state.prove(np.inf, np.inf)
        return 0
    root = Root(state, model)
    finder = LayoutFinder(state)

    def find_layout(relaxation: Relaxation) -> None:
        if finder.is_due(relaxation):
            finder.run(relaxation, root.bound, root.missing.beyond[ON_CANDIDATES])

    root.solve(find_layout)
    tree = SearchTree(state, root)
    for step in itertools.count():
        if 0.1 * DEAREST < state.bounds[ON_CANDIDATES] < state.target():
            return state.bounds[ON_CANDIDATES] / problem.farm.turbines
        if state.over or tree.is_done:
            break
        if finder.is_due(root.relaxation) or not step % _STEPS_BETWEEN_TIDYING:
            tree.return_to_root()
            if state.bounds[ON_CANDIDATES] < state.target():
                find_layout(root.relaxation)
        tree.step()
    return 0


def _await_layout(state: ProofState) -> None:
    """Under curtailment any load fits a cable, and only a known layout rules heavy loads out."""
    channel = state.channel
    patience_s = channel.remaining_s() - min(0.1 * channel.remaining_s(), 5)
    waits = (
        state.problem.farm.tariff.curtails
        and not state.reviewer
        and state.problem.farm.turbines > 20
    )
    while waits and channel.best is None and channel.remaining_s() > patience_s:
        time.sleep(0.01)
