"""The turbines and substations of a windIO plant."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from graphkit.readers.inputs import Inputs
from graphkit.readers.windio.entry import Entry
from graphkit.readers.yaml_file import read_yaml


@dataclass(frozen=True, eq=False)
class PlantFarm:
    """`system` is the whole file, and `entry` one wind farm in it.

    `substations` are entries of coordinates, and `substation_mw` has a limit for each point.
    """

    system: Entry
    entry: Entry
    name: str
    layout: Entry
    turbine_ids: list[str]
    substations: list[Entry]
    substation_mw: list[float | None]

    @property
    def turbines(self) -> Entry:
        """The turbines' coordinates."""
        return self.layout.get("coordinates")


def read_farms(
    path: Path, inputs: Inputs, layout_name: str | None = None, farm_name: str | None = None
) -> list[PlantFarm]:
    """The farms of a wind energy system file or a wind farm file, or the one that is named."""
    document = read_yaml(path)
    inputs.files += document.files
    system = Entry(document.data, document)
    listing = system.get("wind_farm") or system
    entries = listing.items() or [system]
    names = [str(entry.get("name").value or at) for at, entry in enumerate(entries)]
    names = names if len(set(names)) == len(names) else [str(at) for at in range(len(names))]
    farms: list[PlantFarm] = []
    for at, (name, entry) in enumerate(zip(names, entries, strict=True)):
        if farm_name in (None, name, None if farm_name in names else str(at)):
            layout = _layout(entry.get("layouts"), layout_name, inputs.warnings)
            before = sum(len(farm.turbine_ids) for farm in farms)
            farms.append(_farm(system, entry, name, layout, before))
    if not farms:
        raise listing.error(f"there is no farm {farm_name!r}", f"Choose among {', '.join(names)}.")
    uses = Counter(node for farm in farms for node in set(farm.turbine_ids))
    if max(uses.values()) == 1:
        return farms
    return [replace(f, turbine_ids=[f"{f.name}/{node}" for node in f.turbine_ids]) for f in farms]


def _farm(system: Entry, entry: Entry, name: str, layout: Entry, before: int) -> PlantFarm:
    count = len(layout.get("coordinates").points())
    names = layout.get("turbine_identifiers")
    ids = names.texts(count) if names else [f"T{before + at + 1}" for at in range(count)]
    places, limits_mw = [], []
    for item in entry.get("electrical_substations").items():
        substation = item.get("electrical_substation") or item
        places.append(substation.get("coordinates"))
        capacity = substation.get("capacity")
        limits_mw += [capacity.number() if capacity else None] * len(places[-1].points())
    return PlantFarm(system, entry, name, layout, ids, places, limits_mw)


def _layout(layouts: Entry, name: str | None, warnings: list[str]) -> Entry:
    """1.x keeps layouts by name, and 2.x has one or a list. The first is the default."""
    if isinstance(layouts.value, dict) and not layouts.get("coordinates"):
        choices = {key: layouts.get(key) for key in layouts.value}
    else:
        choices = {str(number): item for number, item in enumerate(layouts.items())}
    if not choices:
        raise layouts.error("there is no layout", "Give a wind energy system or a wind farm file.")
    if name is not None and name not in choices:
        raise layouts.error(f"there is no layout {name!r}", f"Choose among {', '.join(choices)}.")
    if name is None and len(choices) > 1:
        warnings.append(
            f"{layouts.document.place(*layouts.keys)}: only the first of the layouts "
            f"{', '.join(choices)} was read. Choose with windio: {{file: NAME, layout: NAME}}."
        )
    return choices[next(iter(choices)) if name is None else name]
