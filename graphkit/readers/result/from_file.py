"""A result from its `result.json`."""

import json
import os
from dataclasses import fields
from pathlib import Path
from typing import Any

import networkx as nx

from graphkit.errors import InputError
from graphkit.model.plain import as_id, labels_of
from graphkit.model.result import FORMAT, RESULT_FILE, ResultData
from graphkit.readers.result.schema import checked


def read_result(path: str | os.PathLike[str]) -> ResultData:
    """Read a saved result, from its folder or from the JSON file itself."""

    path = Path(path)
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on some unusable names)
        path /= RESULT_FILE
    stored = checked(_document(path), path)
    layout = _layout(stored, path)
    for number, tie in enumerate(stored["ties"]):
        tie["from"], tie["to"] = ends = as_id(tie["from"]), as_id(tie["to"])
        if not (
            all(end in layout for end in ends) and layout.out_degree(ends[0])
        ) or layout.has_edge(*ends):
            raise _damaged(path, f"ties[{number}] is no further cable from a turbine to a node")
    by_label = {label: node for node, label in labels_of(layout).items()}
    if unknown := stored["curtailed_mw"].keys() - by_label.keys():
        raise _damaged(path, f"curtailed_mw names {min(unknown)!r}, which is not among the nodes")
    scenarios = stored["assumptions"].get("scenarios")
    for label, by_scenario in stored["curtailed_mw"].items():
        if scenarios and len(by_scenario) != len(scenarios["weight"]):
            raise _damaged(path, f"curtailed_mw of {label!r} lacks one number for each scenario")
    stored["curtailed_mw"] = {by_label[key]: mw for key, mw in stored["curtailed_mw"].items()}
    kept = {field.name: stored[field.name] for field in fields(ResultData) if field.name in stored}
    return ResultData(**kept, layout=layout)


def _document(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). "
            f"Give the folder that a plan wrote, or its {RESULT_FILE}."
        ) from None
    except json.JSONDecodeError as error:
        raise _damaged(path, f"line {error.lineno} is not JSON ({error.msg})") from None
    except (ValueError, RecursionError):
        raise _damaged(path, "this is not JSON text") from None
    if not isinstance(document, dict) or not isinstance(document.get("format"), int):
        raise InputError(f"{path}: not a result, as it has no 'format'. Give a {RESULT_FILE}.")
    if document["format"] != FORMAT:
        raise InputError(
            f"{path}: the result has format {document['format']}, and this version of graphkit "
            f"reads format {FORMAT}. Upgrade graphkit."
        )
    if "violations" in document:
        raise InputError(f"{path}: this is an evaluation, not a result. Give a {RESULT_FILE}.")
    return document


def _layout(stored: dict[str, Any], path: Path) -> nx.DiGraph:
    layout = nx.DiGraph()
    for data in stored["nodes"]:
        if (node := as_id(data.pop("id"))) in layout:
            raise _damaged(path, f"node {node!r} is listed twice")
        layout.add_nodes_from([(node, data)])
    for number, data in enumerate(stored["cables"]):
        ends = as_id(data.pop("from")), as_id(data.pop("to"))
        if unknown := [end for end in ends if end not in layout]:
            raise _damaged(path, f"cables[{number}] joins {unknown[0]!r}, which is not a node")
        layout.add_edges_from([(*ends, data)])
    for node, kind in layout.nodes(data="kind"):
        if layout.out_degree(node) != (kind == "turbine"):
            raise _damaged(path, f"{kind} {node!r} has {layout.out_degree(node)} outgoing cables")
    if not nx.is_directed_acyclic_graph(layout):
        raise _damaged(path, "the cables form a loop")
    return layout


def _damaged(path: Path, fault: str) -> InputError:
    return InputError(f"{path}: {fault}. The file is damaged: restore it, or plan again.")
