"""Three ways to put the square of a flow into the objective.

Each gives its `cost`, the `start` values of any variables it adds, and by edge and cable type its
largest `overestimate` of the true cost.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from formulations.paper.network import Power, labelled
from formulations.solvers.request import Values

if TYPE_CHECKING:
    from linopy import LinearExpression, Model, QuadraticExpression
    from xarray import DataArray


@dataclass(frozen=True)
class Exact:
    """The square itself, which makes the model a MIQP."""

    def cost(self, model: Model, power: Power) -> LinearExpression | QuadraticExpression:
        carried = model["carried_mw"]
        return (carried * (power.weight * power.quadratic) * carried).sum()

    def start(self, power: Power, values: Values) -> Values:
        return {}

    def overestimate(self, power: Power) -> DataArray:
        return 0 * power.quadratic


@dataclass(frozen=True)
class Tangent:
    """First-order Taylor series about `at_mw`. It never exceeds the square."""

    at_mw: float

    def cost(self, model: Model, power: Power) -> LinearExpression:
        slope = model["carried_mw"] * (2 * self.at_mw * power.weight * power.quadratic)
        return slope.sum() - (model["chosen"] * (self.at_mw**2 * power.quadratic)).sum()

    def start(self, power: Power, values: Values) -> Values:
        return {}

    def overestimate(self, power: Power) -> DataArray:
        return 0 * power.quadratic


@dataclass(frozen=True)
class Chords:
    """A-PWL: straight lines between the squares of the multiples of `step_mw`.

    `weights` (w_n) mixes the breakpoints. The `segment` binaries (z_n) allow only neighbours to be
    mixed, which minimising a convex cost does anyway.
    """

    step_mw: float
    segment_binaries: bool = True

    def breakpoints_mw(self, power: Power) -> DataArray:
        segments = max(int(np.ceil(power.most_mw.max() / self.step_mw)), 1)
        return labelled(self.step_mw * np.arange(segments + 1), "breakpoint")

    def cost(self, model: Model, power: Power) -> LinearExpression:
        points_mw = self.breakpoints_mw(power)
        in_reach = (power.most_mw + self.step_mw > points_mw) | (points_mw <= self.step_mw)
        weights = model.add_variables(0, 1.0 * in_reach, name="weights")
        mixed_mw = (weights * points_mw).sum("breakpoint")
        model.add_constraints(weights.sum("breakpoint") - model["chosen"] == 0, name="weights_sum")
        model.add_constraints(mixed_mw - model["carried_mw"] == 0, name="interpolation")
        if self.segment_binaries:
            self._neighbours_only(model, in_reach.any("cable_type"))
        return (weights * (power.weight * power.quadratic * points_mw**2)).sum()

    def _neighbours_only(self, model: Model, in_reach: DataArray) -> None:
        # A segment goes by the breakpoint at which it ends. None ends at the first, so rolling
        # brings a zero round to the last.
        exists = in_reach & (in_reach.breakpoint > 0)
        segment = model.add_variables(0, 1.0 * exists, integer=True, name="segment")
        touching = segment + segment.roll(breakpoint=-1)
        model.add_constraints(segment.sum("breakpoint") - model["built"] == 0, name="one_segment")
        model.add_constraints(model["weights"].sum("cable_type") - touching <= 0, name="neighbours")

    def start(self, power: Power, values: Values) -> Values:
        numbers = self.breakpoints_mw(power).breakpoint.values
        steps = values["carried_mw"] / self.step_mw
        weights = (1 - abs(steps[..., None] - numbers)).clip(0) * values["chosen"][..., None]
        if not self.segment_binaries:
            return {"weights": weights}
        ends_at = np.ceil(steps.sum(axis=2) - 1e-9).clip(1)
        segment = (ends_at[..., None] == numbers) * values["built"][:, None]
        return {"weights": weights, "segment": segment}

    def overestimate(self, power: Power) -> DataArray:
        """A chord is furthest above the square half way along: by a quarter of the step squared."""
        steps = power.output_mw / self.step_mw
        if power.curtailment_cost is None and (abs(steps - steps.round()) < 1e-12).all():
            return 0 * power.quadratic
        worst_mw = power.most_mw.clip(max=self.step_mw / 2)
        return power.quadratic * (power.weight * worst_mw * (self.step_mw - worst_mw)).sum(
            "scenario"
        )


Losses = Exact | Tangent | Chords
