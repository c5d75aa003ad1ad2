"""Which cables are built, and of which type.

| variable | dimensions | in the paper |
| --- | --- | --- |
| `built` | edge | z_ij |
| `chosen` | edge, cable_type | z_ijk |
| `forward`, `backward` | edge | y_ij, y_ji |
| `turbines_flow` | edge | F_ij |
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from formulations.paper.network import Network, labelled, picked

if TYPE_CHECKING:
    from linopy import Model


def spanning_tree(model: Model, net: Network) -> None:
    """Every turbine has one parent, and no substation has any."""
    either_way = 1.0 - net.is_feeder
    built = model.add_variables(1.0 * net.required, 1, integer=True, name="built")
    forward = model.add_variables(0 * either_way, 1, integer=True, name="forward")
    backward = model.add_variables(0, either_way, integer=True, name="backward")
    model.add_constraints(built.sum() == net.turbines, name="cable_count")
    model.add_constraints(forward + backward - built == 0, name="one_direction")
    model.add_constraints(net.leaving(forward, backward) == 1, name="one_parent")


def type_choice(model: Model, net: Network) -> None:
    """A built cable has one type."""
    chosen = model.add_variables(0, 1.0 * net.allowed, integer=True, name="chosen")
    model.add_constraints(chosen.sum("cable_type") - model["built"] == 0, name="one_type")


def commodity_flows(model: Model, net: Network) -> None:
    """Each load reaches a substation on built cables that can carry it, so no loop is cut off."""
    for name, load in net.loads.items():
        most = float(load.capacity.max())
        flow = model.add_variables(-most, most, net.required.coords, name=f"{name}_flow")
        capacity = (model["chosen"] * load.capacity).sum("cable_type")
        model.add_constraints(net.outflow(flow) == load.supply, name=f"{name}_balance")
        model.add_constraints(flow - capacity <= 0, name=f"{name}_capacity_forward")
        model.add_constraints(flow + capacity >= 0, name=f"{name}_capacity_backward")
        model.add_constraints(net.at_substations(flow) <= load.intake, name=f"{name}_intake")


def crossings(model: Model, net: Network) -> None:
    """Of two cables that cross or exclude each other, at most one is built."""
    if len(net.conflicts):
        pairs = picked(model["built"], "edge", labelled(net.conflicts, "crossing", "slot"))
        model.add_constraints(pairs <= 1, name="no_crossing")


def feeders(model: Model, net: Network) -> None:
    count = net.at_substations(model["built"])
    model.add_constraints(count >= net.min_feeders, name="min_feeders")
    model.add_constraints(count <= net.max_feeders, name="max_feeders")


def incoming_cables(model: Model, net: Network) -> None:
    if (net.max_incoming < net.turbines).any():
        incoming = net.leaving(model["backward"], model["forward"])
        model.add_constraints(incoming <= net.max_incoming, name="max_incoming")


def feeder_imbalance(model: Model, net: Network) -> None:
    """The feeders of a substation carry its `least` number of turbines, or a few more."""
    if net.max_imbalance == np.inf:
        return
    most = float(net.loads["turbines"].capacity.max())
    least = model.add_variables(0, most, net.max_feeders.coords, name="least_feeder")
    edges = labelled(net.is_feeder.values.nonzero()[0], "feeder")
    fed = labelled(net.ends[edges.values, 1] - net.turbines, "feeder")
    excess = picked(model["turbines_flow"], "edge", edges) - picked(least, "substation", fed)
    built = picked(model["built"], "edge", edges)
    model.add_constraints(excess <= net.max_imbalance, name="balanced_above")
    model.add_constraints(excess - most * built >= -most, name="balanced_below")


def transport(model: Model, net: Network) -> None:
    """Accessories are shipped, once, if any cable needs them."""
    unavoidable = float((net.transported | ~net.allowed).all())
    shipped = model.add_variables(unavoidable, 1, name="transport")
    needed = (model["chosen"] * (1.0 * net.transported)).sum("cable_type")
    model.add_constraints(needed - shipped <= 0, name="transport_needed")
