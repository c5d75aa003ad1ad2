"""What is in the way of a straight cable."""

import numpy as np
import shapely

from geo.geometry.neighbours import nearest
from graphkit.network.farm import Farm
from graphkit.wording import listed

_NEIGHBOURS = 6


def can_hang(farm: Farm, ends: np.ndarray) -> np.ndarray:
    """Whether each pair's straight line is clear for a cable that does not touch the seabed."""
    lines, router, ground = list(farm.xy[ends]), farm.router, farm.ground
    clear = ~router.leaves_area(lines)
    clear[router.passes_close(lines, ends)[:, 0]] = False
    if ground and ground.moorings and len(ends):
        clear[ground.moorings.too_close(lines, ends)[:, 0]] = False
        clear[ground.moorings.too_sharp(lines, ends)[:, 0]] = False
    if ground:
        clear[[each.route for each in ground.lines.crossings(lines) if each.is_too_sharp]] = False
    return clear


def is_hindered(farm: Farm, ends: np.ndarray) -> np.ndarray:
    """Whether each pair may bend as it likes even with detours off: the ground gives it reason to,
    or it must bend for the area and then leave other cables room.
    """
    needs_room = farm.ground or farm.rules.spacing_m or farm.rules.min_angle_deg
    if not (needs_room and len(ends)) or farm.router.straight_only:
        return np.zeros(len(ends), bool)
    lines = list(farm.xy[ends])
    hindered = farm.router.leaves_area(lines) | (
        farm.ground.is_priced(lines) if farm.ground else False
    )
    if keep_outs := farm.router.keep_outs:
        hindered[keep_outs.hits(shapely.linestrings(farm.xy[ends]), ends)[:, 0]] = True
    return hindered


def what_cuts_off(farm: Farm, turbines: list[int]) -> str:
    """A sentence on what lies between these turbines and the nodes nearest to them, if anything."""
    ground, keep_outs = farm.ground, farm.router.keep_outs
    if not ground:
        return ""
    rest = np.setdiff1d(np.arange(len(farm.ids)), turbines)
    near = nearest(farm.xy[turbines], farm.xy[rest], _NEIGHBOURS)
    ends = np.column_stack([np.array(turbines)[near[:, 0]], rest[near[:, 1]]])
    things = [
        each.line.name for each in ground.lines.crossings(list(farm.xy[ends])) if each.is_too_sharp
    ]
    if keep_outs:
        selves = np.unique(ends).repeat(2).reshape(-1, 2)
        covering = keep_outs.hits(shapely.points(farm.xy[selves[:, 0]]), selves)
        met = (
            covering if len(covering) else keep_outs.hits(shapely.linestrings(farm.xy[ends]), ends)
        )
        lines, counts = np.unique(keep_outs.line[met[:, 1]], return_counts=True)
        things = [_named(farm, line) for line in lines[np.argsort(-counts, kind="stable")]] + things
    hanging = " A fully suspended cable cannot bend round them." * farm.router.straight_only
    return f"In the way: {listed(dict.fromkeys(things), 4)}.{hanging} " if things else ""


def _named(farm: Farm, line: int) -> str:
    return (
        f"ground steeper than {farm.rules.max_slope_deg:g} degrees"
        if line < 0
        else moorings_name(farm, line)
    )


def moorings_name(farm: Farm, line: int) -> str:
    assert farm.ground and farm.ground.moorings
    platform = farm.ground.moorings.platform[line]
    return f"the moorings of {farm.ids[platform]}" if platform >= 0 else f"mooring line {line + 1}"
