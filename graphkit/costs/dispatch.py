"""Least-cost curtailment on a tree of cables.

In each scenario this is a convex problem. The flow that a subtree offers rises piecewise linearly
with the price paid for it, so the curves are summed from the leaves up and read off from the root
down. Cables come leaves first; `above` gives the position of each one's parent, the last is the
root, and `output_mw` is what enters at each cable's tail.
"""

import numpy as np

from graphkit.compiled import inline, kernel, subroutine

# Keeps every curve strictly rising when a cable has no resistance.
_LEAST_QUADRATIC = 1e-6


@kernel
def workspace(cables: int) -> np.ndarray:
    """Room for each cable's curve: the price at its tail, the price at its head, and the flow."""
    return np.empty((cables, 3, 3 * cables + 2))


@inline
def _read(curves: np.ndarray, cable: int, points: int, row: int, price: float) -> float:
    if price <= curves[cable, 1, 0]:
        return 0.0
    for point in range(1, points):
        low, high = curves[cable, 1, point - 1], curves[cable, 1, point]
        if price < high:
            before = curves[cable, row, point - 1]
            return before + (curves[cable, row, point] - before) * (price - low) / (high - low)
    return curves[cable, row, points - 1]


@subroutine
def _build_curves(
    above: np.ndarray,
    output_mw: np.ndarray,
    rates: np.ndarray,
    curves: np.ndarray,
    points: np.ndarray,
) -> None:
    for cable in range(len(above)):
        capacity_mw, linear = rates[cable, 0], rates[cable, 1]
        slope = 2 * max(rates[cable, 2], _LEAST_QUADRATIC)
        curves[cable, 0, 0], curves[cable, 1, 0], curves[cable, 2, 0] = 0.0, linear, 0.0
        count, price, flow_mw = 1, 0.0, output_mw[cable]
        while True:
            full = flow_mw >= capacity_mw
            if full:
                last_price, last_mw = curves[cable, 0, count - 1], curves[cable, 2, count - 1]
                share = (capacity_mw - last_mw) / (flow_mw - last_mw)
                price, flow_mw = last_price + share * (price - last_price), capacity_mw
            curves[cable, 0, count] = price
            curves[cable, 1, count] = price + linear + slope * flow_mw
            curves[cable, 2, count] = flow_mw
            count += 1
            following = np.inf
            for child in range(cable):
                if above[child] == cable:
                    for point in range(points[child]):
                        if curves[child, 1, point] > price:
                            following = min(following, curves[child, 1, point])
                            break
            if full or following == np.inf:
                break
            price, flow_mw = following, output_mw[cable]
            for child in range(cable):
                if above[child] == cable:
                    flow_mw += _read(curves, child, points[child], 2, price)
        points[cable] = count


@kernel
def dispatch(
    above: np.ndarray,
    output_mw: np.ndarray,
    rates: np.ndarray,
    curtailment_price: float,
    flow_mw: np.ndarray,
    price: np.ndarray,
    curves: np.ndarray,
    points: np.ndarray,
) -> float:
    """The least cost of one scenario, paying `curtailment_price` for a MW that is held back.

    `rates` has a row of (capacity in MW, linear cost, quadratic cost) for each cable. Fills
    `flow_mw`, and the `price` of one more MW at each cable's tail.
    """
    root = len(above) - 1
    for cable in range(root + 1):
        flow_mw[cable] = output_mw[cable]
    for cable in range(root):
        flow_mw[above[cable]] += flow_mw[cable]
    offered_mw, fits = flow_mw[root], True
    for cable in range(root, -1, -1):
        paid = curtailment_price if cable == root else price[above[cable]]
        price[cable] = paid - rates[cable, 1] - 2 * rates[cable, 2] * flow_mw[cable]
        fits = fits and flow_mw[cable] <= rates[cable, 0] and price[cable] >= 0
    if not fits:
        _build_curves(above, output_mw, rates, curves, points)
        for cable in range(root, -1, -1):
            paid = curtailment_price if cable == root else price[above[cable]]
            flow_mw[cable] = _read(curves, cable, points[cable], 2, paid)
            price[cable] = _read(curves, cable, points[cable], 0, paid)
    cost = curtailment_price * (offered_mw - flow_mw[root])
    for cable in range(root + 1):
        cost += (rates[cable, 1] + rates[cable, 2] * flow_mw[cable]) * flow_mw[cable]
    return cost
