"""One row for each case."""

from typing import Any

from graphkit.api.result import Result
from graphkit.model.result import with_ties
from graphkit.sweeps.cases import Case, Sweep, shown
from graphkit.sweeps.task import Failure

Row = dict[str, Any]

_LEADING = ("status", "value", "bound", "gap")
_TRAILING = ("result", "message")


def row_of(case: Case, outcome: Result | Failure, path: str = "") -> Row:
    row = {"case": case.name} | {key: shown(value) for key, value in case.varied.items()}
    if isinstance(outcome, Failure):
        return row | {"status": outcome.status, "message": " ".join(outcome.message.splitlines())}
    layout = with_ties(outcome)
    row |= {key: getattr(outcome, key) for key in _LEADING}
    if outcome.model_objective is not None:
        row["model_objective"] = outcome.model_objective
    row |= {f"cost_{term}": cost for term, cost in outcome.costs.items() if term != "total"}
    row["length_km"] = sum(length_km for *_, length_km in layout.edges(data="length_km"))
    row["feeders"] = sum(layout.nodes[head]["kind"] == "substation" for _, head in layout.edges)
    return row | outcome.energy | {"result": path, "message": " ".join(outcome.warnings)}


def table_of(sweep: Sweep, rows: dict[Case, Row]) -> list[Row]:
    """The rows in the sweep's order, all with the same columns."""
    ordered = [rows[case] for case in sweep.cases]
    varied = [key for case in sweep.cases for key in case.varied]
    figures = [key for row in ordered for key in row if key not in _TRAILING]
    columns = dict.fromkeys(["case", *varied, *_LEADING, *figures, *_TRAILING])
    return [{column: row.get(column) for column in columns} for row in ordered]
