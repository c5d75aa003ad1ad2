"""The files that a result is saved as."""

import hashlib
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path, PurePath

from graphkit.errors import InputError
from graphkit.model.result import RESULT_FILE, ResultData
from graphkit.writers.figures.layout import result_figure
from graphkit.writers.figures.png import png_bytes
from graphkit.writers.folder import check_folder, write_files
from graphkit.writers.formats.geojson import geojson_bytes
from graphkit.writers.formats.geopackage import geopackage_bytes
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


def save(result: ResultData, path: Path) -> list[Path]:
    """Write all outputs into the folder `path`, or the result alone to a `.json` file."""
    if path.suffix.lower() == ".json":
        return write_files(path.parent, {path.name: result_json(result)})
    if (
        path.suffix.lower() in {PurePath(name).suffix for name in OUTPUT_FILES}
        and not path.exists()
    ):
        raise InputError(
            f"{path}: a result is saved to a folder, which gets every output, or to a .json file. "
            "Give one of those."
        )
    check_outputs(path, OUTPUT_FILES, result.input_hashes)
    # The result file moves in last, so a new one shows that the rest is new too.
    files = _derived_files(result) | {RESULT_FILE: result_json(result)}
    write_files(path, files, stale=[*(DERIVED_FILES.keys() - files.keys()), BEST_SO_FAR_FILE])
    return [path / name for name in OUTPUT_FILES if name in files]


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
        "cable-schedule.csv": csv_bytes(cable_rows(result.layout)),
        "bill-of-materials.csv": csv_bytes(material_rows(result.layout, result.assumptions)),
        "layout.windio.yaml": windio_bytes(result),
    }
    return {name: contents for name, contents in files.items() if contents is not None}
