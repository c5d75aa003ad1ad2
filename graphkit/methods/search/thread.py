"""One line of search: anneal the whole farm, rework it a few feeders at a time, and start again."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphkit.costs.feeder_cost import curtailing_at, prices_of
from graphkit.methods.baselines.trees import rooted, spanning_cables
from graphkit.methods.channel import Channel, Hint, Proposal, Rounding
from graphkit.methods.detours import with_detours
from graphkit.methods.search.anneal import Schedule, anneal
from graphkit.methods.search.moves import CABLE, COLUMNS, LOAD, PARENT
from graphkit.methods.search.shared_state import SharedState
from graphkit.methods.search.space import Space
from graphkit.network.cables import measured_cables
from graphkit.network.tree import Tree, feeder_heads
from graphkit.problem.problem import Problem
from graphkit.rules.registry import allowed_options, route_violations

# Many short runs did better than a few long ones. Each draws its settings from these ranges.
_TRIES_PER_TURBINE, _TRIES_PER_REGION_TURBINE = 5_000, 1_500
# From a warm start there may be few tries in all, and they do most when spread over many regions.
_TRIES_TO_POLISH, _TRIES_TO_MEND, _TRIES_PER_WARM_TURBINE = 30, 500, 400
_REGION_TURBINES = (20, 55)
_HOT, _COLD = (0.12, 0.5), 0.04
_BROKEN_SHARE = (0.3, 0.9)
_DETOUR_COSTS = (0.0, 0.02, 0.1, 0.5)
_LONG_DETOURS = 0.02  # as a share of what the cables cost
_FAILURES_PER_TURBINE = 0.3
_FROM_A_RELAXATION, _REBATE, _POLISH = 0.75, (0.15, 0.6), 0.08
_PRICE_FACTOR = (0.6, 3.0)
_MOST_EFFORT = 20
_ON_PROMISING_CABLES, _ON_THE_LEADER = 0.85, 0.25
_AS_IT_IS = Schedule(
    tries=0,
    hot=1.0,
    cold=1.0,
    scale=1.0,
    broken_share=0.0,
    detour_cost=0.0,
    keep_start=True,
    exact=False,
)


@dataclass(frozen=True, eq=False)
class Solution:
    """A valid layout: its candidate cables, its tree with any detours, and its cost."""

    chosen: np.ndarray
    tree: Tree
    cost: float


class SearchThread:
    """Repeats exactly for one seed and budget of tries, unless the channel brings news."""

    def __init__(
        self,
        latest: Callable[[], SharedState],
        channel: Channel,
        seed: tuple[int, int],
        tries: float,
    ) -> None:
        self._latest, self._channel, self._tries_left = latest, channel, tries
        self._take(latest())
        self._turbines = np.arange(self._problem.farm.turbines)
        self._rng, self._detour_bias = np.random.default_rng(seed), 0.0
        self._kernel_rng = self._rng.integers(1, 2**63, 1, np.uint64)

    def _take(self, shared: SharedState) -> None:
        self._shared, self._problem, self._lowest = shared, shared.problem, np.inf
        problem = shared.problem
        longest = min(shared.space.cost.shape[1], shared.problem.farm.turbines)
        self._prices = prices_of(problem.farm, problem.terms, problem.fixed)
        self._curtailing = curtailing_at(problem.farm, shared.curtailment_price, longest)

    def run(self, start: np.ndarray, is_warm: bool, follows_leader: bool) -> None:
        """Search from the `start` cables, which may break any rule, until stopped."""
        effort = 0.1  # a first layout, soon
        if is_warm and (current := self._polished(start)):
            self._rework(self._rework(current, _TRIES_PER_WARM_TURBINE))
        while self._running():
            if self._latest() is not self._shared:
                self._take(self._latest())
            if effort >= 1:
                self._vary_price()
            tries = effort * _TRIES_PER_TURBINE * len(start) * min(len(start) / 30, 1)
            roundings = self._channel.roundings
            if roundings and effort >= 1 and self._rng.random() < _FROM_A_RELAXATION:
                current = self._round(roundings, tries)
            else:
                current, start = self._anneal(start, self._turbines, tries, np.inf)
            if current and effort >= 1:
                current = self._rework(current)
                self._channel.send(Hint(current.tree, current.cost))
                if follows_leader and self._rng.random() < _ON_THE_LEADER:
                    self._rework(self._leader() or current)
            if not current and effort == _MOST_EFFORT:
                start, effort = self._shaken(start), 1
            effort = min(effort * 10, 1) if current else min(effort * 2, _MOST_EFFORT)

    def _polished(self, start: np.ndarray) -> Solution | None:
        """A good layout after a short, cool run, which mends it if it breaks a rule."""
        before = self._offer(start, np.inf)
        if before is None:
            return self._anneal(
                start, self._turbines, _TRIES_TO_MEND * len(start), np.inf, _POLISH
            )[0]
        tries = _TRIES_TO_POLISH * len(start)
        return self._anneal(start, self._turbines, tries, before.cost, _COLD)[0] or before

    def _vary_price(self) -> None:
        """Under a substation's limit the price of curtailment is a guess, and the judge decides."""
        guess, full = self._shared.curtailment_price, self._problem.farm.tariff.curtailment_per_mw
        if self._curtailing and guess is not None and (guess < full).any():
            factor = np.exp(self._rng.uniform(*np.log(_PRICE_FACTOR)))
            self._curtailing.price[:] = np.where(guess < full, guess * factor, full).clip(max=full)
            self._prices.keys[:], self._lowest = 0, np.inf
            self._leader()  # at the new price, this is the layout to beat

    def _round(self, roundings: list[Rounding], tries: float) -> Solution | None:
        """Anneal from a relaxation's solution, with its cables made to look cheaper."""
        problem, shared, rng = self._problem, self._shared, self._rng
        share = roundings[min(rng.geometric(0.4), len(roundings)) - 1].share[: len(problem.cables)]
        share = np.pad(share, (0, len(problem.cables) - len(share))) * shared.is_candidate
        order = np.argsort(-share * rng.uniform(1, 1.5, len(share)) - 9 * shared.space.required)
        cables = spanning_cables(problem, order[: np.count_nonzero(share)].tolist())
        chosen = problem.chosen_in(Tree(rooted(problem, cables)))
        rebate = rng.uniform(*_REBATE) * shared.hop_cost * share[:, None] ** 0.5
        arcs, best = self._open_arcs(chosen, self._turbines, share > 0), chosen.copy()
        schedule = self._schedules(int(tries * 0.3))[0]
        space = shared.space._replace(cost=shared.space.cost - rebate)
        if (
            self._run_kernel(schedule, self._nodes(chosen), self._turbines, arcs, best, space)
            == np.inf
        ):
            return None
        return self._anneal(best, self._turbines, tries / 10, np.inf, _POLISH)[0]

    def _shaken(self, chosen: np.ndarray) -> np.ndarray:
        """A random tree, for a thread that is caught among layouts that all break a rule."""
        shared, nodes = self._shared, self._nodes(chosen)
        schedule = self._schedules(20 * len(chosen))[0]._replace(hot=1e12, cold=1e12)
        arcs = self._problem.arcs[shared.space.capacity[self._problem.arcs[:, 0]] > 0]
        self._run_kernel(schedule, nodes, self._turbines, arcs, chosen.copy())
        return nodes[: len(chosen), CABLE].copy()

    def _running(self) -> bool:
        return self._tries_left > 0 and not self._channel.stop[0]

    def _leader(self) -> Solution | None:
        """The best layout that anything has found."""
        if (best := self._channel.best) is None:
            return None
        chosen = self._problem.chosen_in(best.tree)
        return self._offer(chosen, np.inf) if (chosen >= 0).all() else None

    def _run_kernel(
        self,
        schedule: Schedule,
        nodes: np.ndarray,
        members: np.ndarray,
        arcs: np.ndarray,
        best: np.ndarray,
        space: Space | None = None,
    ) -> float:
        return anneal(
            space=space or self._shared.space,
            prices=self._prices,
            curtailing=self._curtailing,
            schedule=schedule,
            nodes=nodes,
            members=members,
            arcs=arcs,
            rng=self._kernel_rng,
            stop=self._channel.stop,
            best=best,
            crossed=np.zeros(len(self._problem.cables), np.int64),
            tally=np.zeros((2, 4), np.int64),
            penalty=np.zeros(4),
        )

    def _rework(self, current: Solution, per_turbine: int = _TRIES_PER_REGION_TURBINE) -> Solution:
        """Anneal groups of neighbouring feeders until that stops paying."""
        turbines, failures = len(self._turbines), 0
        # An equally good layout is taken too: it is a new place to search from.
        margin = 1e-6 * self._shared.hop_cost
        patience = _FAILURES_PER_TURBINE * turbines if turbines > _REGION_TURBINES[0] else 0
        while failures < patience and self._running():
            region = self._region(current.tree.parent)
            tries = per_turbine * len(region)
            found, _ = self._anneal(current.chosen, region, tries, current.cost + margin)
            failures = 0 if found and found.cost < current.cost - margin else failures + 1
            current = found or current
        return current

    def _region(self, parent: np.ndarray) -> np.ndarray:
        """The turbines of the feeders that lie nearest to a random turbine."""
        xy, heads = self._problem.farm.xy[: len(parent)], feeder_heads(parent)
        distance_m = np.hypot(*(xy - self._rng.choice(xy)).T) * self._rng.uniform(1, 2, len(xy))
        by_distance = heads[np.argsort(distance_m)]
        nearest = by_distance[np.sort(np.unique(by_distance, return_index=True)[1])]
        reached = np.cumsum(np.bincount(heads)[nearest])
        count = max(np.searchsorted(reached, self._rng.integers(*_REGION_TURBINES)) + 1, 2)
        return np.flatnonzero(np.isin(heads, nearest[:count]))

    def _anneal(
        self, chosen: np.ndarray, region: np.ndarray, tries: float, cutoff: float, hot: float = 0
    ) -> tuple[Solution | None, np.ndarray]:
        """The best layout of one run if it is below `cutoff`, and the cables to go on from."""
        shared, arcs = self._shared, self._open_arcs(chosen, region)
        tries = int(min(tries, self._tries_left)) + 1
        self._tries_left -= tries
        balanced = shared.space.max_imbalance < len(chosen)
        members, best = self._turbines if balanced else region, chosen.copy()
        first, second = self._schedules(tries)
        for schedule in (first._replace(hot=hot, keep_start=True) if hot else first, second):
            nodes = self._nodes(best)
            if self._run_kernel(schedule, nodes, members, arcs, best) == np.inf:
                return None, nodes[: len(chosen), CABLE].copy()
        is_known = cutoff < np.inf and np.array_equal(best, chosen)
        return None if is_known else self._offer(best, cutoff), best

    def _open_arcs(self, chosen: np.ndarray, region: np.ndarray, also: Any = False) -> np.ndarray:
        """The arcs within the region that a run may build, mostly of a shortlist."""
        self._latest()  # brings the shortlists up to date
        arcs, (usable, *promising) = self._problem.arcs, self._shared.shortlists
        open_node = np.arange(len(self._problem.farm.ids)) >= len(chosen)
        open_node[region] = True
        narrow = self._rng.random() < _ON_PROMISING_CABLES
        usable = (self._rng.choice(promising) if narrow else usable) | also
        usable[chosen] = True
        return arcs[open_node[arcs[:, 1:]].all(axis=1) & usable[arcs[:, 0]]]

    def _schedules(self, tries: int) -> tuple[Schedule, Schedule]:
        """A hot run on mean costs, and a short cold one on exact costs."""
        shared, rng = self._shared, self._rng
        hot = Schedule(
            tries=tries,
            hot=float(np.exp(rng.uniform(*np.log(_HOT)))),
            cold=_COLD,
            scale=shared.hop_cost,
            broken_share=rng.uniform(*_BROKEN_SHARE),
            detour_cost=float(rng.choice(_DETOUR_COSTS)) + self._detour_bias,
            keep_start=False,
            exact=False,
        )
        return hot, hot._replace(
            tries=tries // 20,
            # Curtailment depends much on which turbines share a feeder, and mean costs miss that.
            hot=_COLD if shared.curtailment_price is None else 5 * _COLD,
            cold=_COLD / 20,
            broken_share=0.2,
            keep_start=True,
            exact=shared.needs_exact_prices,
        )

    def _nodes(self, chosen: np.ndarray) -> np.ndarray:
        nodes = np.zeros((len(self._problem.farm.ids), COLUMNS), np.int64)
        nodes[: len(chosen), PARENT] = self._problem.tree_of(chosen).parent
        nodes[: len(chosen), CABLE] = chosen
        return nodes

    def _learn(self, detours_cost: float) -> None:
        """Guess higher at the cost of a crossing while detours turn out long."""
        is_long = detours_cost > _LONG_DETOURS * self._shared.hop_cost * len(self._turbines)
        self._detour_bias = min(self._detour_bias + 0.1, 5) if is_long else 0.95 * self._detour_bias

    def _offer(self, chosen: np.ndarray, cutoff: float) -> Solution | None:
        """Price the layout with its detours, and report it if it is this thread's best."""
        problem, space = self._problem, self._shared.space
        as_it_is = _AS_IT_IS._replace(
            scale=self._shared.hop_cost, exact=self._shared.needs_exact_prices
        )
        nodes = self._nodes(chosen)
        cost = self._run_kernel(as_it_is, nodes, self._turbines, problem.arcs, chosen.copy())
        if cost >= cutoff:
            return None
        if (tree := with_detours(problem, chosen)) is None:
            self._learn(np.inf)
            return None
        straight_cost = cost
        if bent := list(tree.routes):
            ends = problem.cables.ends[chosen[bent]]
            detours = measured_cables(problem.farm, ends, list(tree.routes.values()))
            # A feeder's cost is close to proportional to its length; the judge has the last word.
            before, terms = problem.cables[chosen[bent]], problem.farm.terms(detours)
            longer = terms.length_km[:, 0] / problem.terms.length_km[chosen[bent], 0]
            longer *= detours.ground_factor / before.ground_factor
            cost += space.cost[chosen[bent], nodes[bent, LOAD]] @ (longer - 1)
            cost += (
                problem.farm.tariff.per_purchase
                * (detours.crossing_cost - before.crossing_cost).sum()
            )
        self._learn(cost - straight_cost)
        if cost >= cutoff:
            return None
        if tree.routes and not _routes_are_valid(problem, chosen, tree):
            return None
        layout = Solution(chosen, tree, float(cost))
        if cost < self._lowest:
            self._lowest = cost
            self._channel.send(Proposal(tree, layout.cost))
        return layout


def _routes_are_valid(problem: Problem, chosen: np.ndarray, tree: Tree) -> bool:
    """The constraints speak of default routes, so a layout with detours is put to the rules."""
    routes = [
        tree.routes.get(turbine, problem.cables.routes[cable])
        for turbine, cable in enumerate(chosen)
    ]
    ends = problem.cables.ends[chosen]
    ends[list(tree.routes), 0] = list(tree.routes)
    ends[list(tree.routes), 1] = tree.parent[list(tree.routes)]
    cables = measured_cables(problem.farm, ends, routes)
    buildable = allowed_options(problem.farm, cables).any(axis=1).all()
    return bool(buildable) and not any(route_violations(problem.farm, cables))
