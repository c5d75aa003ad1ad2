"""Lists the rings, and the q-routes that stand in for them, that are cheap at given prices."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from formulations.load_indexed.cliques import conflict_bits
from graphkit.costs.ring_cost import ring_prices
from graphkit.methods.exact.enumeration import Subsets
from graphkit.methods.exact.master import TOLERANCE
from graphkit.methods.exact.rings.model import USES, RingModel
from graphkit.methods.exact.rings.walks import (
    WALK_COLUMNS,
    Found,
    Graph,
    Shape,
    Tables,
    fill_tables,
    list_q_routes,
    list_rings,
)
from graphkit.methods.exact.running_costs import Outputs

_MOST_COLUMNS, _MEMORY_SLOTS = 5000, 1 << 21


class Listing(NamedTuple):
    held: sparse.csr_array  # column x feature
    cost: np.ndarray
    least_per_load: float  # no ring's reduced cost is lower, for each unit of its load
    work: int  # the steps taken; negative if they ran out


class RingPricer:
    def __init__(self, model: RingModel) -> None:
        self._model, farm, heaviest = model, model.farm, model.heaviest
        self._prices = ring_prices(farm, model.cables.terms, model.fixed)
        self._prices.by_cable[:] /= model.unit
        self._is_exact = model.loads.exact and farm.tariff.objective != "life-cycle"
        self._known = np.zeros((1 if self._is_exact else _MEMORY_SLOTS, 3))
        most = min(heaviest * (1 if self._prices.fully_rated else 2), model.loads.total)
        self._shapes = [
            Shape(first, total, True)
            for first in range(heaviest, 0, -1)
            for total in range(min(2 * first, most), first - 1, -1)
        ]
        if not model.problem.constraints.must_tie:
            self._shapes += [Shape(load, load, False) for load in range(heaviest, 0, -1)]
        hard = model.cliques.pairs[(model.cliques.penalty == np.inf).all(axis=1)]
        self._graph = Graph(
            arcs=np.empty((0, 3), int),
            first=np.empty(0, int),
            demand=model.loads.demand,
            capacity=model.loads.capacity,
            root=model.problem.constraints.root,
            flows=_least_flows(model),
            first_load=model.first_load,
            heaviest=heaviest,
            conflict_bits=conflict_bits(hard, len(model.problem.cables) + 1),
            keys=np.random.default_rng(0).integers(1, 2**45, model.first_load),
        )
        self.restrict(model.possible)

    def restrict(self, alive: np.ndarray) -> None:
        """Allow only these features."""
        model, self._alive = self._model, alive
        cable = np.flatnonzero(alive[: model.first_load].reshape(-1, USES).any(axis=1))
        ends = model.cables.ends[cable]
        arcs = np.column_stack([np.vstack([ends, ends[:, ::-1]]), np.tile(cable, 2)])
        arcs = arcs[np.lexsort((model.cables.cables.route_m[arcs[:, 2]], arcs[:, 0]))]
        first = np.searchsorted(arcs[:, 0], np.arange(len(model.farm.ids) + 1))
        self._graph, loads = self._graph._replace(arcs=arcs, first=first), 2 * model.heaviest + 1
        by_turbine = (loads, model.farm.turbines, 2)
        self._tables = Tables(
            np.zeros((loads, len(arcs))), np.zeros(by_turbine), np.zeros(by_turbine, np.int64)
        )

    def q_routes(self, paid: np.ndarray, surcharge: float) -> Listing:
        """Those of negative reduced cost, even with the surcharge."""
        paid, walk, found = self._begin(paid)
        least = 0.0
        for shape in self._shapes:
            hoped = fill_tables(self._graph, self._prices, shape, paid, self._tables)
            least = min(least, hoped / shape.total)
            if hoped < -surcharge - TOLERANCE:
                threshold = (hoped - surcharge) / 2
                list_q_routes(self._graph, shape, paid, self._tables, threshold, walk, found)
        return self._listing(found, least, 0)

    def rings(self, paid: np.ndarray, subsets: Subsets, most_work: int) -> Listing:
        """Those of negative reduced cost. Once it has some, it takes fewer steps to find more."""
        paid, walk, found = self._begin(paid)
        least, spent, ran_out = 0.0, 0, False
        for shape in self._shapes:
            if (hoped := fill_tables(self._graph, self._prices, shape, paid, self._tables)) >= 0:
                continue
            allowed = (
                most_work // 30 if found.count[0] > 20 else max(most_work - spent, most_work // 30)
            )
            work = np.array([allowed])
            lowest = list_rings(
                graph=self._graph,
                prices=self._prices,
                shape=shape,
                paid=paid,
                tables=self._tables,
                subsets=subsets,
                threshold=-TOLERANCE,
                tables_are_exact=self._is_exact,
                known=self._known,
                walk=walk,
                reached=np.zeros(len(walk)),
                used=np.zeros(len(self._model.farm.ids), bool),
                found=found,
                work=work,
            )
            spent, ran_out = spent + allowed - work[0], ran_out or work[0] <= 0
            if work[0] <= 0 or lowest < -TOLERANCE:
                least = min(least, (hoped if work[0] <= 0 else lowest) / shape.total)
            else:
                least = min(least, max(hoped, -TOLERANCE) / shape.total)
        return self._listing(found, least, -1 if ran_out else spent)

    def _begin(self, paid: np.ndarray) -> tuple[np.ndarray, np.ndarray, Found]:
        places = 2 * self._model.heaviest + 3
        found = Found(
            np.empty((_MOST_COLUMNS, places), np.int64),
            np.empty(_MOST_COLUMNS),
            np.zeros(1, np.int64),
        )
        return (
            np.where(self._alive, paid, -np.inf),
            np.zeros((places, WALK_COLUMNS), np.int64),
            found,
        )

    def _listing(self, found: Found, least_per_load: float, work: int) -> Listing:
        count = found.count[0]
        column, place = np.nonzero(found.features[:count] >= 0)
        held = self._model.on_uses(column, found.features[column, place], count)
        return Listing(held, found.cost[:count], least_per_load, work)


def _least_flows(model: RingModel) -> np.ndarray:
    """Turbine x load: the least `E[F]`, `E[F^2]` and `E[(F - strongest)+]` of a flow with it.

    The last two are convex in the flow, so they lie above their tangents at the mean output.
    """
    farm, loads = model.farm, np.arange(2 * model.heaviest + 1)
    flows = np.zeros((3, farm.turbines, len(loads)))
    if farm.tariff.objective != "life-cycle":
        return flows
    outputs = Outputs(farm, model.loads.demand, loads[-1], 0.0)
    weight, output_mw, mean_mw = farm.weight, farm.output_mw, outputs.mean_mw
    strongest_mw = farm.back_feed_mw[model.loads.capacity > 0].max(initial=0)
    flows[0] = outputs.least(output_mw @ weight)
    tangent = 2 * loads * outputs.least(output_mw @ (weight * mean_mw)) - loads**2 * (
        weight @ mean_mw**2
    )
    flows[1] = np.maximum(tangent, flows[0] ** 2)
    for load in loads[loads * mean_mw.max() > strongest_mw]:
        over = weight * (load * mean_mw > strongest_mw)
        flows[2, :, load] = (
            outputs.least(output_mw @ over)[:, load] - strongest_mw * over.sum()
        ).clip(0)
    return flows
