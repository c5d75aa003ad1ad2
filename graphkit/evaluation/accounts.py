"""A verdict in the user's terms: the layout as a graph, its costs, and its energy."""

import networkx as nx
import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import CASH_TERMS
from graphkit.evaluation.cable_figures import cable_figures, unrestored_mw
from graphkit.evaluation.judge import Verdict
from graphkit.generation.output import output_mw
from graphkit.model.result import EvaluationData
from graphkit.model.study import StudyData

_NOISE_MW = 1e-9


def bare_layout(farm: PricedFarm) -> nx.DiGraph:
    """The farm's nodes, with no cables yet."""
    layout = nx.DiGraph()
    for node, (x, y) in enumerate(farm.xy.tolist()):
        kind = "turbine" if node < farm.turbines else "substation"
        layout.add_node(farm.ids[node], kind=kind, x=x, y=y, depth_m=float(farm.depth_m[node]))
    return layout


def curtailed_mw(farm: PricedFarm, verdict: Verdict) -> np.ndarray:
    """Turbine x scenario."""
    parent, flow_mw = verdict.tree.parent, verdict.sizing.flow_mw[: farm.turbines]
    arriving_mw = np.zeros((len(farm.ids), len(farm.weight)))
    np.add.at(arriving_mw, parent, flow_mw)
    curtailed = farm.output_mw + arriving_mw[: farm.turbines] - flow_mw
    return np.where(curtailed > _NOISE_MW, np.minimum(curtailed, farm.output_mw), 0.0)


def cost_breakdown(farm: PricedFarm, verdict: Verdict) -> dict[str, float]:
    """The terms of the objective and their total."""
    tariff, terms, sizing = farm.tariff, verdict.terms, verdict.sizing
    chosen = (np.arange(len(sizing.options)), sizing.options)
    costs = {tariff.objective: sizing.cost - farm.export_cost}
    if tariff.objective == "life-cycle":
        one_off = tariff.one_off(sizing.transport)
        curtailed = curtailed_mw(farm, verdict).sum(axis=0) @ farm.weight
        costs = {key: terms.cash[key][chosen].sum() + one_off.get(key, 0) for key in CASH_TERMS}
        costs["losses"] = terms.quadratic[chosen] @ sizing.flow_mw**2 @ farm.weight
        costs["reliability"] = terms.linear[chosen] @ unrestored_mw(farm, verdict)
        costs["curtailment"] = tariff.curtailment_per_mw * curtailed
    if farm.exports:
        costs["export"] = farm.export_cost
    if verdict.custom_cost:
        costs["custom"] = verdict.custom_cost
    return {key: float(cost) for key, cost in costs.items()} | {"total": verdict.value}


def energy_balance(
    farm: PricedFarm, verdict: Verdict, free_stream_mw: np.ndarray
) -> dict[str, float]:
    """A year's energy from rotor to substation, and what a MWh of it costs."""
    tariff, terms, flow_mw = farm.tariff, verdict.terms, verdict.sizing.flow_mw
    hours = farm.weight * tariff.rate("hours_per_year")
    chosen = (np.arange(len(flow_mw)), verdict.sizing.options)
    curtailed = curtailed_mw(farm, verdict)
    # All sources are curtailed at one price, so each gives up the same share.
    share = np.divide(curtailed, farm.output_mw, out=np.zeros_like(curtailed), where=curtailed > 0)
    gross, generated = free_stream_mw.sum(axis=0) @ hours, farm.output_mw.sum(axis=0) @ hours
    lost = {
        "curtailed_mwh": curtailed.sum(axis=0) @ hours,
        "cable_loss_mwh": terms.loss_per_mw[chosen] @ flow_mw**2 @ hours,
        "outage_mwh": terms.outage_hours[chosen] @ unrestored_mw(farm, verdict),
    }
    laid = [tariff.options[option].cable for option in verdict.sizing.options]
    if not tariff.voltage_kv or any(cable.resistance_ohm_km is None for cable in laid):
        del lost["cable_loss_mwh"]
    repair_hours = tariff.economics.repair_hours
    if repair_hours is None or (repair_hours and any(c.failures_per_km_year is None for c in laid)):
        del lost["outage_mwh"]
    delivered = generated - sum(lost.values())
    energy = {"gross_mwh": gross, "wake_loss_mwh": gross - generated, **lost}
    energy["delivered_mwh"] = delivered
    for source, output in farm.output_by_source_mw.items():
        energy[f"curtailed_{source}_mwh"] = (share * output).sum(axis=0) @ hours
    if tariff.objective == "life-cycle" and delivered > 0:
        costs = cost_breakdown(farm, verdict)
        if tariff.economics.plant_capex_per_mw is not None:
            capital = tariff.recovery_factor * tariff.rate("plant_capex_per_mw")
            plant = (capital + tariff.rate("plant_opex_per_mw_year")) * farm.nameplate_mw.sum()
            cash = sum(costs[key] for key in CASH_TERMS) + verdict.custom_cost + farm.export_cost
            energy["lcoe_per_mwh"] = (plant + cash) / delivered
        if collector_share := tariff.rate("collector_share"):
            energy["share_based_lcoe_per_mwh"] = costs["total"] / collector_share / generated
    return {key: float(figure) for key, figure in energy.items()}


def evaluation_of(study: StudyData, farm: PricedFarm, verdict: Verdict) -> EvaluationData:
    """Spell a verdict out."""
    energy = {}
    if study.scenarios is not None and farm.output_by_source_mw:
        generators = [units for node in study.turbines if (units := study.generators_of(node))]
        unwaked = output_mw(farm.xy[: farm.turbines], generators, study.scenarios, wakes=False)
        energy = energy_balance(farm, verdict, np.sum(list(unwaked.values()), axis=0))
    curtailed = curtailed_mw(farm, verdict)
    layout, figures = bare_layout(farm), cable_figures(farm, verdict)
    named = [
        (farm.ids[u], farm.ids[v], row)
        for (u, v), row in zip(verdict.tree.ends, figures, strict=True)
    ]
    layout.add_edges_from(named[: farm.turbines])
    return EvaluationData(
        value=verdict.value,
        violations=list(verdict.violations),
        layout=layout,
        ties=[{"from": u, "to": v} | row for u, v, row in named[farm.turbines :]],
        costs=cost_breakdown(farm, verdict),
        energy=energy,
        curtailed_mw={
            farm.ids[turbine]: curtailed[turbine].tolist()
            for turbine in np.flatnonzero(curtailed.any(axis=1))
        },
    )
