"""The default method's work in the solver process."""

import time

import numpy as np

from graphkit.costs.congestion import split_price
from graphkit.evaluation.blocks import Reviewer
from graphkit.evaluation.judge import judge
from graphkit.methods.channel import Channel
from graphkit.methods.exact.arc_loads import arc_load_model
from graphkit.methods.exact.branching import branch
from graphkit.methods.exact.pricing import price_feeders
from graphkit.methods.exact.root import tighten
from graphkit.methods.exact.state import ProofState
from graphkit.methods.exact.with_blocks import prove_with_blocks
from graphkit.methods.settings import Settings
from graphkit.problem.problem import Problem

# The lengths of the first restricted models.
_ARC_LOADS_PER_TURBINE, _FEEDERS_PER_TURBINE = 12, 30


def prove(problem: Problem, settings: Settings, channel: Channel) -> None:
    """Send bounds and layouts until the gap is closed, nothing is left to try, or time is up."""
    state, turbines = ProofState(problem, settings, channel), problem.farm.turbines
    if problem.blocks:
        state.reviewer = Reviewer(problem, problem.blocks, settings.solver)
        prove_with_blocks(state, _curtailment_price(state))
        return
    curtailment_price = _curtailment_price(state)
    upper = channel.best.value if channel.best else np.inf
    model = arc_load_model(problem, state.unit, curtailment_price, upper, every_option=False)
    arc_loads = tighten(state, model.data, binding=True)
    if arc_loads is None or state.over:
        return
    if not model.exact:
        feeders = price_feeders(state, model, arc_loads)
        if feeders and branch(state, feeders, arc_loads.data, _FEEDERS_PER_TURBINE * turbines):
            return
    branch(state, arc_loads, arc_loads.data, _ARC_LOADS_PER_TURBINE * turbines)


def _curtailment_price(state: ProofState) -> np.ndarray | None:
    """Waits briefly for a layout: it shows which limits bind, and rules heavy loads out."""
    farm, channel = state.problem.farm, state.channel
    if not farm.tariff.curtails:
        return None
    patience_s = channel.remaining_s() - min(0.1 * channel.remaining_s(), 10)
    while channel.best is None and not channel.hints and channel.remaining_s() > patience_s:
        time.sleep(0.02)
    known = channel.best or (channel.hints[0] if channel.hints else None)
    curtailment_price, apart = split_price(
        farm, judge(farm, known.tree).sizing.congestion if known else None
    )
    state.constant += apart
    return curtailment_price
