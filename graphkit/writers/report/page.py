"""Puts the report together."""

from __future__ import annotations

import base64
import hashlib
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from graphkit.model.plain import utf8
from graphkit.model.result import ResultData, with_ties
from graphkit.writers import summary
from graphkit.writers.figures import scene
from graphkit.writers.figures.scene import drawn_site
from graphkit.writers.report import charts
from graphkit.writers.report.input_tables import assumption_tables, record_tables
from graphkit.writers.report.profiles import depth_profiles
from graphkit.writers.report.single_line import single_line
from graphkit.writers.report.site_map import site_map
from graphkit.writers.report.siting_map import siting_maps
from graphkit.writers.tables import Row, cable_rows, crossing_rows, labelled, material_rows

if TYPE_CHECKING:
    import jinja2

_NUMBER_FORMATS = {
    "_km": ",.3f",
    "loss_mw": ",.4f",
    "_mw": ",.1f",
    "_deg": ".1f",
    "_mwh": ",.0f",
    "_t": ",.1f",
    "loading": ".0%",
}
_SCHEDULE = {
    "from": "From",
    "to": "To",
    "substation": "Substation",
    "feeder": "Feeder",
    "type": "Type",
    "configuration": "Configuration",
    "existing": "Existing",
    "tie": "Tie",
    "length_km": "Length (km)",
    "turbines": "Turbines",
    "load_mw": "Load (MW)",
    "loading": "Loading",
    "loss_mw": "Mean loss (MW)",
    "zones": "In zones",
    "slope_deg": "Steepest slope (°)",
    "crossings": "Crossings",
    "fault_mwh": "Lost in a fault (MWh)",
}
_CROSSINGS = {
    "from": "From",
    "to": "To",
    "line": "Crosses",
    "at_km": "At (km)",
    "angle_deg": "Angle (°)",
}
_FAULTS = {
    "from": "From",
    "to": "To",
    "fault_mwh": "Lost in one fault (MWh)",
    "outage_mwh": "Expected loss (MWh a year)",
}
_MATERIALS = {
    "type": "Type",
    "configuration": "Configuration",
    "existing": "Existing",
    "cables": "Cables",
    "items": "Items",
    "length_km": "Length (km)",
    "terminations": "Terminations",
    "accessory_sets": "Accessory sets",
    "copper_t": "Copper (t)",
}


def report_bytes(result: ResultData) -> bytes:
    """The page, with its style, script and pictures inline."""
    layout, assumed = with_ties(result), result.assumptions
    currency = summary.currency_of(assumed)
    unit = summary.unit_of(result.objective, currency)
    cables, strokes = cable_rows(layout), scene.cable_strokes([layout])
    materials = material_rows(layout, assumed)
    prices = {"purchase": _titled("Purchase", currency)}
    annual = {"cost": _titled("Cost", unit)} if result.objective == "life-cycle" else {}
    named, script = labelled(cables, layout), _resource("report.js")
    page = template().render(
        result=result,
        summary=summary,
        unit=unit,
        currency=currency,
        strokes=strokes,
        map=site_map(layout, drawn_site(result), cables, strokes),
        loading=charts.loading_histogram(cables, strokes),
        roses=charts.roses(assumed),
        progress=charts.progress_chart(result.progress),
        schedule=schedule_table(named, prices | annual),
        single_line=single_line(layout, cables, strokes),
        crossings=_table(
            labelled(crossing_rows(layout), layout),
            _CROSSINGS | {"cost": _titled("Cost", currency)},
        ),
        profiles=list(zip(named, depth_profiles(layout, cables), strict=False)),
        siting_maps=siting_maps(result),
        rings=_rings(named, unit),
        faults=_table(
            sorted(
                (row for row in named if row.get("fault_mwh")), key=lambda row: -row["outage_mwh"]
            ),
            _FAULTS,
        ),
        materials=_table([*materials, _total(materials)], _MATERIALS | prices),
        assumptions=assumption_tables(assumed),
        records=record_tables(result),
        style=_resource("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return utf8(page)


@cache
def template() -> jinja2.Template:
    """The page's template. Everything that it is given is escaped."""
    import jinja2

    environment = jinja2.Environment(
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.from_string(_resource("report.html.j2"))


def schedule_table(cables: list[Row], more: dict[str, str]) -> dict[str, Any]:
    """The cable schedule, without the columns that are the same all the way down."""
    same = [k for k in ("substation", "configuration") if len({row[k] for row in cables}) == 1]
    return _table(cables, {key: head for key, head in _SCHEDULE.items() if key not in same} | more)


def _rings(cables: list[Row], unit: str) -> dict[str, Any]:
    heads = {"from": "Tie from", "to": "To", "type": "Type", "ring_turbines": "Turbines"}
    heads |= {"ring_cost": _titled("Costs", unit), "ring_saving": _titled("Saves", unit)}
    return _table([row for row in cables if row.get("ring_turbines")], heads)


def _table(rows: list[Row], heads: dict[str, str]) -> dict[str, Any]:
    keys = [key for key in heads if any(row.get(key) for row in rows)]
    largest = {
        key: max(abs(row.get(key) or 0) for row in rows)
        for key in keys
        if not any(isinstance(row.get(key), str | bool) for row in rows)
    }
    return {
        "heads": [heads[key] for key in keys],
        "numeric": [key in largest for key in keys],
        "rows": [[_cell(key, row.get(key), largest.get(key)) for key in keys] for row in rows],
    }


def _cell(key: str, value: Any, largest: float | None) -> str:
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    if not isinstance(value, float):
        return str(value)
    spec = next((spec for end, spec in _NUMBER_FORMATS.items() if key.endswith(end)), None)
    return format(value, spec) if spec else summary.amount(value, largest)


def _total(materials: list[Row]) -> Row:
    summed = ("cables", "length_km", "terminations", "accessory_sets", "copper_t", "purchase")
    known = [
        key for key in summed if all(row[key] is not None for row in materials if row["cables"])
    ]
    return {"type": "Total"} | {key: sum(row[key] or 0 for row in materials) for key in known}


def _titled(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")
