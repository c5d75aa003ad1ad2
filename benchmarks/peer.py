"""Put a study to OptiWindNet, and judge its answer with our evaluator.

OptiWindNet minimises length for the largest cable. Our evaluator then gives each of its cables the
cheapest type, and keeps its routes as they are. Its solver alone gets the whole time limit, so it
has a little longer than we do.
"""

import json
import math
import sys
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import shapely

import graphkit as gk
from benchmarks.measure import Run, measured
from graphkit.costs.priced import priced_farm
from graphkit.network.farm import Farm


@dataclass(frozen=True)
class PeerOutcome:
    """`result_file` holds the layout for a referee, whether it is valid or not."""

    run: Run
    verdict: str
    value: float | None = None
    result_file: Path | None = None


def run_peer(study: gk.Study, time_limit: float, gap: float, folder: Path) -> PeerOutcome:
    task_file, cables_file = folder / "peer-task.json", folder / "peer-cables.json"
    task_file.write_text(json.dumps(peer_task(study) | {"time_limit": time_limit, "gap": gap}))
    script = Path(__file__).with_name("peer_optiwindnet.py")
    command = [sys.executable, "-P", *map(str, (script, task_file, cables_file))]
    run = measured(command, 3 * time_limit + 120)
    if run.status:
        return PeerOutcome(run, f"no layout: {run.last_error[:100]}")
    layout = peer_layout(study, json.loads(cables_file.read_text()))
    checked = gk.evaluate(study, layout)
    verdict = _verdict(study, layout, checked.violations)
    if checked.value is None:
        return PeerOutcome(run, verdict)
    result_file = folder / "peer-layout.json"
    gk.Result(
        name=study.name,
        objective=study.objective,
        crs=study.site.crs,
        status="feasible" if checked.valid else "invalid",
        value=checked.value,
        bound=None,
        layout=checked.layout,
        costs=checked.costs,
        curtailed_mw=checked.curtailed_mw,
    ).save(result_file)
    return PeerOutcome(run, verdict, checked.value, result_file)


def peer_task(study: gk.Study) -> dict:
    """The study in OptiWindNet's terms, as far as it has them. Loads are counts of turbines."""
    farm, rules = priced_farm(study), study.rules
    area = study.site.boundary
    if area is not None and area.geom_type != "Polygon":
        area = area.convex_hull
    zones = [zone.exterior for zone in shapely.get_parts(study.site.exclusions)]
    constraints = {
        "topology": "radial"
        if rules.topology == "strings" or rules.max_incoming == 1
        else "branched",
        "feeder_route": "segmented" if rules.detours else "straight",
        "max_link_length": rules.max_span_m,
        "max_substation_feeders": _counts(farm.substation_limits("max_feeders", math.inf)),
    }
    if farm.nameplate_mw.any() and not rules.curtailment:
        constraints["max_substation_loads"] = _counts(farm.substation_mw / farm.nameplate_mw.max())
    return {
        "turbines": farm.xy[: farm.turbines].tolist(),
        "substations": farm.xy[farm.turbines :].tolist(),
        "border": area.exterior.coords[:-1] if area else [],
        "obstacles": [ring.coords[:-1] for ring in [*zones, *(area.interiors if area else ())]],
        "capacity": _largest_feeder(study, farm),
        "constraints": constraints,
    }


def peer_layout(study: gk.Study, cables: list[dict]) -> nx.DiGraph:
    ids = study.turbines + study.substations
    return nx.DiGraph((ids[c["from"]], ids[c["to"]], {"route": c["route"]}) for c in cables)


def _largest_feeder(study: gk.Study, farm: Farm) -> int:
    rated_mw = farm.nameplate_mw.max() or 1
    carried = max(
        min(cable.max_turbines or math.inf, cable.limit_mw(study.voltage_kv) / rated_mw)
        for cable in study.cables
    )
    # OptiWindNet cannot curtail, so it may overplant as far as the feeder limit forces it to.
    feeders = farm.substation_limits("max_feeders", math.inf).sum()
    forced = math.ceil(farm.turbines / feeders) if study.rules.curtailment else 0
    return max(math.floor(min(carried, farm.turbines) + 1e-9), forced)


def _counts(limits) -> list[int | None] | None:
    counts = [math.floor(limit + 1e-9) if math.isfinite(limit) else None for limit in limits]
    return None if set(counts) == {None} else counts


def _verdict(study: gk.Study, layout: nx.DiGraph, violations: list[str]) -> str:
    if not violations:
        return "yes"
    # OptiWindNet has no clearance rule, and bends feeders on the very position of a turbine.
    lenient = study.copy()
    lenient.rules.clearance_m = 0
    if not (others := gk.evaluate(lenient, layout).violations):
        return "but for clearance"
    return f"no ({len(others)}): {others[0]}"
