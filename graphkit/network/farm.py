"""A study's nodes as arrays: all that a layout is laid out on, without the candidate cables."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from geo.ground.ground import Ground, KeepOuts
from geo.routing.router import Router
from geo.seabed.surface import Seabed
from graphkit.errors import InputError
from graphkit.generation.output import output_mw
from graphkit.model.checks.attributes import edited_edges
from graphkit.model.checks.study import check_study
from graphkit.model.declared_pairs import declared_pairs
from graphkit.model.rules import EDGE_RULE_KEYS, NODE_RULE_KEYS, Rules
from graphkit.model.study import StudyData
from graphkit.network.export import export_routes
from graphkit.network.routers import ground_of, router_of
from graphkit.wording import listed

Pair = tuple[int, int]
_EDGE_KEYS = frozenset((*EDGE_RULE_KEYS, "route"))


@dataclass(frozen=True, eq=False)
class Farm:
    """Nodes are numbered turbines first, then substations."""

    ids: list[Hashable]
    turbines: int
    xy: np.ndarray
    depth_m: np.ndarray
    nameplate_mw: np.ndarray  # zeros in a study without generators
    output_mw: np.ndarray  # turbine x scenario
    output_by_source_mw: dict[str, np.ndarray]
    weight: np.ndarray
    substation_mw: np.ndarray  # each one's rating, or infinity
    rules: Rules
    node_attributes: list[dict[str, Any]]
    edge_attributes: dict[Pair, dict[str, Any]]  # of the edges that have any, by `pair`
    declared_pairs: list[tuple[Pair, Pair]]  # the user's additions to `study.crossings`
    router: Router
    seabed: Seabed
    ground: Ground | None
    exports: dict[int, np.ndarray]  # the routes of the export cables that are priced, by node
    may_hang: bool  # whether a configuration is fully suspended

    @property
    def substations(self) -> int:
        return len(self.ids) - self.turbines

    @property
    def routes_may_bend(self) -> bool:
        hindered = self.router.area is not None or self.ground is not None
        return (self.rules.detours or hindered) and not self.router.straight_only

    @cached_property
    def certain_keep_outs(self) -> KeepOuts | None:
        """What every valid route of every configuration stays out of."""
        ground = self.ground
        return ground.keep_outs(ample=False, on_seabed=not self.may_hang) if ground else None

    def edge(self, u: int, v: int) -> dict[str, Any]:
        """The user's attributes of the cable between two nodes."""
        return self.edge_attributes.get(pair(u, v), {})

    def edges_with(self, *keys: str) -> list[Pair]:
        """The cables for which any of these attributes is true."""
        return [ends for ends, given in self.edge_attributes.items() if any(map(given.get, keys))]

    def substation_limits(self, key: str, unset: float) -> np.ndarray:
        """By substation: its own attribute `key`, or else what `rules` says, or else `unset`."""
        nodes = zip(self.ids[self.turbines :], self.node_attributes[self.turbines :], strict=True)
        return _limits([self.rules.limit_at(node, own, key) for node, own in nodes], unset)

    def assigned_pairs(self) -> list[Pair]:
        """Each turbine that names a substation, with that substation."""
        index = {self.ids[node]: node for node in range(self.turbines, len(self.ids))}
        named = (given.get("substation") for given in self.node_attributes[: self.turbines])
        return [(turbine, index[name]) for turbine, name in enumerate(named) if name is not None]

    def cable_name(self, u: int, v: int) -> str:
        return f"{self.ids[u]}-{self.ids[v]}"

    def names(self, nodes: Iterable[int]) -> str:
        return listed((self.ids[node] for node in nodes), 10)


def pair(u: int, v: int) -> Pair:
    """A cable's ends, lower index first."""
    return (int(u), int(v)) if u < v else (int(v), int(u))


def farm_of(study: StudyData) -> Farm:
    """Check the study as it stands now, and turn it into arrays."""
    check_study(study)
    turbines, substations = study.turbines, study.substations
    ids = turbines + substations
    index = {node: number for number, node in enumerate(ids)}
    nodes = study.graph.nodes
    xy = np.array([(nodes[node]["x"], nodes[node]["y"]) for node in ids], float)
    generators = [study.generators_of(turbine) for turbine in turbines]
    carried = [units for units in generators if units]
    by_source: dict[str, np.ndarray] = {}
    weight = np.ones(1)
    if study.scenarios is not None and len(carried) == len(turbines):
        by_source = output_mw(xy[: len(turbines)], carried, study.scenarios)
        weight = study.scenarios.weight / study.scenarios.weight.sum()
    ratings_mw = [study.rules.limit_at(node, nodes[node], "substation_mw") for node in substations]
    router = router_of(study, ids, ground := ground_of(study, ids))
    return Farm(
        ids=ids,
        turbines=len(turbines),
        xy=xy,
        depth_m=_depths_m(study, ids, xy),
        nameplate_mw=np.array([units.nameplate_mw if units else 0.0 for units in generators]),
        output_mw=sum(by_source.values(), np.zeros((len(turbines), len(weight)))),
        output_by_source_mw=by_source,
        weight=weight,
        substation_mw=_limits(ratings_mw, np.inf),
        rules=study.rules.model_copy(update={"detours": router.detours}),
        node_attributes=[
            {key: nodes[node][key] for key in NODE_RULE_KEYS if key in nodes[node]} for node in ids
        ],
        edge_attributes={
            pair(index[u], index[v]): {key: data[key] for key in _EDGE_KEYS & data.keys()}
            for u, v, data in edited_edges(study.graph)
            if not _EDGE_KEYS.isdisjoint(data)
        },
        declared_pairs=[
            (pair(index[a], index[b]), pair(index[c], index[d]))
            for (a, b), (c, d) in declared_pairs(study._crossings)
            if {a, b, c, d} <= index.keys()
        ],
        router=router,
        seabed=study.site.seabed,
        ground=ground,
        exports={index[node]: route for node, route in export_routes(study).items()},
        may_hang=any(laid.kind == "fully-suspended" for laid in study.configurations),
    )


def _limits(given: list[float | None], unset: float) -> np.ndarray:
    return np.array([unset if limit is None else limit for limit in given], float)


def _depths_m(study: StudyData, ids: list[Hashable], xy: np.ndarray) -> np.ndarray:
    given = np.array([study.graph.nodes[node].get("depth_m") for node in ids], float)
    depth_m = np.where(np.isnan(given), study.site.seabed.depths_m(xy), given)
    if dry := [str(ids[node]) for node in np.flatnonzero(np.isnan(depth_m))]:
        raise InputError(
            f"{study.name}: site.depth has land or no data under {', '.join(dry[:10])}. "
            "Move these nodes, or give a depth file that covers them."
        )
    return depth_m
