"""What a result says of each cable."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.evaluation.ground_figures import ground_figures
from graphkit.evaluation.judge import Verdict
from graphkit.network.rings import carried, rings_of


def cable_figures(farm: PricedFarm, verdict: Verdict) -> list[dict[str, Any]]:
    """Every figure that the study gives for each cable, ties last."""
    tariff, terms, sizing, tree = farm.tariff, verdict.terms, verdict.sizing, verdict.tree
    turbines, flow_mw = carried(tree, np.ones(farm.turbines, int)), sizing.flow_mw
    mean_mw, square = flow_mw @ farm.weight, flow_mw**2 @ farm.weight
    load_mw = flow_mw.max(axis=1) if tariff.curtails else carried(tree, farm.nameplate_mw)
    rated, flows = farm.nameplate_mw.any(), bool(farm.output_by_source_mw)
    rows, costs = [], _cable_costs(farm, verdict)
    for cable, option in enumerate(sizing.options):
        built, at = tariff.options[option], (cable, option)
        capacity_mw = tariff.capacity_mw[option]
        lossy = flows and built.cable.resistance_ohm_km is not None and tariff.voltage_kv
        prices = (built.cable.cost_per_km, built.cable.suspended_cost_per_km)
        figures = {
            "route_km": verdict.cables.route_m[cable] / 1000,
            "length_km": terms.length_km[at],
            "load_mw": load_mw[cable] if rated else None,
            "capacity_mw": capacity_mw if capacity_mw < np.inf else None,
            "loading": max(
                load_mw[cable] / capacity_mw, turbines[cable] / tariff.max_turbines[option]
            ),
            "mean_mw": mean_mw[cable] if flows else None,
            "loss_mw": terms.loss_per_mw[at] * square[cable] if lossy else None,
            "cost": costs[cable],
            "purchase": terms.purchase[at] if prices != (None, None) else None,
        }
        figures |= {key: each[cable] for key, each in terms.equipment.items() if each[cable]}
        if flows and farm.rules.has_rings and tariff.rate("repair_hours"):
            lost_mw = mean_mw[cable] - tariff.restorable * sizing.restored_mw[cable]
            figures["fault_mwh"] = tariff.rate("repair_hours") * lost_mw
            figures["outage_mwh"] = terms.outage_hours[at] * lost_mw
        rows.append(
            {
                "type": built.cable.name,
                "configuration": built.configuration.kind,
                "route": verdict.cables.routes[cable].tolist(),
                "turbines": int(turbines[cable]),
                "existing": bool(verdict.cables.existing[cable]),
            }
            | {key: None if figure is None else float(figure) for key, figure in figures.items()}
        )
    rows = [
        row | more for row, more in zip(rows, ground_figures(farm, verdict.cables), strict=True)
    ]
    for tie, figures in _ring_balances(farm, verdict, costs):
        rows[tie] |= figures
    return rows


def _cable_costs(farm: PricedFarm, verdict: Verdict) -> np.ndarray:
    terms, sizing = verdict.terms, verdict.sizing
    chosen = np.arange(len(sizing.options)), sizing.options
    lost_mw, square = unrestored_mw(farm, verdict), sizing.flow_mw**2 @ farm.weight
    return terms.fixed[chosen] + terms.linear[chosen] * lost_mw + terms.quadratic[chosen] * square


def unrestored_mw(farm: PricedFarm, verdict: Verdict) -> np.ndarray:
    """By cable: the mean power that is lost while it is repaired."""
    sizing = verdict.sizing
    return sizing.flow_mw @ farm.weight - farm.tariff.restorable * sizing.restored_mw


def _ring_balances(
    farm: PricedFarm, verdict: Verdict, costs: np.ndarray
) -> Iterator[tuple[int, dict[str, Any]]]:
    """For each tie: what its ring costs and saves, against the same strings sized without it."""
    tree, terms, sizing = verdict.tree, verdict.terms, verdict.sizing
    if not len(tree.ties):
        return
    mean_mw, square = sizing.flow_mw @ farm.weight, sizing.flow_mw**2 @ farm.weight
    apart = terms.fixed + terms.linear * mean_mw[:, None] + terms.quadratic * square[:, None]
    loads = carried(tree, np.ones(farm.turbines, int)), carried(tree, farm.nameplate_mw)
    usable = verdict.allowed & farm.tariff.carries(*loads)
    if farm.tariff.max_types < len(set(farm.tariff.type_of)):
        usable &= np.isin(farm.tariff.type_of, farm.tariff.type_of[sizing.options])
    chosen = np.arange(len(costs)), sizing.options
    usable[chosen] = True
    as_strings = np.where(usable, apart, np.inf).min(axis=1) * (chosen[0] < farm.turbines)
    for turbines, rows, tie in rings_of(tree):
        figures = {
            "ring_turbines": len(turbines),
            "ring_cost": float((apart[chosen] - as_strings)[rows].sum()),
        }
        if farm.tariff.objective == "life-cycle":
            figures["ring_saving"] = float((apart[chosen] - costs)[rows].sum())
        yield rows[tie], figures
