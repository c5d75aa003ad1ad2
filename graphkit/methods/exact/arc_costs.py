"""Arc-loads with costs that never exceed the exact ones."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from formulations.load_indexed.data import ArcLoads
from graphkit.costs.congestion import charged_apart, likely_price
from graphkit.methods.exact.curtailing_costs import CurtailingCosts, Rows
from graphkit.methods.exact.forced_curtailment import bounds_by_feeder_size
from graphkit.methods.exact.relaxed_cables import RelaxedCables
from graphkit.methods.exact.running_costs import Outputs
from graphkit.problem.loads import Loads, limits_of, loads_of
from graphkit.problem.problem import Problem

# Dearer than this many usual cables, a cost is cut down: solvers cannot take both in one model.
DEAREST = 1e6


class Surplus(NamedTuple):
    """By arc-load: it carries from `low` to `high` of the surplus, each unit at a cost of `slope`.

    The surplus is in balance at each turbine. So with any `potential` at the nodes, 0 at the
    substations, a feeder costs at least the sum over its arc-loads of

        cost + potential[tail] * supply[tail] + min over the range of (slope - drop) * surplus

    where `drop = potential[tail] - potential[head]`.
    """

    low: np.ndarray
    high: np.ndarray
    slope: np.ndarray
    supply: np.ndarray  # by turbine

    def at(self, rows: np.ndarray) -> "Surplus":
        return Surplus(self.low[rows], self.high[rows], self.slope[rows], self.supply)

    def least_costs(self, arc_loads: ArcLoads, potential: np.ndarray) -> np.ndarray:
        rate = self.slope - potential[arc_loads.tail] + potential[arc_loads.head]
        carried = np.minimum(rate * self.low, rate * self.high)
        return (
            arc_loads.cost + carried + (potential[: len(self.supply)] * self.supply)[arc_loads.tail]
        )


class ArcCosts:
    """Costs are in `unit`, and leave out the problem's constant."""

    def __init__(
        self,
        problem: Problem,
        unit: float,
        upper: float,
        dearest: float = DEAREST,
        most_load: int | None = None,
    ) -> None:
        """It leaves out loads above `most_load`, and those of no layout cheaper than `upper`."""
        self.farm, self.unit, self.loads = problem.farm, unit, loads_of(problem)
        by_size = bounds_by_feeder_size(problem)
        self.first_bound, heaviest = by_size[0], int(self.loads.capacity.max())
        if self.first_bound > -np.inf:
            heaviest = min(heaviest, int((by_size <= upper * (1 + 1e-9)).sum()))
        self.omits_heavy = (most_load or heaviest) < heaviest
        self.heaviest = max(min(heaviest, most_load or heaviest), 1)
        self.limits = limits_of(problem, self.loads, self.heaviest)
        self._dearest = dearest
        self.runs = self.farm.tariff.objective == "life-cycle"
        self.curtailment_price = likely_price(self.farm, problem.terms, problem.cables.route_m)
        self._linear_share = _linear_share(problem, self.loads)
        curtails = self.farm.tariff.curtails
        self._curtailing = CurtailingCosts(problem, self._outputs) if curtails else None

    @property
    def exact(self) -> bool:
        return self.loads.exact and not self.runs

    def arc_loads(self, cables: RelaxedCables, every_option: bool) -> tuple[ArcLoads, Surplus]:
        """All that the cables allow. Without `every_option`, each stands for its cheapest."""
        turbines, demand, load = self.farm.turbines, self.loads.demand, np.arange(self.heaviest + 1)
        links = np.flatnonzero(cables.ends[:, 1] < turbines)
        cable = np.append(np.arange(len(cables)), links)
        tail, head = np.vstack([cables.ends, cables.ends[links, ::-1]]).T
        # A load must leave room for the turbine that the cable runs into.
        most = np.append(
            (self.heaviest - demand) * (self.limits.max_incoming > 0),
            self.loads.substation_capacity,
        )
        carried = np.where(np.isfinite(cables.fixed), self.loads.capacity, 0).max(axis=1)
        most = np.minimum(most[head], carried[cable])
        arc, load = np.nonzero((load >= demand[tail, None]) & (load <= most[:, None]))
        own, other = self.limits.label[tail[arc], None], self.limits.label[head[arc], None]
        labels = np.arange(self.limits.label.max() + 1)
        row, label = np.nonzero(((own < 0) | (own == labels)) & ((other < 0) | (other == labels)))
        arc, load, option = arc[row], load[row], np.full(len(row), -1)
        if every_option:
            row, option = np.nonzero(
                np.isfinite(cables.fixed[cable[arc]]) & (load[:, None] <= self.loads.capacity)
            )
            arc, load, label = arc[row], load[row], label[row]
        bare = ArcLoads(cable[arc], tail[arc], head[arc], load, option, label, np.zeros(len(arc)))
        arc_loads, surplus = self.priced(cables, bare, self.curtailment_price)
        if self.curtailment_price is not None:
            apart = charged_apart(self.farm, self.curtailment_price) / self.unit
            arc_loads = replace(arc_loads, cost=arc_loads.cost + apart[arc_loads.tail])
        return arc_loads, surplus

    def priced(
        self,
        cables: RelaxedCables,
        arc_loads: ArcLoads,
        price: np.ndarray | None,
        total: int | None = None,
    ) -> tuple[ArcLoads, Surplus]:
        """With a curtailed MW at `price`, and if given, in a feeder whose load is `total`."""
        cable = arc_loads.cable
        tail = arc_loads.tail
        load = arc_loads.load
        option = arc_loads.option
        cost = cables.fixed[cable]
        barred = (load[:, None] > self.loads.capacity) | (option[:, None] >= 0) & (
            option[:, None] != np.arange(cost.shape[1])
        )
        cost[barred] = np.inf
        if per_branch := self.farm.tariff.per_branch:
            # A feeder has one branch fewer than it has ends.
            is_end = load == self.loads.demand[tail]
            is_feeder = arc_loads.head >= self.farm.turbines
            cost += per_branch * (1 * is_end - is_feeder)[:, None]
        if not (self.runs and len(cable)):
            nothing = np.zeros(len(cable))
            cost = (cost.min(axis=1) / self.unit).clip(max=self._dearest)
            return replace(arc_loads, cost=cost), Surplus(
                nothing, nothing, nothing, np.zeros(self.farm.turbines)
            )
        linear, quadratic = cables.terms.linear[cable], cables.terms.quadratic[cable]
        outputs = self._outputs
        if self._curtailing and price is not None:
            running = self._curtailing.least(
                Rows(tail, arc_loads.head, load, linear, quadratic), price, total
            )
        else:
            running = outputs.running(linear, quadratic, tail[:, None], load[:, None])
        # The least over the options is concave in the surplus, so it lies above its chord.
        low, high = outputs.least_surplus[tail, load], outputs.most_surplus[tail, load]
        cost += running.cost
        at_low, at_high = (
            ((cost + running.slope * end[:, None]).min(axis=1) / self.unit).clip(max=self._dearest)
            for end in (low, high)
        )
        slope = np.where(high - low > 1e-9, at_high - at_low, 0) / np.maximum(high - low, 1e-9)
        return replace(arc_loads, cost=at_low - slope * low), Surplus(
            low, high, slope, outputs.surplus
        )

    def cost_per_m(self, cables: RelaxedCables) -> np.ndarray:
        """By cable: each metre more of its route adds at least this, whatever it carries."""
        per_m = cables.fixed_per_m
        if self.runs:
            terms, output_mw, weight = cables.terms, self.farm.output_mw, self.farm.weight
            running = (
                terms.linear * (output_mw @ weight).min()
                + terms.quadratic * (output_mw**2 @ weight).min()
            )
            per_m = per_m + running / terms.length_km / 1000 * (not self.farm.tariff.curtails)
        return np.where(np.isfinite(cables.fixed), per_m, np.inf).min(axis=1) / self.unit

    def deliverable_mw(self, arc_loads: ArcLoads, scenarios: np.ndarray) -> np.ndarray:
        """Scenario x arc-load: the most that it can carry under curtailment."""
        assert self._curtailing
        most_mw = self._curtailing.most_mw[scenarios][:, arc_loads.tail, arc_loads.load]
        return most_mw.clip(max=self.farm.tariff.capacity_mw.max())

    @cached_property
    def _outputs(self) -> Outputs:
        return Outputs(self.farm, self.loads.demand, self.heaviest, self._linear_share)


def _linear_share(problem: Problem, loads: Loads) -> float:
    farm, terms = problem.farm, problem.terms
    mean_mw = farm.output_mw.sum(axis=0) / loads.total
    fitting = np.minimum(
        loads.capacity,
        farm.tariff.capacity_mw / (farm.nameplate_mw.mean() or 1) * loads.demand.mean(),
    )
    linear = terms.linear.sum() * (farm.weight @ mean_mw)
    quadratic = 2 * 0.8 * (terms.quadratic @ fitting).sum() * (farm.weight @ mean_mw**2)
    return float(linear / (linear + quadratic)) if linear else 0.0
