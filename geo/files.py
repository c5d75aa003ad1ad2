"""The checks and decoding that every input file goes through."""

import codecs
import difflib
import re
import unicodedata
import zipfile
from pathlib import Path

from geo.errors import GeoError

MAX_FILE_MB = 200
MAX_UNPACKED_MB = 1000

# A leading plus adds to the whole name instead of replacing its suffix.
_SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".gpkg": ("+-wal",),
    **dict.fromkeys((".tif", ".tiff"), (".tfw", "+.aux.xml")),
    **dict.fromkeys((".csv", ".txt", ".xyz", ".asc", ".dxf"), (".prj",)),
}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_LOOKALIKES = {0xA0: " ", 0x202F: " ", 0x200B: "", 0xFEFF: "", 0xFF0E: "."} | {
    0xFF10 + digit: str(digit) for digit in range(10)
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_file(path: Path, max_mb: float | None = MAX_FILE_MB) -> None:
    """Refuse anything but a readable regular file of at most `max_mb`."""
    try:
        if path.is_dir():
            raise GeoError(f"{path}: this is a folder. Give the name of a file.")
        if not path.exists():
            names = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            near = difflib.get_close_matches(path.name, names, 1, 0.75)
            fix = f"Did you mean {near[0]}?" if near else "Check the name and the folder."
            raise GeoError(f"{path}: there is no such file. {fix}")
        if not path.is_file():
            raise GeoError(f"{path}: this is not a regular file. Save the data to one.")
        size_mb = path.stat().st_size / 1e6
        path.open("rb").close()
    except OSError as error:
        raise GeoError(f"{path}: the file cannot be read ({error.strerror}).") from None
    if max_mb is not None and size_mb > max_mb:
        raise GeoError(
            f"{path}: the file has {size_mb:.1f} MB, and the limit is {max_mb:g} MB. "
            "Cut it down to what the study needs."
        )


def sidecars(path: Path) -> list[Path]:
    """The files beside `path` that are read with it."""
    suffixes = _SIDECARS.get(path.suffix.lower(), ())
    names = [
        path.with_name(path.name + suffix[1:] if suffix[0] == "+" else path.stem + suffix)
        for lower in suffixes
        for suffix in (lower, lower.upper())
    ]
    return list({name.name.lower(): name for name in reversed(names) if name.is_file()}.values())


def first_bytes(path: Path, count: int = 16) -> bytes:
    """The start of a file, which tells its format more surely than its name does."""
    with path.open("rb") as file:
        return file.read(count)


def open_archive(path: Path) -> zipfile.ZipFile:
    """A zip file (xlsx and KMZ are ones too), refused if it unpacks to more than the limit."""
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError):
        raise GeoError(
            f"{path}: the file is damaged or is no zip archive. Save it again."
        ) from None
    unpacked_mb = sum(member.file_size for member in archive.infolist()) / 1e6
    if unpacked_mb > MAX_UNPACKED_MB:
        archive.close()
        raise GeoError(
            f"{path}: it unpacks to {unpacked_mb:.0f} MB, and the limit is {MAX_UNPACKED_MB} MB. "
            "Cut it down to what the study needs."
        )
    return archive


def read_text(path: Path, max_mb: float = MAX_FILE_MB, encoding: str | None = None) -> str:
    """A text file in UTF-8, UTF-16, UTF-32 or cp1252, with every line ending as a newline."""
    check_file(path, max_mb)
    return decoded(path.read_bytes(), str(path), encoding)


def decoded(raw: bytes, name: str, encoding: str | None = None) -> str:
    """What `read_text` gives for a file called `name` with these bytes."""
    try:
        known = encoding or _marked_encoding(raw)
        text = raw.decode(known) if known else _unmarked_text(raw)
    except (UnicodeError, LookupError):
        text = "\0"
    if "\0" in text:
        tried = f"{encoding} text" if encoding else "text in UTF-8, UTF-16 or cp1252"
        raise GeoError(
            f"{name}: this is not {tried}. Save it as UTF-8, or for a layer or a cable table name "
            "its code page, as in {file: NAME, encoding: gbk}."
        )
    text = text.rstrip("\x1a").lstrip("\ufeff")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```"):  # copied from a page along with its code fence
        text = re.sub(r"(?m)^```\w*$", "", text)
    return normalised(text)


def normalised(text: str) -> str:
    """One spelling for what looks the same: accents, spaces, and full-width digits."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_LOOKALIKES)


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:400]
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _unmarked_text(raw: bytes) -> str:
    """UTF-8, perhaps with a few bytes typed in cp1252, or else cp1252 throughout."""
    text = raw.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if not strays:
        return text
    if 2 * strays < len(re.findall(r"[^\0-\x7f]", text)):
        return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252"), text)
    # Western words have accents here and there. Whole words of them are another script.
    if re.search(rb"[\xa1-\xff]{4}|(?:[\x81-\x84\x88-\x90][\x40-\xfc]){3}", raw):
        raise UnicodeError
    return raw.decode("cp1252")
