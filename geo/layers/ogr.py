"""GeoPackages and Shapefiles, through GDAL.

GDAL picks a driver from a file's name and content, and some drivers open URLs. It is therefore
only shown a copy under a plain name, after the content has proved to be the expected format.
"""

import shutil
import sqlite3
import warnings
import zipfile
from contextlib import closing
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import shapely

from geo.crs import stated_crs
from geo.errors import GeoError
from geo.files import check_file, first_bytes, sidecars
from geo.layers.layer import Layer
from geo.tables.cells import pick_part
from geo.tables.table import table_of

GEOPACKAGE_MARK = b"SQLite format 3\0"
SHAPEFILE_MARK = b"\0\0\x27\x0a"
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_geopackage(path: Path, layer: str | None, usual: str) -> Layer:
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
        chosen = pick_part(names, layer, usual, str(path), "layer")
        if not str(kinds.get(chosen)).casefold().startswith("create table"):
            raise GeoError(f"{path}: the layer {chosen} is a query. Export it as a plain layer.")
        return _read(copy, chosen, f"{path}, layer {chosen}")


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


def read_zipped_shapefile(
    archive: zipfile.ZipFile, name: str, layer: str | None, usual: str
) -> Layer:
    """One of the Shapefiles in an archive, in any folder of it."""
    members = {PurePosixPath(m): m for m in archive.namelist() if "__MACOSX" not in m}
    shapefiles = {member.stem: member for member in members if member.suffix.lower() == ".shp"}
    if not shapefiles:
        raise GeoError(f"{name}: there is no Shapefile or KML in the archive. Unpack it.")
    chosen = shapefiles[pick_part(list(shapefiles), layer, usual, name, "layer")]
    with TemporaryDirectory() as folder:
        for member, stored in members.items():
            suffix = member.suffix.lower()
            if suffix in _SHAPEFILE_PARTS and member.with_suffix(chosen.suffix) == chosen:
                Path(folder, f"layer{suffix}").write_bytes(archive.read(stored))
        return _read_shapefile_in(Path(folder), f"{name}, layer {chosen.stem}")


def _read_shapefile_in(folder: Path, name: str) -> Layer:
    main = folder / "layer.shp"
    if not main.exists() or not first_bytes(main).startswith(SHAPEFILE_MARK):
        raise GeoError(f"{name}: this is not a Shapefile. Give the .shp file, or export it again.")
    for suffix in (".shx", ".dbf"):
        if not main.with_suffix(suffix).exists():
            raise GeoError(f"{name}: its {suffix} file is missing. Put it beside the .shp file.")
    return _read(main, None, name)


def _read(copy: Path, layer: str | None, name: str) -> Layer:
    from pyogrio.raw import read

    try:
        with warnings.catch_warnings(action="ignore"):
            about, _, geometry, columns = read(copy, layer=layer, datetime_as_string=True)
            shapes = shapely.from_wkb(geometry, on_invalid="fix")
        crs = stated_crs(about["crs"])
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        reason = str(error).replace(str(copy), name)
        raise GeoError(f"{name}: the layer cannot be read ({reason}). Export it again.") from None
    if geometry is None or not len(shapes):
        raise GeoError(f"{name}: the layer has no features. Add some, or name another.")
    fields = dict(zip(about["fields"], (column.tolist() for column in columns), strict=True))
    records = [{key: fields[key][index] for key in fields} for index in range(len(shapes))]
    return Layer(table_of(name, records, "feature"), shapes, crs)
