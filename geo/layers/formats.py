"""Any file of features as a layer. The content decides the format, not the name."""

import re
from pathlib import Path

from geo.crs import stated_crs
from geo.errors import GeoError
from geo.files import check_file, first_bytes, read_text, sidecars
from geo.layers import ogr
from geo.layers.archives import read_archive
from geo.layers.choice import Reading
from geo.layers.coordinates import GEOMETRY_COLUMNS
from geo.layers.dxf import is_dxf, read_dxf
from geo.layers.geojson import read_geojson
from geo.layers.kml import read_kml
from geo.layers.layer import Layer
from geo.layers.osm import is_pbf, read_osm
from geo.tables.reading import read_table
from geo.tables.table import Table


def read_features(path: Path, how: Reading) -> Layer | Table:
    """A GIS file as a layer, or delimited text or a worksheet as a table."""
    check_file(path)
    start = first_bytes(path, 2000)
    if start.startswith(ogr.GEOPACKAGE_MARK):
        return ogr.read_geopackage(path, how)
    if start.startswith(ogr.SHAPEFILE_MARK) or path.suffix.lower() in (".shp", ".dbf"):
        return ogr.read_shapefile(path)
    if start.startswith(b"PK\x03\x04") and (layer := read_archive(path, how, read_features)):
        return layer
    if is_dxf(start) or path.suffix.lower() == ".dxf":
        return read_dxf(path, how)
    if is_pbf(start):
        return read_osm(path, None, how)
    opening = start.translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()[:1]
    if opening == b"{" or path.suffix.lower() in (".json", ".geojson"):
        return read_geojson(path)
    if opening == b"<":
        text = read_text(path, encoding=how.encoding)
        if re.search(r"<osm[\s>]", text[:2000]):
            return read_osm(path, text, how)
        if "<kml" not in text and ":kml" not in text:
            raise GeoError(
                f"{path}: besides OpenStreetMap's XML only KML is read, since other XML can point "
                "at further files or servers. Export the layer as a GeoPackage."
            )
        return read_kml([(path.name, text)], str(path), how)
    return read_table(
        path,
        how.part,
        expect=(*how.expect, *GEOMETRY_COLUMNS),
        usual_sheet=how.usual,
        encoding=how.encoding,
        decimal=how.decimal,
        unnamed=how.unnamed,
    )


def sidecar_crs(path: Path) -> str | None:
    """The CRS, as it is written, in the `.prj` file that a GIS may have saved beside a file."""
    for sidecar in sidecars(path):
        if sidecar.suffix.lower() == ".prj":
            try:
                text = read_text(sidecar).strip()
                return text if stated_crs(text) else None
            except GeoError as error:
                raise GeoError(f"{sidecar}: {error}") from None
    return None
