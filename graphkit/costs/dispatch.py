"""Least-cost curtailment on a tree of cables.

In each scenario this is a convex problem. The flow that a subtree offers rises piecewise linearly
with the price paid for it, so the curves are summed from the leaves up and read off from the root
down.
"""

from typing import NamedTuple

import numpy as np

from geo.kernels import inline, subroutine

CAPACITY, LINEAR, QUADRATIC = range(3)
# The rows of a curve: the price at the cable's tail, the price at its head, and the flow.
_AT_TAIL, _AT_HEAD, _FLOW = range(3)
# Keeps every curve strictly rising when a cable has no resistance.
_LEAST_QUADRATIC = 1e-6


class Dispatch(NamedTuple):
    """A tree, and room to dispatch it. Cables come leaves first, and the last is the root."""

    above: np.ndarray  # the position of each cable's parent
    output_mw: np.ndarray  # scenario x cable: what enters at its tail
    rates: np.ndarray  # cable x (capacity in MW, linear cost, quadratic cost)
    flow_mw: np.ndarray  # scenario x cable
    price: np.ndarray  # scenario x cable: what one more MW at its tail would earn
    curves: np.ndarray
    links: np.ndarray  # cable x (first child, next sibling, points on its curve, point reached)


def dispatch_room(cables: int, scenarios: int) -> Dispatch:
    output_mw, flow_mw, price = np.zeros((3, scenarios, cables))
    curves, links = np.empty((cables, 3, 3 * cables + 2)), np.zeros((cables, 4), np.int64)
    return Dispatch(
        np.zeros(cables, np.int64), output_mw, np.zeros((cables, 3)), flow_mw, price, curves, links
    )


@inline
def _read(curves: np.ndarray, cable: int, points: int, point: int, row: int, price: float) -> float:
    """A curve at a `price` at its head, which lies before its `point` and not before the last."""
    if point == 0 or point == points:
        return 0.0 if point == 0 else curves[cable, row, points - 1]
    low, high = curves[cable, _AT_HEAD, point - 1], curves[cable, _AT_HEAD, point]
    before = curves[cable, row, point - 1]
    return before + (curves[cable, row, point] - before) * (price - low) / (high - low)


@subroutine
def dispatch(tree: Dispatch, cables: int, scenario: int, curtailment_price: float) -> float:
    """The least cost of one scenario. Fills in its `flow_mw` and `price`."""
    above, output_mw, rates, flow_mw, price, curves, links = tree
    root = cables - 1
    for cable in range(cables):
        flow_mw[scenario, cable], links[cable, 0] = output_mw[scenario, cable], -1
    for cable in range(root):
        flow_mw[scenario, above[cable]] += flow_mw[scenario, cable]
        links[cable, 1], links[above[cable], 0] = links[above[cable], 0], cable
    offered_mw, fits = flow_mw[scenario, root], True
    for cable in range(root, -1, -1):
        paid = curtailment_price if cable == root else price[scenario, above[cable]]
        paid -= rates[cable, LINEAR] + 2 * rates[cable, QUADRATIC] * flow_mw[scenario, cable]
        price[scenario, cable] = paid
        fits &= (flow_mw[scenario, cable] <= rates[cable, CAPACITY]) & (paid >= 0)
    for cable in range(0 if fits else cables):
        capacity_mw, linear = rates[cable, CAPACITY], rates[cable, LINEAR]
        slope = 2 * max(rates[cable, QUADRATIC], _LEAST_QUADRATIC)
        curves[cable, _AT_TAIL, 0] = 0.0
        curves[cable, _AT_HEAD, 0] = linear
        curves[cable, _FLOW, 0] = 0.0
        count, at, links[cable, 3] = 1, 0.0, 0
        while at < np.inf:
            sent_mw, following, child = output_mw[scenario, cable], np.inf, links[cable, 0]
            while child >= 0:
                points = links[child, 2]
                while links[child, 3] < points and curves[child, _AT_HEAD, links[child, 3]] <= at:
                    links[child, 3] += 1
                if at > 0:
                    sent_mw += _read(curves, child, points, links[child, 3], _FLOW, at)
                if links[child, 3] < points:
                    following = min(following, curves[child, _AT_HEAD, links[child, 3]])
                child = links[child, 1]
            if sent_mw >= capacity_mw:
                last, last_mw = curves[cable, _AT_TAIL, count - 1], curves[cable, _FLOW, count - 1]
                at = last + (at - last) * (capacity_mw - last_mw) / (sent_mw - last_mw)
                sent_mw, following = capacity_mw, np.inf
            curves[cable, _AT_TAIL, count], curves[cable, _FLOW, count] = at, sent_mw
            curves[cable, _AT_HEAD, count] = at + linear + slope * sent_mw
            count, at = count + 1, following
        links[cable, 2] = count
    cost = 0.0
    for cable in range(root, -1, -1):
        if not fits:
            paid = curtailment_price if cable == root else price[scenario, above[cable]]
            point, points = 0, links[cable, 2]
            while point < points and curves[cable, _AT_HEAD, point] <= paid:
                point += 1
            flow_mw[scenario, cable] = _read(curves, cable, points, point, _FLOW, paid)
            price[scenario, cable] = _read(curves, cable, points, point, _AT_TAIL, paid)
        sent_mw = flow_mw[scenario, cable]
        cost += (rates[cable, LINEAR] + rates[cable, QUADRATIC] * sent_mw) * sent_mw
    return cost + curtailment_price * (offered_mw - flow_mw[scenario, root])
