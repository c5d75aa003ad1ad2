"""What a bound rules out."""

import numpy as np

from graphkit.methods.exact.master import Master
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.relaxation import Bound
from graphkit.methods.exact.state import WITH_OTHERS, ProofState


def cutoff(state: ProofState, model: Model, kind: int) -> float:
    """Layouts with a bound this high need no closer look."""
    return min(state.target(kind), model.dearest)


def proven(model: Model, bound: float) -> float:
    """A bound that no layout reaches proves that there is none."""
    return bound if bound < model.dearest else np.inf


def rule_out(state: ProofState, master: Master, bound: Bound, kind: int) -> np.ndarray:
    """The arc-loads that stay alive. The layouts with any other are set aside."""
    model = master.model
    dropped = master.alive & (bound.with_arc_load >= cutoff(state, model, kind))
    values = bound.with_arc_load[dropped]
    is_other = model.is_other[model.arc_loads.cable[dropped]] | (kind == WITH_OTHERS)
    state.leave(
        proven(model, values[~is_other].min(initial=np.inf)),
        proven(model, values.min(initial=np.inf)),
    )
    return master.alive & ~dropped
