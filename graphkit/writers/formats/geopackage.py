"""Nodes and cables as a GeoPackage (OGC 12-128, version 1.2).

It is written with `sqlite3`, because GDAL's bindings take half a second of a run's time limit to
import. The tests read it back with GDAL.
"""

import sqlite3
import struct
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import shapely

from graphkit.model.plain import utf8
from graphkit.model.result import ResultData, with_ties
from graphkit.writers.tables import (
    NODE_COLUMNS,
    Row,
    cable_columns,
    cable_rows,
    crossing_rows,
    labelled,
    node_rows,
)

_UNDEFINED_CARTESIAN = -1
_OWN_SRS_ID = 100_000  # for a CRS that has no EPSG code
_SQL_TYPES = {str: "TEXT", float: "REAL", int: "MEDIUMINT", bool: "BOOLEAN"}
_CROSSING_COLUMNS = {"from": str, "to": str, "line": str, "angle_deg": float, "cost": float}
_SKELETON = """
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name),
    column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL),
    ('WGS 84', 4326, 'EPSG', 4326, 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,'
     || '298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
     || 'AUTHORITY["EPSG","4326"]]', NULL);
"""


def geopackage_bytes(result: ResultData) -> bytes:
    """Layers `cables`, `nodes` and any `crossings`, in the result's CRS."""
    layout = with_ties(result)
    cables, nodes = cable_rows(layout), node_rows(layout)
    lines = [shapely.LineString(layout.edges[row["from"], row["to"]]["route"]) for row in cables]
    points = [shapely.Point(row["x"], row["y"]) for row in nodes]
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(_SKELETON)
        srs_id = _add_crs(database, result.crs)
        _add_layer(
            database, "cables", cable_columns(layout), labelled(cables, layout), lines, srs_id
        )
        if crossings := labelled(crossing_rows(layout), layout):
            places = [shapely.Point(row["x"], row["y"]) for row in crossings]
            _add_layer(database, "crossings", _CROSSING_COLUMNS, crossings, places, srs_id)
        _add_layer(database, "nodes", NODE_COLUMNS, labelled(nodes, layout), points, srs_id)
        database.commit()
        return _contents(database)


def _contents(database: sqlite3.Connection) -> bytes:
    if hasattr(database, "serialize"):  # which some builds of SQLite leave out
        return database.serialize()
    with TemporaryDirectory(prefix="graphkit-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "layout.gpkg")
        with closing(sqlite3.connect(path)) as copy:
            database.backup(copy)
        return path.read_bytes()


def _add_crs(database: sqlite3.Connection, name: str) -> int:
    if name == "local":
        return _UNDEFINED_CARTESIAN
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    crs = CRS(name)
    try:
        definition = crs.to_wkt("WKT1_GDAL")
    except CRSError:  # the standard asks for WKT 1, which lacks some projections
        definition = crs.to_wkt()
    code = crs.to_epsg(min_confidence=100) if name.upper().startswith("EPSG:") else None
    srs_id = code or _OWN_SRS_ID
    database.execute(
        "INSERT OR REPLACE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
        (crs.name, srs_id, "EPSG" if code else "NONE", srs_id, definition),
    )
    return srs_id


def _add_layer(
    database: sqlite3.Connection,
    name: str,
    columns: dict[str, type],
    rows: list[Row],
    shapes: list[shapely.Geometry],
    srs_id: int,
) -> None:
    kind = shapes[0].geom_type.upper()
    declared = ", ".join(f'"{column}" {_SQL_TYPES[held]}' for column, held in columns.items())
    database.execute(
        f"CREATE TABLE {name} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom {kind}, "
        f"{declared})"
    )
    header = struct.pack("<2sBBi", b"GP", 0, 1, srs_id)  # little-endian, with no envelope
    database.executemany(
        f"INSERT INTO {name} VALUES (NULL, ?{', ?' * len(columns)})",
        (
            (header + shape.wkb, *(_stored(row[column]) for column in columns))
            for row, shape in zip(rows, shapes, strict=True)
        ),
    )
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, "
        "srs_id) VALUES (?, 'features', ?, ?, ?, ?, ?, ?)",
        (name, name, *shapely.total_bounds(shapes).tolist(), srs_id),
    )
    database.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)", (name, kind, srs_id)
    )


def _stored(value: object) -> object:
    return utf8(value).decode() if isinstance(value, str) else value
