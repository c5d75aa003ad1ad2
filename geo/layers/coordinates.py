"""The geometry in a table: coordinate columns or WKT."""

import re

import numpy as np
import shapely

from geo.crs import crs_name
from geo.errors import GeoError
from geo.layers.layer import Layer, shape_array
from geo.tables.numerals import parse_angle, parse_number
from geo.tables.table import Table, column_key, is_blank
from geo.units import FOOT_M, metres_per


def _spellings(*stems: str) -> tuple[str, ...]:
    forms = ("{}", "{} m", "{} ft", "{} coord", "{} coordinate", "coord {}", "point {}", "pos {}")
    return tuple(
        form.format(stem) for form in (*forms, "{} pos", "utm {}", "{} utm") for stem in stems
    )


X = (*_spellings("x", "easting", "eastings", "east"), "rechtswert", "e")
Y = (*_spellings("y", "northing", "northings", "north"), "hochwert", "n")
_IN_DEGREES = ("{}", "{} deg", "{} dd", "{} dms", "{} ddm", "{} wgs84", "wgs84 {}")
LON = tuple(form.format(s) for form in _IN_DEGREES for s in ("lon", "longitude", "long", "lng"))
LAT = tuple(form.format(s) for form in _IN_DEGREES for s in ("lat", "latitude"))
WKT = ("wkt", "geometry", "geom", "wkt geom", "the geom", "wkt geometry", "geometry wkt")
GEOMETRY_COLUMNS = (*X, *Y, *LON, *LAT, *WKT)

_MAX_WKT_COLLECTIONS = 20


def layer_of(table: Table, prefer_degrees: bool = False) -> Layer:
    """The table as a layer. With both kinds of coordinates, `prefer_degrees` picks the pair."""
    if header := table.find(*WKT):
        return _from_wkt(table, header)
    xy, in_degrees = points_of(table, prefer_degrees)
    return Layer(table, np.asarray(shapely.points(xy)), in_degrees=in_degrees)


def points_of(table: Table, prefer_degrees: bool = False) -> tuple[np.ndarray, bool]:
    """The table's coordinate columns, and whether they are longitude and latitude."""
    x, y, lon, lat = (_column(table, aliases) for aliases in (X, Y, LON, LAT))
    if lon and lat and (prefer_degrees or not (x and y)):
        return np.column_stack([_degrees(table, lon, "EW"), _degrees(table, lat, "NS")]), True
    if not (x and y):
        raise GeoError(
            f"{table.name}: there are no coordinates among the columns "
            f"{', '.join(filter(None, table.headers))[:300]}. Name them x and y, "
            "easting and northing, lon and lat, or wkt."
        )
    first = table.texts(x)[0]
    if parse_number(first) is None and parse_angle(first):
        return np.column_stack([_degrees(table, x, "EW"), _degrees(table, y, "NS")]), True
    scale = 1000 if "km" in re.split(r"[\W_]", x.casefold()) else 1
    return np.column_stack([table.numbers(x), table.numbers(y)]) * scale, False


def in_feet(table: Table) -> bool:
    """True if the header of the x column says that it is in feet."""
    header = _column(table, X)
    return header is not None and not table.find(*WKT) and metres_per(header) == FOOT_M


def _column(table: Table, aliases: tuple[str, ...]) -> str | None:
    """A known name, or else the only one that starts like one, such as `Easting_UTM31`."""
    starts = [alias for alias in aliases if alias.isalpha() and alias not in ("e", "n", "long")]
    alike = [h for h in table.headers if re.split(r"[\W_]", h.casefold())[0] in starts]
    return table.find(*aliases) or (alike[0] if len(alike) == 1 else None)


def _degrees(table: Table, header: str, hemispheres: str) -> np.ndarray:
    texts = table.texts(header)
    values = np.empty(len(texts))
    # A header such as "Longitude (°W)" gives the sign of the plain numbers under it.
    sign = -1 if column_key(table.unit(header)).removeprefix("deg") in ("w", "s") else 1
    for index, text in enumerate(texts):
        try:
            values[index] = sign * float(text.replace(",", "."))
            if np.isfinite(values[index]):
                continue
        except ValueError:
            pass
        angle = parse_angle(text)
        if angle is None:
            problem = f"{text[:60]!r} is not an angle" if text else "the cell is empty"
            raise GeoError(
                f"{table.place(index, header)}: {problem}. "
                f"Write it as 51.6035 or 51°36'12.6\"{hemispheres[0]}."
            )
        if angle[1] not in hemispheres:
            raise GeoError(
                f"{table.place(index, header)}: {text} belongs in the other column, so latitude "
                "and longitude are swapped. Swap the two headers."
            )
        values[index] = angle[0] if angle[1] else sign * angle[0]
    return values


def _from_wkt(table: Table, header: str) -> Layer:
    shapes: list[shapely.Geometry | None] = []
    codes = set()
    for index, text in enumerate(table.texts(header)):
        if extended := re.match(r"SRID=(\d+);", text, re.IGNORECASE):
            codes.add(extended[1])
            text = text[extended.end() :]
        try:
            if text.upper().count("COLLECTION") > _MAX_WKT_COLLECTIONS:
                raise ValueError(f"more than {_MAX_WKT_COLLECTIONS} collections")
            with np.errstate(invalid="ignore"):
                shapes.append(None if is_blank(text) else shapely.from_wkt(text, on_invalid="fix"))
            if shapes[-1] is None and not is_blank(text):
                shapely.from_wkt(text)  # raises with the reason
        except (shapely.errors.ShapelyError, NotImplementedError, ValueError) as error:
            raise GeoError(
                f"{table.place(index, header)}: {text[:40]!r} is not usable WKT "
                f"({str(error).strip()}). Write it as POLYGON ((0 0, 900 0, 0 900, 0 0))."
            ) from None
    if len(codes) > 1:
        raise GeoError(f"{table.name}: the rows have different SRIDs. Save them in one CRS.")
    return Layer(table, shape_array(shapes), crs_name(codes.pop()) if codes else None)
