"""The study: a farm as a graph, and everything needed to price a layout of it."""

import copy
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

import networkx as nx

from graphkit.model.cables import CableType, Configuration
from graphkit.model.conversion import as_part
from graphkit.model.declared_pairs import CrossingGraph, declared_pairs
from graphkit.model.economics import Economics, Objective
from graphkit.model.generators import Generators
from graphkit.model.rules import Rules
from graphkit.model.scenarios import Scenarios
from graphkit.model.site import Site
from graphkit.model.siting import Siting
from graphkit.wording import suggestion


@dataclass(frozen=True, eq=False)
class FirstGraph:
    """The graph as it was made, which tells what the user has added or removed since."""

    nodes: frozenset[Hashable] = frozenset()  # those that were given their candidates
    edges: Sequence[tuple[Hashable, Hashable]] = ()
    candidates: str = "auto"
    is_chosen: bool = False  # whether its edges were chosen for it, and are not the user's own
    is_moved: bool = False  # whether it was made by `moved`


@dataclass(slots=True, eq=False, repr=False)
class StudyData:
    """The fields of `graphkit.Study`, which documents them."""

    name: str
    objective: Objective
    graph: nx.Graph
    cables: list[CableType]
    configurations: list[Configuration]
    site: Site = field(default_factory=Site)
    rules: Rules = field(default_factory=Rules)
    voltage_kv: float | None = None
    generators: Generators | None = None
    turbine_models: dict[str, Generators] = field(default_factory=dict)
    scenarios: Scenarios | None = None
    economics: Economics = field(default_factory=Economics)
    blocks: list[Callable[..., Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    input_hashes: dict[str, str] = field(default_factory=dict)
    power_factor: float = 1.0
    siting: Siting | None = None
    _crossings: nx.Graph = field(default_factory=CrossingGraph, init=False)
    _first_graph: FirstGraph = field(default=FirstGraph(), init=False)
    _routes: Any = field(default=None, init=False)  # the last router that weighed the ground

    def __setattr__(self, name: str, value: Any) -> None:
        if not hasattr(type(self), name):
            known = [each.name for each in fields(self) if each.init]
            raise AttributeError(f"A study has no {name!r}. {suggestion(name, known)}")
        object.__setattr__(self, name, as_part(name, value))

    @property
    def turbines(self) -> list[Hashable]:
        """The ids of the turbines, in the graph's order."""
        return [node for node, kind in self.graph.nodes(data="kind") if kind != "substation"]

    @property
    def substations(self) -> list[Hashable]:
        """The ids of the substations, in the graph's order."""
        return [node for node, kind in self.graph.nodes(data="kind") if kind == "substation"]

    def generators_of(self, turbine: Hashable) -> Generators | None:
        """The generators of the turbine's `model`, or else the study's."""
        model = self.graph.nodes[turbine].get("model")
        return self.generators if model is None else self.turbine_models[model]

    def copy(self) -> Self:
        """An independent copy to edit."""
        return self._copy_with(copy.deepcopy(self.graph))

    def _copy_with(self, graph: nx.Graph) -> Self:
        site, crossings = self.site, CrossingGraph(declared_pairs(self._crossings))
        shared = (
            site.seabed,
            site.cost_zones,
            site.boundary,
            site.exclusions,
            self._first_graph,
            self._routes,
        )
        taken = {id(part): part for part in shared} | {
            id(self.graph): graph,
            id(self._crossings): crossings,
        }
        return copy.deepcopy(self, taken)

    def __repr__(self) -> str:
        return (
            f"<Study {self.name!r}: {len(self.turbines)} turbines, {len(self.substations)} "
            f"substations, {self.graph.number_of_edges()} candidate cables, {self.objective}>"
        )
