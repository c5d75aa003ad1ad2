"""Features with attributes, whatever format they came from."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from geo.crs import scale_into, stated_crs, vertical_unit_m
from geo.errors import GeoError
from geo.tables.table import Table

MAX_COORDINATE = 1e9


@dataclass(frozen=True, eq=False)
class Layer:
    """One geometry (or None) for each row of `table`.

    `crs` is None if the source does not say. `in_degrees` is true if it says only that the
    coordinates are longitude and latitude. `ids` are the keys of features given from Python.
    `unit_m` and `vertical_unit_m` are the metres in any unit that it states for x and y, and for
    depths. `warnings` are about what was left out, and `unread` names the file's other layers if
    this one was chosen without being asked for.
    """

    table: Table
    shapes: np.ndarray
    crs: str | None = None
    in_degrees: bool = False
    ids: Sequence[Hashable] | None = None
    unit_m: float | None = None
    vertical_unit_m: float | None = None
    warnings: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        xy, owner = shapely.get_coordinates(self.shapes, return_index=True)
        for index in owner[~(np.abs(xy) < MAX_COORDINATE).all(axis=1)][:1]:
            raise GeoError(f"{self.table.place(index)}: a coordinate is not a usable number.")

    @property
    def xy(self) -> np.ndarray:
        """Every vertex."""
        return shapely.get_coordinates(self.shapes)

    def select(self, keep: Sequence[bool] | np.ndarray) -> "Layer":
        """The features for which `keep` is true."""
        kept = np.flatnonzero(keep).tolist()
        table = replace(
            self.table,
            rows=[self.table.rows[index] for index in kept],
            row_numbers=[self.table.row_numbers[index] for index in kept],
        )
        ids = self.ids and [self.ids[index] for index in kept]
        return replace(self, table=table, shapes=self.shapes[kept], ids=ids)

    def stating(self, crs: object) -> "Layer":
        """The layer in a CRS as a file or a user gives it, which may have a vertical part."""
        unit_m = vertical_unit_m(crs) or self.vertical_unit_m
        return replace(self, crs=stated_crs(crs), vertical_unit_m=unit_m)

    def in_units_of(self, crs: str) -> "Layer":
        """The layer with coordinates in the unit of the CRS, where it states another."""
        scale = scale_into(crs, self.unit_m)
        shapes = (
            self.shapes if scale == 1 else shapely.transform(self.shapes, lambda xy: xy * scale)
        )
        return replace(self, shapes=shapes, unit_m=None)

    def dimensions(self) -> np.ndarray:
        """For each feature: 0 for points, 1 for lines, 2 for areas, -1 without geometry."""
        return np.where(shapely.is_empty(self.shapes), -1, shapely.get_dimensions(self.shapes))


def shape_array(shapes: Sequence[shapely.Geometry | None]) -> np.ndarray:
    """Geometries as the array that shapely's functions take."""
    array = np.empty(len(shapes), dtype=object)
    array[:] = shapes
    return array
