"""Whether a study, as it stands now, can be planned and priced."""

from collections.abc import Hashable, Iterator
from itertools import islice

from geo.ground.lines import CrossableLine
from geo.ground.zones import CostRaster, CostZones
from geo.seabed.banded import BandedSeabed
from graphkit.errors import InputError
from graphkit.model.checks.attributes import edge_faults, is_real, node_faults
from graphkit.model.checks.positions import position_faults
from graphkit.model.checks.siting import siting_faults
from graphkit.model.document import Document, Keys
from graphkit.model.limits import MAX_VOLTAGE_KV
from graphkit.model.moorings import Moorings
from graphkit.model.scenarios import Scenarios
from graphkit.model.site import Site
from graphkit.model.study import StudyData
from graphkit.wording import listed, subject, suggestion

Faults = Iterator[tuple[Keys, str]]

_MAX_SHOWN = 8
_OBJECTIVES = ("life-cycle", "investment", "length")
_LIFE_CYCLE = (
    *("discount_rate", "lifetime_years", "energy_price_per_mwh", "repair_hours"),
    *("maintenance_factor", "decommissioning_factor", "vessel_day_rate", "mobilisation"),
    "copper_price_per_t",
)
_CURTAILMENT = ("thermal_cost_per_mwh", "carbon_price_per_t", "carbon_t_per_mwh")


def check_study(study: StudyData, document: Document | None = None) -> None:
    """Raise `InputError` if the study is wrong. `document` adds file and line to the message."""
    if not isinstance(study, StudyData):
        raise InputError(f"{str(study)[:80]!r} is not a study. Get one from load_study(path).")
    # Each stage relies on those before it.
    for stage in (
        _type_faults,
        node_faults,
        position_faults,
        edge_faults,
        _need_faults,
        siting_faults,
    ):
        if faults := list(islice(stage(study), _MAX_SHOWN)):
            place = (document or Document(f"Study {study.name!r}")).place
            raise InputError("\n".join(f"{place(*keys)}: {problem}" for keys, problem in faults))


def _type_faults(study: StudyData) -> Faults:
    """A study is a plain object, so a script can assign anything to it."""
    if study.objective not in _OBJECTIVES:
        fix = suggestion(study.objective, _OBJECTIVES)
        yield ("objective",), f"{study.objective!r} is not known. {fix}"
    voltage_kv = study.voltage_kv
    if voltage_kv is not None and not (is_real(voltage_kv) and 0 < voltage_kv <= MAX_VOLTAGE_KV):
        yield ("voltage_kv",), f"{voltage_kv!r} is not a voltage in kV. Give one such as 66."
    if not (is_real(study.power_factor) and 0 < study.power_factor <= 1):
        fix = "Give a share above 0 and up to 1, such as 0.95."
        yield ("power_factor",), f"{study.power_factor!r} is not a power factor. {fix}"
    if not isinstance(study.site, Site):
        yield ("site",), "it cannot be replaced. Edit its attributes, or use make_study."
    else:
        yield from _ground_faults(study)
    if not isinstance(study.scenarios, Scenarios | None):
        yield ("scenarios",), "it must be a Scenarios. Get one from gk.scenarios.make_scenarios."
    for name in ("cables", "configurations"):
        if not getattr(study, name):
            yield (name,), "it is empty. Add at least one."
    if not (isinstance(study.blocks, list | tuple) and all(map(callable, study.blocks))):
        yield ("blocks",), "it must be a list of functions. Add one with study.blocks.append."
    yield from _repeats("cables", [cable.name for cable in study.cables])
    yield from _repeats("configuration", [laid.kind for laid in study.configurations])


def _ground_faults(study: StudyData) -> Faults:
    site, lines = study.site, study.site.crossable_lines
    for key, is_sound in (
        ("cost_zones", isinstance(site.cost_zones, CostZones | CostRaster | None)),
        (
            "crossable_lines",
            isinstance(lines, list) and all(isinstance(each, CrossableLine) for each in lines),
        ),
        ("moorings", isinstance(site.moorings, Moorings | None)),
    ):
        if not is_sound:
            yield ("site", key), "it cannot be set so. Give it to make_study, or as an override."
    if study.rules.max_slope_deg and isinstance(site.seabed, BandedSeabed):
        fix = "Give site.depth as a grid, soundings or contours."
        yield ("rules", "max_slope_deg"), f"depth bands have steps, and no slopes. {fix}"


def _repeats(key: str, names: list[str]) -> Faults:
    for name in dict.fromkeys(name for name in names if names.count(name) > 1):
        yield (key,), f"{name!r} is listed twice. Keep one."


def _need_faults(study: StudyData) -> Faults:
    yield from _limit_faults(study)
    yield from _rating_faults(study)
    yield from _cable_figure_faults(study)
    if study.objective != "life-cycle":
        return
    yield from _ring_faults(study)
    if study.scenarios is None:
        yield ("scenarios",), "life-cycle cost needs scenarios. Add a table, or wind and tidal."
    needed = [*_LIFE_CYCLE, *(_CURTAILMENT if study.rules.curtailment else ())]
    if any(laid.kind == "lazy-wave" for laid in study.configurations):
        needed.append("accessory_transport")
    if missing := [name for name in needed if getattr(study.economics, name) is None]:
        yield (
            ("economics",),
            (
                f"life-cycle cost needs {', '.join(missing)}. No price has a default: add each, "
                "with 0 for a cost that does not apply."
            ),
        )


def _ring_faults(study: StudyData) -> Faults:
    rules, economics = study.rules, study.economics
    if not rules.has_rings:
        return
    if rules.curtailment:
        yield (
            ("rules", "curtailment"),
            f"curtailment is not supported with topology: {rules.topology}. Turn one of them off.",
        )
    switching_h, repair_h = economics.switching_hours, economics.repair_hours
    if switching_h is None and repair_h:
        yield (
            ("economics",),
            "rings need switching_hours, the time from a fault until the tie is closed. Add it.",
        )
    elif repair_h and switching_h and switching_h > repair_h:
        yield (
            ("economics", "switching_hours"),
            f"{switching_h:g} is more than repair_hours, {repair_h:g}. Give both in hours.",
        )


def _limit_faults(study: StudyData) -> Faults:
    names = [str(node) for node in study.substations]
    for key in ("min_feeders", "max_feeders", "substation_mw"):
        rule = getattr(study.rules, key)
        for name in rule if isinstance(rule, dict) else ():
            if name not in names:
                yield (
                    ("rules", key, name),
                    f"there is no such substation. {suggestion(name, names)}",
                )
    for node in study.substations:
        low, high = (_limit(study, node, key) for key in ("min_feeders", "max_feeders"))
        if low is not None and high is not None and low > high:
            yield (
                ("rules", "min_feeders"),
                (f"{node} is to have at least {low} feeders but at most {high}. Change one."),
            )


def _limit(study: StudyData, substation: Hashable, key: str) -> float | None:
    return study.rules.limit_at(substation, study.graph.nodes[substation], key)


def _rating_faults(study: StudyData) -> Faults:
    turbines = study.turbines
    bare = [turbine for turbine in turbines if study.generators_of(turbine) is None]
    uncounted = [cable for cable in study.cables if cable.max_turbines is None]
    if unrated := [c.name for c in uncounted if not (c.ampacity_a or c.capacity_mw)]:
        yield (
            ("cables",),
            (
                f"{subject(unrated, 'has', 'have')} no rating. "
                "Give ampacity_a, capacity_mw or max_turbines."
            ),
        )
    elif bare and len(bare) < len(turbines):
        yield (
            ("generators",),
            (
                f"{subject(bare, 'has', 'have')} no model. "
                "Give each one, or add generators for those without."
            ),
        )
    elif bare and study.objective == "life-cycle":
        yield ("generators",), "life-cycle cost needs the turbines' output. Add generators."
    elif bare and uncounted:
        yield (
            ("generators",),
            (
                f"{subject([c.name for c in uncounted], 'is', 'are')} rated in A or MW, but "
                "the turbines have no rating. Add generators, or give the cables max_turbines."
            ),
        )
    elif bare and any(_limit(study, node, "substation_mw") for node in study.substations):
        yield ("generators",), "substation_mw needs the turbines' rating. Add generators."
    by_current = not bare and any(cable.ampacity_a for cable in study.cables)
    if study.voltage_kv is None and (by_current or study.objective == "life-cycle"):
        reason = "ampacity_a" if by_current else "life-cycle cost"
        yield ("voltage_kv",), f"{reason} needs the voltage. Add it, as in voltage_kv: 66."


def _cable_figure_faults(study: StudyData) -> Faults:
    needed = {}
    for laid in study.configurations if study.objective != "length" else ():
        price = "suspended_cost_per_km" if laid.kind == "fully-suspended" else "cost_per_km"
        needed[price] = f"the price of {laid.kind} cable"
        if laid.kind == "lazy-wave":
            needed["accessory_cost"] = "the price of lazy-wave cable"
    if study.objective == "life-cycle":
        needed["resistance_ohm_km"] = "the cost of losses"
        if study.economics.repair_hours != 0:
            needed["failures_per_km_year"] = "the cost of outages"
        if study.economics.copper_price_per_t != 0:
            needed["copper_mm2"] = "the scrap value"
    for column, purpose in needed.items():
        if lacking := [cable.name for cable in study.cables if getattr(cable, column) is None]:
            yield ("cables",), f"{purpose} needs {column}. Add it for {listed(lacking)}."
