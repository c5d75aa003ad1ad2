"""The proof for a study with the user's own blocks, which may change any cost or rule."""

from dataclasses import replace

import numpy as np

from formulations.load_indexed.data import LoadIndexed
from graphkit.methods.exact.arc_loads import arc_load_model
from graphkit.methods.exact.branching import branch
from graphkit.methods.exact.restricted import RestrictedArcLoads
from graphkit.methods.exact.root import tighten
from graphkit.methods.exact.state import ProofState

_ARC_LOADS_PER_TURBINE = 40


def prove_with_blocks(state: ProofState, curtailment_price: np.ndarray | None) -> None:
    """The relaxation without the blocks gives cuts and a ranking of the arc-loads, but no bound."""
    problem = state.problem
    state.review_hints()
    data = arc_load_model(problem, state.unit, curtailment_price, np.inf, every_option=True).data
    if (ranked := tighten(state, data, binding=False)) is None:
        return
    restricted = replace(ranked, bound_with=np.full(len(data.arc_loads), -np.inf))
    branch(
        state,
        _FewThenAll(restricted),
        restricted.data,
        _ARC_LOADS_PER_TURBINE * problem.farm.turbines,
    )


class _FewThenAll:
    """A small model for a quick layout, and then the whole, which alone can give a bound."""

    def __init__(self, restricted: RestrictedArcLoads) -> None:
        self._restricted, self._first = restricted, True

    def best(self, size: int, target: float, held: np.ndarray) -> tuple[LoadIndexed, float]:
        size, self._first = size if self._first else len(self._restricted.bound_with), False
        return self._restricted.best(size, target, held)
