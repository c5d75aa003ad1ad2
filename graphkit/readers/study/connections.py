"""The `connections` section as attributes of the graph's edges."""

from os import PathLike
from typing import Any

import networkx as nx

from graphkit.model.document import Keys
from graphkit.model.result import EvaluationData, ResultData, with_ties
from graphkit.model.study import StudyData
from graphkit.readers.cables.lists import ListedCable, graph_cables, read_cable_list
from graphkit.readers.inputs import Inputs
from graphkit.readers.schema import Connections
from graphkit.readers.study.layouts import listed_in


def add_connections(study: StudyData, spec: Connections, inputs: Inputs) -> None:
    """Mark the cables that are listed, adding those that the graph does not have."""
    for attribute in Connections.model_fields:
        source, at = getattr(spec, attribute), ("connections", attribute)
        with inputs.reading(*at):
            for cable in [] if source is None else _cables(source, study, inputs, at):
                attributes = {
                    "cable_type" if key == "type" else key: value
                    for key, value in cable.attributes.items()
                    if key != "tie"  # where to open a ring is the plan's to choose
                }
                study.graph.add_edge(*cable.ends, **attributes, **{attribute: True})


def _cables(source: Any, study: StudyData, inputs: Inputs, at: Keys) -> list[ListedCable]:
    if isinstance(source, str | PathLike):
        return listed_in(source, study, inputs, at)
    if isinstance(source, ResultData | EvaluationData):
        source = with_ties(source)
    if isinstance(layout := getattr(source, "layout", source), nx.Graph):
        return graph_cables(layout, inputs.document.place(*at), study)
    return read_cable_list(source, study, inputs, at)
