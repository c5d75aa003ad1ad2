"""Lists the whole feeders, at their exact cost, that are cheap at given prices."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from formulations.load_indexed.cliques import conflict_bits
from graphkit.costs.congestion import congestible
from graphkit.costs.feeder_cost import Curtailing, cable_keys, curtailing_at, prices_of
from graphkit.methods.exact.arc_costs import DEAREST
from graphkit.methods.exact.enumeration import (
    WALK_COLUMNS,
    Arcs,
    Subsets,
    dispatch_feeders,
    fill_branches,
    list_feeders,
)
from graphkit.methods.exact.model import Model

_MOST_FEEDERS = 4000
# Tables of least costs hold for any higher price of curtailment, so they are made with a margin.
_PRICE_MARGIN, _HOPELESS_MARGIN, _PRICE_DRIFT = 0.95, 0.5, 1.25
_HOPELESS = 2  # a reduced cost, in usual cables


class Listing(NamedTuple):
    """`least` bounds, by turbine, the reduced cost of the feeders that leave from it."""

    held: sparse.csr_array  # feeder x arc-load
    cost: np.ndarray
    capped: np.ndarray  # whether that is under the exact cost
    delivered_mw: np.ndarray  # feeder x scenario, where a substation is congestible
    least: np.ndarray
    least_per_load: float


class FeederLister:
    """For the feeders of one label that end at some `substations`, of the arc-loads in `rows`."""

    def __init__(
        self, model: Model, rows: np.ndarray, substations: np.ndarray, potential: np.ndarray
    ) -> None:
        self._model, self.substations, self._potential = model, substations, potential
        farm, costs = model.problem.farm, model.costs
        self._prices = prices_of(
            farm,
            model.cables.terms,
            model.cables.fixed.clip(
                max=np.where(model.cables.fixed < np.inf, DEAREST * costs.unit, np.inf)
            ),
        )
        self._curtailing = curtailing_at(farm, costs.curtailment_price, model.limits.heaviest)
        self._conflict_bits = conflict_bits(model.hard_conflicts, len(model.problem.cables) + 1)
        self._keys = cable_keys(len(model.cables))
        self._tables: dict[int, np.ndarray] = {}
        self._table_price: dict[int, np.ndarray] = {}
        self._hopeless: set[int] = set()  # totals whose feeders were all dear at the last prices
        self.rows = rows
        self.narrow(np.ones(len(model.arc_loads), bool))

    def narrow(self, kept: np.ndarray) -> None:
        """Forget all arc-loads but these."""
        model, stays = self._model, kept[self.rows]
        self.rows, turbines = self.rows[stays], model.limits.turbines
        self._tables = {total: costs[stays] for total, costs in self._tables.items()}
        self._arc_loads = arc_loads = model.arc_loads[self.rows]
        _, first, self._arc = np.unique(arc_loads.arc, return_index=True, return_inverse=True)
        ends = np.column_stack([arc_loads.cable, arc_loads.tail, arc_loads.head])[first]
        inward = np.flatnonzero(ends[:, 2] < turbines)
        into = padded_lists(ends[inward, 2], inward, turbines)
        own = np.flatnonzero((ends[:, 2] < turbines) & (ends[:, 0] < len(model.problem.cables)))
        table = ends[:, 1].copy()
        table[own] = turbines + np.arange(len(own))
        self._arcs = Arcs(
            ends=ends,
            into=into,
            table=table,
            barring=np.vstack(
                [np.column_stack([np.arange(turbines), np.full(turbines, -1)]), ends[own, 1:]]
            ),
            demand=model.limits.demand,
            max_incoming=model.limits.max_incoming,
            conflict_bits=self._conflict_bits,
            cable_keys=self._keys,
        )
        self._row_at = np.full((len(ends), arc_loads.load.max(initial=0) + 1), -1)
        self._row_at[self._arc, arc_loads.load] = self.rows

    def prepare(
        self, price: np.ndarray, alive: np.ndarray, curtailment_price: np.ndarray | None
    ) -> None:
        """Take each arc-load's `price`, and tabulate the q-arborescences at it."""
        farm, arc_loads, unit = self._model.problem.farm, self._arc_loads, self._model.costs.unit
        paid, alive = price[self.rows] * unit, alive[self.rows]
        if self._curtailing and curtailment_price is not None:
            self._set_curtailment_price(self._curtailing, curtailment_price)
            # What is delivered pays the rest of the price.
            self._toll = farm.weight * (farm.tariff.curtailment_per_mw - curtailment_price)
            paid = paid - (farm.output_mw @ self._toll)[arc_loads.tail]
        self._paid, self._branches = self._by_arc(paid), []
        is_feeder = alive & (arc_loads.head >= farm.turbines)
        totals = np.unique(arc_loads.load[is_feeder]).tolist()
        for group in [[total] for total in totals] if self._curtailing else [totals] * bool(totals):
            least = np.where(
                alive, self._least_costs(group[-1] if self._curtailing else 0) * unit - paid, np.inf
            )
            reduced = np.ascontiguousarray(self._by_arc(least)[:, : group[-1] + 1])
            self._branches.append((group, reduced, self._filled(reduced, None)[0]))
            if self._curtailing and self._most_hopeful(*self._branches[-1]) > _HOPELESS * unit:
                self._hopeless.add(group[0])
            else:
                self._hopeless.discard(group[0])

    def list(self, subsets: Subsets, width: float, cap: float, work: np.ndarray) -> Listing:
        """Feeders of negative reduced cost, sought within `width` of the most hopeful.

        None is taken to cost more than `cap` above the least costs of its arc-loads.
        """
        model, unit = self._model, self._model.costs.unit
        turbines, longest = model.limits.turbines, min(self._row_at.shape[1], model.limits.turbines)
        found, costs = np.zeros((_MOST_FEEDERS, longest, 2), np.int32), np.zeros((_MOST_FEEDERS, 2))
        least, least_per_load, count = np.zeros(turbines), 0.0, 0
        threshold = np.full(turbines, -1e-10 * unit)
        for totals, reduced, behind in self._branches:
            for total in reversed(totals):
                unseen, before = np.zeros(turbines), threshold.copy()
                count += list_feeders(
                    arcs=self._arcs,
                    subsets=subsets._replace(penalty=subsets.penalty * unit),
                    prices=self._prices,
                    curtailing=self._curtailing,
                    reduced=reduced,
                    paid=self._paid,
                    behind=behind,
                    total=total,
                    cap=0.0 if model.costs.exact else cap * unit,
                    threshold=before,
                    unseen=unseen,
                    width=width * unit,
                    found=found[count:],
                    costs=costs[count:],
                    walk=np.zeros((longest + 1, WALK_COLUMNS), np.int64),
                    bound=np.zeros(longest + 1),
                    used=np.zeros(turbines, bool),
                    work=work,
                )
                lowest = np.minimum(before, unseen) / unit
                least = np.minimum(least, lowest)
                least_per_load = min(least_per_load, lowest.min() / total)
        found, (costs, capped) = found[:count], costs[:count].T
        feeder, place = np.nonzero(found[:, :, 1])
        rows = self._row_at[found[feeder, place, 0], found[feeder, place, 1]]
        held = sparse.csr_array(
            (np.ones(len(rows)), (feeder, rows)), shape=(count, len(model.arc_loads))
        )
        delivered_mw = np.zeros((count, len(self._prices.weight)))
        if self._curtailing and self._congestible and count:
            self._dispatch(self._curtailing, found, delivered_mw)
            offered_mw = model.problem.farm.output_mw[self._arcs.ends[found[:, :, 0], 1]]
            costs = (
                costs
                + ((offered_mw * (found[:, :, 1:] > 0)).sum(axis=1) - delivered_mw) @ self._toll
            )
        return Listing(
            held,
            costs / unit,
            (capped > 0) & (not model.costs.exact),
            delivered_mw,
            least,
            least_per_load,
        )

    def least_with(self) -> np.ndarray:
        """By arc-load of `rows`: the least reduced cost of any q-arborescence that holds it."""
        least = np.full(self._row_at.shape, np.inf)
        for totals, reduced, _ in self._branches:
            holding = self._filled(reduced, totals)[1]
            least[:, : holding.shape[1]] = np.minimum(least[:, : holding.shape[1]], holding)
        return least[self._arc, self._arc_loads.load] / self._model.costs.unit

    @cached_property
    def _congestible(self) -> bool:
        return bool(len(congestible(self._model.problem.farm)))

    def _filled(
        self, reduced: np.ndarray, totals: Sequence[int] | None
    ) -> tuple[np.ndarray, np.ndarray]:
        shape = (len(self._arcs.barring), self._arcs.into.shape[1], reduced.shape[1])
        behind, around = np.empty(shape), np.full(shape if totals else (0, 0, 0), np.inf)
        whole, through = np.full((2, *reduced.shape), np.inf)
        through[
            np.ix_(self._arcs.ends[:, 2] >= len(self._arcs.demand), np.array(totals or [], int))
        ] = 0
        fill_branches(self._arcs, reduced, behind, whole, around, through)
        return behind, whole + through

    def _least_costs(self, total: int) -> np.ndarray:
        """By arc-load, in a feeder of this load, or with 0 in any."""
        if total not in self._tables:
            model, fits = self._model, np.flatnonzero(self._arc_loads.load <= (total or np.inf))
            priced = self._arc_loads[fits], model.surplus.at(self.rows[fits])
            if self._curtailing:
                price, full = self._curtailing.price, model.problem.farm.tariff.curtailment_per_mw
                margin = _HOPELESS_MARGIN if total in self._hopeless else _PRICE_MARGIN
                self._table_price[total] = price = np.where(price < full, margin * price, price)
                priced = model.costs.priced(model.cables, priced[0], price, total)
            self._tables[total] = np.full(len(self.rows), np.inf)
            self._tables[total][fits] = priced[1].least_costs(priced[0], self._potential)
        return self._tables[total]

    def _set_curtailment_price(self, curtailing: Curtailing, price: np.ndarray) -> None:
        if (price != curtailing.price).any():
            curtailing.price[:], self._prices.keys[:] = price, 0
        for total, tabled in self._table_price.items():
            drifted = (price > _PRICE_DRIFT * tabled).any() and total not in self._hopeless
            if drifted or (price < tabled).any():
                self._tables.pop(total, None)

    def _most_hopeful(
        self, totals: Sequence[int], reduced: np.ndarray, behind: np.ndarray
    ) -> float:
        roots = np.flatnonzero(self._arcs.ends[:, 2] >= len(self._arcs.demand))
        return (reduced[roots, totals[0]] + behind[self._arcs.table[roots], 0, totals[0] - 1]).min()

    def _dispatch(
        self, curtailing: Curtailing, found: np.ndarray, delivered_mw: np.ndarray
    ) -> None:
        sizes, place = np.count_nonzero(found[:, :, 1], axis=1), np.arange(found.shape[1])
        leaves_first = np.take_along_axis(
            found[:, :, 0], (sizes[:, None] - 1 - place).clip(0), axis=1
        )
        cable, tail, head = np.moveaxis(self._arcs.ends[leaves_first], 2, 0)
        above = (head[:, :, None] == tail[:, None]).argmax(axis=2)
        dispatch_feeders(
            self._prices, curtailing, np.stack([tail, cable, above], axis=1), sizes, delivered_mw
        )

    def _by_arc(self, values: np.ndarray) -> np.ndarray:
        table = np.full(self._row_at.shape, np.inf)
        table[self._arc, self._arc_loads.load] = values
        return table


def padded_lists(owner: np.ndarray, items: np.ndarray, owners: int) -> np.ndarray:
    """Owner x position: each owner's items, and then at least one -1."""
    order = np.argsort(owner, kind="stable")
    position = np.arange(len(order)) - np.searchsorted(owner[order], owner[order])
    lists = np.full((owners, position.max(initial=-1) + 2), -1)
    lists[owner[order], position] = items[order]
    return lists
