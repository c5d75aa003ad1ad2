"""Quick ways to rule out options on a tree that may curtail, for `size_jointly`."""

import numpy as np

from graphkit.compiled import subroutine


@subroutine
def least_option_costs(
    offered_mw: np.ndarray,
    weight: np.ndarray,
    curtailment_price: np.ndarray,
    fixed: np.ndarray,
    rates: np.ndarray,
    least: np.ndarray,
) -> float:
    """Fill `least` by cable and option. A sizing costs at least its sum of those plus the result.

    The result is the cost of what the root's strongest option cannot carry. Each cable may count
    on all of that being curtailed behind it, and pays an equal share of the price for any more.
    """
    cables, options = fixed.shape
    strongest_mw, overflow_cost = 0.0, 0.0
    for option in range(options):
        if fixed[cables - 1, option] < np.inf:
            strongest_mw = max(strongest_mw, rates[cables - 1, option, 0])
    for s in range(len(weight)):
        overflow_cost += (
            weight[s] * curtailment_price[s] * max(offered_mw[s, cables - 1] - strongest_mw, 0.0)
        )
    for cable in range(cables):
        for option in range(options):
            cost, linear, quadratic = (
                fixed[cable, option],
                rates[cable, option, 1],
                rates[cable, option, 2],
            )
            per_price = 0.5 / max(quadratic, 1e-30)
            for s in range(len(weight) if cost < np.inf else 0):
                overflow_mw = max(offered_mw[s, cables - 1] - strongest_mw, 0.0)
                needed_mw, price = (
                    max(offered_mw[s, cable] - overflow_mw, 0.0),
                    curtailment_price[s] / cables,
                )
                flow_mw = min(
                    needed_mw, rates[cable, option, 0], max(price - linear, 0.0) * per_price
                )
                carrying = (linear + quadratic * flow_mw) * flow_mw
                cost += weight[s] * (carrying + price * (needed_mw - flow_mw))
            least[cable, option] = cost
    return overflow_cost


@subroutine
def drop_dominated(
    offered_mw: np.ndarray, weight: np.ndarray, fixed: np.ndarray, rates: np.ndarray
) -> None:
    """Rule out each option that another, which carries all it could, beats at every flow."""
    for cable in range(len(fixed)):
        peak_mw, mean, square = 0.0, 0.0, 0.0
        for s in range(len(weight)):
            peak_mw = max(peak_mw, offered_mw[s, cable])
            mean += weight[s] * offered_mw[s, cable]
            square += weight[s] * offered_mw[s, cable] ** 2
        for option in range(fixed.shape[1]):
            for rival in range(fixed.shape[1]):
                if rival == option or rates[cable, rival, 0] < min(
                    peak_mw, rates[cable, option, 0]
                ):
                    continue
                worst = fixed[cable, rival]
                worst += max(rates[cable, rival, 1] - rates[cable, option, 1], 0.0) * mean
                worst += max(rates[cable, rival, 2] - rates[cable, option, 2], 0.0) * square
                if worst <= fixed[cable, option]:
                    fixed[cable, option] = np.inf
