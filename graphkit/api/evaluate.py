"""Check and price a layout made anywhere."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import networkx as nx

from graphkit.api.result import Result
from graphkit.api.study import Study
from graphkit.costs.priced import priced_farm
from graphkit.errors import InputError
from graphkit.evaluation.layouts import evaluated
from graphkit.model.plain import labels_of
from graphkit.model.result import RESULT_FILE, SITED, EvaluationData, ResultData, with_ties
from graphkit.model.siting import Siting
from graphkit.readers.result.from_file import read_result
from graphkit.readers.study.layouts import read_layout
from graphkit.writers.ac_check import ac_cases, checked_for_power_flow
from graphkit.writers.notebook import evaluation_html
from graphkit.writers.outputs import OUTPUT_FILES


class Evaluation(EvaluationData):
    """A layout's exact price and every rule it breaks.

    `value` is `None` when the cables do not form a tree, as they then have no flows to price.
    `layout` and `ties` carry the same attributes as those of a `Result`.
    """

    def _repr_html_(self) -> str:

        return evaluation_html(self)


def evaluate(
    study: Study, layout: nx.Graph | Result | str | os.PathLike[str], *, ac_check: bool = False
) -> Evaluation:
    """Price `layout` by the study's objective, and list the rules that it breaks.

    `layout` is a graph on the study's node ids, a result, or the path of a layout file. A directed
    graph points from each turbine to its parent; an undirected one is turned towards the
    substations. Edges may give `type`, `configuration` and `route`. What is left out is chosen:
    the cheapest type and configuration, and the shortest route. An edge with `tie=True` is normally
    open. If the study has rings, one without such an edge is opened where that costs least.
    `ac_check` adds AC power flows, as for `plan`. A result that was sited is priced at the
    positions that it chose, and so are its `layout` and the output files beside its `result.json`.
    """
    given, study = study, at_its_positions(study, layout)
    farm = priced_farm(study)
    assumed = checked_for_power_flow(study) if ac_check else None
    checked = Evaluation(**vars(evaluated(study, farm, layout_graph_of(study, layout))))
    if study is not given:
        checked.layout.graph[SITED] = True
    if assumed and checked.value is not None:
        checked.ac_check = ac_cases(study.name, checked, assumed)
    return checked


def at_its_positions(study: Study, layout: Any) -> Study:
    """The study, with the substations that it lets move where a sited layout has them."""
    if not (isinstance(study, Study) and isinstance(study.siting, Siting)):
        return study
    if isinstance(layout, str | os.PathLike):
        path = Path(layout)
        with suppress(InputError):  # it may be any other kind of layout file
            layout = read_result(path.with_name(RESULT_FILE) if path.name in OUTPUT_FILES else path)
    graph = getattr(layout, "layout", layout)
    is_sited = isinstance(graph, nx.Graph) and graph.graph.get(SITED)
    if not is_sited or getattr(layout, "crs", study.site.crs) != study.site.crs:
        return study
    places = {label: graph.nodes[node] for node, label in labels_of(graph).items()}
    labels, positions = labels_of(study.graph), {}
    for node in study.siting.substations or ():
        if {"x", "y"} <= (place := places.get(labels.get(node, ""), {})).keys():
            positions[node] = place["x"], place["y"]
    return study.moved(positions) if positions else study


def layout_graph_of(study: Study, layout: Any) -> Any:
    """The graph in a result or a file. Anything else is left for the judge to refuse."""
    if isinstance(layout, str | os.PathLike):
        return read_layout(study, Path(layout))
    if isinstance(layout, ResultData | EvaluationData):
        return with_ties(layout)
    return getattr(layout, "layout", layout)
