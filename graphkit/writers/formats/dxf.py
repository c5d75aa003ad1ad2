"""A layout as a DXF drawing, in metres in the result's CRS."""

from __future__ import annotations

import io
import re
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from geo.crs import crs_label
from graphkit.model.plain import labels_of, printable
from graphkit.model.result import ResultData, with_ties
from graphkit.writers.figures import ground, scene

if TYPE_CHECKING:
    from ezdxf.document import Drawing

_RELEASE = "R2004"  # later ones are in UTF-8, which GDAL, and so QGIS, reads as Latin-1
_FOREGROUND = 7  # black on paper, and white on a dark screen
_CIRCLED_DOT = 32
_LETTER_PER_CABLE = 0.1  # the height of text, as a share of the median cable
_NOT_IN_LAYER_NAMES = re.compile(r'[<>/\\":;?*|=,`^]')


def dxf_bytes(result: ResultData) -> bytes:
    """A layer for each type of cable, and others for the nodes, their names and the site."""
    import ezdxf.zoom
    from ezdxf.filemanagement import new
    from ezdxf.units import M

    layout, drawing = with_ties(result), new(_RELEASE, units=M)
    corners = scene.extent([layout], result.assumptions)
    routes_km = [km for *_, km in layout.edges(data="route_km")]
    letter_m = _LETTER_PER_CABLE * 1000 * float(np.median(routes_km))
    for key, colour in (("boundary", scene.BOUNDARY), ("exclusions", scene.EXCLUSION)):
        layer = _add_layer(drawing, key, colour)
        for ring in scene.rings_of(result.assumptions, key):
            drawing.modelspace().add_lwpolyline(ring[:-1], close=True, dxfattribs={"layer": layer})
    _add_ground(drawing, result.assumptions)
    _add_cables(drawing, layout)
    _add_nodes(drawing, layout, corners, letter_m)
    # DXF has no place for a CRS that every program reads, so the drawing says it in words.
    note = {"layer": _add_layer(drawing, "notes"), "insert": tuple(corners[0] + letter_m)}
    drawing.modelspace().add_text(
        _literal(f"{result.name}. Metres, {crs_label(result.crs)}"),
        height=letter_m,
        dxfattribs=note,
    )
    ezdxf.zoom.window(drawing.modelspace(), *corners)
    drawing.modelspace().reset_extents((*corners[0], 0), (*corners[1], 0))
    text = io.StringIO()
    drawing.write(text)
    return drawing.encode(text.getvalue())


def _add_ground(drawing: Drawing, assumptions: dict[str, Any]) -> None:
    for name, colour, lines in (
        *ground.zone_patches(assumptions),
        ("steep ground", ground.STEEP, scene.rings_of(assumptions, "steep_ground")),
        ("crossable lines", ground.LINE, ground.other_lines(assumptions)),
        ("moorings", ground.MOORING, assumptions.get("mooring_lines", [])),
    ):
        layer = _add_layer(drawing, name.lower(), colour) if lines else ""
        for line in lines:
            drawing.modelspace().add_lwpolyline(line, dxfattribs={"layer": layer})


def _add_cables(drawing: Drawing, layout: nx.DiGraph) -> None:
    layers = {
        name: _add_layer(drawing, f"cables {name}", stroke.colour)
        for name, stroke in scene.cable_strokes([layout]).items()
    }
    for *_, cable in layout.edges(data=True):
        style = {"layer": layers[cable["type"]]}
        if cable.get("tie"):
            if "TIE" not in drawing.linetypes:
                drawing.linetypes.add("TIE", [90.0, 60.0, -30.0], description="Normally open")
            style["linetype"] = "TIE"
        drawing.modelspace().add_lwpolyline(cable["route"], dxfattribs=style)


def _add_nodes(drawing: Drawing, layout: nx.DiGraph, corners: np.ndarray, letter_m: float) -> None:
    from ezdxf.enums import TextEntityAlignment

    space, labels = drawing.modelspace(), labels_of(layout)
    drawing.header["$PDMODE"], drawing.header["$PDSIZE"] = _CIRCLED_DOT, letter_m
    heights_m = {"turbine": letter_m, "substation": 1.5 * letter_m}
    sides = scene.label_sides(layout, corners, heights_m)
    for kind, height_m in heights_m.items():
        points, names = _add_layer(drawing, f"{kind}s"), _add_layer(drawing, f"{kind} names")
        for node, (x, y) in scene.positions(layout, kind).items():
            space.add_point((x, y), dxfattribs={"layer": points})
            east, north = sides[node]
            anchor = (
                f"{('TOP', 'MIDDLE', 'BOTTOM')[north + 1]}_{('RIGHT', 'CENTER', 'LEFT')[east + 1]}"
            )
            space.add_text(
                _literal(labels[node]), height=height_m, dxfattribs={"layer": names}
            ).set_placement(
                (x + 0.7 * east * height_m, y + 0.7 * north * height_m),
                align=TextEntityAlignment[anchor],
            )


def _add_layer(drawing: Drawing, wanted: str, colour: str | None = None) -> str:
    """Returns its name, which DXF restricts and compares without case."""
    name = stem = _NOT_IN_LAYER_NAMES.sub("_", printable(wanted))[:240].strip()
    while name in drawing.layers:
        name = f"{stem} {len(drawing.layers)}" if name == stem else f"{name}_"
    layer = drawing.layers.add(name, color=_FOREGROUND)
    if colour:
        layer.dxf.true_color = int(colour[1:], 16)
    return name


def _literal(text: str) -> str:
    r"""CAD reads `%%d` as a degree sign, `^J` as a control character and `\U+0041` as A."""
    escaped = re.sub("%{2,}", lambda run: "%%%" * len(run[0]), printable(text))
    return re.sub(r"\\(?=[UM]\+)", r"\\U+005C", escaped).replace("^", "^ ")
