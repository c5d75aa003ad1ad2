"""Units of length as files name them, and from a bathymetry's values to metres of depth."""

import re

import numpy as np

from geo.errors import GeoError

_METRIC = {"": 1.0, "kilo": 1000.0, "deci": 0.1, "centi": 0.01, "milli": 0.001}
_METRES = {
    **{prefix[:1] + "m": size for prefix, size in _METRIC.items()},
    **{prefix + stem: size for prefix, size in _METRIC.items() for stem in ("metre", "meter")},
    **dict.fromkeys(("ft", "feet", "foot"), 0.3048),
    **dict.fromkeys(("ftus", "usft"), 1200 / 3937),
    **dict.fromkeys(("fathom", "fm", "fath", "ftm"), 1.8288),
    **dict.fromkeys(("yard", "yd"), 0.9144),
    **dict.fromkeys(("inch", "inche"), 0.0254),
    **dict.fromkeys(("nmi", "nautical"), 1852.0),
}
_DATUMS = "lat|msl|[ab]sl|cd|odn?|nap|nh?n|skn|ml+ws?|mhh?w|hat|ahd|taw|ngf|navd|ngvd|dvr|egm|wgs"
# What stands in a header's brackets to say where depths are measured from.
_REMARK = re.compile(
    rf"(?:{_DATUMS})\d*|\d\d+|below|above|rel|relative|to|ref|mean|sea|water|level|surface|chart"
    r"|datum|lowest|astronomical|tide|positive|negative|ve|down|up|min|max|avg|approx|survey"
)
_DERIVED = re.compile(r"s|sec|seconds?|h|hr|hours?|days?|yr|years?|kg|per|square|cubic|[123]")

_SUFFIXES = ("", "m", "ft", "cm", "dm", "mm", "km", "feet", "metres", "meters", "fathoms", "fm")


def with_units(*stems: str) -> tuple[str, ...]:
    """The names of a column of lengths, bare or ending in a unit."""
    return tuple(f"{stem} {suffix}".strip() for stem in stems for suffix in _SUFFIXES)


DEPTH_COLUMNS = (
    *with_units("depth", "water depth"),
    *("water dept", *with_units("seabed depth"), "depth lat", "depth msl"),
)
VALUE_COLUMNS = (
    *DEPTH_COLUMNS,
    *with_units("elevation", "elev", "z"),
    *("bathymetry", "bathy", "height", "level", "contour"),
    *("valdco", "altitude", "topo", "band1", "value"),
)

_DEEPEST_M = 11_000
_NO_DATA = (9999, 9999.9, 9999.99)


def mentioned_unit_m(text: str) -> float | None:
    """Metres in the first unit of length among the words of `text`, if there is one."""
    words = _words(text)
    for word in words:
        word = re.sub(rf"^(m|ft)(?:{_DATUMS})\d*$", r"\1", word)
        # Only a word has a plural: `ms` and `cms` are speeds.
        if size := _METRES.get(word.removesuffix("s") if len(word) > 4 else word):
            return _METRES["ftus"] if size == _METRES["ft"] and "us" in words else size
    return None


def stated_unit_m(unit: str, place: str, fix: str) -> float | None:
    """Metres in what a file gives as a unit; None if that is empty or only names a datum."""
    words = [word for word in _words(unit) if not _REMARK.fullmatch(word)]
    size = mentioned_unit_m(unit)
    if words and (size is None or any(map(_DERIVED.fullmatch, words))):
        raise GeoError(f"{place}: {unit!r} is not a unit of length known here. {fix}")
    return size


def header_unit_m(header: str, table_name: str, fix: str) -> float | None:
    """Metres in the unit of a column of lengths: that in brackets, else one in its name."""
    hints = re.findall(r"[(\[]([^()\[\]]*)[)\]]", header)
    for hint in [hint for hint in hints if mentioned_unit_m(hint)] or hints:
        if size := stated_unit_m(hint, f"{table_name}, column {header!r}", fix):
            return size
    return mentioned_unit_m(header)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def without_placeholders(values: np.ndarray, unit_m: float, no_data: float | None) -> np.ndarray:
    """The values in metres, with NaN for those that can only stand for missing data."""
    size = np.abs(values)
    missing = np.isin(size, np.array(_NO_DATA, values.dtype))
    missing |= values == (np.nan if no_data is None else no_data)
    missing |= size > _DEEPEST_M / unit_m
    return np.where(missing, np.nan, values) * unit_m


def downward_sign(values: np.ndarray, at_nodes: np.ndarray, label: str) -> int:
    """1 if the values are depths, -1 if they are elevations. `label` is what they are called."""
    if not (values > 0).any() or re.search(r"elev|altitude|topo", label.casefold()):
        return -1
    return -1 if (at_nodes < 0).sum() > (at_nodes > 0).sum() else 1
