"""How a layout's value changes as its nodes move."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

import networkx as nx

from graphkit.api.evaluate import at_its_positions, layout_graph_of
from graphkit.api.result import Result
from graphkit.api.study import Study
from graphkit.costs.priced import priced_farm
from graphkit.errors import InputError
from graphkit.evaluation.gradient import value_gradient
from graphkit.evaluation.layouts import evaluated, judged_layout

if TYPE_CHECKING:
    from pandas import DataFrame


def gradient(study: Study, layout: nx.Graph | Result | str | os.PathLike[str]) -> DataFrame:
    """The derivative of `evaluate(study, layout).value` by each node's position.

    It has a row for each node id, and the columns `dx` and `dy`, in value per metre. The topology,
    the types and the turbines' output are held fixed, and so are the costs of your own blocks. A
    route that the layout gives keeps its bends. On one that it leaves open, a bend round a node or
    its moorings moves with that node.
    """
    import pandas as pd

    study = at_its_positions(study, layout)
    farm, graph = priced_farm(study), layout_graph_of(study, layout)
    if (verdict := judged_layout(study, farm, graph, checks_routes=False)) is None:
        faults = "; ".join(evaluated(study, farm, graph).violations[:3])
        raise InputError(f"{study.name}: this layout has no value to differentiate: {faults}.")
    slopes = value_gradient(farm, verdict, verdict.tree.routes)
    index = pd.Index(farm.ids, name="id", tupleize_cols=False)
    return pd.DataFrame(slopes, index, ["dx", "dy"])
