"""A layout as the `location_data` of ORBIT's `CustomArraySystemDesign`."""

from collections.abc import Hashable

import numpy as np

from graphkit.errors import InputError
from graphkit.model.plain import labels_of
from graphkit.model.result import ResultData
from graphkit.wording import counted, listed
from graphkit.writers.degrees import DECIMALS, in_degrees
from graphkit.writers.formats.spreadsheet import csv_bytes
from graphkit.writers.tables import Row, cable_rows

_VESSEL_SPEED = 0  # ORBIT then takes the vessel's own; it refuses an empty column


def orbit_bytes(result: ResultData) -> bytes:
    """The substations, then each string from its substation outwards."""
    layout, labels = result.layout, labels_of(result.layout)
    substations = [node for node, kind in layout.nodes(data="kind") if kind == "substation"]
    if forks := [labels[n] for n in layout if n not in substations and layout.in_degree(n) > 1]:
        raise InputError(
            f"{result.name}: ORBIT knows only strings, and this layout branches at "
            f"{listed(forks, 5)}. Set rules.topology to strings, and plan again."
        )
    if result.ties:
        raise InputError(
            f"{result.name}: ORBIT knows only strings, and would leave out this layout's "
            f"{counted(len(result.ties), 'tie')}. Set rules.topology to strings, and plan again."
        )
    places = _places(result)
    ids = labels | {node: _as_word(labels[node]) for node in substations}

    def node_row(node: Hashable, substation: Hashable) -> Row:
        names = {"id": ids[node], "substation_id": ids[substation], "name": labels[node]}
        # ORBIT takes a longitude of exactly 0 to mean that nothing is there.
        return names | {"longitude": places[node][0] or 10**-DECIMALS, "latitude": places[node][1]}

    rows = [node_row(node, node) for node in substations]
    order = dict.fromkeys(substations, -1)
    for cable in cable_rows(layout):
        order[cable["from"]] = order[cable["to"]] + 1
        rows.append(
            node_row(cable["from"], cable["substation"])
            | {
                "string": cable["feeder"] - 1,
                "order": order[cable["from"]],
                "cable_length": cable["length_km"],
                "bury_speed": _VESSEL_SPEED,
            }
        )
    return csv_bytes(rows)


def _places(result: ResultData) -> dict[Hashable, list[float]]:
    """Degrees, or km for a farm that has no place on the Earth."""
    xy = np.array([(data["x"], data["y"]) for data in result.layout.nodes.values()], float)
    degrees = in_degrees(xy, result.crs)
    places = xy / 1000 if degrees is None else degrees
    return dict(zip(result.layout, places.tolist(), strict=True))


def _as_word(label: str) -> str:
    """ORBIT would read a column of such ids as numbers, and not find them among the other ids."""
    try:
        float(label)
    except ValueError:
        return label
    return f"substation {label}"
