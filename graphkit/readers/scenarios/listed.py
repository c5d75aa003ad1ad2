"""Scenarios that the user lists, one to a row."""

import difflib
from collections.abc import Collection
from typing import Any

import numpy as np

from geo.tables.table import Table, column_key
from graphkit.errors import InputError
from graphkit.model.scenarios import COLUMNS, Scenarios
from graphkit.readers.scenarios.directions import read_directions, repeats_of_north
from graphkit.readers.scenarios.origin import Origin
from graphkit.readers.scenarios.quantities import (
    TIDAL,
    WEIGHT_NAMES,
    WIND,
    Flow,
    open_table,
    read_speeds,
    read_weights,
    refuse_rows,
)

_PV_NAMES = ("pv_fraction", "pv", "solar_fraction", "solar")


def read_scenarios(source: Any, origin: Origin, needed: Collection[str]) -> Scenarios:
    """Read a scenario table. It must have columns for the flows in `needed`; others are calm."""
    table = open_table(source, "scenarios", origin, COLUMNS)
    weight = read_weights(table, table.require(*WEIGHT_NAMES))
    wind, tidal = (
        _flow_columns(table, flow, flow.name in needed, origin) for flow in (WIND, TIDAL)
    )
    columns = np.column_stack([weight, *wind, *tidal, _pv_fractions(table)])
    for at in (COLUMNS.index("wind_direction"), COLUMNS.index("tidal_direction")):
        # Unlike a rose's sectors, two different states may well both be due north.
        remarks: list[str] = []
        repeats = repeats_of_north(table, columns[:, at], np.delete(columns, at, 1), remarks)
        origin.warnings.extend(remarks if repeats.any() else ())
        columns = columns[~repeats]
        columns[:, at] %= 360
    return Scenarios(*columns.T)


def _flow_columns(
    table: Table, flow: Flow, needed: bool, origin: Origin
) -> tuple[np.ndarray, np.ndarray]:
    if not needed and not (table.find(*flow.speed_names) and table.find(*flow.direction_names)):
        return np.zeros(len(table)), np.zeros(len(table))
    for names in (flow.speed_names, flow.direction_names):
        if not table.find(*names):
            raise InputError(
                f"{table.name}: the turbines have a {flow.name} rotor, but there is no column "
                f"{names[0]!r} among {', '.join(table.headers)[:300]}. Add it."
            )
    return (
        read_speeds(table, table.require(*flow.speed_names), flow),
        read_directions(table, table.require(*flow.direction_names), origin.warnings),
    )


def _pv_fractions(table: Table) -> np.ndarray:
    header = table.find(*_PV_NAMES)
    if header is None:
        # The column is optional, so a slip in its name would otherwise mean full sun.
        for other in table.headers:
            key = column_key(other)
            if key.startswith("pv") or difflib.get_close_matches(key, ["pvfraction"], 1, 0.75):
                raise InputError(f"{table.name}: is {other!r} meant to be pv_fraction? Rename it.")
        return np.ones(len(table))
    fraction = table.numbers(header)
    if "%" in header and not any("%" in text for text in table.texts(header)):
        fraction = fraction / 100
    outside = (fraction < 0) | (fraction > 1)
    refuse_rows(table, header, outside, "is not a fraction of the PV rating. Give 0 to 1.")
    return fraction
