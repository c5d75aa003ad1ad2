"""A layout as a value for every variable, so that a solver has nothing to complete."""

import numpy as np
from scipy.sparse import csc_array

from formulations.paper.losses import Losses
from formulations.paper.network import Network
from formulations.solvers.request import Values


def start_values(
    net: Network, losses: Losses, edges: np.ndarray, types: np.ndarray, flow_mw: np.ndarray
) -> Values:
    """Each turbine leaves by its entry in `edges`, with `flow_mw` (turbine x scenario) on it."""
    from scipy.sparse.linalg import splu

    every, count = np.arange(net.turbines), len(net.ends)
    parent = net.ends[edges].sum(axis=1) - every
    sign = np.where(every < parent, 1.0, -1.0)
    inner = parent < net.turbines
    # Turns the flows on the turbines' cables into what each turbine sends.
    rows, columns = np.r_[every, parent[inner]], np.r_[every, every[inner]]
    sending = csc_array((np.r_[np.ones(net.turbines), -np.ones(inner.sum())], (rows, columns)))
    tree = splu(sending)

    def on_edges(by_turbine: np.ndarray) -> np.ndarray:
        spread = np.zeros((*by_turbine.shape[:-1], count))
        spread[..., edges] = by_turbine
        return spread

    chosen = np.zeros(net.fixed.shape)
    chosen[edges, types] = 1
    values = {
        "built": chosen.sum(axis=1),
        "chosen": chosen,
        "forward": on_edges(sign > 0),
        "backward": on_edges(sign < 0),
        "transport": np.array((chosen * net.transported.values).max()),
    }
    for name, load in net.loads.items():
        values[f"{name}_flow"] = on_edges(sign * tree.solve(load.supply.values.astype(float)))
    if net.max_imbalance < np.inf:
        least = np.full(net.substations, float(net.loads["turbines"].capacity.max()))
        np.minimum.at(least, parent[~inner] - net.turbines, values["turbines_flow"][edges[~inner]])
        values["least_feeder"] = least
    if power := net.power:
        angle = tree.solve(flow_mw / power.susceptance.values[edges, None], trans="T")
        values |= {
            "power_mw": on_edges(sign * flow_mw.T),
            "carried_mw": on_edges(flow_mw.T)[..., None] * chosen,
            "curtailed_mw": (power.output_mw.values - (sending @ flow_mw).T).clip(0),
            "angle_mrad": np.pad(angle.T, [(0, 0), (0, net.substations)]),
        }
        values |= losses.start(power, values)
    return values
