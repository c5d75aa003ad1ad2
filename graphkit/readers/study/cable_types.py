"""The table of cable types."""

import re
from typing import Any

import numpy as np
from pydantic import ValidationError

from geo.errors import GeoError
from geo.tables.table import Table, column_key
from graphkit.model.cables import CableType
from graphkit.model.validation import problems
from graphkit.readers.inputs import Inputs
from graphkit.readers.schema import TableFile
from graphkit.readers.sources import file_options, read_source, table_in
from graphkit.wording import nearest, suggestion

MAX_CABLE_TYPES = 100

_AT = ("cables",)
_NAME = ("name", "cable type", "type", "cable", "cable name", "id")
_PER_KM = {"km": 1.0, "m": 1000.0}
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6}
# For each figure: other names for its column, and the units it may be in with their factors.
_COLUMNS: dict[str, tuple[tuple[str, ...], dict[str, float]]] = {
    "ampacity_a": (("ampacity", "current rating", "rated current"), {"a": 1, "amps": 1, "ka": 1e3}),
    "capacity_mw": ((), {"mw": 1}),
    "max_turbines": (("maximum turbines", "turbines"), {}),
    "cost_per_km": (("price per km", "cost km", "cost", "price"), {}),
    "suspended_cost_per_km": (("suspended cost", "suspended price per km"), {}),
    "accessory_cost": (("accessories cost",), {}),
    "resistance_ohm_km": (("resistance ohm per km", "resistance"), {"ohmkm": 1, "ohmm": 1e3}),
    "reactance_ohm_km": (("reactance ohm per km", "reactance"), {"ohmkm": 1, "ohmm": 1e3}),
    "capacitance_nf_km": (
        ("capacitance nf per km", "capacitance"),
        {"nfkm": 1, "ufkm": 1e3, "nfm": 1e3, "pfm": 1},
    ),
    "failures_per_km_year": (("failures per km per year", "failure rate"), {}),
    "copper_mm2": (("copper",), {"mm2": 1}),
}


def read_cables(source: Any, inputs: Inputs) -> list[CableType]:
    """The cable types, in the order given."""
    with inputs.reading(*_AT):
        options = file_options(TableFile, source, inputs, _AT)
        table = table_in(read_source(source, options, inputs, _AT, (*_NAME, *_COLUMNS)))
        if len(table) > MAX_CABLE_TYPES:
            raise GeoError(f"{table.name}: a study may have {MAX_CABLE_TYPES} cable types at most.")
        names = _names(table)
        headers = {
            key: header for key in _COLUMNS if (header := table.find(key, *_COLUMNS[key][0]))
        }
        _check_other_columns(table, headers, options.file is None, inputs)
        columns = {
            key: table.numbers(header, np.nan) * _factor(table, key, header)
            for key, header in headers.items()
        }
        records = [
            {"name": name} | {k: float(v[row]) for k, v in columns.items() if np.isfinite(v[row])}
            for row, name in enumerate(names)
        ]
        for name, cells in inputs.edits.get(_AT, {}).items():
            if name not in names:
                raise GeoError(f"there is no type {name!r} to override. {suggestion(name, names)}")
            records[names.index(name)] |= cells
        return [_cable(record, table, row, headers) for row, record in enumerate(records)]


def _names(table: Table) -> list[str]:
    header = table.find(*_NAME)
    names = table.texts(header) if header else [f"type-{row + 1}" for row in range(len(table))]
    for row, name in enumerate(names):
        if not name or name in names[:row]:
            problem = f"{name!r} is a duplicate" if name else "the name is empty"
            raise GeoError(f"{table.place(row, header)}: {problem}. Give each type its own name.")
    return names


def _check_other_columns(
    table: Table, headers: dict[str, str], in_place: bool, inputs: Inputs
) -> None:
    """A catalogue has columns that we do not need, but a misspelt rating must not go unseen."""
    absent = [key for key in _COLUMNS if key not in headers]
    used = {*headers.values(), *map(table.find, _NAME)}
    for header in table.headers:
        if header and header not in used:
            if near := nearest(header, absent, 0.85):
                raise GeoError(f"{table.name}: {header!r} is not known. Did you mean {near!r}?")
            if in_place and not inputs.from_python:
                raise GeoError(
                    f"{table.name}: {header!r} is not known. {suggestion(header, absent)}"
                )
            inputs.warnings.append(f"{table.name}: the column {header!r} is not used.")


def _factor(table: Table, key: str, header: str) -> float:
    """What the unit in the header makes of its numbers."""
    unit, units = table.unit(header), _COLUMNS[key][1]
    if "cost" in key:
        money, _, per = (part.strip() for part in unit.replace(" per ", "/").partition("/"))
        scaled = re.fullmatch(r"([km]?) ?(?:[a-z]{3}|[$€£¥]|yuan|euros?|-)?", money)
        per = per or ("km" if "km" in column_key(header) or key == "accessory_cost" else "")
        if scaled and key == "accessory_cost":
            return _PREFIXES[scaled[1]]
        if scaled and per in _PER_KM:
            return _PREFIXES[scaled[1]] * _PER_KM[per]
    else:
        unit = re.sub("[µμ]", "u", re.sub("ω|ohms", "ohm", unit))
        plain = column_key(unit.replace("per", ""))
        if not plain or not units or plain in units:
            return units.get(plain, 1.0)
    raise GeoError(
        f"{table.name}: the unit of the column {header!r} is not clear. "
        f"Name it {key}, and give its numbers in that unit."
    )


def _cable(record: dict[str, Any], table: Table, row: int, headers: dict[str, str]) -> CableType:
    try:
        return CableType(**record)
    except ValidationError as error:
        keys, problem = next(iter(problems(CableType, record, error).items()))
        column = headers.get(str(keys[0]), str(keys[0])) if keys else None
        raise GeoError(f"{table.place(row, column)}: {problem}") from None
