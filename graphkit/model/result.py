"""The record of a plan, and of an evaluation."""

from dataclasses import dataclass, field
from typing import Any

import networkx as nx

FORMAT = 1
RESULT_FILE = "result.json"
SITED = "sited"  # marks a layout whose substations stand where a plan put them


@dataclass(eq=False, repr=False, kw_only=True)
class ResultData:
    """The fields of `graphkit.Result`, which documents them."""

    name: str
    objective: str
    crs: str
    status: str
    value: float
    bound: float | None
    layout: nx.DiGraph
    ties: list[dict[str, Any]] = field(default_factory=list)
    costs: dict[str, float] = field(default_factory=dict)
    energy: dict[str, float] = field(default_factory=dict)
    curtailed_mw: dict[Any, list[float]] = field(default_factory=dict)
    bound_all_pairs: float | None = None
    bound_covers: str = ""
    ac_check: list[dict[str, Any]] = field(default_factory=list)
    model_objective: float | None = None
    siting: dict[str, Any] = field(default_factory=dict)
    baseline: dict[str, Any] = field(default_factory=dict)
    progress: list[dict[str, float | None]] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    timings: dict[str, float] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    input_hashes: dict[str, str] = field(default_factory=dict)
    assumptions: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.siting:
            self.layout.graph[SITED] = True

    @property
    def gap(self) -> float | None:
        """`(value - bound) / value`, or `None` without a bound."""
        return relative_gap(self.value, self.bound)


@dataclass(eq=False, kw_only=True)
class EvaluationData:
    """The fields of `graphkit.Evaluation`, which documents them."""

    value: float | None
    violations: list[str]
    layout: nx.DiGraph = field(repr=False)
    ties: list[dict[str, Any]] = field(default_factory=list, repr=False)
    costs: dict[str, float] = field(default_factory=dict, repr=False)
    energy: dict[str, float] = field(default_factory=dict, repr=False)
    curtailed_mw: dict[Any, list[float]] = field(default_factory=dict, repr=False)
    ac_check: list[dict[str, Any]] = field(default_factory=list, repr=False)

    @property
    def valid(self) -> bool:
        return not self.violations


def with_ties(priced: ResultData | EvaluationData) -> nx.DiGraph:
    """The layout with its ties as further edges, each marked `tie`. It is not to be edited."""
    if not priced.ties:
        return priced.layout
    graph = priced.layout.copy()
    for tie in priced.ties:
        figures = {key: value for key, value in tie.items() if key not in ("from", "to")}
        graph.add_edges_from([(tie["from"], tie["to"], figures | {"tie": True})])
    return graph


def relative_gap(value: float | None, bound: float | None) -> float | None:
    """The share of `value` that `bound` leaves unproven."""
    if value is None or bound is None:
        return None
    return (value - bound) / abs(value) if value else 0.0
