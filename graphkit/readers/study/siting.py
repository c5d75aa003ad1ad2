"""The `siting` section."""

from typing import Any

from geo.errors import GeoError
from geo.layers.zones import boundary_of
from graphkit.model.siting import Siting
from graphkit.model.study import StudyData
from graphkit.readers.inputs import Inputs
from graphkit.readers.schema import LayerFile, SitingSpec
from graphkit.readers.site.layers import Placer
from graphkit.readers.sources import file_options


def read_siting(spec: SitingSpec, study: StudyData, placer: Placer, inputs: Inputs) -> Siting:
    def layer(key: str) -> Any:
        source, at = getattr(spec, key), ("siting", key)
        found = placer(source, file_options(LayerFile, source, inputs, at), at)
        if not len(found.table):
            raise GeoError("it lies too far from the turbines. Check its CRS.")
        return found

    named = study.substations if spec.substations is None else spec.substations
    by_text = {str(node): node for node in study.graph}
    named = named if isinstance(named, list | tuple) else [named]
    siting = Siting(
        [by_text.get(str(name), name) for name in named], export_cost_per_km=spec.export_cost_per_km
    )
    if spec.area is not None:
        with inputs.reading("siting", "area"):
            siting.area = boundary_of(layer("area"), inputs.warnings)
    if spec.landfall is not None:
        with inputs.reading("siting", "landfall"):
            if len(xy := layer("landfall").xy) != 1:
                raise GeoError(f"it has {len(xy)} points. Give one, as in [497000, 5710000].")
            siting.landfall = float(xy[0, 0]), float(xy[0, 1])
    return siting
