"""Weighted states of wind, tide and sun, and the ways to build them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from graphkit.metocean.coupling import rank_match, rank_matching_weights
    from graphkit.metocean.fidelity import scenario_report
    from graphkit.metocean.joint import joint_distribution
    from graphkit.metocean.lag import dominant_lag, lagged_correlation
    from graphkit.metocean.series import Series
    from graphkit.model.scenarios import Marginal, Scenarios
    from graphkit.readers.scenarios.from_python import make_marginal, make_scenarios, read_series

# Like `graphkit` itself, this namespace loads a name on first use.
_HOMES = {
    "Marginal": "graphkit.model.scenarios",
    "Scenarios": "graphkit.model.scenarios",
    "Series": "graphkit.metocean.series",
    "dominant_lag": "graphkit.metocean.lag",
    "joint_distribution": "graphkit.metocean.joint",
    "lagged_correlation": "graphkit.metocean.lag",
    "make_marginal": "graphkit.readers.scenarios.from_python",
    "make_scenarios": "graphkit.readers.scenarios.from_python",
    "rank_match": "graphkit.metocean.coupling",
    "rank_matching_weights": "graphkit.metocean.coupling",
    "read_series": "graphkit.readers.scenarios.from_python",
    "scenario_report": "graphkit.metocean.fidelity",
}
__all__ = [
    "Marginal",
    "Scenarios",
    "Series",
    "dominant_lag",
    "joint_distribution",
    "lagged_correlation",
    "make_marginal",
    "make_scenarios",
    "rank_match",
    "rank_matching_weights",
    "read_series",
    "scenario_report",
]


def _exported(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


if not TYPE_CHECKING:  # a checker that saw it would accept any name
    __getattr__ = _exported


def __dir__() -> list[str]:
    return list(_HOMES)
