"""The study's assumptions and the run's record, as tables of text."""

from typing import Any

from graphkit.model.result import ResultData

_UNITS = {
    "_per_mw_year": "per MW and year",
    "_per_km_year": "per km and year",
    "_t_per_mwh": "t/MWh",
    "_per_mwh": "per MWh",
    "_per_mw": "per MW",
    "_per_km": "per km",
    "_per_t": "per t",
    "_ohm_km": "Ω/km",
    "_nf_km": "nF/km",
    "_mm2": "mm²",
    "_deg": "°",
    "_mw": "MW",
    "_kv": "kV",
    "_m": "m",
    "_a": "A",
    "_s": "s",
}
_NAMES = {
    "cut_in": "Cut-in (m/s)",
    "cut_out": "Cut-out (m/s)",
    "rated_speed": "Rated speed (m/s)",
    "time_limit": "Time limit (s)",
    "gap": "Gap asked for",
    "pv": "PV",
}
_SHARES = {"discount_rate", "collector_share", "gap"}

Table = dict[str, Any]


def assumption_tables(assumed: dict[str, Any]) -> list[Table]:
    """Every figure that the price rests on. Tables with no rows are left out."""
    scenarios = assumed.get("scenarios")
    general = {"voltage_kv": assumed.get("voltage_kv")} | assumed.get("rules", {})
    if assumed.get("power_factor", 1) < 1:
        general["power_factor"] = assumed["power_factor"]
    if "rings" not in general.get("topology", ""):
        general.pop("ring_rating", None)
    if scenarios:
        general["scenarios"] = "rated output" if scenarios["rated"] else len(scenarios["weight"])
    general["own_constraints_and_costs"] = assumed.get("blocks") or None
    fleets = {"Generators": assumed.get("generators") or {}} | {
        f"Generators of model {name}": generators
        for name, generators in assumed.get("turbine_models", {}).items()
    }
    node_rules = assumed.get("node_rules", {})
    tables = [
        _pairs("Rules", general),
        _pairs("Economics", assumed.get("economics", {}) if scenarios else {}),
        *(_configuration(laid) for laid in assumed.get("configurations", [])),
        *(_side_by_side(title, generators) for title, generators in fleets.items()),
        _pairs("Moorings", assumed.get("moorings", {})),
        _listing(
            "Crossable lines",
            [
                {k: v for k, v in each.items() if k != "lines"}
                for each in assumed.get("crossable_lines", [])
            ],
        ),
        _listing("Cable types", assumed.get("cable_types", [])),
        _listing("Rules for single nodes", [{"node": k} | v for k, v in node_rules.items()]),
        _listing("Rules for single cables", assumed.get("cable_rules", [])),
    ]
    return [table for table in tables if table["rows"]]


def record_tables(result: ResultData) -> list[Table]:
    """What is needed to repeat the run."""
    tables = [
        _pairs("Settings", result.settings | {"coordinate_system": result.crs}),
        _pairs("Timings", {key: round(time_s, 2) for key, time_s in result.timings.items()}),
        _table("Versions", [], [list(row) for row in result.versions.items()]),
        _table(
            "Input files", ["File", "SHA-256"], [list(row) for row in result.input_hashes.items()]
        ),
    ]
    return [table for table in tables if table["rows"]]


def _table(title: str, heads: list[str], rows: list[list[str]]) -> Table:
    return {"title": title, "heads": heads, "rows": rows, "wide": bool(heads and heads[0])}


def _pairs(title: str, figures: dict[str, Any]) -> Table:
    given = {key: value for key, value in figures.items() if value not in (None, "", {})}
    return _table(title, [], [[_name(key), _text(key, value)] for key, value in given.items()])


def _configuration(laid: dict[str, Any]) -> Table:
    unused = {} if laid["kind"] == "lazy-wave" else {"dynamic_margin": None}
    return _pairs("Configuration", laid | unused)


def _side_by_side(title: str, units: dict[str, dict[str, Any]]) -> Table:
    keys = dict.fromkeys(key for unit in units.values() for key in unit)
    rows = [[_name(key), *(_text(key, unit.get(key)) for unit in units.values())] for key in keys]
    return _table(title, ["", *map(_name, units)], rows)


def _listing(title: str, rows: list[dict[str, Any]]) -> Table:
    keys = dict.fromkeys(key for row in rows for key in row)
    return _table(
        title, [*map(_name, keys)], [[_text(k, row.get(k)) for k in keys] for row in rows]
    )


def _name(key: str) -> str:
    """`clearance_m` as `Clearance (m)`."""
    end = next((end for end in _UNITS if key.endswith(end)), "")
    words = key.removesuffix(end).replace("_", " ").capitalize()
    return _NAMES.get(key, f"{words} ({_UNITS[end]})" if end else words)


def _text(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{100 * value:.6g}%" if key in _SHARES else f"{value:,.10g}"
    if isinstance(value, dict):
        return ", ".join(f"{name}: {_text(key, item)}" for name, item in value.items())
    if isinstance(value, list):
        return f"{len(value)} points" if key.endswith("_curve") else ", ".join(map(str, value))
    return "" if value is None else str(value)
