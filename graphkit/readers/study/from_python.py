"""A study from Python objects."""

import copy
from typing import Any

import networkx as nx
import numpy as np

from geo.crs import reproject
from graphkit.errors import InputError
from graphkit.model.checks.attributes import is_real
from graphkit.model.conversion import TurbineModels
from graphkit.model.document import Document
from graphkit.model.study import StudyData
from graphkit.readers.inputs import Inputs
from graphkit.readers.schema import SiteSpec
from graphkit.readers.study.build import bare_study, complete
from graphkit.readers.windio.plant import with_plant


def study_from_python(
    turbines: Any, substations: Any, graph: nx.Graph | None, keys: dict[str, Any]
) -> StudyData:
    """The study that `graphkit.make_study` describes."""
    site = keys.pop("site", {})
    if not isinstance(site, dict):
        raise InputError("make_study, site: give a dict, or its keys as keywords.")
    site = site | {key: keys.pop(key) for key in SiteSpec.model_fields if key in keys}
    nodes = {"turbines": turbines, "substations": substations}
    site |= {key: source for key, source in nodes.items() if source is not None}
    if graph is not None:
        if not nodes.keys().isdisjoint(site):
            raise InputError("make_study: give either graph, or turbines and substations.")
        site |= _positions_in(graph)
        site.setdefault("crs", graph.graph.get("crs"))
    inputs = Inputs(Document("make_study"))
    settings = {key: _own(value) for key, value in keys.items()}
    study, spec = bare_study(with_plant(settings | {"site": site}, inputs), inputs)
    if graph is not None:
        _adopt(graph, study)
    return complete(study, spec, inputs)


def _own(value: Any) -> Any:
    """A section of another study is copied, so that editing one leaves the other alone."""
    if type(value) in (dict, TurbineModels):
        return {key: _own(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_own(item) for item in value]
    return value.model_copy(deep=True) if hasattr(value, "model_copy") else value


def _positions_in(graph: nx.Graph) -> dict[str, dict[Any, Any]]:
    if not isinstance(graph, nx.Graph) or graph.is_multigraph():
        raise InputError("make_study, graph: give a networkx.Graph.")
    found: dict[str, dict[Any, Any]] = {"turbines": {}, "substations": {}}
    for node, data in graph.nodes(data=True):
        if not (is_real(data.get("x")) and is_real(data.get("y"))):
            raise InputError(f"make_study, graph: give the node {node!r} numbers for x and y.")
        key = "substations" if data.get("kind") == "substation" else "turbines"
        found[key][node] = {name: data.get(name) for name in ("x", "y", "depth_m", "model")}
    for key in (key for key, nodes in found.items() if not nodes):
        raise InputError(
            f"make_study, graph: there are no {key}. Add a node with kind={key[:-1]!r}."
        )
    return found


def _adopt(graph: nx.Graph, study: StudyData) -> None:
    """Carry the graph's other attributes and its edges over."""
    study.graph.graph.update(copy.deepcopy(graph.graph))
    study.graph.graph.pop("crs", None)
    for node, data in graph.nodes(data=True):
        others = {key: value for key, value in data.items() if key not in ("x", "y", "depth_m")}
        study.graph.nodes[node].update(copy.deepcopy(others))
    study.graph.add_edges_from((u, v, copy.deepcopy(data)) for u, v, data in graph.edges(data=True))
    source, target = study.site.source_crs, study.site.crs
    for u, v, route in study.graph.edges(data="route"):
        if route is not None and source not in (None, target):
            points = np.array(getattr(route, "coords", route), float)
            study.graph.edges[u, v]["route"] = reproject(points, source, target).tolist()
