"""The turbines and substations of a windIO plant."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from graphkit.readers.inputs import Inputs
from graphkit.readers.windio.entry import Entry
from graphkit.readers.yaml_file import read_yaml


@dataclass(frozen=True, eq=False)
class PlantFarm:
    """`system` is the whole file, and `entry` its wind farm. Turbines come before substations."""

    system: Entry
    entry: Entry
    layout: Entry
    turbine_xy: np.ndarray
    turbine_ids: list[str]
    substation_xy: np.ndarray
    substation_mw: list[float | None]
    crs: str | None


def read_farm(path: Path, inputs: Inputs, layout_name: str | None = None) -> PlantFarm:
    """The farm of a wind energy system file or a wind farm file."""
    document = read_yaml(path)
    inputs.files += document.files
    system = Entry(document.data, document)
    farm = system.get("wind_farm") or system
    layout = _layout(farm.get("layouts"), layout_name)
    xy = layout.get("coordinates").points()
    names = layout.get("turbine_identifiers")
    ids = names.texts(len(xy)) if names else [f"T{number + 1}" for number in range(len(xy))]
    places, limits_mw = [np.empty((0, 2))], []
    for item in farm.get("electrical_substations").items():
        substation = item.get("electrical_substation") or item
        places.append(substation.get("coordinates").points())
        capacity = substation.get("capacity")
        limits_mw += [capacity.number() if capacity else None] * len(places[-1])
    crs = layout.get("coordinates").get("crs").value
    return PlantFarm(system, farm, layout, xy, ids, np.vstack(places), limits_mw, crs)


def _layout(layouts: Entry, name: str | None) -> Entry:
    """1.x keeps layouts by name, and 2.x has one or a list. The first is the default."""
    if isinstance(layouts.value, dict) and not layouts.get("coordinates"):
        choices = {key: layouts.get(key) for key in layouts.value}
    else:
        choices = {str(number): item for number, item in enumerate(layouts.items())}
    if not choices:
        raise layouts.error("there is no layout", "Give a wind energy system or a wind farm file.")
    if name is not None and name not in choices:
        raise layouts.error(f"there is no layout {name!r}", f"Choose among {', '.join(choices)}.")
    return choices[next(iter(choices)) if name is None else name]
