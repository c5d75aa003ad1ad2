"""Where a substation may stand: in its area, and clear of everything else."""

from collections.abc import Hashable

import numpy as np
import shapely

from graphkit.errors import InputError
from graphkit.model.ground import too_steep
from graphkit.model.study import StudyData
from graphkit.network.routers import positions_of

_LEAST_ROOM_M, _MARGIN_M = 10.0, 0.5
_GROWN = 1.02  # so that the sides of a buffer's polygon lie outside its circle


def siting_area(study: StudyData) -> shapely.Geometry:
    if study.siting and study.siting.area is not None:
        return study.siting.area
    if study.site.boundary is not None:
        return study.site.boundary
    hull = shapely.multipoints(positions_of(study, study.turbines)).convex_hull
    return hull if hull.area > 1 else hull.buffer(10 * _room_m(study))


class OpenWater:
    """For one substation, with the other nodes where they are."""

    def __init__(self, study: StudyData, node: Hashable) -> None:
        site, room_m = study.site, _room_m(study)
        self._place = positions_of(study, [node])[0]
        others = shapely.points(
            positions_of(study, [other for other in study.graph if other != node])
        )
        taken = [
            *shapely.buffer(others, _GROWN * room_m, quad_segs=4),
            *too_steep(study),
            site.exclusions,
        ]
        if site.moorings:
            lines = [
                shapely.LineString(points) for _, points in site.moorings.laid_out(study.graph)
            ]
            taken += [*shapely.buffer(lines, 1.1 * site.moorings.buffer_m, quad_segs=4)]
        self._area = siting_area(study) - (shapely.union_all(taken) or shapely.Polygon())
        self._inner = self._area.buffer(-_MARGIN_M)
        if self._inner.is_empty:
            raise InputError(
                f"{study.name}: siting.area has no room for {node} that is {room_m:g} m from the "
                "other nodes, and clear of exclusions and moorings. Widen it."
            )

    def holds_it(self) -> bool:
        """Whether the substation is in it already."""
        return bool(shapely.intersects_xy(self._area, *self._place))

    def nearest(self, xy: np.ndarray) -> np.ndarray:
        return shapely.get_coordinates(shapely.shortest_line(self._inner, shapely.points(xy)))[
            ::2
        ].round(2)

    def grid(self, count: int) -> tuple[np.ndarray, float]:
        """About so many points on a square grid, each moved into the water, and the grid's step."""
        cell_m, (west, south, east, north) = np.sqrt(self._inner.area / count), self._inner.bounds
        while True:
            steps = [
                np.arange(cells := max(round((high - low) / cell_m), 1)) - (cells - 1) / 2
                for low, high in ((west, east), (south, north))
            ]
            xy = cell_m * np.reshape(np.meshgrid(*steps), (2, -1)).T + (
                (west + east) / 2,
                (south + north) / 2,
            )
            xy = xy[shapely.dwithin(self._inner, shapely.points(xy), 0.3 * cell_m)]
            if len(xy) <= 1.3 * count:
                return self.nearest(xy if len(xy) else self._place[None]), float(cell_m)
            cell_m *= 1.15


def _room_m(study: StudyData) -> float:
    """Twice the clearance, so that feeders can pass between, and out from under any rotor."""
    rotors = (units.wind for node in study.turbines if (units := study.generators_of(node)))
    return max(
        2 * study.rules.clearance_m,
        _LEAST_ROOM_M,
        *(rotor.rotor_radius_m for rotor in rotors if rotor),
    )
