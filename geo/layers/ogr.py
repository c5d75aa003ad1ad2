"""Features through GDAL, and the GeoPackages and Shapefiles that need no more than that.

GDAL picks a driver from a file's name and content, and some drivers open URLs. It is therefore
only shown a copy under a plain name, after the content has proved to be the expected format.
"""

import shutil
import sqlite3
import warnings
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

from geo.crs import stated_crs
from geo.errors import GeoError
from geo.files import check_file, first_bytes, sidecars
from geo.layers.choice import Reading
from geo.layers.layer import Layer
from geo.tables.cells import pick_part
from geo.tables.table import table_of

GEOPACKAGE_MARK = b"SQLite format 3\0"
SHAPEFILE_MARK = b"\0\0\x27\x0a"
# GDAL guesses a format from the start of a file, so a text copy begins with this much of our own.
SNIFFED_BYTES = 16_384


def read_geopackage(path: Path, how: Reading) -> Layer:
    """The layer asked for, else the only one, else the one called `usual`."""
    with TemporaryDirectory() as folder:
        copy = Path(folder, "layer.gpkg")
        shutil.copyfile(path, copy)
        for journal in sidecars(path):  # holds the latest edits while QGIS has the file open
            shutil.copyfile(journal, f"{copy}-wal")
        try:
            with closing(sqlite3.connect(copy)) as database:
                query = "SELECT table_name FROM gpkg_contents WHERE data_type = 'features'"
                kinds = dict(database.execute("SELECT name, sql FROM sqlite_master"))
                _refuse_links(path, [str(sql).casefold() for sql in kinds.values()])
                names = [name for (name,) in database.execute(query).fetchmany(1000)]
        except (sqlite3.Error, UnicodeError) as error:
            raise GeoError(f"{path}: this is not a sound GeoPackage ({error}).") from None
        chosen = pick_part(names, how.part, how.usual, str(path), "layer")
        if not str(kinds.get(chosen)).casefold().startswith("create table"):
            raise GeoError(f"{path}: the layer {chosen} is a query. Export it as a plain layer.")
        layer = _read(copy, chosen, f"{path}, layer {chosen}")
    return replace(layer, unread=how.unread(names, [chosen]))


def _refuse_links(path: Path, statements: list[str]) -> None:
    for sql in statements:
        if "virtualogr" in sql or (sql.startswith("create view") and "gpkg_" in sql.split()[2]):
            raise GeoError(f"{path}: it links to other data sources. Export the layer on its own.")


def read_shapefile(path: Path) -> Layer:
    """A `.shp` file with the files beside it."""
    with TemporaryDirectory() as folder:
        for part in (path, *sidecars(path)):
            check_file(part)
            shutil.copyfile(part, Path(folder, f"layer{part.suffix.lower()}"))
        return _read_shapefile_in(Path(folder), str(path))


def _read_shapefile_in(folder: Path, name: str) -> Layer:
    main = folder / "layer.shp"
    if not main.exists() or not first_bytes(main).startswith(SHAPEFILE_MARK):
        raise GeoError(f"{name}: this is not a Shapefile. Give the .shp file, or export it again.")
    for suffix in (".shx", ".dbf"):
        if not main.with_suffix(suffix).exists():
            raise GeoError(f"{name}: its {suffix} file is missing. Put it beside the .shp file.")
    return _read(main, None, name)


def _read(copy: Path, layer: str | None, name: str) -> Layer:
    shapes, records, crs = features_in(copy, layer, name)
    if not records:
        raise GeoError(f"{name}: the layer has no features. Add some, or name another.")
    try:
        layer_crs = crs if stated_crs(crs) else None
    except GeoError as error:
        raise GeoError(f"{name}: {error}") from None
    return Layer(table_of(name, records, "feature"), shapes).stating(layer_crs)


def features_in(
    copy: Path, layer: str | None, name: str, **options: str
) -> tuple[np.ndarray, list[dict[str, Any]], str | None]:
    """The shapes, the attributes and the CRS in a checked copy. `options` are its driver's."""
    from pyogrio.raw import read

    try:
        with warnings.catch_warnings(action="ignore"):
            about, _, geometry, columns = read(
                copy, layer=layer, datetime_as_string=True, **options
            )
            shapes = shapely.from_wkb([] if geometry is None else geometry, on_invalid="fix")
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        reason = str(error).replace(str(copy), name)
        raise GeoError(f"{name}: the layer cannot be read ({reason}). Export it again.") from None
    fields = dict(zip(about["fields"], (column.tolist() for column in columns), strict=True))
    records = [{key: fields[key][index] for key in fields} for index in range(len(shapes))]
    return shapes, records, about["crs"]
