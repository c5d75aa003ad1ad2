"""Small random farms, and their true optimum found by trying every tree."""

import itertools
import math
import time
from functools import cache

import numpy as np

import graphkit as gk
from geo.geometry.crossings import crossing_pairs
from graphkit.costs.priced import priced_farm
from graphkit.evaluation.judge import judge
from graphkit.methods.channel import Channel, Proved
from graphkit.methods.exact.prove import prove
from graphkit.methods.exact.rings.prove import prove_rings
from graphkit.methods.settings import Settings
from graphkit.network.cables import laid_cables
from graphkit.network.tree import Tree, gathered
from graphkit.problem.problem import problem_of

ECONOMICS = {
    "discount_rate": 0.05,
    "lifetime_years": 25,
    "energy_price_per_mwh": 150,
    "thermal_cost_per_mwh": 20,
    "carbon_price_per_t": 10,
    "carbon_t_per_mwh": 0.5,
    "repair_hours": 1000,
    "maintenance_factor": 0.02,
    "decommissioning_factor": 0.2,
    "vessel_day_rate": 100_000,
    "mobilisation": 400_000,
    "accessory_transport": 150_000,
    "copper_price_per_t": 5000,
}


def cable(name, capacity_mw, cost_per_km, resistance_ohm_km, copper_mm2):
    return {
        "name": name,
        "capacity_mw": capacity_mw,
        "cost_per_km": cost_per_km,
        "suspended_cost_per_km": 1.1 * cost_per_km,
        "accessory_cost": 0.1 * cost_per_km,
        "resistance_ohm_km": resistance_ohm_km,
        "failures_per_km_year": 0.002,
        "copper_mm2": copper_mm2,
    }


CABLES = [cable("thin", 16, 200_000, 0.25, 95), cable("thick", 31, 420_000, 0.08, 300)]


def wind(rated_mw):
    """A rotor so large for these farms that its wake takes much of its neighbour's output."""
    speeds = {"cut_in": 3, "rated_speed": 11, "cut_out": 25}
    return {
        "rated_mw": rated_mw,
        "rotor_radius_m": 130,
        "thrust": 0.85,
        "wake_expansion": 0.04,
    } | speeds


def small_farm(seed, turbines=5, substations=1, ratings_mw=(10,), **keys):
    """A life-cycle study on scattered points, with every pair of them as a candidate."""
    rng = np.random.default_rng(seed)
    cells = rng.permutation(12)[: turbines + substations]
    xy = 700 * (np.column_stack(np.divmod(cells, 3)) + rng.uniform(-0.25, 0.25, (len(cells), 2)))
    scenarios = [
        {"weight": rng.uniform(1, 3), "wind_speed": speed, "wind_direction": 90 * rng.integers(4)}
        for speed in (7, 10, 11.5, 12, 16)
    ]
    rules = {"detours": False, "clearance_m": 0, "candidates": "all"} | keys.pop("rules", {})
    settings = {
        "objective": "life-cycle",
        "cables": CABLES,
        "configuration": "buried",
        "depth": 40,
        "voltage_kv": 33,
        "generators": {"wind": wind(ratings_mw[0])},
        "turbine_models": {f"{mw} MW": {"wind": wind(mw)} for mw in ratings_mw},
        "scenarios": scenarios,
        "economics": ECONOMICS,
    }
    study = gk.make_study(xy[:turbines], xy[turbines:], rules=rules, **settings | keys)
    for turbine, mw in zip(study.turbines, itertools.cycle(ratings_mw), strict=False):
        study.graph.nodes[turbine]["model"] = f"{mw} MW"
    return study


@cache
def every_tree(turbines, nodes):
    """Rows of each turbine's parent."""
    parents = np.array(list(itertools.product(range(nodes), repeat=turbines)))
    steps = np.hstack([parents, np.tile(np.arange(turbines, nodes), (len(parents), 1))])
    reached = parents
    for _ in range(turbines):
        reached = np.take_along_axis(steps, reached, axis=1)
    return parents[(reached >= turbines).all(axis=1)]


def plausible_trees(farm):
    """Every tree but those that plainly cross or overload, which spares the judge most of them."""
    turbines, nodes = farm.turbines, len(farm.ids)
    parents = every_tree(turbines, nodes)
    ends = np.array([(u, v) for u in range(turbines) for v in range(nodes) if u != v])
    plausible = np.ones(len(parents), bool)
    crossings = ends[crossing_pairs(laid_cables(farm, ends, {}).routes)]
    for (a, b), (c, d) in crossings:
        plausible &= (parents[:, a] != b) | (parents[:, c] != d)
    for node, most in enumerate(farm.substation_limits("max_feeders", np.inf), turbines):
        plausible &= (parents == node).sum(axis=1) <= most
    for parent in parents[plausible]:
        behind = gathered(parent, np.ones(turbines)), gathered(parent, farm.nameplate_mw)
        if not farm.tariff.carries(*behind).any(axis=1).all():
            continue
        for tree in tied_trees(farm, parent):
            built = set(map(tuple, tree.ends.tolist()))
            if not (
                len(tree.ties) and any({*map(tuple, both)} <= built for both in crossings.tolist())
            ):
                yield tree


def tied_trees(farm, parent):
    """The tree with every set of ties that its topology could allow."""
    incoming = np.bincount(parent, minlength=farm.turbines)[: farm.turbines]

    def tie_sets(ends):
        if not ends:
            yield []
            return
        first, *rest = ends
        if farm.rules.topology == "optional-rings":
            yield from tie_sets(rest)
        for other in {*rest, *range(farm.turbines, len(farm.ids))} - {parent[first]}:
            for ties in tie_sets([end for end in rest if end != other]):
                yield [(first, other), *ties]

    if not farm.rules.has_rings:
        yield Tree(parent)
    elif incoming.max() <= 1:
        for ties in tie_sets(np.flatnonzero(incoming == 0).tolist()):
            yield Tree(parent, ties=np.array(ties, int).reshape(-1, 2))


def valid_layouts(study):
    """The verdict on every valid tree, cheapest first."""
    farm = priced_farm(study)
    verdicts = (judge(farm, tree) for tree in plausible_trees(farm))
    return sorted((v for v in verdicts if not v.violations), key=lambda verdict: verdict.value)


def proof_of(study, best=None, solver="highs", gap=0, seconds=300):
    """Run the proof here, with no search to help: every bound it claims, and its best value."""
    sent, value = claims_of(problem_of(study), best, Settings(gap=gap, solver=solver), seconds)
    return [message.bound for message in sent], value


def claims_of(problem, best, settings, seconds):
    sent = []
    channel = Channel(sent.append, time.monotonic() + seconds, best)
    (prove_rings if problem.constraints.may_tie else prove)(problem, settings, channel)
    proved = [message for message in sent if isinstance(message, Proved)]
    return proved, channel.best.value if channel.best else math.inf
