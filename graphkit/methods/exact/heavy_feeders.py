"""Keeps heavy feeders out of the model of a large farm that curtails, and bounds them apart.

Any load fits a cable there, and a model with every load is too large and too weak. A feeder of
more than `heaviest` turbines delivers at most the strongest cable's capacity, so in any scenario

    delivered <= sum over its turbines of allowance,  allowance = capacity / (heaviest + 1)

or else their whole output. Each of its turbines then costs at least its cheapest cable and the
curtailment of the rest. A Lagrangian bound on the light layouts holds for the others too, with
that cost less the turbine's multiplier added for each turbine on a heavy feeder.
"""

import numpy as np

from graphkit.costs.congestion import charged_apart, likely_price
from graphkit.methods.exact.forced_curtailment import cheapest_cables
from graphkit.methods.exact.master import Duals, Master
from graphkit.methods.exact.state import ProofState
from graphkit.network.pairs import CANDIDATE
from graphkit.network.tree import gathered
from graphkit.problem.problem import Problem

FROM_TURBINES = 400
_DEARER_BY = 3  # a turbine on a heavy feeder, than the mean turbine of the best layout


def light_load(state: ProofState) -> int | None:
    """The load above which feeders are plainly too dear; `None` if all must be in the model."""
    problem, tree = state.problem, state.best_tree
    farm, limits = problem.farm, problem.constraints
    price = likely_price(farm, problem.terms, problem.cables.route_m)
    # A heavy feeder could meet these rows, or use a candidate that the model lacks.
    is_plain = not (limits.min_feeders.any() or limits.required.any() or problem.blocks)
    is_plain &= limits.max_imbalance == np.inf and not (problem.terms.fixed < 0).any()
    is_plain &= len(problem.cables) == (problem.pair_status == CANDIDATE).sum()
    if price is None or tree is None or farm.turbines <= FROM_TURBINES or not is_plain:
        return None
    mean_cost = (state.upper * state.unit - charged_apart(farm, price).sum()) / farm.turbines
    cable_cost = cheapest_cables(problem).mean()
    for load in range(gathered(tree.parent, np.ones(farm.turbines, int)).max(), farm.turbines):
        curtailed_mw = (farm.output_mw - _allowance_mw(problem, load)).mean(axis=0)
        if cable_cost + curtailed_mw @ (farm.weight * price) > _DEARER_BY * mean_cost:
            return load
    return None


class HeavyFeeders:
    """Turns each bound on the layouts of light feeders into one on all layouts of candidates."""

    def __init__(self, state: ProofState, heaviest: int) -> None:
        self._state, self._heaviest = state, heaviest
        self._allowance_mw = _allowance_mw(state.problem, heaviest)
        self._cable_cost = cheapest_cables(state.problem)

    def note(
        self, master: Master, duals: Duals, bound: float, owed: np.ndarray, price: np.ndarray
    ) -> None:
        """`owed` is what a turbine adds to `bound` if it delivers nothing, in the model's units.

        `price` is what it saves for each MW that it does deliver, by substation and scenario.
        """
        state = self._state
        if not master.alive.all() or duals.on_cuts.any() or not np.isfinite(bound):
            return
        saved = (self._allowance_mw @ (price * state.problem.farm.weight).T).max(axis=1)
        margin = owed + (self._cable_cost - saved) / state.unit
        margin = np.sort(margin - duals.multiplier[master.rows["one_cable_out"]])
        least = margin[: self._heaviest + 1].sum() + margin[self._heaviest + 1 :].clip(max=0).sum()
        state.on_heavy[0] = max(state.on_heavy[0], bound + least)
        state.prove(bound, -np.inf)


def _allowance_mw(problem: Problem, heaviest: int) -> np.ndarray:
    """Turbine x scenario. Either choice holds, if all turbines make the same one."""
    output_mw = problem.farm.output_mw
    share_mw = problem.farm.tariff.capacity_mw.max() / (heaviest + 1)
    return np.where(output_mw.mean(axis=0) > share_mw, share_mw, output_mw)
