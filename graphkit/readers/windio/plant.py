"""A windIO plant as the keys of a study, which the study's own keys complete or replace."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geo.crs import crs_name
from geo.layers.layer import Layer, shape_array
from geo.tables.table import table_of
from graphkit.errors import InputError
from graphkit.model.validation import validated
from graphkit.readers.inputs import Inputs
from graphkit.readers.overrides import without_empty_keys
from graphkit.readers.schema import PlantFile
from graphkit.readers.windio.array import cable_rows
from graphkit.readers.windio.entry import Entry
from graphkit.readers.windio.farm import PlantFarm, read_farm
from graphkit.readers.windio.resource import scenarios_of
from graphkit.readers.windio.turbines import generators_of

_CIRCLE_SIDES = 128


def is_plant(data: dict[str, Any]) -> bool:
    """True for a windIO wind energy system or wind farm, as opposed to a study."""
    return "wind_farm" in data or "layouts" in data


def with_plant(data: dict[str, Any], inputs: Inputs) -> dict[str, Any]:
    """The study's keys, filled in from the plant that `windio` names. Null removes a key."""
    given = data.get("windio")
    if given is None:
        return data
    if isinstance(given, dict) and is_plant(given):
        raise InputError(
            f"{inputs.document.place('windio')}: give the file's name, without !include."
        )
    given = given if isinstance(given, dict) else {"file": given}
    options = validated(PlantFile, given, inputs.document, ("windio",))
    with inputs.reading("windio"):
        farm = read_farm(inputs.resolve(options.file), inputs, options.layout)
        keys = without_empty_keys(_merged(_plant_keys(farm, data, inputs), data))
    site = keys["site"] if isinstance(keys.get("site"), dict) else {}
    needs = {
        "substation": (site, "substations", "site: {substations: [{id: OSS1, x: 0, y: 0}]}"),
        "cable types": (keys, "cables", "cables: [{name: small, max_turbines: 5}]"),
    }
    if lacking := {noun: fix for noun, (holder, key, fix) in needs.items() if key not in holder}:
        name = Path(options.file).name
        raise InputError(
            f"{farm.system.document.name}: the plant has no {' and no '.join(lacking)}. Plan a "
            f"study file that has `windio: {name}` and `{'` and `'.join(lacking.values())}`."
        )
    return keys


def _plant_keys(farm: PlantFarm, own: dict[str, Any], inputs: Inputs) -> dict[str, Any]:
    """Parts that the study gives itself are not read, so a flaw in them does not matter."""
    site = farm.system.get("site")
    models = farm.entry.get("turbine_types") if farm.layout.get("turbine_types") else None
    keys: dict[str, Any] = {
        "objective": "length",
        "configuration": "buried",
        "name": farm.system.get("name").value,
        "site": _site_keys(farm, site, bool(models)),
    }
    turbine = farm.entry.get("turbines")
    if models:
        in_use = dict.fromkeys(farm.layout.get("turbine_types").texts(len(farm.turbine_ids)))
        keys["turbine_models"] = {
            name: generators_of(models.get(name), inputs.warnings) for name in in_use
        }
        turbine = models.get(next(iter(in_use)))
    elif turbine:
        keys["generators"] = generators_of(turbine, inputs.warnings)
    if "cables" not in own:
        keys["cables"] = cable_rows(farm, bool(own.get("voltage_kv")), inputs.warnings) or None
    resource = site.get("energy_resource").get("wind_resource")
    scenarios = own.get("scenarios", {})
    wanted = isinstance(scenarios, dict) and not scenarios.keys() & {"table", "rated", "wind"}
    if resource and wanted and (turbine or "generators" in own):
        hub = turbine.get("hub_height")
        keys["scenarios"] = scenarios_of(resource, hub.number() if hub else None, inputs.warnings)
    return without_empty_keys(keys)


def _site_keys(farm: PlantFarm, site: Entry, has_models: bool) -> dict[str, Any]:
    name = farm.system.document.name
    crs = None if farm.crs is None else crs_name(farm.crs)

    def layer(part: str, shapes: Any, records: list[dict[str, Any]] | None = None) -> Layer | None:
        table = table_of(name, records or [{}] * len(shapes), part)
        return Layer(table, shape_array(shapes), crs) if len(shapes) else None

    turbines = [{"id": node} for node in farm.turbine_ids]
    if has_models:
        models = farm.layout.get("turbine_types").texts(len(turbines))
        turbines = [row | {"model": model} for row, model in zip(turbines, models, strict=True)]
    limits = [{"substation_mw": limit_mw or None} for limit_mw in farm.substation_mw]
    return {
        "crs": crs or "local",
        "turbines": layer("turbine", shapely.points(farm.turbine_xy), turbines),
        "substations": layer("substation", shapely.points(farm.substation_xy), limits),
        "boundary": layer("boundary", _areas(site.get("boundaries"))),
        "exclusions": layer("exclusion", _areas(site.get("exclusions"))),
        "depth": _depth(site.get("bathymetry"), crs),
    }


def _areas(entry: Entry) -> list[shapely.Geometry]:
    areas = []
    for polygon in entry.get("polygons").items():
        if len(corners := polygon.points()) < 3:
            raise polygon.error("a polygon needs three corners or more")
        areas.append(shapely.Polygon(corners))
    if circle := entry.get("circle"):
        # Drawn round the circle, so that turbines on its rim are inside.
        radius = circle.get("radius").number() / np.cos(np.pi / _CIRCLE_SIDES)
        centre = shapely.Point(circle.get("center").points()[0])
        areas.append(centre.buffer(radius, quad_segs=_CIRCLE_SIDES // 4))
    return areas


def _depth(entry: Entry, crs: str | None) -> Any:
    if not entry or isinstance(entry.value, Path):
        return entry.value
    depth = entry.get("depth")
    if isinstance(depth.value, dict):  # a grid, as {data: rows, dims: [x, y]}
        dimensions = depth.get("dims").texts(2)
        first, second = (entry.get(dimension).numbers() for dimension in dimensions)
        rows = [row.numbers(len(second)) for row in depth.get("data").items()]
        if len(rows) != len(first):
            raise depth.error(f"expected {len(first)} rows, not {len(rows)}")
        xy = np.reshape(np.meshgrid(first, second, indexing="ij"), (2, -1)).T
        xy, depths = xy if dimensions[0] == "x" else xy[:, ::-1], np.ravel(rows)
    else:
        xy = (entry.get("coordinates") or entry).points()
        depths = depth.numbers(len(xy))
    if np.ptp(depths) == 0:
        return abs(float(depths[0]))
    table = table_of(entry.document.name, [{"depth": depth} for depth in depths.tolist()], "depth")
    return Layer(table, np.asarray(shapely.points(xy)), crs)


def _merged(plant: Any, own: Any) -> Any:
    if isinstance(plant, dict) and isinstance(own, dict):
        return plant | {key: _merged(plant.get(key), value) for key, value in own.items()}
    return own
