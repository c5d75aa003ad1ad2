"""How far the turbines behind a cable can be from so many mean turbines."""

import numpy as np

from graphkit.costs.priced import PricedFarm


class Deviations:
    """`mean_mw` is the output of one unit of load by scenario; `load` runs from 0 to `heaviest`."""

    def __init__(self, farm: PricedFarm, demand: np.ndarray, heaviest: int) -> None:
        self.demand, self.load = demand, np.arange(heaviest + 1)
        self.mean_mw = farm.output_mw.sum(axis=0) / demand.sum()
        self.deviation_mw = farm.output_mw - demand[:, None] * self.mean_mw

    def least(self, slope: np.ndarray, tail: np.ndarray, load: np.ndarray) -> np.ndarray:
        """A lower bound for a tail and any turbines that make up `load` with it:

            slope @ (their summed deviations) >= the result

        It is the linear relaxation of that knapsack.
        """
        deviation = self.deviation_mw @ slope
        order = np.argsort(deviation / self.demand)
        filled, sums = (np.append(0, np.cumsum(part[order])) for part in (self.demand, deviation))
        with_tail = deviation[tail] + np.interp(load - self.demand[tail], filled, sums)
        return np.maximum(with_tail, np.interp(load, filled, sums))
