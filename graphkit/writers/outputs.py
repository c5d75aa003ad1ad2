"""The files that a result is saved as."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path, PurePath

from graphkit.errors import InputError
from graphkit.model.result import RESULT_FILE, ResultData, with_ties
from graphkit.writers.figures.layout import result_figure
from graphkit.writers.figures.png import png_bytes
from graphkit.writers.folder import check_folder, write_files
from graphkit.writers.formats.dxf import dxf_bytes
from graphkit.writers.formats.geojson import geojson_bytes
from graphkit.writers.formats.geopackage import geopackage_bytes
from graphkit.writers.formats.orbit import orbit_bytes
from graphkit.writers.formats.result_file import result_json
from graphkit.writers.formats.spreadsheet import csv_bytes
from graphkit.writers.formats.windio import windio_bytes
from graphkit.writers.report.page import report_bytes, template
from graphkit.writers.tables import cable_rows, material_rows

BEST_SO_FAR_FILE = "best-so-far.json"
GEOJSON_FILE = "layout.geojson"
DERIVED_FILES = {
    "report.html": "the report, for a browser",
    "layout.png": "the map",
    "layout.gpkg": "nodes and cables, for GIS",
    GEOJSON_FILE: "the same in WGS84",
    "cable-schedule.csv": "every cable",
    "bill-of-materials.csv": "totals by cable type",
    "layout.windio.yaml": "the layout as a windIO wind farm",
}
OUTPUT_FILES = {RESULT_FILE: "the whole result"} | DERIVED_FILES
EXPORT_FILES = {"layout.dxf": "the drawing, for CAD", "layout.orbit.csv": "the strings, for ORBIT"}
_WRITERS_BY_ENDING = {".json": result_json, ".dxf": dxf_bytes, ".orbit.csv": orbit_bytes}
# SQLite would apply what QGIS left in these to the new file.
_JOURNALS = ("layout.gpkg-wal", "layout.gpkg-shm", "layout.gpkg-journal")


def save(result: ResultData, path: Path) -> list[Path]:
    """Write all outputs into the folder `path`, or one file in the format that its name asks."""
    if path.name.lower().endswith(tuple(_WRITERS_BY_ENDING)) and not path.is_dir():
        contents = writer_of(path.name)(result)
        check_outputs(path.parent, [path.name], result.input_hashes)
        return write_files(path.parent, {path.name: contents})
    if (
        path.suffix.lower() in {PurePath(name).suffix for name in OUTPUT_FILES}
        and not path.exists()
    ):
        raise InputError(
            f"{path}: a result is saved to a folder, which gets every output, or to a .json file. "
            "Give one of those, or a .dxf or .orbit.csv file for that export."
        )
    return save_folder(result, path, {})


def writer_of(name: str) -> Callable[[ResultData], bytes]:
    """What makes the contents of a file that is written on request."""
    return next(make for end, make in _WRITERS_BY_ENDING.items() if name.lower().endswith(end))


def save_folder(result: ResultData, folder: Path, exports: Mapping[str, bytes]) -> list[Path]:
    """Write the usual outputs and the `exports` as one set."""
    names = [*OUTPUT_FILES, *exports]
    check_outputs(folder, names, result.input_hashes)
    # The result file moves in last, so a new one shows that the rest is new too.
    files = {**_derived_files(result), **exports, RESULT_FILE: result_json(result)}
    stale = [*_JOURNALS, *(DERIVED_FILES.keys() - files.keys())]
    written = write_files(folder, files, stale)
    with suppress(OSError):  # it is outdone even if the files had to go elsewhere
        (folder / BEST_SO_FAR_FILE).unlink()
    return sorted(written, key=lambda path: names.index(path.name))


def check_outputs(folder: Path, names: Iterable[str], input_hashes: dict[str, str]) -> None:
    """Refuse a folder that cannot be written, or in which an output would replace an input."""
    check_folder(folder, names)
    for given, digest in input_hashes.items():
        path = folder / PurePath(given).name
        if path.name not in names or not path.is_file():
            continue
        if digest.endswith(hashlib.sha256(path.read_bytes()).hexdigest()):
            raise InputError(
                f"{path}: the study reads this file, and an output of the same name would replace "
                "it. Choose another output folder."
            )


def import_writers() -> None:
    """Load the slow libraries ahead of `save`, for a caller with time to spare now."""
    for module in ("matplotlib.figure", "matplotlib.backends.backend_agg"):
        import_module(module)
    template()


def _derived_files(result: ResultData) -> dict[str, bytes]:
    files = {
        "report.html": report_bytes(result),
        "layout.png": png_bytes(result_figure(result)),
        "layout.gpkg": geopackage_bytes(result),
        GEOJSON_FILE: geojson_bytes(result),
        "cable-schedule.csv": csv_bytes(cable_rows(with_ties(result))),
        "bill-of-materials.csv": csv_bytes(material_rows(with_ties(result), result.assumptions)),
        "layout.windio.yaml": windio_bytes(result),
    }
    return {name: contents for name, contents in files.items() if contents is not None}
