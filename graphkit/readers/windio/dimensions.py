"""The `dims` of a windIO table, which the schema lets be names or numbers."""

from collections.abc import Iterable

from graphkit.readers.windio.entry import Entry

POSITIONS = ("x", "y", "wind_turbine")


def sizes_in(holder: Entry, names: Iterable[str]) -> dict[str, int]:
    """The length of each of these coordinates that is given as one list."""
    sizes = {}
    for name in names:
        values = holder.get(name).value
        if name == "height" and isinstance(values, dict):
            values = values.get("data")
        if isinstance(values, list) and values and not isinstance(values[0], list):
            sizes[name] = len(values)
    return sizes


def dimensions_of(table: Entry, sizes: dict[str, int]) -> tuple[str, ...]:
    """The names of the table's dims. One that is no coordinate's name is told by its length."""
    given = [item.value for item in table.get("dims").items()]
    names, rows = [], table.get("data").value
    for dimension in given:
        size = len(rows) if isinstance(rows, list) else 0
        rows = rows[0] if size else None
        fitting = [name for name in sizes if sizes[name] == size and name not in given]
        if "wind_turbine" in fitting:  # x and y are then those of the turbines
            fitting = [name for name in fitting if name not in ("x", "y")]
        is_number = str(dimension).isdigit()
        if dimension in (*sizes, *POSITIONS, "time", "height", "wind_direction", "wind_speed"):
            names.append(dimension)
        elif len(fitting) == 1 and fitting[0] not in names:
            names.append(fitting[0])
        elif is_number and (fitting or len(given) > 1):
            raise table.get("dims").error(
                f"it is not clear what the dimension {dimension} runs along",
                f"Write its name, which is one of {', '.join(fitting or sizes) or 'time, height'}.",
            )
        else:
            names.append(str(dimension))
    return tuple(names)
