"""Each turbine's output in each scenario."""

from collections.abc import Sequence

import numpy as np

from graphkit.generation.curves import power_mw, thrust_coefficient
from graphkit.generation.wakes import squared_wake_shapes, wake_strength
from graphkit.model.generators import Generators, Rotor
from graphkit.model.scenarios import Scenarios


def output_mw(
    xy: np.ndarray, generators: Sequence[Generators], scenarios: Scenarios, *, wakes: bool = True
) -> dict[str, np.ndarray]:
    """MW as turbine x scenario for `wind`, `tidal` and `pv`; zero where a turbine has none.

    `xy` and `generators` have one entry per turbine. `wakes=False` gives free-stream output.
    """
    if scenarios.rated:
        every_scenario = np.ones(len(scenarios))
        return {
            kind: np.outer(_ratings_mw(generators, kind), every_scenario)
            for kind in ("wind", "tidal", "pv")
        }
    wind, tidal = [unit.wind for unit in generators], [unit.tidal for unit in generators]
    return {
        "wind": rotor_output_mw(
            xy, wind, scenarios.wind_speed, scenarios.wind_direction + 180, wakes=wakes
        ),
        "tidal": rotor_output_mw(
            xy, tidal, scenarios.tidal_speed, scenarios.tidal_direction, wakes=wakes
        ),
        "pv": np.outer(_ratings_mw(generators, "pv"), scenarios.pv_fraction),
    }


def rotor_output_mw(
    xy: np.ndarray,
    rotors: Sequence[Rotor | None],
    speed: np.ndarray,
    heading_deg: np.ndarray,
    *,
    wakes: bool = True,
) -> np.ndarray:
    """MW as turbine x state, in flows of `speed` that travel towards `heading_deg`."""
    models = rotor_models(rotors)
    local_speed = np.broadcast_to(speed, (len(rotors), len(speed)))
    if wakes and models:
        xy = np.asarray(xy, dtype=float)
        headings_deg, heading_of = np.unique(heading_deg % 360, return_inverse=True)
        squares = np.zeros(local_speed.shape)
        for rotor, rows in models:
            shapes = squared_wake_shapes(
                xy[rows], xy, headings_deg, rotor.rotor_radius_m, rotor.wake_expansion
            )
            squares += shapes[:, heading_of] * wake_strength(thrust_coefficient(rotor, speed)) ** 2
        local_speed = speed * (1 - np.sqrt(squares)).clip(0)
    mw = np.zeros(local_speed.shape)
    for rotor, rows in models:
        mw[rows] = power_mw(rotor, local_speed[rows])
    return mw


def rotor_models(rotors: Sequence[Rotor | None]) -> list[tuple[Rotor, list[int]]]:
    """Each distinct rotor, with the indices of the turbines that carry it."""
    distinct = {id(rotor): rotor for rotor in rotors if rotor}
    values = {key: rotor.model_dump_json() for key, rotor in distinct.items()}
    models: dict[str, tuple[Rotor, list[int]]] = {}
    for row, rotor in enumerate(rotors):
        if rotor:
            models.setdefault(values[id(rotor)], (rotor, []))[1].append(row)
    return list(models.values())


def _ratings_mw(generators: Sequence[Generators], kind: str) -> np.ndarray:
    units = (getattr(carried, kind) for carried in generators)
    return np.array([unit.rated_mw if unit else 0.0 for unit in units])
