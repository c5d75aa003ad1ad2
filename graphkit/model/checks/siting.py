"""Faults in a study's `siting`."""

from collections.abc import Iterator

import shapely

from graphkit.model.checks.attributes import is_real
from graphkit.model.document import Keys
from graphkit.model.siting import Siting
from graphkit.model.study import StudyData
from graphkit.wording import suggestion


def siting_faults(study: StudyData) -> Iterator[tuple[Keys, str]]:
    if (siting := study.siting) is None:
        return
    if not isinstance(siting, Siting):
        yield ("siting",), "it cannot be set so. Give it to make_study, or as an override."
        return
    if not isinstance(siting.substations, list | tuple):
        yield ("siting", "substations"), "it must be a list of ids, such as study.substations."
        return
    for node in siting.substations:
        if node not in study.substations:
            yield (
                ("siting", "substations"),
                f"there is no substation {node!r}. {suggestion(node, study.substations)}",
            )
        elif any(is_there for *_, is_there in study.graph.edges(node, data="existing")):
            yield (
                ("siting", "substations"),
                f"{node} has existing cables, so it cannot move. Leave it out.",
            )
    if not (
        siting.area is None or (isinstance(siting.area, shapely.Geometry) and siting.area.area > 0)
    ):
        yield ("siting", "area"), "it must be a shapely polygon or None."
    if (siting.landfall is None) != (siting.export_cost_per_km is None):
        yield (
            ("siting",),
            "the export cable needs both landfall and export_cost_per_km. Add the other.",
        )
    elif siting.landfall is not None:
        yield from _export_faults(study, siting)


def _export_faults(study: StudyData, siting: Siting) -> Iterator[tuple[Keys, str]]:
    price, landfall, exclusions = siting.export_cost_per_km, siting.landfall, study.site.exclusions
    if not (is_real(price) and (price or 0) >= 0):
        yield ("siting", "export_cost_per_km"), f"{price!r} is not a price. Give 0 or more."
    if not (
        isinstance(landfall, tuple | list) and len(landfall) == 2 and all(map(is_real, landfall))
    ):
        yield (
            ("siting", "landfall"),
            f"{landfall!r} is not a point. Give x and y in the site's CRS.",
        )
    elif exclusions is not None and shapely.contains_xy(exclusions, *landfall):
        yield (
            ("siting", "landfall"),
            "it lies inside an exclusion zone. Move it, or cut the zone back.",
        )
    if study.objective == "length":
        fix = "Use the objective investment, or leave out landfall and its price."
        yield ("siting", "landfall"), f"the objective length cannot price an export cable. {fix}"
