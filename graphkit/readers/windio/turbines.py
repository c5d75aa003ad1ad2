"""A windIO turbine as the generators of a study."""

import math
from typing import Any

import numpy as np

from graphkit.readers.windio.entry import Entry

AIR_KG_M3 = 1.225
# windIO has no figure for this wake model. It is that of Gao et al. for offshore wind.
WAKE_EXPANSION = 0.0646

_SPEEDS = {
    "cut_in": "cutin_wind_speed",
    "rated_speed": "rated_wind_speed",
    "cut_out": "cutout_wind_speed",
}


def generators_of(turbine: Entry, warnings: list[str]) -> dict[str, Any]:
    """From a power curve, else a power coefficient curve, else the rated power and speeds."""
    performance = turbine.get("performance")
    radius_m = turbine.get("rotor_diameter").number() / 2
    rotor: dict[str, Any] = {"rotor_radius_m": radius_m, "wake_expansion": WAKE_EXPANSION}
    rotor |= {
        ours: speed.number()
        for ours, theirs in _SPEEDS.items()
        if (speed := performance.get(theirs))
    }
    rated = performance.get("rated_power")
    if performance.get("power_curve"):
        curve = _curve(performance, "power") * (1, 1e-6)
    elif performance.get("Cp_curve"):
        curve = _curve(performance, "Cp")
        efficiency = performance.get("generator_efficiency")
        curve[:, 1] *= AIR_KG_M3 / 2 * math.pi * radius_m**2 * curve[:, 0] ** 3 / 1e6
        curve[:, 1] *= efficiency.number() if efficiency else 1
    else:
        curve = None
    rotor["rated_mw"] = rated.number() / 1e6 if rated or curve is None else float(curve[:, 1].max())
    if not rated and not performance.get("power_curve"):
        warnings.append(
            f"{rated.document.place(*rated.keys)} is not given, so the rating is the peak of the "
            f"power that the Cp curve gives, {rotor['rated_mw']:.2f} MW. Add it if that is wrong."
        )
    if curve is not None:
        curve[:, 1] = curve[:, 1].clip(0, rotor["rated_mw"])
        rotor["power_curve"] = curve.tolist()
    rotor["thrust_curve"] = _curve(performance, "Ct").tolist()
    return {"wind": rotor}


def _curve(performance: Entry, name: str) -> np.ndarray:
    curve = performance.get(f"{name}_curve")
    speeds = curve.get(f"{name}_wind_speeds").numbers()
    values = curve.get(f"{name}_values").numbers(len(speeds))
    # A speed given twice marks a step, as at cut-out.
    speeds[1:] += 1e-6 * (np.diff(speeds) == 0)
    return np.column_stack([speeds, values])
