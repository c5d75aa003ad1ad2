"""A result as the strict JSON of `result.json`."""

from collections.abc import Hashable
from dataclasses import fields
from typing import Any

from graphkit.model.plain import as_id, json_text, labels_of, plain, utf8
from graphkit.model.result import FORMAT, EvaluationData, ResultData

_LEADING = (
    "name",
    "status",
    "objective",
    "crs",
    "value",
    "bound",
    "gap",
    "bound_all_pairs",
    "costs",
    "energy",
)


def result_json(result: ResultData) -> bytes:
    """The contents of `result.json`."""
    keys = [
        *_LEADING,
        *(field.name for field in fields(ResultData) if field.name not in ("layout", "ties")),
    ]
    document = {"format": FORMAT} | {key: getattr(result, key) for key in keys}
    return utf8(json_text(document | layout_document(result)))


def layout_document(priced: ResultData | EvaluationData) -> dict[str, Any]:
    """The `nodes`, `cables`, `ties` and `curtailed_mw` of a result file."""
    layout, curtailed_mw = priced.layout, priced.curtailed_mw
    labels = labels_of(layout)
    # Text, numbers and tuples of them come back as they were; any other id comes back as text.
    ids = {node: node if _survives(node) else label for node, label in labels.items()}
    return {
        "curtailed_mw": {labels[node]: by_scenario for node, by_scenario in curtailed_mw.items()},
        "nodes": [{"id": ids[node]} | data for node, data in layout.nodes(data=True)],
        "cables": [{"from": ids[u], "to": ids[v]} | data for u, v, data in layout.edges(data=True)],
        "ties": [tie | {"from": ids[tie["from"]], "to": ids[tie["to"]]} for tie in priced.ties],
    }


def _survives(node: Hashable) -> bool:
    return as_id(plain(node)) == node
