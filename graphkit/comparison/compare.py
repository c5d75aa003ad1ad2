"""Run several methods on one study."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import networkx as nx

from graphkit.api.arguments import check_method
from graphkit.api.plan import plan
from graphkit.api.study import Study
from graphkit.comparison.comparison import Comparison, Outcome
from graphkit.errors import InputError, NoLayoutError
from graphkit.methods.settings import BASELINES, METHODS, RING_BASELINE
from graphkit.model.assumptions import assumptions_of
from graphkit.model.result import with_ties

Method = str | Callable[["Study"], nx.Graph]

DEFAULT_METHODS = ("auto", "search", *BASELINES)
_LEAST_S = 0.1


def compare(
    study: Study,
    methods: Iterable[Method] | Mapping[str, Method] = DEFAULT_METHODS,
    *,
    time_limit: float = 60,
    gap: float = 0.001,
    solver: str = "highs",
    seed: int = 0,
    threads: int | None = None,
    iterations: int | None = None,
    on_start: Callable[[str], None] | None = None,
) -> Comparison:
    """Plan `study` by each of `methods`, and judge every layout by the same evaluator.

    A method is a name that `plan` takes, or a function from a study to a layout. A mapping gives
    each its own label. `time_limit` is for the whole comparison: baselines and functions run
    first, and the other methods get equal shares of what is left. `on_start` is called with each
    label in turn. Ctrl-C keeps what has been found, and skips the remaining methods.
    A study with rings adds `clarke-wright` to the default methods.
    """
    if not 0 < time_limit < math.inf:
        raise InputError(f"time_limit must be a number of seconds above 0, not {time_limit}.")
    deadline_s = time.monotonic() + time_limit
    if methods is DEFAULT_METHODS and isinstance(study, Study) and study.rules.has_rings:
        methods = (*DEFAULT_METHODS, RING_BASELINE)
    chosen = _labelled(methods)
    settings = {"gap": gap, "solver": solver, "seed": seed, "threads": threads}
    outcomes = {label: Outcome(label, failure="not run") for label in chosen}
    try:
        for label, share_s in _turns(chosen, deadline_s):
            if on_start:
                on_start(label)
            outcome = _run(
                study, label, chosen[label], time_limit=share_s, iterations=iterations, **settings
            )
            outcomes[label] = outcome
            if outcome.result and outcome.result.settings.get("interrupted"):
                break
    except KeyboardInterrupt:
        if all(outcome.time_s is None for outcome in outcomes.values()):
            raise
    return Comparison(
        name=study.name,
        objective=study.objective,
        outcomes=outcomes,
        assumptions=assumptions_of(study),
    )


def _labelled(methods: Iterable[Method] | Mapping[str, Method]) -> dict[str, Method]:
    if isinstance(methods, Mapping):
        chosen = {str(label): method for label, method in methods.items()}
    else:
        chosen = {}
        for method in [methods] if isinstance(methods, str) or callable(methods) else methods:
            label = name = getattr(method, "__name__", str(method))
            while chosen.get(label, method) != method:
                label = f"{name} {len(chosen) + 1}"
            chosen[label] = method
    if not chosen:
        raise InputError(f"Give at least one method: {', '.join(METHODS)}, or a function.")
    for method in chosen.values():
        check_method(method)
    return chosen


def _turns(chosen: dict[str, Method], deadline_s: float) -> Iterator[tuple[str, float]]:
    """Each label with its time limit, worked out when its turn comes."""
    timed = [
        key
        for key, method in chosen.items()
        if not callable(method) and method not in (*BASELINES, RING_BASELINE)
    ]
    for label in chosen:
        if label not in timed:
            yield label, max(deadline_s - time.monotonic(), _LEAST_S)
    share_s = (deadline_s - time.monotonic()) / max(len(timed), 1)
    for label in timed:
        yield label, max(share_s, _LEAST_S)


def _run(study: Study, label: str, method: Method, **settings: Any) -> Outcome:
    began_s = time.monotonic()
    try:
        result = plan(study, method=method, **settings)
    except NoLayoutError as error:
        time_s = time.monotonic() - began_s
        if (invalid := getattr(error, "evaluation", None)) is None:
            return Outcome(label, time_s=time_s, failure=str(error))
        return Outcome(label, invalid.value, time_s, with_ties(invalid), invalid.violations)
    return Outcome(
        label, result.value, time.monotonic() - began_s, with_ties(result), result=result
    )
