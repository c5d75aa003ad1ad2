"""The search for rings: anneal the whole farm, rework a few rings at a time, and start again."""

import math

import numpy as np

from graphkit.costs.ring_cost import ring_prices
from graphkit.evaluation.judge import Verdict, judge
from graphkit.methods.channel import Channel, Proposal
from graphkit.methods.detours import with_detours
from graphkit.methods.search.anneal import Schedule
from graphkit.methods.search.ring_anneal import SIZE, TIE, Chains, anneal_rings, room_for
from graphkit.methods.search.ring_space import new_memory, ring_space_of
from graphkit.methods.search.shared_state import SharedState
from graphkit.methods.search.space import MOST_UNITS
from graphkit.methods.settings import Settings
from graphkit.network.rings import OPEN_END, Chain, chains_of, tree_of_chains
from graphkit.network.tree import Tree
from graphkit.problem.loads import loads_of
from graphkit.problem.problem import Problem

_TRIES_PER_TURBINE, _TRIES_PER_REGION_TURBINE = 10_000, 4_000
_REGION_TURBINES, _FAILURES_PER_TURBINE = (20, 50), 0.15
_HOT, _COLD = (0.2, 0.8), 0.04
_BROKEN_SHARE = (0.3, 0.8)
_DETOUR_COSTS = (0.02, 0.1, 0.5, 2.0)
_MOST_EFFORT, _ON_THE_LEADER = 10, 0.3


class RingSearch:
    """Any number of threads on one problem, from a layout that may break any rule."""

    def __init__(
        self, problem: Problem, settings: Settings, channel: Channel, start: Tree, is_warm: bool
    ) -> None:
        self.problem, self.settings, self.channel, self.start = problem, settings, channel, start
        self.is_warm = is_warm
        self.shared = SharedState(problem, None)
        self.rings = ring_space_of(
            problem, self.shared.space, loads_of(problem, MOST_UNITS).capacity
        )

    def run(self, number: int) -> None:
        """Be the thread of this number, until the channel says stop or the iterations run out."""
        _RingThread(self, number).run()


class _RingThread:
    def __init__(self, search: RingSearch, number: int) -> None:
        self._search, self._problem, self._channel = search, search.problem, search.channel
        self._turbines = np.arange(search.problem.farm.turbines)
        self._tries_left, self._lowest = search.settings.iterations or math.inf, np.inf
        self._rng = np.random.default_rng((search.settings.seed, number))
        self._kernel_rng = self._rng.integers(1, 2**63, 1, np.uint64)
        self._prices = ring_prices(search.problem.farm, search.problem.terms, search.problem.fixed)
        self._memory = new_memory()

    def run(self) -> None:
        start, effort, count = self._search.start, 0.1, len(self._turbines)
        if self._search.is_warm and (current := self._offer(start, np.inf)):
            self._rework(current)
        while self._running():
            tries = effort * _TRIES_PER_TURBINE * count * min(count / 30, 1)
            current, start = self._anneal(start, self._turbines, tries, np.inf)
            if current and effort >= 1:
                self._rework(current)
                follows = (
                    not self._search.settings.iterations and self._rng.random() < _ON_THE_LEADER
                )
                if follows and (best := self._channel.best):
                    self._rework(judge(self._problem.farm, best.tree))
            effort = min(effort * 10, 1) if current else min(effort * 2, _MOST_EFFORT)

    def _running(self) -> bool:
        return self._tries_left > 0 and not self._channel.stop[0]

    def _rework(self, current: Verdict) -> None:
        """Anneal groups of neighbouring rings until that stops paying."""
        count, failures = len(self._turbines), 0
        margin = 1e-6 * self._search.shared.hop_cost
        patience = _FAILURES_PER_TURBINE * count if count > _REGION_TURBINES[0] else 0
        while failures < patience and self._running():
            region = self._region(current.tree)
            tries = _TRIES_PER_REGION_TURBINE * len(region)
            found, _ = self._anneal(current.tree, region, tries, current.value - margin)
            current, failures = (found, 0) if found else (current, failures + 1)

    def _region(self, tree: Tree) -> np.ndarray:
        """The turbines of the chains that lie nearest to a random turbine."""
        xy = self._problem.farm.xy[self._turbines]
        distance_m = np.hypot(*(xy - self._rng.choice(xy)).T) * self._rng.uniform(1, 2, len(xy))
        members = [np.array(nodes[1:-1], int) for nodes, _ in chains_of(tree) or ()]
        members.sort(key=lambda turbines: distance_m[turbines].min())
        reached = np.cumsum([*map(len, members)])
        count = max(int(np.searchsorted(reached, self._rng.integers(*_REGION_TURBINES))) + 1, 2)
        return np.concatenate(members[:count])

    def _anneal(
        self, start: Tree, region: np.ndarray, tries: float, cutoff: float
    ) -> tuple[Verdict | None, Tree]:
        """The best layout of one run if it is below `cutoff`, and the layout to go on from."""
        problem, shared, rng = self._problem, self._search.shared, self._rng
        is_open = np.arange(len(problem.farm.ids)) >= len(self._turbines)
        is_open[region] = True
        usable = shared.is_candidate & (shared.space.capacity >= 0)
        arcs = problem.arcs[is_open[problem.arcs[:, 1:]].all(axis=1) & usable[problem.arcs[:, 0]]]
        tries = int(min(tries, self._tries_left)) + 1
        self._tries_left -= tries
        hot = Schedule(
            tries=tries * bool(len(arcs)),
            hot=float(np.exp(rng.uniform(*np.log(_HOT)))),
            cold=_COLD,
            scale=shared.hop_cost,
            broken_share=rng.uniform(*_BROKEN_SHARE),
            detour_cost=float(rng.choice(_DETOUR_COSTS)),
            keep_start=False,
            exact=False,
        )
        exact = shared.needs_exact_prices
        cold = hot._replace(
            tries=hot.tries // 10,
            hot=_COLD * (1 + 2 * exact),
            cold=_COLD / 10,
            broken_share=0.2,
            keep_start=True,
            exact=exact,
        )
        chains, cost = self._chains(start), np.inf
        for schedule in (hot, cold, cold._replace(tries=0)):
            best = Chains(chains.nodes.copy(), chains.facts.copy())
            cost = anneal_rings(
                space=shared.space,
                rings=self._search.rings,
                prices=self._prices,
                memory=self._memory,
                schedule=schedule,
                chains=chains,
                arcs=arcs,
                rng=self._kernel_rng,
                stop=self._channel.stop,
                best=best,
                room=room_for(
                    chains, len(self._turbines), problem.farm.substations, len(problem.cables)
                ),
            )
            if cost == np.inf:
                return None, self._tree(chains)
            chains = best
        tree = self._tree(chains)
        return self._offer(tree, cutoff) if cost + problem.constant < cutoff else None, tree

    def _offer(self, tree: Tree, cutoff: float) -> Verdict | None:
        """Price the layout with its detours, and report it if it is this thread's best."""
        if (bent := with_detours(self._problem, self._problem.chosen_in(tree), tree)) is None:
            return None
        verdict = judge(self._problem.farm, bent)
        if verdict.violations or verdict.value >= cutoff:
            return None
        if verdict.value < self._lowest:
            self._lowest = verdict.value
            self._channel.send(Proposal(bent, verdict.value))
        return verdict

    def _chains(self, tree: Tree) -> Chains:
        """A layout that is not of strings and rings gives way to a string for each turbine."""
        count, xy = len(self._turbines), self._problem.farm.xy
        places = min(2 * self._search.rings.longest_string + 3, count) + 2
        given = chains_of(tree)
        if given is None or max(len(nodes) for nodes, _ in given) > places:
            nearest = np.linalg.norm(xy[:count, None] - xy[count:], axis=2).argmin(axis=1) + count
            given = [Chain([node, turbine, OPEN_END], 1) for turbine, node in enumerate(nearest)]
        chains = Chains(np.zeros((count + 1, places), np.int64), np.zeros((count + 1, 3), np.int64))
        for row, (nodes, tie) in enumerate(given):
            chains.nodes[row, : len(nodes)] = nodes
            chains.facts[row, [SIZE, TIE]] = (len(nodes) - 2, tie)
        return chains

    def _tree(self, chains: Chains) -> Tree:
        rows = zip(chains.nodes, chains.facts[:, SIZE], chains.facts[:, TIE], strict=True)
        found = (Chain(nodes[: size + 2].tolist(), tie) for nodes, size, tie in rows if size)
        return tree_of_chains(len(self._turbines), found)
