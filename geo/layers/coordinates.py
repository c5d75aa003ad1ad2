"""The geometry in a table: coordinate columns or WKT."""

import re
from dataclasses import dataclass

import numpy as np
import shapely

from geo.crs import crs_name
from geo.errors import GeoError
from geo.layers.layer import Layer, shape_array
from geo.tables.numerals import parse_angle, parse_number
from geo.tables.table import Table, is_blank
from geo.units import mentioned_unit_m


def _spellings(*stems: str) -> tuple[str, ...]:
    forms = ("{}", "{} m", "{} ft", "{} coord", "{} coordinate", "coord {}", "point {}", "pos {}")
    return tuple(
        form.format(stem) for form in (*forms, "{} pos", "utm {}", "{} utm") for stem in stems
    )


X = (*_spellings("x", "easting", "eastings", "east"), "rechtswert", "e")
Y = (*_spellings("y", "northing", "northings", "north"), "hochwert", "n")
_IN_DEGREES = ("{}", "{} deg", "{} dd", "{} dms", "{} ddm", "{} wgs84", "wgs84 {}")
LON = tuple(
    form.format(stem)
    for form in (*_IN_DEGREES, "{} e", "{} w", "{} east", "{} west")
    for stem in ("lon", "longitude", "long", "lng")
)
LAT = tuple(
    form.format(stem)
    for form in (*_IN_DEGREES, "{} n", "{} s", "{} north", "{} south")
    for stem in ("lat", "latitude")
)
WKT = ("wkt", "geometry", "geom", "wkt geom", "the geom", "wkt geometry", "geometry wkt")
GEOMETRY_COLUMNS = (*X, *Y, *LON, *LAT, *WKT)

_MAX_WKT_COLLECTIONS = 20
_HEMISPHERES = {name[0].upper(): {name[0], name} for name in ("east", "west", "north", "south")}


@dataclass(frozen=True, eq=False)
class Points:
    """A table's coordinates, with what their headers say of their unit and CRS."""

    xy: np.ndarray
    in_degrees: bool
    unit_m: float | None = None
    crs: str | None = None


def layer_of(table: Table, prefer_degrees: bool = False) -> Layer:
    """The table as a layer. With both kinds of coordinates, `prefer_degrees` picks the pair."""
    if header := wkt_column(table):
        return _from_wkt(table, header)
    found = points_of(table, prefer_degrees)
    shapes = np.asarray(shapely.points(found.xy))
    return Layer(table, shapes, found.crs, found.in_degrees, unit_m=found.unit_m)


def wkt_column(table: Table) -> str | None:
    """The column of WKT, unless the user named coordinate columns."""
    return None if table.find_chosen(*X, *Y, *LON, *LAT) else table.find(*WKT)


def points_of(table: Table, prefer_degrees: bool = False) -> Points:
    """The table's coordinate columns. Those that the user named come first."""
    x, y, lon, lat = (_column(table, aliases) for aliases in (X, Y, LON, LAT))
    if table.find_chosen(*X, *Y, *LON, *LAT):
        prefer_degrees = not table.find_chosen(*X, *Y)
    if lon and lat and (prefer_degrees or not (x and y)):
        return _in_degrees(table, lon, lat)
    if not (x and y):
        raise GeoError(
            f"{table.name}: there are no coordinates among the columns "
            f"{', '.join(filter(None, table.headers))[:300]}. Name them x and y, "
            "easting and northing, lon and lat, or wkt."
        )
    first = table.texts(x)[0]
    says_degrees = re.search(r"°|(?<![a-z])deg", x.casefold())
    if says_degrees or (parse_number(first) is None and parse_angle(first)):
        return _in_degrees(table, x, y)
    x_m, y_m = (mentioned_unit_m(table.unit(h)) or mentioned_unit_m(h) for h in (x, y))
    xy = np.column_stack([table.numbers(x), table.numbers(y) * (y_m / x_m if x_m and y_m else 1)])
    code = re.search(r"epsg[\W_]*(\d{4,5})", x.casefold())
    return Points(xy, False, x_m or y_m, crs_name(code[1]) if code else None)


def hemisphere_sign(label: str, hemispheres: str, values: np.ndarray) -> int:
    """-1 if a header or a unit says that the values count west (of `EW`) or south (of `NS`)."""
    text = re.sub(r"longitude|latitude|long?|lng|lat|deg(?:rees?)?", " ", label.casefold())
    words = set(re.findall(r"[a-z]+", text))
    forwards, backwards = (_HEMISPHERES[letter] for letter in hemispheres)
    # "E/W" and "W negative" explain the signs, and the s of "d m s" is no hemisphere.
    if not words & backwards or words & {*forwards, "neg", "negative", "ve", "m", "min"}:
        return 1
    # Minus signs throughout say the same as the label once more.
    return -1 if (values > 0).any() else 1


def _column(table: Table, aliases: tuple[str, ...]) -> str | None:
    """A known name, or else the only one that starts like one, such as `Easting_UTM31`."""
    starts = [alias for alias in aliases if alias.isalpha() and alias not in ("e", "n", "long")]
    alike = [h for h in table.headers if re.split(r"[\W_]", h.casefold())[0] in starts]
    return table.find(*aliases) or (alike[0] if len(alike) == 1 else None)


def _in_degrees(table: Table, lon: str, lat: str) -> Points:
    return Points(np.column_stack([_degrees(table, lon, "EW"), _degrees(table, lat, "NS")]), True)


def _degrees(table: Table, header: str, hemispheres: str) -> np.ndarray:
    texts = table.texts(header)
    values, lettered = np.empty(len(texts)), np.zeros(len(texts), bool)
    for index, text in enumerate(texts):
        try:
            values[index] = float(text.replace(",", "."))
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
        values[index], lettered[index] = angle[0], bool(angle[1])
    values[~lettered] *= hemisphere_sign(header, hemispheres, values[~lettered])
    return np.degrees(values) if table.unit(header).startswith("rad") else values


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
    return Layer(table, shape_array(shapes)).stating(codes.pop() if codes else None)
