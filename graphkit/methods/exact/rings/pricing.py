"""Lists the rings, and the q-routes that stand in for them, that are cheap at given prices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from formulations.load_indexed.cliques import conflict_bits
from graphkit.costs.ring_cost import ring_prices
from graphkit.methods.exact.enumeration import Subsets
from graphkit.methods.exact.master import TOLERANCE
from graphkit.methods.exact.rings.model import USES, RingModel
from graphkit.methods.exact.rings.shapes import Shape, flows_of, shapes_of
from graphkit.methods.exact.rings.walks import (
    WALK_COLUMNS,
    Found,
    Graph,
    Tables,
    fill_tables,
    list_q_routes,
    list_rings,
)

_MOST_COLUMNS, _MEMORY_SLOTS, _LIKELY_SHAPES = 5000, 1 << 21, 20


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
        flows = flows_of(model)
        self._shapes = shapes_of(model, flows)
        self._hopes: dict[Shape, float] = {}
        self.has_many_shapes = sum(len(cases) + 1 for _, cases in self._shapes) > 3 * _LIKELY_SHAPES
        hard = model.cliques.pairs[(model.cliques.penalty == np.inf).all(axis=1)]
        self._graph = Graph(
            arcs=np.empty((0, 3), int),
            first=np.empty(0, int),
            demand=model.loads.demand,
            capacity=model.loads.capacity,
            root=model.problem.constraints.root,
            flows=flows,
            first_load=model.first_load,
            first_balance=model.first_balance,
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
        for shape, hoped in self._tabulated(paid, -surcharge - TOLERANCE):
            least = min(least, hoped / shape.total)
            if hoped < -surcharge - TOLERANCE:
                threshold = 0.7 * hoped - 0.3 * surcharge
                list_q_routes(
                    self._graph, self._prices, shape, paid, self._tables, threshold, walk, found
                )
        return self._listing(found, least, 0)

    def likely_q_routes(self, paid: np.ndarray, surcharge: float) -> Listing:
        """The same from the shapes that were most hopeful before, which gives no bound."""
        paid, walk, found = self._begin(paid)
        for shape in sorted(self._hopes, key=self._hopes.__getitem__)[:_LIKELY_SHAPES]:
            hoped = fill_tables(self._graph, self._prices, shape, paid, self._tables)
            if hoped < -surcharge - TOLERANCE:
                threshold = 0.5 * (hoped - surcharge)
                list_q_routes(
                    self._graph, self._prices, shape, paid, self._tables, threshold, walk, found
                )
        return self._listing(found, -np.inf, 0)

    def _tabulated(self, paid: np.ndarray, threshold: float) -> Iterator[tuple[Shape, float]]:
        """Each shape with its least reduced cost, and its tables filled.

        One that is below `threshold` gives way to its cases.
        """
        self._hopes = {}
        for whole, cases in self._shapes:
            hoped = fill_tables(self._graph, self._prices, whole, paid, self._tables)
            if hoped >= threshold or not cases:
                yield whole, hoped
                self._hopes |= {(cases or [whole])[0]: hoped}
            for shape in cases if hoped < threshold else ():
                self._hopes[shape] = fill_tables(
                    self._graph, self._prices, shape, paid, self._tables
                )
                yield shape, self._hopes[shape]

    def rings(self, paid: np.ndarray, subsets: Subsets, most_work: int) -> Listing:
        """Those of negative reduced cost. Once it has some, it takes fewer steps to find more."""
        paid, walk, found = self._begin(paid)
        least, spent, ran_out = 0.0, 0, False
        for shape, hoped in self._tabulated(paid, 0):
            if hoped >= 0:
                continue
            allowed = (
                most_work // 30 if found.filled[0] > 20 else max(most_work - spent, most_work // 30)
            )
            work = np.array([allowed])
            lowest = list_rings(
                graph=self._graph,
                prices=self._prices,
                shape=shape,
                paid=paid,
                tables=self._tables,
                subsets=subsets,
                threshold=-1e-9,
                tables_are_exact=self._is_exact,
                known=self._known,
                walk=walk,
                reached=np.zeros(len(walk)),
                used=np.zeros(len(self._model.farm.ids), bool),
                found=found,
                work=work,
            )
            spent, ran_out = spent + allowed - work[0], ran_out or work[0] <= 0
            least = min(least, (hoped if work[0] <= 0 else max(hoped, lowest)) / shape.total)
        return self._listing(found, least, -1 if ran_out else spent)

    def _begin(self, paid: np.ndarray) -> tuple[np.ndarray, np.ndarray, Found]:
        places = 2 * self._model.heaviest + 3
        found = Found(
            np.empty((_MOST_COLUMNS, places), np.int64),
            np.zeros((_MOST_COLUMNS, self._model.features - self._model.first_balance)),
            np.empty(_MOST_COLUMNS),
            np.zeros(1, np.int64),
        )
        return (
            np.where(self._alive, paid, -np.inf),
            np.zeros((places, WALK_COLUMNS), np.int64),
            found,
        )

    def _listing(self, found: Found, least_per_load: float, work: int) -> Listing:
        count = found.filled[0]
        column, place = np.nonzero(found.features[:count] >= 0)
        held = self._model.on_uses(column, found.features[column, place], count)
        column, turbine = np.nonzero(np.abs(found.imbalance[:count]) > 1e-12)
        at = column, self._model.first_balance + turbine
        held += sparse.csr_array((found.imbalance[column, turbine], at), shape=held.shape)
        return Listing(held, found.cost[:count], least_per_load, work)
