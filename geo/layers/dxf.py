"""CAD drawings in DXF, through GDAL. They state no CRS."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

from geo.errors import GeoError
from geo.layers.choice import Reading
from geo.layers.layer import Layer
from geo.layers.ogr import SNIFFED_BYTES, features_in
from geo.tables.cells import part_key, pick_part
from geo.tables.table import table_of

_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:999\s*\n[^\n]*\n\s*)*0\s*\n\s*SECTION|AutoCAD Binary")
_COMMENT = b"999\n" + b"-" * 59 + b"\n"
_LABEL_REACH_M = 500


def is_dxf(start: bytes) -> bool:
    """True if a file that starts with these bytes is a drawing."""
    return bool(_START.match(start))


def read_dxf(path: Path, how: Reading) -> Layer:
    """The entities on the CAD layer asked for, else the only one, else the usual ones."""
    shapes, records = _entities(path, how)
    cad_layers = np.array([record["Layer"] or "0" for record in records], dtype=object)
    in_model = np.array([record.get("PaperSpace") != 1 for record in records], bool)
    is_text = np.array([record["Text"] is not None for record in records], bool)
    is_text &= shapely.get_dimensions(shapes) == 0
    drawn = in_model & ~is_text & ~shapely.is_missing(shapes)
    if how.as_points:
        shapes = _positions(shapes, drawn, cad_layers)
        drawn &= shapely.get_dimensions(shapes) == 0
    names = list(dict.fromkeys(cad_layers[drawn]))
    if not names:
        wanted = "points, blocks or circles" if how.as_points else "lines or points"
        raise GeoError(f"{path}: the drawing has no {wanted} in model space. Draw them there.")
    usual = [n for n in names if part_key(re.split(r"[\W_]", n)[0]) == part_key(how.usual)]
    chosen = (not how.part and usual) or [pick_part(names, how.part, "", str(path), "layer")]
    kept = np.flatnonzero(drawn & np.isin(cad_layers, chosen))
    rows = [_attributes(records[index]) for index in kept]
    if how.as_points:
        on_layer = is_text & in_model & np.isin(cad_layers, chosen)
        texts = np.flatnonzero(on_layer if on_layer.any() else is_text & in_model)
        labels = _labels(shapes[kept], shapes[texts], [records[at]["Text"] for at in texts])
        rows = [{"label": label} | row for label, row in zip(labels, rows, strict=True)]
    table = table_of(f"{path}, layer {', '.join(chosen)}", rows, "entity")
    return Layer(table, shapes[kept], unread=how.unread(names, chosen))


def _entities(path: Path, how: Reading) -> tuple[np.ndarray, list[dict[str, Any]]]:
    raw = path.read_bytes().removeprefix(codecs.BOM_UTF8).lstrip()
    raw = b"\n".join(line.rstrip() for line in raw.splitlines()) + b"\n"  # GDAL trims nothing
    if raw.startswith(b"AutoCAD Binary"):
        raise GeoError(f"{path}: binary DXF is not read. Save the drawing as ASCII DXF.")
    with TemporaryDirectory() as folder, _blocks_as_points(how.as_points):
        copy = Path(folder, "layer.dxf")
        copy.write_bytes(_COMMENT * (SNIFFED_BYTES // len(_COMMENT)) + raw)
        return features_in(copy, "entities", str(path))[:2]


@contextmanager
def _blocks_as_points(wanted: bool) -> Iterator[None]:
    """Only the newest GDAL takes this as an option of one file."""
    import pyogrio

    before = pyogrio.get_gdal_config_option("DXF_INLINE_BLOCKS")
    pyogrio.set_gdal_config_options({"DXF_INLINE_BLOCKS": not wanted})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"DXF_INLINE_BLOCKS": before})


def _positions(shapes: np.ndarray, drawn: np.ndarray, cad_layers: np.ndarray) -> np.ndarray:
    """The shapes, with a circle as its centre unless a point on its layer lies within it."""
    shapes = shapes.copy()
    is_point = drawn & (shapely.get_dimensions(shapes) == 0)
    is_ring = drawn & shapely.is_closed(shapes) & (shapely.get_num_points(shapes) > 12)
    # The smallest first, so that circles round one centre count once.
    for index in sorted(np.flatnonzero(is_ring), key=lambda at: shapes[at].length):
        disc = shapely.Polygon(shapes[index].coords)
        is_round = 4 * np.pi * disc.area > 0.98 * disc.length**2
        marked = shapes[is_point & (cad_layers == cad_layers[index])]
        if is_round and not shapely.contains(disc, marked).any():
            shapes[index], is_point[index] = disc.centroid, True
    return shapes


def _attributes(record: dict[str, Any]) -> dict[str, str]:
    """The attributes of a block, which GDAL gives as a tag, a space and a value."""
    given = record.get("BlockAttributes")
    return dict(str(item).partition(" ")[::2] for item in (() if given is None else given))


def _labels(points: np.ndarray, places: np.ndarray, texts: list[str]) -> list[str]:
    """The text beside each point, if every point has one of its own; else none."""
    found = shapely.STRtree(places).query_nearest(points, _LABEL_REACH_M, all_matches=False)
    labels = [texts[index] for index in found[1]]
    return labels if len(set(labels)) == len(points) else [""] * len(points)
