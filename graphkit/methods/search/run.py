"""The search as a method: any number of threads on one problem."""

import math
import threading

from graphkit.costs.congestion import likely_price
from graphkit.methods.channel import Channel, Guide
from graphkit.methods.search.ring_search import RingSearch
from graphkit.methods.search.shared_state import SharedState
from graphkit.methods.search.thread import SearchThread
from graphkit.methods.settings import Settings
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem


class Search:
    """Starts from a layout of the problem's cables, valid or not."""

    def __init__(
        self, problem: Problem, settings: Settings, channel: Channel, start: Tree, is_warm: bool
    ) -> None:
        self._shared = SharedState(
            problem, likely_price(problem.farm, problem.terms, problem.cables.route_m)
        )
        self._settings, self._channel, self._start = settings, channel, problem.chosen_in(start)
        self._is_warm = is_warm
        self._guide: Guide | None = None
        self._lock = threading.Lock()

    def run(self, number: int) -> None:
        """Be the thread of this number, until the channel says stop or the iterations run out."""
        seed, tries = (self._settings.seed, number), self._settings.iterations
        thread = SearchThread(self._latest, self._channel, seed, tries or math.inf)
        thread.run(self._start, self._is_warm, follows_leader=not tries)

    def _latest(self) -> SharedState:
        with self._lock:
            guide, best = self._channel.guide, self._channel.best
            if self._channel.surcharges is not self._shared.surcharges:
                problem, price = self._shared.problem, self._shared.curtailment_price
                self._shared = SharedState(problem, price, self._channel.surcharges)
            if guide and guide is not self._guide:
                self._shared = self._shared.guided(guide, best.value if best else math.inf)
                self._guide = guide
            return self._shared


def search_of(
    problem: Problem, settings: Settings, channel: Channel, start: Tree, is_warm: bool
) -> Search | RingSearch:
    """The search that suits the problem's topology."""
    kind = RingSearch if problem.constraints.may_tie else Search
    return kind(problem, settings, channel, start, is_warm)
