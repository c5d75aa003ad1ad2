"""The search as a method: any number of threads on one problem."""

import math

from graphkit.costs.congestion import split_price
from graphkit.evaluation.judge import Verdict
from graphkit.methods.channel import Channel
from graphkit.methods.search.shared_state import SharedState
from graphkit.methods.search.thread import SearchThread
from graphkit.methods.settings import Settings
from graphkit.problem.problem import Problem


class Search:
    """Starts from a layout of candidate cables, valid or not."""

    def __init__(
        self, problem: Problem, settings: Settings, channel: Channel, start: Verdict
    ) -> None:
        curtailment_price, _ = split_price(problem.farm, start.sizing.congestion)
        self._shared = SharedState(problem, curtailment_price, channel)
        self._settings, self._start = settings, problem.chosen_in(start.tree)

    def run(self, number: int) -> None:
        """Be the thread of this number, until the channel says stop or the iterations run out."""
        seed, tries = (self._settings.seed, number), self._settings.iterations
        SearchThread(self._shared, seed, tries or math.inf).run(
            self._start, follows_leader=not tries
        )
