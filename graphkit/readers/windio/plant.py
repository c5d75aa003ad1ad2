"""A windIO plant as the keys of a study, which the study's own keys complete or replace."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geo.crs import LOCAL, crs_name
from geo.layers.layer import Layer, shape_array
from geo.tables.table import table_of
from geo.units import stated_unit_m
from graphkit.errors import InputError
from graphkit.model.validation import validated
from graphkit.readers.inputs import Inputs
from graphkit.readers.overrides import without_empty_keys
from graphkit.readers.schema import PlantFile
from graphkit.readers.windio.array import cable_rows
from graphkit.readers.windio.dimensions import dimensions_of, sizes_in
from graphkit.readers.windio.entry import Entry
from graphkit.readers.windio.farm import PlantFarm, read_farms
from graphkit.readers.windio.places import areas_in, crs_of, plant_crs, points_in
from graphkit.readers.windio.resource import scenarios_of
from graphkit.readers.windio.turbines import generators_of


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
        farms = read_farms(inputs.resolve(options.file), inputs, options.layout, options.farm)
        keys = without_empty_keys(_merged(_plant_keys(farms, data, inputs), data))
    site = keys["site"] if isinstance(keys.get("site"), dict) else {}
    needs = {
        "substation": (site, "substations", "site: {substations: [{id: OSS1, x: 0, y: 0}]}"),
        "cable types": (keys, "cables", "cables: [{name: small, max_turbines: 5}]"),
    }
    if lacking := {noun: fix for noun, (holder, key, fix) in needs.items() if key not in holder}:
        name = Path(options.file).name
        raise InputError(
            f"{farms[0].system.document.name}: the plant has no {' and no '.join(lacking)}. Plan a "
            f"study file that has `windio: {name}` and `{'` and `'.join(lacking.values())}`."
        )
    return keys


def _plant_keys(farms: list[PlantFarm], own: dict[str, Any], inputs: Inputs) -> dict[str, Any]:
    """Parts that the study gives itself are not read, so a flaw in them does not matter."""
    system = farms[0].system
    site = system.get("site")
    models, turbines = _turbine_types(farms)
    keys: dict[str, Any] = {
        "objective": "length",
        "configuration": "buried",
        "name": system.get("name").value,
        "site": _site_keys(farms, own, models),
    }
    turbine = next(iter(turbines.values()))
    if models:
        keys["turbine_models"] = {
            name: generators_of(entry, inputs.warnings) for name, entry in turbines.items()
        }
    elif turbine:
        keys["generators"] = generators_of(turbine, inputs.warnings)
    if "cables" not in own:
        keys["cables"] = cable_rows(farms, bool(own.get("voltage_kv")), inputs.warnings) or None
    resource = site.get("energy_resource").get("wind_resource")
    scenarios = own.get("scenarios", {})
    wanted = isinstance(scenarios, dict) and not scenarios.keys() & {"table", "rated", "wind"}
    if resource and wanted and (turbine or "generators" in own):
        hub = turbine.get("hub_height")
        keys["scenarios"] = scenarios_of(resource, hub.number() if hub else None, inputs.warnings)
    return without_empty_keys(keys)


def _turbine_types(farms: list[PlantFarm]) -> tuple[list[str], dict[str, Entry]]:
    """Each turbine's model, or none if one serves them all, and the entry of each model."""
    models: list[str] = []
    entries: dict[str, Entry] = {}
    for farm in farms:
        count, types = len(farm.turbine_ids), farm.layout.get("turbine_types")
        if types and (defined := farm.entry.get("turbine_types")):
            prefix = f"{farm.name}/" if len(farms) > 1 else ""
            models += [prefix + name for name in types.texts(count)]
            entries |= {prefix + name: defined.get(name) for name in types.texts(count)}
        else:
            models += [farm.name] * count
            entries[farm.name] = farm.entry.get("turbines")
    first = next(iter(entries.values()))
    is_one = all(entry.value == first.value for entry in entries.values())
    has_types = any(
        farm.layout.get("turbine_types") and farm.entry.get("turbine_types") for farm in farms
    )
    return models if has_types or not is_one else [], entries


def _site_keys(farms: list[PlantFarm], own: dict[str, Any], models: list[str]) -> dict[str, Any]:
    system = farms[0].system
    site = system.get("site")
    given = own["site"].get("crs") if isinstance(own.get("site"), dict) else None
    crs = plant_crs(farms, None if given is None else crs_name(given))

    def layer(part: str, shapes: Any, records: list[dict[str, Any]] | None = None) -> Layer | None:
        table = table_of(system.document.name, records or [{}] * len(shapes), part)
        return Layer(table, shape_array(shapes), crs) if len(shapes) else None

    turbines = [{"id": node} for farm in farms for node in farm.turbine_ids]
    if models:
        turbines = [row | {"model": model} for row, model in zip(turbines, models, strict=True)]
    limits = [{"substation_mw": limit or None} for farm in farms for limit in farm.substation_mw]
    turbine_xy = points_in([farm.turbines for farm in farms], crs)
    substation_xy = points_in([part for farm in farms for part in farm.substations], crs)
    return {
        "crs": crs or LOCAL,
        "turbines": layer("turbine", shapely.points(turbine_xy), turbines),
        "substations": layer("substation", shapely.points(substation_xy), limits),
        "boundary": layer("boundary", areas_in(site.get("boundaries"), crs)),
        "exclusions": layer("exclusion", areas_in(site.get("exclusions"), crs)),
        "depth": _depth(site.get("bathymetry"), crs),
    }


def _depth(entry: Entry, crs: str | None) -> Any:
    if not entry or isinstance(entry.value, Path):
        return entry.value
    depth = entry.get("depth")
    if isinstance(depth.value, dict):  # a grid, as {data: rows, dims: [x, y]}
        dimensions = dimensions_of(depth, sizes_in(entry, ("x", "y")))
        if len(dimensions) != 2:
            raise depth.error("expected dims: [x, y] or [y, x]")
        first, second = (entry.get(dimension).numbers() for dimension in dimensions)
        rows = [row.numbers(len(second)) for row in depth.get("data").items()]
        if len(rows) != len(first):
            raise depth.error(f"expected {len(first)} rows, not {len(rows)}")
        xy = np.reshape(np.meshgrid(first, second, indexing="ij"), (2, -1)).T
        xy, depths = xy if dimensions[0] == "x" else xy[:, ::-1], np.ravel(rows)
    else:
        xy = (entry.get("coordinates") or entry).points()
        depths = depth.numbers(len(xy))
    unit = depth.get("units", "unit") if isinstance(depth.value, dict) else entry.get("units")
    place = entry.document.place(*unit.keys)
    depths = depths * (stated_unit_m(str(unit.value or ""), place, "Give depths in m.") or 1)
    if np.ptp(depths) == 0:
        return abs(float(depths[0]))
    if crs not in (None, LOCAL):
        crs = crs_of(entry.get("coordinates") or entry) or crs
    table = table_of(entry.document.name, [{"depth": depth} for depth in depths.tolist()], "depth")
    return Layer(table, np.asarray(shapely.points(xy)), crs)


def _merged(plant: Any, own: Any) -> Any:
    if isinstance(plant, dict) and isinstance(own, dict):
        return plant | {key: _merged(plant.get(key), value) for key, value in own.items()}
    return own
