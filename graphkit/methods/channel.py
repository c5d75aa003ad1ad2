"""What passes between the planner and a method, whether that runs on a thread or in a process."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphkit.methods.settings import Settings
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem

_HINTS_KEPT, _ROUNDINGS_KEPT = 12, 6


@dataclass(frozen=True)
class Proposal:
    """From the search: a thread's best layout so far, at the search's own cost."""

    tree: Tree
    cost: float


@dataclass(frozen=True)
class Found:
    """From a solver: a layout for the judge. `model_objective` is the model's own price of it."""

    tree: Tree
    model_objective: float | None = None
    custom_cost: float = 0.0


@dataclass(frozen=True)
class Proved:
    """From a solver: no layout of candidates, or of any pairs, costs less. May be infinite."""

    bound: float
    bound_all_pairs: float = -np.inf


@dataclass(frozen=True)
class Notice:
    """From a solver: a warning for the result."""

    text: str


@dataclass(frozen=True, eq=False)
class Guide:
    """From a solver to the search. Its cables begin with the problem's own."""

    ends: np.ndarray
    bound_with: np.ndarray  # by cable: a bound on the layouts that hold it
    curtailment_price: np.ndarray | None  # by scenario, where the substations' limits lower it


@dataclass(frozen=True, eq=False)
class Rounding:
    """From a solver to the search: how much of each cable of the last guide a relaxation builds."""

    share: np.ndarray


@dataclass(frozen=True, eq=False)
class Surcharges:
    """From a solver to the search: what the user's blocks add to each cable at each load."""

    cost: np.ndarray  # infinite where they bar it
    demand: np.ndarray  # each turbine's part of a load


@dataclass(frozen=True)
class Best:
    """To a method: the best layout so far, at its exact price."""

    tree: Tree
    value: float


@dataclass(frozen=True, eq=False)
class Hint:
    """From the search to a solver: a good layout, at the search's own cost."""

    tree: Tree
    cost: float


@dataclass(frozen=True)
class Deadline:
    """To a method: a later deadline, to make up for compilation."""

    monotonic_s: float


class Channel:
    """A method's end. It reports with `send`, and the attributes follow the planner's messages."""

    def __init__(self, send: Callable[[Any], None], deadline: float, best: Best | None) -> None:
        self.send, self.deadline, self.best = send, deadline, best
        self.hints: list[Hint] = []  # cheapest first
        self.guide: Guide | None = None
        self.surcharges: Surcharges | None = None
        self.roundings: list[Rounding] = []  # the latest first
        self.stop = np.zeros(1, np.int64)  # set to end the run; an array, so that kernels see it

    def remaining_s(self) -> float:
        return self.deadline - time.monotonic()

    def receive(self, message: Best | Hint | Guide | Rounding | Surcharges | Deadline) -> None:
        if isinstance(message, Hint):
            others = [hint for hint in self.hints if hint.cost != message.cost]
            self.hints = sorted([*others, message], key=lambda hint: hint.cost)[:_HINTS_KEPT]
        elif isinstance(message, Guide):
            self.guide = message
        elif isinstance(message, Rounding):
            self.roundings = [message, *self.roundings][:_ROUNDINGS_KEPT]
        elif isinstance(message, Surcharges):
            self.surcharges = message
        elif isinstance(message, Deadline):
            self.deadline = message.monotonic_s
        elif self.best is None or message.value <= self.best.value:
            self.best = message


# A method that runs in the solver's process.
Solve = Callable[[Problem, Settings, Channel], None]
