"""The most promising columns for a model, with a bound on every layout that needs any other."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from formulations.load_indexed.data import LoadIndexed


class Restriction(Protocol):
    def best(self, size: int, target: float, held: np.ndarray) -> tuple[LoadIndexed, float] | None:
        """About `size` columns, none that cannot get below `target`, and a bound on the rest.

            cost of a layout with a column that is left out >= the bound returned

        `held` marks the arc-loads of the best layout, which stays in where it can. `None` if no
        model that large can be drawn up.
        """


@dataclass(frozen=True, eq=False)
class RestrictedArcLoads:
    """arc-loads. `bound_with` bounds every layout that holds the arc-load; `promise` ranks them."""

    data: LoadIndexed
    bound_with: np.ndarray
    promise: np.ndarray

    def best(self, size: int, target: float, held: np.ndarray) -> tuple[LoadIndexed, float]:
        arc_loads, useful = self.data.arc_loads, self.bound_with < target
        ranked = np.flatnonzero(useful)[np.argsort(self.promise[useful], kind="stable")]
        # The best layout's cables come at every load, so that it can be rearranged.
        kept = useful & np.isin(arc_loads.cable, arc_loads.cable[held])
        kept[ranked[:size]] = kept[held] = True
        return replace(self.data, arc_loads=arc_loads[kept]), self.bound_with[~kept].min(
            initial=np.inf
        )
