"""The blocks put together."""

from __future__ import annotations

from typing import TYPE_CHECKING

from formulations.paper import power_flow, topology
from formulations.paper.losses import Losses
from formulations.paper.network import Network

if TYPE_CHECKING:
    from linopy import Model

LAYOUT_BLOCKS = (
    topology.spanning_tree,
    topology.type_choice,
    topology.commodity_flows,
    topology.crossings,
    topology.feeders,
    topology.incoming_cables,
    topology.feeder_imbalance,
    topology.transport,
)
POWER_BLOCKS = (
    power_flow.curtailment,
    power_flow.power_balance,
    power_flow.substation_limit,
    power_flow.absolute_flow,
    power_flow.capacity,
)


def paper_model(net: Network, losses: Losses, angles: bool = True) -> Model:
    """The model, whose objective leaves out only the costs that every layout has."""
    from linopy import Model

    model = Model()
    for block in LAYOUT_BLOCKS:
        block(model, net)
    cost = (model["chosen"] * net.fixed).sum() + model["transport"] * net.transport_cost
    if power := net.power:
        for power_block in POWER_BLOCKS + (power_flow.angles,) * angles:
            power_block(model, net, power)
        reliability = (model["carried_mw"] * (power.weight * power.linear)).sum()
        curtailment = (model["curtailed_mw"] * (power.weight * (power.curtailment_cost or 0))).sum()
        model.add_objective(losses.cost(model, power) + cost + reliability + curtailment)
    else:
        model.add_objective(cost)
    return model
