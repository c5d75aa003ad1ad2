"""A layout that was made elsewhere, from its file."""

from os import PathLike
from pathlib import Path

import networkx as nx
import numpy as np

from geo.crs import crs_name, reproject
from geo.errors import GeoError
from geo.layers.geojson import read_json
from graphkit.errors import InputError
from graphkit.model.document import Document, Keys
from graphkit.model.result import with_ties
from graphkit.model.study import StudyData
from graphkit.readers.cables.lists import ListedCable, graph_cables, read_cable_list
from graphkit.readers.inputs import Inputs
from graphkit.readers.result.from_file import read_result
from graphkit.readers.windio.array import plant_cables


def read_layout(study: StudyData, path: str | PathLike[str]) -> nx.Graph:
    """An edge list, a line layer, a result or a windIO plant, as a graph on the study's nodes.

    It is undirected: lines are drawn either way, and power can only flow towards a substation.
    Edges have what the file gives of `type`, `configuration`, `route` and `tie`.
    """
    layout = nx.Graph()
    layout.add_nodes_from(study.graph)
    places: dict[frozenset[object], str] = {}
    try:
        for cable in listed_in(str(path), study, Inputs(Document(str(path))), ()):
            if (ends := frozenset(cable.ends)) in places:
                raise GeoError(
                    f"{cable.place}: the cable {cable.ends[0]}-{cable.ends[1]} is a duplicate of "
                    f"{places[ends]}. Keep one."
                )
            places[ends] = cable.place
            cable.attributes.pop("cost_factor", None)
            layout.add_edge(*cable.ends, **cable.attributes)
    except GeoError as error:
        raise InputError(str(error)) from None
    return layout


def listed_in(
    name: str | PathLike[str], study: StudyData, inputs: Inputs, at: Keys
) -> list[ListedCable]:
    """The cables in a layout file of any kind."""
    path = inputs.locate(name)
    if path.is_dir():
        name = f"{name}/result.json" if isinstance(name, str) else Path(name, "result.json")
        path = path / "result.json"
    suffix = path.suffix.lower()
    if suffix in (".yaml", ".yml"):
        return plant_cables(inputs.resolve(name), study, inputs)
    if suffix == ".json":
        content = read_json(inputs.resolve(name))
        if isinstance(content, dict) and "type" not in content:
            return _result_cables(path, study)
    return read_cable_list(name, study, inputs, at)


def _result_cables(path: Path, study: StudyData) -> list[ListedCable]:

    result = read_result(path)
    cables = graph_cables(with_ties(result), str(path), study)
    try:
        crs = crs_name(result.crs)
        for given in (cable.attributes for cable in cables if "route" in cable.attributes):
            given["route"] = reproject(np.array(given["route"]), crs, study.site.crs).tolist()
    except GeoError as error:
        raise GeoError(f"{path}: {error}") from None
    return cables
