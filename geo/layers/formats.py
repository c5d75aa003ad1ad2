"""Any file of features as a layer. The content decides the format, not the name."""

import zipfile
import zlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from geo.crs import stated_crs
from geo.errors import GeoError
from geo.files import check_file, decoded, first_bytes, open_archive, read_text, sidecars
from geo.layers import ogr
from geo.layers.coordinates import GEOMETRY_COLUMNS
from geo.layers.geojson import read_geojson
from geo.layers.kml import read_kml
from geo.layers.layer import Layer
from geo.tables.table import Table, read_table


@dataclass(frozen=True)
class Reading:
    """How to read a file. `part` is a layer or sheet; `usual` is tried when there are several."""

    part: str | None = None
    usual: str = ""
    encoding: str | None = None
    decimal: str | None = None
    expect: Collection[str] = ()
    unnamed: tuple[str, ...] = ()


def read_features(path: Path, how: Reading) -> Layer | Table:
    """A GIS file as a layer, or delimited text or a worksheet as a table."""
    check_file(path)
    start = first_bytes(path, 400)
    if start.startswith(ogr.GEOPACKAGE_MARK):
        return ogr.read_geopackage(path, how.part, how.usual)
    if start.startswith(ogr.SHAPEFILE_MARK) or path.suffix.lower() in (".shp", ".dbf"):
        return ogr.read_shapefile(path)
    if start.startswith(b"PK\x03\x04") and (layer := _read_archive(path, how)):
        return layer
    opening = start.translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()[:1]
    if opening == b"{" or path.suffix.lower() in (".json", ".geojson"):
        return read_geojson(path)
    if opening == b"<":
        text = read_text(path, encoding=how.encoding)
        if "<kml" not in text and ":kml" not in text:
            raise GeoError(
                f"{path}: of the XML formats only KML is read, since others can point at further "
                "files or servers. Export the layer as a GeoPackage."
            )
        return read_kml(text, str(path), how.part, how.usual)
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
    """The CRS in the `.prj` file that a GIS may have saved beside a table."""
    for sidecar in sidecars(path):
        if sidecar.suffix.lower() == ".prj":
            try:
                return stated_crs(read_text(sidecar).strip())
            except GeoError as error:
                raise GeoError(f"{sidecar}: {error}") from None
    return None


def _read_archive(path: Path, how: Reading) -> Layer | None:
    """A KMZ or a zipped Shapefile; None for a workbook."""
    with open_archive(path) as archive:
        names = [name for name in archive.namelist() if "__MACOSX" not in name]
        if "[Content_Types].xml" in names:
            return None
        if "content.xml" in names:
            raise GeoError(f"{path}: OpenDocument files are not read. Save it as xlsx or CSV.")
        try:
            for name in names:
                if name.lower().endswith(".kml"):
                    text = decoded(archive.read(name), str(path))
                    return read_kml(text, str(path), how.part, how.usual)
            return ogr.read_zipped_shapefile(archive, str(path), how.part, how.usual)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise GeoError(f"{path}: it cannot be unpacked ({error}). Zip it again.") from None
