"""What it costs at least to run a cable at a given load, whichever turbines make up that load.

The running cost `c(F) = linear E[F] + quadratic E[F^2]` is convex in the flows `F`. With `m` the
output of one unit of load, and `d` the summed deviations from it of the turbines in a load `q`,

    c(q m + d) >= c(q m) + c'(q m) . d

One blend of the deviations, the *surplus*, explains nearly all of the last term. It flows along
the cables like the load, and a model keeps it in balance. The rest is taken at its worst.
"""

from typing import NamedTuple

import numpy as np

from graphkit.costs.priced import PricedFarm


class Running(NamedTuple):
    """For any turbines behind the cable: `running cost >= cost + slope * surplus`."""

    cost: np.ndarray
    slope: np.ndarray


class Outputs:
    """The turbines' output, as a mean for each unit of load and their deviations from it."""

    def __init__(
        self, farm: PricedFarm, demand: np.ndarray, heaviest: int, linear_share: float
    ) -> None:
        """`linear_share` is the part of a typical cable's marginal cost that is linear."""
        self.demand, weight, self._load = demand, farm.weight, np.arange(heaviest + 1)
        self.output_mw, self.mean_mw = farm.output_mw, farm.output_mw.sum(axis=0) / demand.sum()
        deviation_mw = farm.output_mw - demand[:, None] * self.mean_mw
        self._mean, self._square = weight @ self.mean_mw, weight @ self.mean_mw**2
        by_mean = deviation_mw @ weight / (self._mean or 1)
        by_square = deviation_mw @ (weight * self.mean_mw) / (self._square or 1)
        self._linear_share, self._own_square = linear_share, deviation_mw**2 @ weight
        self.surplus = linear_share * by_mean + (1 - linear_share) * by_square
        self.least_surplus, self.most_surplus = self.least(self.surplus), -self.least(-self.surplus)
        self._least_rest, self._most_rest = (
            self.least(by_mean - by_square),
            -self.least(by_square - by_mean),
        )

    def least(self, values: np.ndarray) -> np.ndarray:
        """Turbine x load: `sum(values) >= this`, over any turbines that make up the load with it.

        It is the linear relaxation of that knapsack.
        """
        order = np.argsort(values / self.demand)
        filled, sums = (np.append(0, np.cumsum(part[order])) for part in (self.demand, values))
        with_tail = values[:, None] + np.interp(self._load - self.demand[:, None], filled, sums)
        return np.maximum(with_tail, np.interp(self._load, filled, sums))

    def running(
        self, linear: np.ndarray, quadratic: np.ndarray, tail: np.ndarray, load: np.ndarray
    ) -> Running:
        """With nothing curtailed."""
        of_mean, of_square = linear * self._mean, 2 * load * quadratic * self._square
        rest = (1 - self._linear_share) * of_mean - self._linear_share * of_square
        cost = load * (of_mean + of_square / 2)
        cost += rest * np.where(rest > 0, self._least_rest[tail, load], self._most_rest[tail, load])
        # The tangent leaves out the square of the deviation, which is known for a turbine alone.
        alone = load < self.demand[tail] + self.demand.min()
        return Running(cost + quadratic * alone * self._own_square[tail], of_mean + of_square)
