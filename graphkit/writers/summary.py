"""A result's figures in words, the same on the terminal, in the report and in a notebook."""

import math
from typing import Any

from graphkit.model.result import EvaluationData, ResultData, relative_gap, with_ties
from graphkit.wording import counted
from graphkit.writers.tables import ac_case_name, cost_rows, crossing_rows

OBJECTIVE_NAMES = {
    "life-cycle": "Life-cycle cost",
    "investment": "Investment",
    "length": "Cable length",
}
_ENERGY_NAMES = {
    "gross_mwh": "Gross output",
    "wake_loss_mwh": "Wake loss",
    "curtailed_mwh": "Curtailed",
    "curtailed_wind_mwh": "  of which wind",
    "curtailed_tidal_mwh": "  of which tide",
    "curtailed_pv_mwh": "  of which PV",
    "cable_loss_mwh": "Cable loss",
    "outage_mwh": "Cable outages",
    "delivered_mwh": "Delivered",
}
AC_HEADS = (
    "AC check",
    "Highest voltage (pu)",
    "Highest current",
    "Held back (MW)",
    "Mvar into the substation",
)
_LCOE_NAMES = {"lcoe_per_mwh": "LCOE", "share_based_lcoe_per_mwh": "LCOE by collector share"}


def currency_of(assumptions: dict[str, Any]) -> str:
    return assumptions.get("economics", {}).get("currency", "")


def unit_of(objective: str, currency: str) -> str:
    """The unit of an objective's value. It is empty for an investment in an unnamed currency."""
    return {"life-cycle": f"{currency} a year".strip(), "length": "km"}.get(objective, currency)


def amount(value: float | None, beside: float | None = None) -> str:
    """`value` with the decimals that show five or six digits of `beside`, or of itself."""
    if value is None:
        return "-"
    size = abs(value if beside is None else beside)
    decimals = min(max(4 - math.floor(math.log10(size)), 0), 6) if size else 0
    return f"{value:z,.{decimals}f}"


def percent(share: float | None, decimals: int = 1) -> str:
    return "-" if share is None else f"{share:z.{decimals}%}"


def farm_line(result: ResultData) -> str:
    """For example `42 turbines, 1 substation, 11 feeders, 61.3 km of cable`."""
    layout = with_ties(result)
    substations = [node for node, kind in layout.nodes(data="kind") if kind == "substation"]
    crossings = len(crossing_rows(layout))
    length_km = sum(km for *_, km in layout.edges(data="length_km"))
    return (
        f"{counted(len(layout) - len(substations), 'turbine')}, "
        f"{counted(len(substations), 'substation')}, "
        f"{counted(sum(len(layout.pred[node]) for node in substations), 'feeder')}, "
        + f"{counted(len(result.ties), 'ring')}, " * bool(result.ties)
        + f"{counted(crossings, 'crossing')}, " * bool(crossings)
        + f"{length_km:,.1f} km of cable"
    )


def priced_line(objective: str, value: float, currency: str) -> str:
    return f"{OBJECTIVE_NAMES[objective]} {amount(value)} {unit_of(objective, currency)}".strip()


def quantity_of(result: ResultData) -> str:
    """For example `Life-cycle cost (EUR a year)`."""
    name = OBJECTIVE_NAMES[result.objective]
    unit = unit_of(result.objective, currency_of(result.assumptions))
    return f"{name} ({unit})" if unit else name


def value_line(result: ResultData) -> str:
    return priced_line(result.objective, result.value, currency_of(result.assumptions))


def proof_line(result: ResultData) -> str:
    if result.bound is None:
        return f"{result.status}, with no lower bound"
    return f"{result.status}, gap {percent(result.gap, 3)} to the bound of {amount(result.bound)}"


def all_pairs_line(result: ResultData) -> str:
    """What is proven beyond the candidates. Empty without a bound."""
    if result.bound is None:
        return ""
    if result.bound_all_pairs is None:
        return "The bound covers the candidate cables only."
    gap = relative_gap(result.value, result.bound_all_pairs) or 0
    asked = max(result.settings.get("gap", 0), result.gap or 0)
    if gap <= asked + 1e-6:
        return f"Over all pairs of nodes, no layout saves more than {percent(gap, 3)}."
    return (
        "The bound covers the candidate cables. Over all pairs of nodes, a layout could save up to "
        f"{amount(result.value - result.bound_all_pairs, result.value)}, or {percent(gap, 3)}. "
        "To allow them, set rules.candidates to all."
    )


def baseline_name(result: ResultData) -> str:
    return str(result.baseline.get("method", "esau-williams")).title()


def saving(result: ResultData) -> tuple[float, float] | None:
    """How far the value is under the baseline's: in its unit, and as a share of the baseline."""
    reference = result.baseline.get("value")
    if not reference or result.settings.get("method") == result.baseline.get("method"):
        return None
    return reference - result.value, (reference - result.value) / abs(reference)


def saving_line(result: ResultData) -> str:
    """Empty without a baseline. A baseline that breaks a rule is said to."""
    if (saved := saving(result)) is None:
        return ""
    line = (
        f"{percent(abs(saved[1]), 2)} {'below' if saved[0] >= 0 else 'above'} the "
        f"{baseline_name(result)} layout's {amount(result.baseline['value'])}"
    )
    if not saved[0]:
        line = f"No saving on the {baseline_name(result)} layout"
    if broken := result.baseline.get("violations"):
        line += f", which is not valid ({counted(len(broken), 'violation')})"
    return line


def fidelity_line(result: ResultData) -> str:
    """How well the scenarios keep the mean output. Empty unless they were built from more data."""
    figures = result.assumptions.get("scenario_fidelity", {})
    if not figures.keys() >= {"scenarios", "expected_mw", "full_input_mw", "output_error"}:
        return ""
    return (
        f"Mean output {figures['expected_mw']:,.1f} MW in "
        f"{counted(int(figures['scenarios']), 'scenario')}, "
        f"{figures['full_input_mw']:,.1f} MW in the full input ({figures['output_error']:+z.1%})"
    )


def cost_lines(costs: dict[str, float]) -> list[tuple[str, str, str]]:
    """Name, amount and share. Empty where the total is the only term."""
    rows = cost_rows(costs) if len(costs) > 2 else []
    return [
        (row["term"].capitalize(), amount(row["cost"], costs.get("total")), percent(row["share"]))
        for row in rows
    ]


def energy_lines(energy: dict[str, float]) -> list[tuple[str, str, str]]:
    """Name, MWh a year and share of the gross output. A nil loss has no line."""
    gross_mwh = energy.get("gross_mwh")
    return [
        (name, f"{energy[key]:z,.0f}", percent(energy[key] / gross_mwh if gross_mwh else None, 2))
        for key, name in _ENERGY_NAMES.items()
        if energy.get(key)
    ]


def lcoe_lines(energy: dict[str, float], currency: str) -> list[tuple[str, str, str]]:
    """Name, amount and unit."""
    return [
        (name, f"{energy[key]:,.2f}", f"{currency} per MWh".strip())
        for key, name in _LCOE_NAMES.items()
        if key in energy
    ]


def ring_lines(priced: ResultData | EvaluationData, objective: str, currency: str) -> list[str]:
    """What the rings cost and save, against the same strings without their ties."""
    if not (rings := [tie for tie in priced.ties if "ring_cost" in tie]):
        return []
    cost, saved = (sum(tie.get(key, 0) for tie in rings) for key in ("ring_cost", "ring_saving"))
    added = f"{amount(cost)} {unit_of(objective, currency)}".strip()
    line = f"Closing {counted(len(rings), 'ring')} adds {added}"
    return [
        f"{line}, and saves {amount(saved, cost)} in outages."
        if objective == "life-cycle"
        else f"{line}."
    ]


def siting_lines(result: ResultData) -> list[str]:
    """Where each substation went, and what that saves."""
    lines = []
    for each in result.siting.get("substations", []):
        (x, y), moved_m = each["chosen"], math.dist(each["given"], each["chosen"])
        lines.append(
            f"{each['id']} stands at ({x:.0f}, {y:.0f}), {moved_m:,.0f} m from where it was given."
        )
    if given := result.siting.get("given_value"):
        saved = given - result.value
        unit = unit_of(result.objective, currency_of(result.assumptions))
        change = (
            f"{amount(abs(saved), given)} {unit}".strip() + f", or {percent(abs(saved / given), 2)}"
        )
        lines.append(
            f"That {'saves' if saved >= 0 else 'adds'} {change}, on the best layout found at the "
            f"given positions."
        )
    return lines + ["The bound holds for the chosen positions only."] * bool(
        lines and result.bound is not None
    )


def ac_lines(cases: list[dict[str, Any]]) -> list[tuple[str, ...]]:
    """Rows under `AC_HEADS`."""
    return [
        (
            ac_case_name(case),
            "-" if case["voltage_pu"] is None else f"{case['voltage_pu']:.3f}",
            percent(case["loading"]),
            f"{case['held_back_mw']:z,.1f}",
            ", ".join(
                f"{name}: {mvar:z,.1f}" for name, mvar in (case["reactive_mvar"] or {}).items()
            ),
        )
        for case in cases
    ]


def validity(violations: list[str]) -> str:
    return f"Not valid: {counted(len(violations), 'violation')}" if violations else "Valid"
