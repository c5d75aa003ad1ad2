"""Warnings about values that are allowed but look like mistakes."""

from collections.abc import Iterator

import numpy as np
import shapely

from geo.crs import north_offset_deg
from geo.seabed.surface import FlatSeabed
from geo.seabed.surveyed import GridSeabed
from graphkit.model.checks.positions import crowded_pairs, outside_boundary_m
from graphkit.model.study import StudyData
from graphkit.wording import listed, subject

# Wide enough for any currency from the pound to the won.
_PLAUSIBLE_CABLE = {
    "cost_per_km": (5000, np.inf, "a price per metre, or in thousands"),
    "suspended_cost_per_km": (5000, np.inf, "a price per metre, or in thousands"),
    "ampacity_a": (20, 4000, "not in A"),
    "resistance_ohm_km": (0.003, 5, "not in ohm per km"),
    "capacitance_nf_km": (10, 2000, "not in nF per km"),
    "failures_per_km_year": (0, 0.05, "a rate per 100 km, or a percentage"),
}
_PLAUSIBLE_ECONOMICS = {
    "discount_rate": (0, 0.25, "a slipped decimal point"),
    "energy_price_per_mwh": (2, np.inf, "a price per kWh"),
    "thermal_cost_per_mwh": (2, np.inf, "a price per kWh"),
    "maintenance_factor": (0, 0.3, "a percentage"),
    "decommissioning_factor": (0, 2, "a percentage"),
    "carbon_t_per_mwh": (0, 2, "in kg per MWh"),
    "hours_per_year": (1000, np.inf, "in days"),
}
_LEAST_SPACING_M = 10
_MOST_SPACING_KM = 10
_WIDEST_GAP_KM = 40
_MOST_NORTH_OFFSET_DEG = 5


def warnings_about(study: StudyData) -> Iterator[str]:
    """One sentence or two for each thing that deserves a second look."""
    for key, (low, high, cause) in _PLAUSIBLE_CABLE.items():
        if odd := [c.name for c in study.cables if not low <= (getattr(c, key) or low) <= high]:
            yield f"cables: {key} of {listed(odd)} is unusual. Is it {cause}?"
    for key, (low, high, cause) in _PLAUSIBLE_ECONOMICS.items():
        if not low <= (value := getattr(study.economics, key) or low) <= high:
            yield f"economics.{key}: {value:g} is unusual. Is it {cause}?"
    if study.rules.curtailment and study.objective != "life-cycle":
        yield f"rules.curtailment has no effect: the {study.objective} objective cannot price it."
    if study.rules.ring_rating == "full" and not study.rules.has_rings:
        yield "rules.ring_rating has no effect unless rules.topology is rings or optional-rings."
    if study.rules.topology == "optional-rings" and study.objective != "life-cycle":
        yield f"rules.topology: no ring pays, as the {study.objective} objective prices no outages."
    yield from _power_warnings(study)
    yield from _site_warnings(study)
    yield from _spacing_warnings(study)


def _power_warnings(study: StudyData) -> Iterator[str]:
    carried = [units for node in study.turbines if (units := study.generators_of(node))]
    total_mw = sum(units.nameplate_mw for units in carried)
    rule = study.rules.substation_mw
    limits = [*rule.values()] if isinstance(rule, dict) else [rule]
    limits += [limit for _, limit in study.graph.nodes(data="substation_mw")]
    if (most_mw := max(filter(None, limits), default=0)) > max(100 * total_mw, 10_000):
        yield f"substation_mw: {most_mw:g} is far above the farm's {total_mw:g} MW. Is it in kW?"
    if not carried and any(cable.ampacity_a or cable.capacity_mw for cable in study.cables):
        yield "cables: without generators, only max_turbines limits a cable."
    in_use = {model for _, model in study.graph.nodes(data="model")}
    if unused := [name for name in study.turbine_models if name not in in_use]:
        yield f"turbine_models: no turbine is a {listed(unused)}. Check the layer's model column."


def _spacing_warnings(study: StudyData) -> Iterator[str]:
    nodes = list(study.graph)
    xy = np.array([(node["x"], node["y"]) for node in study.graph.nodes.values()], float)
    points = shapely.points(xy)
    _, gaps_m = shapely.STRtree(points).query_nearest(points, exclusive=True, return_distance=True)
    if (usual_m := np.median(gaps_m)) < _LEAST_SPACING_M:
        yield f"site: the nodes are about {usual_m:.2g} m apart. Are x and y in metres?"
    elif usual_m > 1000 * _MOST_SPACING_KM:
        yield (
            f"site: the nodes are about {usual_m / 1000:.0f} km apart. "
            "Check the unit of their coordinates, and the CRS."
        )
    elif len(apart := _apart_from_the_rest(xy)):
        rest = shapely.multipoints(np.delete(xy, apart, axis=0))
        yield (
            f"site: {subject([nodes[at] for at in apart], 'lies', 'lie')} "
            f"{shapely.multipoints(xy[apart]).distance(rest) / 1000:.0f} km or more from the other "
            "nodes. Check for a slipped digit, or for a second farm in the file."
        )
    if crowded := crowded_pairs(study):
        pairs = listed(f"{one} and {other} ({gap_m:.3g} m)" for one, other, gap_m in crowded)
        yield (
            f"{pairs} are within clearance_m ({study.rules.clearance_m:g}) of each other, so any "
            "new cable from one to a third node passes too close to the other. Lower "
            "rules.clearance_m, or move or remove one."
        )


def _apart_from_the_rest(xy: np.ndarray) -> np.ndarray:
    """The nodes that a wide gap parts from the largest group."""
    if np.hypot(*np.ptp(xy, axis=0)) < 1000 * _WIDEST_GAP_KM:
        return np.empty(0, int)
    # Nodes are merged by the square kilometre, which keeps the union quick.
    centres = shapely.points(np.unique(xy.round(-3), axis=0))
    discs = shapely.buffer(centres, 1000 * _WIDEST_GAP_KM / 2, quad_segs=4)
    groups = shapely.get_parts(shapely.union_all(discs))
    group_of = shapely.STRtree(groups).nearest(shapely.points(xy))
    return np.flatnonzero(group_of != np.bincount(group_of).argmax())


def _site_warnings(study: StudyData) -> Iterator[str]:
    site, nodes = study.site, study.graph.nodes
    if outside := outside_boundary_m(study):
        yield (
            f"{subject(outside, 'lies', 'lie')} up to {max(outside.values()):.1f} m outside "
            "the boundary. Cables may leave the boundary there."
        )
    xy = np.array([(node["x"], node["y"]) for node in nodes.values()], float)
    if isinstance(site.seabed, GridSeabed) and (filler_m := site.seabed.filler_m()):
        on_filler = np.isclose(site.seabed.depths_m(xy), filler_m)
        if on_filler.any():
            yield (
                f"site.depth: it is exactly {filler_m:g} m under {on_filler.sum()} of the nodes, "
                "which looks like padding round a survey. If the grid is upside down, add "
                f"flip_y: true; to treat the padding as missing, add no_data: {filler_m:g}."
            )
    if study.rules.max_slope_deg and isinstance(site.seabed, FlatSeabed):
        yield "rules.max_slope_deg has no effect: site.depth gives no bathymetry."
    has_risers = any(laid.kind == "lazy-wave" for laid in study.configurations)
    if (
        has_risers
        and site.seabed == FlatSeabed(0.0)
        and not any("depth_m" in nodes[n] for n in nodes)
    ):
        yield "site.depth is not given, so lazy-wave cables are priced without their risers."
    if study.scenarios is not None:
        offset_deg = north_offset_deg(xy.mean(axis=0), site.crs)
        if abs(offset_deg) > _MOST_NORTH_OFFSET_DEG:
            yield (
                f"site: grid north is {abs(offset_deg):.0f}° off true north here, and wind and "
                "current directions are taken from grid north. Save the turbines in UTM."
            )
