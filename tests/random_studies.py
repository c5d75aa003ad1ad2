"""Tiny studies with a random mix of every rule, edge attribute, objective and scale of cost."""

import itertools

import numpy as np
import shapely

import graphkit as gk
from geo.seabed.peaks import PeaksSeabed
from graphkit.model.study import FirstGraph
from tests.farms import CABLES, ECONOMICS, cable, small_farm, wind

MONEY = [
    key
    for key in ECONOMICS
    if key.endswith(("_per_mwh", "_price_per_t", "_day_rate")) and key != "carbon_t_per_mwh"
]
MONEY += ["mobilisation", "accessory_transport"]


def random_study(seed, rings=False, ground=False):
    """A new rule or cost joins here."""
    rng = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    def seldom(value, chance=0.15):
        return value if rng.random() < chance else None

    turbines, substations = one_of((3, 1), (3, 2), (4, 1), (4, 1), (4, 2), (5, 1))
    cells = np.column_stack(np.divmod(rng.permutation(9)[: turbines + substations], 3))
    xy = 700 * (cells + rng.uniform(-0.25, 0.25, cells.shape) * one_of(0, 1, 1, 1))
    curtails = turbines < 5 and rng.random() < 0.35 and not rings
    feeders = seldom(one_of(1, 2, 2, 3), 0.5)
    rules = {
        "min_feeders": seldom(min(one_of(1, 2), feeders or 2)),
        "max_feeders": feeders,
        "substation_mw": seldom(one_of(17, 27, 45), 0.5 if curtails else 0.15),
        "curtailment": curtails,
        "clearance_m": one_of(0, 0, 50, 200),
        "detours": one_of(True, False, False),
        "topology": seldom("strings") or "branched",
        "max_incoming": seldom(one_of(0, 1, 2)),
        "max_span_m": seldom(one_of(1100, 1600)),
        "balanced_feeders": bool(seldom(True)),
        "min_angle_deg": seldom(one_of(20, 50, 100)),
    }
    scale, ratings_mw = one_of(1, 1, 1e-5, 1e5), one_of((10,), (10,), (14, 6), (10.37, 5.21, 7.83))
    money = ("cost_per_km", "suspended_cost_per_km", "accessory_cost")
    cables = [each | {key: scale * each[key] for key in money} for each in CABLES]
    if most := seldom(one_of(1, 2, 3)):
        cables[rng.integers(2)]["max_turbines"] = most
    economics = ECONOMICS | {
        "thermal_cost_per_mwh": one_of(20, 20, 1, 200),
        "carbon_price_per_t": one_of(0, 10),
        "copper_price_per_t": one_of(0, 5000, 5000, 5000, 5000, 3e6),
    }
    for key in MONEY:
        economics[key] *= scale
    hole = seldom([shapely.Point(one_of(350, 1050), one_of(350, 1050)).buffer(120, 1)])
    study = gk.make_study(
        xy[:turbines],
        xy[turbines:],
        objective="life-cycle" if curtails else one_of("life-cycle", "investment", "length"),
        cables=cables,
        configuration=one_of("buried", "buried", "lazy-wave", ["buried", "fully-suspended"])
        if turbines < 4
        else one_of("buried", "lazy-wave"),
        depth=40,
        voltage_kv=33,
        generators={"wind": wind(ratings_mw[0])},
        turbine_models={f"{mw} MW": {"wind": wind(mw)} for mw in ratings_mw},
        scenarios=[
            {
                "weight": rng.uniform(1, 3),
                "wind_speed": speed,
                "wind_direction": 90 * rng.integers(4),
            }
            for speed in (7, 11.5, 16)
        ],
        economics=economics,
        rules=rules,
        **({"exclusions": hole} if hole else {}),
        **(random_ground(rng, 1400, scale) if ground else {}),
    )
    for turbine, mw in zip(study.turbines, itertools.cycle(ratings_mw), strict=False):
        study.graph.nodes[turbine]["model"] = f"{mw} MW"
        if substation := seldom(one_of(*study.substations), 0.1):
            study.graph.nodes[turbine]["substation"] = substation
    _edit_edges(study, rng, one_of, seldom)
    _equip(study, scale, one_of, seldom)
    if ground:
        study.rules.spacing_m = seldom(one_of(30, 60), 0.5)
        study.rules.max_slope_deg = seldom(7, 0.3)
        study.site.seabed = (
            PeaksSeabed((0, 0, 1400, 1400), 40, 30)
            if study.rules.max_slope_deg
            else study.site.seabed
        )
    if rings:
        _close_rings(study, one_of, seldom)
    return study


def bottlenecked_study(seed):
    """Rings on three sizes of cable, the least of which may be of use only as a tie."""
    rng = np.random.default_rng(seed)
    sizes_mw = np.cumsum(rng.uniform((4, 9, 9), (19, 17, 19)))
    cables = [
        cable(f"{mw:.1f} MW", mw, 12_000 * mw, 3 / mw, 8 * mw) | {"failures_per_km_year": 0.02}
        for mw in sizes_mw
    ]
    speeds = rng.uniform(5, rng.choice([10.5, 14]), 4)
    return small_farm(
        seed,
        turbines=int(rng.integers(3, 5)),
        cables=cables,
        scenarios=[{"weight": 1, "wind_speed": v, "wind_direction": 25 * v} for v in speeds],
        economics=ECONOMICS | {"switching_hours": 5},
        rules={"topology": "rings"},
    )


def random_ground(rng, side_m, scale=1):
    """Keys for some of moorings, zones or a raster, and crossable lines, on a square site."""
    keys = {}
    blobs = shapely.buffer(
        shapely.points(rng.uniform(0, side_m, (4, 2))),
        rng.uniform(0.08, 0.25, 4) * side_m,
        quad_segs=2,
    )
    if rng.random() < 0.5:
        keys["moorings"] = {
            "lines": int(rng.integers(1, 5)),
            "radius_m": rng.uniform(120, 330),
            "buffer_m": 25,
        }
        keys["moorings"] |= {
            "heading_deg": rng.uniform(0, 360),
            "min_angle_deg": rng.choice([15, 30]),
        }
    if (kind := rng.random()) < 0.4:
        factors = rng.choice([0.7, 1.5, 2, 5], 4, p=[0.1, 0.3, 0.3, 0.3])
        keys["cost_zones"] = [
            {"geometry": blob, "factor": each} for blob, each in zip(blobs, factors, strict=True)
        ]
    elif kind < 0.6:
        axis = np.linspace(0, side_m, 8)
        keys["cost_zones"] = {"x": axis, "y": axis, "factor": rng.choice([1, 1, 1.5, 3], (8, 8))}
    if rng.random() < 0.5:
        line = shapely.LineString(
            np.column_stack([rng.uniform(0, 1, 3), [-0.5, 0.4, rng.choice([0.8, 1.5])]]) * side_m
        )
        terms = {
            "cost": scale * rng.choice([0, 5e4, 5e5]),
            "min_angle_deg": rng.choice([0, 45, 90]),
        }
        keys["crossable_lines"] = [{"geometry": line, "straight_m": rng.choice([0, 80]), **terms}]
    return keys


def _equip(study, scale, one_of, seldom):
    study.economics.feeder_bay_cost = seldom(scale * one_of(50_000, 400_000), 0.25)
    study.economics.branch_cost = seldom(scale * one_of(20_000, 300_000), 0.25)
    study.rules.max_cable_types = seldom(1, 0.2)
    if seldom(True, 0.2):
        study.power_factor = 0.9
        study.cables[1].ampacity_a = 590


def _close_rings(study, one_of, seldom):
    rules = study.rules
    rules.topology = one_of("rings", "optional-rings")
    rules.ring_rating = one_of("normal", "normal", "full")
    rules.max_feeders = rules.max_feeders and rules.max_feeders + 1
    study.objective = one_of(study.objective, "life-cycle")
    study.economics.switching_hours = one_of(0, 20, 500)
    failures = one_of(0.002, 0.05, 0.2)
    for each in study.cables:
        each.failures_per_km_year = failures * (seldom(one_of(0.3, 2), 0.3) or 1)


def _edit_edges(study, rng, one_of, seldom):
    graph = study.graph
    # Some pairs never were candidates, and some are removed by the user.
    graph.remove_edges_from([edge for edge in graph.edges if seldom(True, one_of(0, 0.3))])
    study._first_graph = FirstGraph(frozenset(graph), list(graph.edges))
    graph.remove_edges_from([edge for edge in graph.edges if seldom(True, 0.03)])
    dear = seldom(1e9, 0.1)
    for u, v, data in graph.edges(data=True):
        ends = np.array([(graph.nodes[end]["x"], graph.nodes[end]["y"]) for end in (u, v)])
        bent = [ends[0] + 0.4, ends.mean(axis=0) + rng.uniform(-300, 300, 2), ends[1]]
        attributes = {
            one_of("required", "forbidden", "existing"): seldom(True, 0.08),
            "cable_type": seldom(one_of("thin", "thick"), 0.05),
            "configuration": seldom(one_of(*study.configurations).kind, 0.05),
            "cost_factor": seldom(dear, 0.6) or seldom(one_of(0, 0.3, 3), 0.1),
            "route": seldom(np.array(bent).tolist(), 0.06),
        }
        data.update({key: value for key, value in attributes.items() if value is not None})
    if len(graph.edges) > 1 and seldom(True, 0.2):
        edges = list(graph.edges)
        study.crossings.add_edge(*(edges[each] for each in rng.permutation(len(edges))[:2]))
