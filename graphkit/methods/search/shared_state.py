"""What all threads of the search share."""

import numpy as np

from graphkit.costs.feeder_cost import prices_of
from graphkit.methods.channel import Channel, Guide
from graphkit.methods.search.space import mean_costs_are_exact, space_of
from graphkit.problem.problem import Problem

_PROMISING_PER_TURBINE = (2, 3)
_LONGEST_DISPATCHED_FEEDER = 12


class SharedState:
    """The problem as the kernels read it, and what the channel has brought since the start."""

    def __init__(
        self, problem: Problem, curtailment_price: np.ndarray | None, channel: Channel
    ) -> None:
        self.problem, self.curtailment_price, self.channel = problem, curtailment_price, channel
        self.space = space_of(problem, curtailment_price)
        self.prices = prices_of(problem.farm, problem.terms, problem.fixed)
        self.needs_exact_prices = not (mean_costs_are_exact(problem) or _slow_to_price(problem))
        self.hop_cost, self.stop = _hop_cost(problem), channel.stop
        self._guide: Guide | None = None
        self._shortlists = [np.ones(len(problem.cables), bool)] * 2

    def shortlists(self) -> list[np.ndarray]:
        """By cable: those that a better layout could hold, and then ever more promising ones."""
        guide, best = self.channel.guide, self.channel.best
        if guide and guide is not self._guide:
            usable = guide.bound_with <= (best.value if best else np.inf)
            ranked, turbines = np.sort(guide.bound_with), self.problem.farm.turbines
            limits = [ranked[: count * turbines][-1] for count in _PROMISING_PER_TURBINE]
            self._shortlists = [usable, *(usable & (guide.bound_with <= most) for most in limits)]
            self._guide = guide
        return self._shortlists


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
