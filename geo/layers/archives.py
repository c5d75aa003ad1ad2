"""The layers in a zip archive or a KMZ. Each is read, or named for the user to choose."""

import io
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from geo.errors import GeoError
from geo.files import MAX_UNPACKED_MB, decoded, open_archive
from geo.layers.choice import Reading
from geo.layers.kml import read_kml
from geo.layers.layer import Layer
from geo.tables.cells import part_key, pick_part
from geo.tables.table import Table

Members = list[tuple[PurePosixPath, bytes]]
ReadFile = Callable[[Path, Reading], Layer | Table]

_LAYERS = (".shp", ".gpkg", ".geojson", ".dxf", ".osm", ".pbf")
_OTHER_DATA = (".csv", ".xlsx", ".json", ".gml", ".tab", ".dwg")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_NESTED = (".kmz", ".zip")
_MOST_LEVELS = 3


def read_archive(path: Path, how: Reading, read_file: ReadFile) -> Layer | None:
    """The archive's KML files as one layer, or one of its other layers; None for a workbook."""
    with open_archive(path) as archive:
        if "[Content_Types].xml" in archive.namelist():
            return None
        if "content.xml" in archive.namelist():
            raise GeoError(f"{path}: OpenDocument files are not read. Save it as xlsx or CSV.")
        members: Members = []
        try:
            _unpack(archive, PurePosixPath(), members, str(path))
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise GeoError(f"{path}: it cannot be unpacked ({error}). Zip it again.") from None
    documents = [member for member, _ in members if member.suffix.lower() == ".kml"]
    layers = [member for member, _ in members if member.suffix.lower() in _LAYERS]
    if not documents and not layers:
        raise GeoError(f"{path}: there is no Shapefile, KML or other layer in it. Unpack it.")
    chosen = _chosen(documents, layers, str(path), how)
    if chosen in layers:
        layer = _read_member(chosen, members, str(path), how, read_file)
    else:
        read = [m for m in documents if chosen in (m, None)]
        texts = [(str(m), decoded(raw, f"{path}, {m}")) for m, raw in members if m in read]
        layer = read_kml(texts, str(path), how if chosen is None else replace(how, part=None))
    read = documents if chosen is None else [chosen]
    data = [member for member, _ in members if member.suffix.lower() in _OTHER_DATA]
    stems = [member.stem for member in (*documents, *layers, *data)]
    return replace(layer, unread=layer.unread + how.unread(stems, [m.stem for m in read]))


def _unpack(archive: zipfile.ZipFile, within: PurePosixPath, found: Members, name: str) -> None:
    """By entry rather than by name, since two entries may share one."""
    kept = (".kml", *_LAYERS, *_SHAPEFILE_PARTS, *_NESTED, *_OTHER_DATA)
    room = MAX_UNPACKED_MB * 10**6 - sum(len(raw) for _, raw in found)
    levels = sum(part.lower().endswith(_NESTED) for part in within.parts)
    if levels > _MOST_LEVELS or sum(entry.file_size for entry in archive.infolist()) > room:
        raise GeoError(f"{name}: the archives inside it are too large or too deep. Unpack it.")
    for entry in archive.infolist():
        member = within / entry.filename.replace("\\", "/").lstrip("/")
        suffix = member.suffix.lower()
        is_litter = "__MACOSX" in member.parts or member.name.startswith("._")
        if suffix in kept and not is_litter and not entry.is_dir():
            found.append((member, b"" if suffix in _OTHER_DATA else archive.read(entry)))
            if suffix in _NESTED:
                with zipfile.ZipFile(io.BytesIO(found[-1][1])) as inner:
                    _unpack(inner, member, found, name)


def _chosen(
    documents: list[PurePosixPath], layers: list[PurePosixPath], name: str, how: Reading
) -> PurePosixPath | None:
    """The one member to read, or None for all KML files together."""
    members = list(dict.fromkeys([*documents, *layers]))
    if exact := [member for member in members if str(member) == how.part]:
        return exact[0]
    # A download often has each layer both as KML and as a Shapefile.
    copies = [m.with_suffix("") for m in documents]
    if all(member.with_suffix("") in copies for member in layers):
        return None
    if len(members) == 1 and (how.part is None or members[0].suffix.lower() != ".shp"):
        return members[0]
    stems = [part_key(member.stem) for member in members]
    by_name = {m.stem if stems.count(part_key(m.stem)) == 1 else str(m): m for m in members}
    return by_name[pick_part(list(by_name), how.part, how.usual, name, "layer")]


def _read_member(
    chosen: PurePosixPath, members: Members, archive: str, how: Reading, read_file: ReadFile
) -> Layer:
    name = f"{archive}, layer {chosen.stem}"
    suffixes = _SHAPEFILE_PARTS if chosen.suffix.lower() == ".shp" else (chosen.suffix.lower(),)
    if how.part and part_key(how.part) in (part_key(chosen.stem), part_key(str(chosen))):
        how = replace(how, part=None)
    with TemporaryDirectory() as folder:
        main = Path(folder, f"layer{suffixes[0]}")
        for member, raw in members:
            if member.suffix.lower() in suffixes and member.with_suffix(chosen.suffix) == chosen:
                copy = main.with_suffix(member.suffix.lower())
                if copy.exists() and copy.read_bytes() != raw:
                    raise GeoError(
                        f"{archive}: it holds two different files called {member}. "
                        "Zip them again under different names, and choose one."
                    )
                copy.write_bytes(raw)
        if main.read_bytes().startswith(b"PK"):
            raise GeoError(f"{name}: this is another archive. Unpack it.")
        try:
            found = read_file(main, how)
        except GeoError as error:
            message = str(error).replace(str(main), name).replace(main.name, Path(archive).name)
            raise GeoError(message) from None
    if isinstance(found, Table):
        raise GeoError(f"{name}: this is not what its name says. Export it again.")
    return replace(found, table=replace(found.table, name=name))
