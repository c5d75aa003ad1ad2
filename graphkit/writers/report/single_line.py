"""The geometry of the report's single-line diagram: a busbar, and a row for each string."""

from collections.abc import Hashable
from typing import Any

import networkx as nx

from graphkit.model.plain import labels_of
from graphkit.writers.figures.layout import shortened
from graphkit.writers.figures.scene import Stroke
from graphkit.writers.tables import Row

_BUS_X, _COLUMN, _ROW, _HEADING, _END_LABEL = 14, 68, 36, 30, 130  # SVG units


def single_line(
    layout: nx.DiGraph, cables: list[Row], strokes: dict[str | None, Stroke]
) -> dict[str, Any]:
    """The two strings of a ring are neighbours. A tie that leads elsewhere ends in a name."""
    labels, ties = labels_of(layout), [cable for cable in cables if cable.get("tie")]
    place: dict[Hashable, tuple[int, int]] = {}
    buses, lines, y = [], [], 0
    for substation, feeders in _in_order(cables).items():
        y = top = y + _HEADING
        for cable in (cable for feeder in feeders for cable in feeder):
            x, above = place.get(cable["to"], (_BUS_X, -1))
            y += _ROW * (above != y or (x + _COLUMN, y) in place.values())
            place[cable["from"]] = x + _COLUMN, y
            fork = f"M{x},{above}L{x + _COLUMN / 3:.0f},{y}" if 0 <= above != y else f"M{x},{y}"
            lines.append((f"{fork}H{x + _COLUMN}", strokes[cable["type"]], cable))
        breakers = [place[feeder[0]["from"]][1] for feeder in feeders]
        buses.append((labels[substation], top, y + _ROW // 3, breakers))
        y += _ROW // 2
    switches, names = [], []
    for tie in ties:
        (x, y_from), far = place[tie["from"]], place.get(tie["to"])
        if far and abs(far[1] - y_from) == _ROW:
            turn = max(x, far[0]) + _COLUMN // 2
            lines.append((f"M{x},{y_from}H{turn}V{far[1]}H{far[0]}", strokes[tie["type"]], tie))
            switches.append((turn, (y_from + far[1]) // 2))
            continue
        for own, other in ((tie["from"], tie["to"]), (tie["to"], tie["from"]))[: 1 + bool(far)]:
            x, own_y = place[own]
            lines.append((f"M{x},{own_y}h{_COLUMN}", strokes[tie["type"]], tie))
            switches.append((x + _COLUMN // 2, own_y))
            names.append((x + _COLUMN + 4, own_y + 4, f"to {shortened(labels[other], 14)}"))
    return {
        "width": max(x for x, _ in place.values()) + _COLUMN + _END_LABEL,
        "height": y,
        "bus_x": _BUS_X,
        "buses": buses,
        "lines": lines,
        "turbines": [(*xy, shortened(labels[node], 10)) for node, xy in place.items()],
        "switches": switches,
        "names": names,
    }


def _in_order(cables: list[Row]) -> dict[Hashable, list[list[Row]]]:
    """Each substation's feeders without their ties, with those of one ring in turn."""
    feeders: dict[tuple[Hashable, int], list[Row]] = {}
    for cable in (cable for cable in cables if not cable.get("tie")):
        feeders.setdefault((cable["substation"], cable["feeder"]), []).append(cable)
    feeder_of = {cable["from"]: key for key, own in feeders.items() for cable in own}
    partner: dict[tuple, tuple] = {}
    for tie in (cable for cable in cables if cable.get("tie") and cable["to"] in feeder_of):
        one, other = feeder_of[tie["from"]], feeder_of[tie["to"]]
        partner |= {one: other, other: one}
    ordered: dict[Hashable, list[list[Row]]] = {}
    paired = (each for own in feeders for each in (own, partner.get(own, own)) if each[0] == own[0])
    for key in dict.fromkeys(paired):
        ordered.setdefault(key[0], []).append(feeders[key])
    return ordered
