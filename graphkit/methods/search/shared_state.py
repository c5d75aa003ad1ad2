"""What all threads of the search share."""

import numpy as np

from graphkit.methods.channel import Guide, Surcharges
from graphkit.methods.search.space import mean_costs_are_exact, space_of, surcharged
from graphkit.network.pairs import CANDIDATE
from graphkit.problem.problem import Problem

_PROMISING_PER_TURBINE = (2, 3)
_LONGEST_DISPATCHED_FEEDER = 12
_PRICE_DRIFT = 0.3


class SharedState:
    """The problem as the kernels read it."""

    def __init__(
        self,
        problem: Problem,
        curtailment_price: np.ndarray | None,
        surcharges: Surcharges | None = None,
    ) -> None:
        self.problem, self.curtailment_price = problem, curtailment_price
        self.space = space_of(problem, curtailment_price)
        self.needs_exact_prices = not (mean_costs_are_exact(problem) or _slow_to_price(problem))
        self.surcharges = surcharges
        if surcharges and np.array_equal(surcharges.demand, self.space.demand):
            self.space = surcharged(self.space, surcharges.cost)
            # Exact prices know nothing of them.
            self.needs_exact_prices &= not surcharges.cost[surcharges.cost < np.inf].any()
        self.hop_cost = _hop_cost(problem)
        self.is_candidate = problem.pair_status[tuple(problem.cables.ends.T)] == CANDIDATE
        # By cable: those that a better layout could hold, and then the more promising ones.
        self.shortlists = [self.is_candidate] * 2

    def guided(self, guide: Guide, best_value: float) -> "SharedState":
        """This state, or a new one if the guide brings further candidates or other prices."""
        problem, price, state = self.problem, self.curtailment_price, self
        more = guide.ends[len(problem.cables) :]
        if (problem.pair_status[tuple(more.T)] == CANDIDATE).any():
            problem = problem.extended(more)
        moved = (
            price is not None
            and guide.curtailment_price is not None
            and not np.allclose(price, guide.curtailment_price, rtol=_PRICE_DRIFT)
        )
        if moved or problem is not self.problem:
            state = SharedState(
                problem, guide.curtailment_price if moved else price, self.surcharges
            )
        bound_with = np.where(state.is_candidate, guide.bound_with[: len(problem.cables)], np.inf)
        usable, ranked = state.is_candidate & (bound_with <= best_value), np.sort(bound_with)
        limits = [ranked[: count * problem.farm.turbines][-1] for count in _PROMISING_PER_TURBINE]
        state.shortlists = [usable, *(usable & (bound_with <= most) for most in limits)]
        return state


def _slow_to_price(problem: Problem) -> bool:
    """Whether the feeder limit forces curtailing feeders too long to size at every move."""
    farm = problem.farm
    forced = farm.turbines / max(problem.constraints.max_feeders.sum(), 1)
    overflows = forced * farm.nameplate_mw.mean() > farm.tariff.capacity_mw.max()
    return bool(farm.tariff.curtails and overflows and forced > _LONGEST_DISPATCHED_FEEDER)


def _hop_cost(problem: Problem) -> float:
    """What it costs to lay cable over the usual distance between neighbours."""
    cables, least = problem.cables, problem.fixed.min(axis=1)
    nearest_m = np.full(len(problem.farm.ids), np.inf)
    for end in cables.ends.T:
        np.minimum.at(nearest_m, end, cables.route_m)
    new = np.isfinite(least) & ~cables.existing
    per_m = np.median(least[new] / cables.route_m[new]) if new.any() else 0.0
    return float(per_m * np.median(nearest_m[: problem.farm.turbines])) if per_m > 0 else 1.0
