"""How well a study's scenarios stand for the input they were built from."""

import numpy as np

from graphkit.generation.curves import power_mw
from graphkit.generation.output import output_mw, rotor_models, rotor_output_mw
from graphkit.metocean.binning import condensed
from graphkit.model.generators import Generators, Rotor
from graphkit.model.scenarios import Marginal, Scenarios
from graphkit.model.study import StudyData

_POOR_FIDELITY = 0.05
_NEAR_NAMEPLATE = 0.95
_WINDIEST_SITE = 15


def scenario_report(study: StudyData) -> tuple[dict[str, float], list[str]]:
    """Figures on the study's scenarios, and warnings where they may mislead.

    There is always `scenarios`, their number. Built scenarios add the farm's mean output under
    wakes, `expected_mw`, beside `full_input_mw` and their relative difference `output_error`, and
    the same two outputs for each flow, such as `wind_expected_mw` and `wind_full_input_mw`. These,
    or curtailment, also add `peak_share`: the highest output as a share of nameplate.
    """
    scenarios, turbines = study.scenarios, study.turbines
    generators = [unit for turbine in turbines if (unit := study.generators_of(turbine))]
    if scenarios is None or not generators or len(generators) < len(turbines):
        return {}, []
    figures: dict[str, float] = {"scenarios": len(scenarios)}
    if scenarios.lag_hours is not None:
        figures["lag_hours"] = scenarios.lag_hours
    warnings = [] if scenarios.rated else _idle_rotors(scenarios, generators)
    built = scenarios.full_wind is not None or scenarios.full_tidal is not None
    if not built and not study.rules.curtailment:
        return figures, warnings

    xy = np.array([[study.graph.nodes[turbine][axis] for axis in "xy"] for turbine in turbines])
    farm_mw = {kind: mw.sum(axis=0) for kind, mw in output_mw(xy, generators, scenarios).items()}
    nameplate_mw = sum(unit.nameplate_mw for unit in generators)
    peak_mw = np.sum(list(farm_mw.values()), axis=0)[scenarios.weight > 0].max()
    figures["peak_share"] = float(peak_mw / nameplate_mw)
    if study.rules.curtailment and figures["peak_share"] < _NEAR_NAMEPLATE:
        warnings.append(
            f"Curtailment is on, but no scenario passes {figures['peak_share']:.0%} of nameplate, "
            "so the cables are sized for less than the farm can produce and curtailment above "
            "that is not priced. Add a scenario at full output, or use more bins."
        )
    if built:
        figures |= _expected_outputs(xy, generators, scenarios, farm_mw)
        warnings += _poor_fidelity(figures, scenarios)
    return figures, warnings


def _expected_outputs(
    xy: np.ndarray,
    generators: list[Generators],
    scenarios: Scenarios,
    farm_mw: dict[str, np.ndarray],
) -> dict[str, float]:
    expected = {kind: float(mw @ scenarios.weight) for kind, mw in farm_mw.items()}
    full = dict(expected)
    figures: dict[str, float] = {}
    flows = {"wind": (scenarios.full_wind, 180), "tidal": (scenarios.full_tidal, 0)}
    for kind, (states, turn_deg) in flows.items():
        rotors = [getattr(unit, kind) for unit in generators]
        if states is not None and any(rotors):
            full[kind] = _mean_output_mw(xy, rotors, states, turn_deg)
            figures |= {f"{kind}_expected_mw": expected[kind], f"{kind}_full_input_mw": full[kind]}
    expected_mw, full_mw = sum(expected.values()), sum(full.values())
    error = expected_mw / full_mw - 1 if full_mw else 0.0
    return {"expected_mw": expected_mw, "full_input_mw": full_mw, "output_error": error} | figures


def _mean_output_mw(
    xy: np.ndarray, rotors: list[Rotor | None], states: Marginal, turn_deg: float
) -> float:
    # Many turbines average out the wakes that coarser sectors miss, and cost more for each sector.
    sector_deg = 2 if len(xy) <= 150 else 4 if len(xy) <= 400 else 8
    coarse, _ = condensed(states, sector_deg, speed_classes=60)
    mw = rotor_output_mw(xy, rotors, coarse.speed, coarse.direction + turn_deg)
    return float(mw.sum(axis=0) @ coarse.weight)


def _poor_fidelity(figures: dict[str, float], scenarios: Scenarios) -> list[str]:
    warnings = []
    if abs(error := figures["output_error"]) > _POOR_FIDELITY:
        fix = "Use more bins"
        if scenarios.lag_hours is not None:
            fix += ", or series that overlap for longer"
        elif scenarios.full_wind is not None and scenarios.full_tidal is not None:
            fix += "; rank matching does not keep the mean, and coupling: independent does"
        warnings.append(
            f"The scenarios give a mean output of {figures['expected_mw']:.1f} MW, "
            f"{abs(error):.1%} {'above' if error > 0 else 'below'} the "
            f"{figures['full_input_mw']:.1f} MW of the full input, which shifts losses, energy "
            f"and LCOE. {fix}."
        )
    wind = scenarios.full_wind
    if wind is not None and (mean_speed := wind.weight @ wind.speed) > _WINDIEST_SITE:
        warnings.append(
            f"The mean wind speed is {mean_speed:.1f} m/s, more than at any wind farm. "
            "If the input is in knots or km/h, set scenarios.wind.unit."
        )
    return warnings


def _idle_rotors(scenarios: Scenarios, generators: list[Generators]) -> list[str]:
    warnings = []
    for kind, speed in (("wind", scenarios.wind_speed), ("tidal", scenarios.tidal_speed)):
        models = rotor_models([getattr(unit, kind) for unit in generators])
        if models and not any(power_mw(rotor, speed).any() for rotor, _ in models):
            warnings.append(
                f"The {kind} rotors produce nothing in any scenario: {kind} speeds run from "
                f"{speed.min():.3g} to {speed.max():.3g} m/s. Check the speeds and their unit."
            )
    return warnings
