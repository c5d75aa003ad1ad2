"""Runs the search and a solver side by side, passing what each finds to the other."""

import math
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

from graphkit.errors import InputError
from graphkit.evaluation.judge import Verdict, judge
from graphkit.methods.channel import (
    Best,
    Channel,
    Deadline,
    Found,
    Guide,
    Hint,
    Notice,
    Proposal,
    Proved,
    Rounding,
    Solve,
    Surcharges,
)
from graphkit.methods.search.ring_search import RingSearch
from graphkit.methods.search.run import Search, search_of
from graphkit.network.tree import Tree
from graphkit.planning.compilation import MOST_GRANTED_S, Compiling
from graphkit.planning.incumbent import SOLVER_FAILED, Incumbent
from graphkit.planning.worker import Ended, Job, Worker
from graphkit.problem.problem import Problem

_POLL_S, _LEAST_GRACE_S = 0.05, 10
_SEARCH_ENDED = object()


class Race:
    """One run on one problem. Use it in a `with`, which ends every thread and process it began."""

    def __init__(
        self, incumbent: Incumbent, problem: Problem, on_bound: Callable[[float, float], None]
    ) -> None:
        self._incumbent, self._problem, self._on_bound = incumbent, problem, on_bound
        self._events: queue.SimpleQueue[Any] = queue.SimpleQueue()
        best = _message(incumbent.best) if incumbent.best else None
        self._channel = Channel(self._events.put, math.inf, best)  # the search's end
        self._worker: Worker | None = None
        self._search: Search | RingSearch | None = None
        self._threads: list[threading.Thread] = []
        self._searching, self._solving, self._exhausted = 0, False, False
        self._lowest_searched, self._proved = math.inf, Proved(-math.inf)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._channel.stop[0] = 1
        if self._worker:
            self._worker.stop()
            self._incumbent.compiling.switch(False, "solver")
        for thread in self._threads:
            thread.join(timeout=1)

    def solve(self, method: Solve, until_s: float) -> None:
        """Start a method in the solver's process."""
        self._worker, self._solving = Worker(self._events.put), True
        arguments = (self._problem, self._incumbent.settings)
        self._worker.send(Job(method, arguments, until_s, self._channel.best))

    def search(self, start: Tree, is_warm: bool, threads: int) -> None:
        """Start the search from a layout of candidate cables, valid or not.

        One that `is_warm` is likely to be good, and is improved before any other is sought.
        """
        settings = self._incumbent.settings
        self._search = search_of(self._problem, settings, self._channel, start, is_warm)
        for _ in range(threads):
            self._add_thread(self._search)

    @property
    def is_settled(self) -> bool:
        """Whether more time for this problem would be of no use."""
        return not self._solving or self._incumbent.closes(self._proved.bound)

    def run(self, until_s: float) -> None:
        """Follow the run until the gap is closed, nothing is left to try, or `until_s`."""
        incumbent = self._incumbent
        compiled_s = granted_s = incumbent.compiling.granted_s()
        give_up_s = math.inf
        while self._searching or self._solving:
            extra_s = incumbent.compiling.granted_s() - compiled_s
            if self._worker and compiled_s + extra_s > granted_s:
                granted_s = compiled_s + extra_s
                self._worker.send(Deadline(until_s + extra_s))
            if time.monotonic() >= until_s + extra_s or self._exhausted:
                break
            if incumbent.closes(self._proved.bound):
                # The bound over all pairs may still take a while.
                elapsed_s = time.monotonic() - incumbent.began_s
                give_up_s = min(give_up_s, time.monotonic() + max(_LEAST_GRACE_S, elapsed_s))
                if incumbent.closes(self._proved.bound_all_pairs) or not self._solving:
                    break
                if time.monotonic() > give_up_s + extra_s:
                    break
            self._take_events(_POLL_S)
            incumbent.tell()
        # A run that is cut short still hands in the best layout that it met.
        self._channel.stop[0] = 1
        for thread in self._threads:
            thread.join(timeout=0.2)
        # What is compiled now is kept, and a later run need not do it again.
        while incumbent.compiling.running and incumbent.compiling.elapsed_s() < MOST_GRANTED_S:
            self._take_events(_POLL_S)
            incumbent.tell()
        self._take_events(0)

    def _add_thread(self, search: Search | RingSearch) -> None:
        def work(number: int) -> None:
            try:
                search.run(number)
                self._events.put(_SEARCH_ENDED)
            except Exception as error:
                self._events.put(error)

        self._threads.append(threading.Thread(target=work, args=[len(self._threads)], daemon=True))
        self._threads[-1].start()
        self._searching += 1

    def _take_events(self, wait_s: float) -> None:
        try:
            events = [self._events.get(timeout=wait_s)]
        except queue.Empty:
            return
        events += [self._events.get() for _ in range(self._events.qsize())]
        for event in events:
            if not isinstance(event, Proposal):
                self._handle(event)
            elif self._incumbent.settings.iterations:
                self._consider(event)  # each is judged, so that timing cannot change the outcome
        if proposals := [event for event in events if isinstance(event, Proposal)]:
            self._consider(min(proposals, key=lambda proposal: proposal.cost))

    def _consider(self, proposal: Proposal) -> None:
        if self._problem.blocks and self._worker:
            self._worker.send(Hint(proposal.tree, proposal.cost))
            return
        if proposal.cost >= self._lowest_searched and not self._problem.farm.tariff.curtails:
            return
        best = self._incumbent.best
        is_known = best and best.tree.is_same(proposal.tree)
        verdict = best if best and is_known else judge(self._problem.farm, proposal.tree)
        if not verdict.violations:
            self._lowest_searched = proposal.cost
        if self._keep(verdict) and self._worker:
            self._worker.send(_message(verdict))

    def _keep(self, verdict: Verdict, even_if_dearer: bool = False) -> bool:
        if kept := self._incumbent.offer(verdict, even_if_dearer):
            self._channel.receive(_message(verdict))
        return kept

    def _handle(self, event: Any) -> None:
        incumbent = self._incumbent
        if isinstance(event, Ended):
            incumbent.compiling.switch(False, "solver")
        match event:
            case Found(tree, model_objective, custom_cost):
                verdict = replace(judge(self._problem.farm, tree), custom_cost=custom_cost)
                # The paper's methods return their model's best, even where it misjudges.
                if self._keep(verdict, model_objective is not None):
                    incumbent.model_objective = model_objective
            case Proved(bound, all_pairs):
                before = self._proved
                self._proved = Proved(
                    max(before.bound, bound), max(before.bound_all_pairs, all_pairs)
                )
                self._on_bound(self._proved.bound, self._proved.bound_all_pairs)
            case Notice(text):
                incumbent.warn(text)
            case Guide() | Rounding() | Surcharges():
                self._channel.receive(event)
            case Hint() if self._worker and self._solving:
                self._worker.send(event)
            case Compiling(active):
                incumbent.compiling.switch(active, "solver")
            case Ended(None):
                self._solving, self._exhausted = False, True
            case Ended(InputError() as error) | (Exception() as error):
                raise error
            case Ended(error):
                self._solving = False
                incumbent.warn(f"{SOLVER_FAILED}, and the plan went on: {error}")
                if self._problem.blocks:
                    self._exhausted = True
                elif self._search:
                    self._add_thread(self._search)
            case _ if event is _SEARCH_ENDED:
                self._searching -= 1


def _message(verdict: Verdict) -> Best:
    return Best(replace(verdict.tree, options=verdict.sizing.options), verdict.value)
