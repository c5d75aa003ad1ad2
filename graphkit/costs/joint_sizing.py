"""The cheapest cable types for a tree that may curtail, where each choice affects the others."""

import numpy as np

from graphkit.compiled import kernel, subroutine
from graphkit.costs.dispatch import dispatch, workspace
from graphkit.costs.option_screening import drop_dominated, least_option_costs

# Type choices tried on one tree before settling for a bound and the best that single changes give.
# A long tree has too many to go through, and each takes long to dispatch.
_MOST_TRIES, _MOST_TRIES_IF_LONG, _LONG_TREE = 5_000, 100, 18

_Arrays = tuple[np.ndarray, ...]


@kernel
def size_jointly(
    above: np.ndarray,
    output_mw: np.ndarray,
    weight: np.ndarray,
    curtailment_price: np.ndarray,
    fixed: np.ndarray,
    rates: np.ndarray,
    cutoff: float,
    choice: np.ndarray,
) -> tuple[float, float]:
    """Branch and bound over the options, root first. Returns the best cost and a lower bound.

    `output_mw` is scenario x cable, `fixed` is cable x option (and is overwritten), and `rates`
    adds a last axis as in `dispatch`. Only a cost below `cutoff` is sought, and `choice` is filled
    only if one is found. Below `cutoff` the two results differ only on a tree too large to search
    through.
    """
    cables, options = fixed.shape
    offered_mw, least = output_mw.copy(), np.empty((cables, options))
    for scenario in range(len(weight)):
        for cable in range(cables - 1):
            offered_mw[scenario, above[cable]] += offered_mw[scenario, cable]
    bound = least_option_costs(offered_mw, weight, curtailment_price, fixed, rates, least)
    for cable in range(cables):
        lowest = np.inf
        for option in range(options):
            lowest = min(lowest, least[cable, option])
        bound += lowest
        for option in range(options):
            least[cable, option] -= lowest
    if not bound < cutoff:
        return cutoff, bound
    drop_dominated(offered_mw, weight, fixed, rates)
    room = np.empty((2, cables)), workspace(cables), np.empty(cables, np.int64)
    tree = above, output_mw, weight, curtailment_price, fixed, rates

    # The screening bound steers and prunes; only a full set of choices is dispatched.
    trying, bounds = np.zeros(cables, np.int64), np.full(cables + 1, bound)
    untried, level, best, tries = least.copy(), cables - 1, cutoff, 0
    while level < cables:
        pick = 0
        for option in range(options):
            if fixed[level, option] == np.inf:
                untried[level, option] = np.inf
            if untried[level, option] < untried[level, pick]:
                pick = option
        bounds[level] = bounds[level + 1] + untried[level, pick]
        if bounds[level] >= best:
            for option in range(options):
                untried[level, option] = least[level, option]
            level += 1
            continue
        untried[level, pick], trying[level] = np.inf, pick
        if level > 0:
            level -= 1
            continue
        cost = _cost_of(tree, trying, room)
        if cost < best:
            best = cost
            for cable in range(cables):
                choice[cable] = trying[cable]
        tries += 1
        if tries == (_MOST_TRIES if cables < _LONG_TREE else _MOST_TRIES_IF_LONG):
            if best < cutoff:
                best = _improve_singly(tree, choice, best, room)
            return best, min(bound, best)
    return best, best


@subroutine
def _improve_singly(tree: _Arrays, choice: np.ndarray, best: float, room: _Arrays) -> float:
    """Change one cable's option at a time while that pays, and return the cost."""
    fixed, before = tree[4], np.inf
    while best < before:
        before = best
        for cable in range(len(choice)):
            for option in range(fixed.shape[1]):
                held = choice[cable]
                if option != held and fixed[cable, option] < np.inf:
                    choice[cable] = option
                    cost = _cost_of(tree, choice, room)
                    choice[cable], best = option if cost < best else held, min(cost, best)
    return best


@subroutine
def _cost_of(tree: _Arrays, choice: np.ndarray, room: _Arrays) -> float:
    above, output_mw, weight, curtailment_price, fixed, rates = tree
    flows, curves, points = room
    cost, chosen = 0.0, np.empty((len(choice), 3))
    for cable in range(len(choice)):
        cost += fixed[cable, choice[cable]]
        for term in range(3):
            chosen[cable, term] = rates[cable, choice[cable], term]
    for s in range(len(weight)):
        cost += weight[s] * dispatch(
            above, output_mw[s], chosen, curtailment_price[s], flows[0], flows[1], curves, points
        )
    return cost
