"""The power in each cable in each scenario.

| variable | dimensions | in the paper |
| --- | --- | --- |
| `power_mw` | scenario, edge | P_ije |
| `carried_mw` | scenario, edge, cable_type | P+_ije, split so that each type has its price |
| `curtailed_mw` | scenario, turbine | the curtailed wind, tide and PV together |
| `angle_mrad` | scenario, node | theta_ie |
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from formulations.paper.network import Network, Power, labelled

if TYPE_CHECKING:
    from linopy import Model


def curtailment(model: Model, net: Network, power: Power) -> None:
    may_curtail = power.curtailment_cost is not None
    model.add_variables(0, power.output_mw * may_curtail, name="curtailed_mw")


def power_balance(model: Model, net: Network, power: Power) -> None:
    """What a turbine generates and does not curtail leaves on its cables."""
    most_mw = power.most_mw.max("cable_type")
    flow = model.add_variables(-most_mw, most_mw, name="power_mw")
    sent = net.outflow(flow) + model["curtailed_mw"]
    model.add_constraints(sent == power.output_mw, name="power_balance")


def substation_limit(model: Model, net: Network, power: Power) -> None:
    received = net.at_substations(model["power_mw"])
    limit_mw = power.substation_mw.clip(max=power.output_mw.sum("turbine"))
    model.add_constraints(received >= 0, name="substation_receives")
    model.add_constraints(received <= limit_mw, name="substation_limit")


def absolute_flow(model: Model, net: Network, power: Power) -> None:
    carried = model.add_variables(0, power.most_mw, name="carried_mw").sum("cable_type")
    model.add_constraints(carried - model["power_mw"] >= 0, name="absolute_forward")
    model.add_constraints(carried + model["power_mw"] >= 0, name="absolute_backward")


def capacity(model: Model, net: Network, power: Power) -> None:
    room = model["chosen"] * power.most_mw
    model.add_constraints(model["carried_mw"] - room <= 0, name="capacity")


def angles(model: Model, net: Network, power: Power) -> None:
    """DC power flow on built cables. A tree's flows are fixed without it, so it binds nothing."""
    from xarray import ones_like

    # No path is longer than the fullest feeder, so no angle exceeds that many of the largest drops.
    drops = np.sort((power.most_mw.max(["scenario", "cable_type"]) / power.susceptance).values)
    widest = drops[-int(net.loads["turbines"].capacity.max()) :].sum()
    free = labelled(np.arange(net.turbines + net.substations) < net.turbines, "node")
    angle = model.add_variables(0, ones_like(power.weight) * widest * free, name="angle_mrad")
    mismatch = (net.at_end(angle, 0) - net.at_end(angle, 1)) * power.susceptance - model["power_mw"]
    big_m = widest * power.susceptance
    model.add_constraints(mismatch + model["built"] * big_m <= big_m, name="dc_flow_above")
    model.add_constraints(mismatch - model["built"] * big_m >= -big_m, name="dc_flow_below")
