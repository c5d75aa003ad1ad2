"""graphkit as the cable model in an OpenMDAO problem. It needs the `openmdao` extra."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from geo.seabed.surface import FlatSeabed
from graphkit.api.study import Study, load_study
from graphkit.costs.priced import PricedFarm
from graphkit.errors import InputError, NoLayoutError
from graphkit.evaluation.accounts import bare_layout
from graphkit.evaluation.cable_figures import cable_figures
from graphkit.evaluation.gradient import length_gradient, value_gradient
from graphkit.evaluation.judge import Verdict, judge_on
from graphkit.network.cables import measured_cables
from graphkit.network.rings import carried
from graphkit.network.tree import Tree
from graphkit.planning.replanning import replanned
from graphkit.problem.feasibility import check_feasible
from graphkit.problem.problem import problem_of

try:
    from openmdao.core.explicitcomponent import ExplicitComponent
except ModuleNotFoundError as error:
    raise ImportError(
        "graphkit.openmdao needs OpenMDAO: install graphkit's 'openmdao' extra."
    ) from error

__all__ = ["CableComponent"]

_TURBINE_INPUTS = {"ard": ("x_turbines", "y_turbines"), "topfarm": ("x", "y")}
_MOVES_PER_TURBINE, _FIRST_EFFORT = 3000, 20
# Below this step the layout is only priced again, so that finite differences see one topology.
_REPLAN_FROM_M = 0.05


class CableComponent(ExplicitComponent):
    """Positions in; the cost, the length and the layout of the cables out.

    Each call searches on from the last layout. Where nodes coincide, leave the boundary or admit
    no layout, `valid` is 0, and the last layout is priced on straight lines.
    """

    def initialize(self) -> None:
        self.options.declare("study", recordable=False, desc="A Study, or the path of its file")
        self.options.declare("names", "ard", values=list(_TURBINE_INPUTS), desc="Whose input names")
        self.options.declare(
            "iterations", None, types=int, allow_none=True, desc="Moves to try in a call"
        )
        self.options.declare("seed", 0, types=int)
        self.options.declare(
            "modeling_options", None, recordable=False, desc="Ard passes it; unused"
        )

    def setup(self) -> None:
        given = self.options["study"]
        self._study = study = given.copy() if isinstance(given, Study) else load_study(given)
        if study.blocks:
            raise InputError(
                f"{study.name}: the component runs the search alone, which takes no blocks."
            )
        self._names = *_TURBINE_INPUTS[self.options["names"]], "x_substations", "y_substations"
        self._moves = self.options["iterations"] or _MOVES_PER_TURBINE * len(study.turbines)
        problem, self._calls = problem_of(study), 0
        check_feasible(study.name, problem)
        if not (
            verdict := replanned(problem, None, _FIRST_EFFORT * self._moves, self.options["seed"])
        ):
            raise NoLayoutError(
                f"{study.name}: no valid layout was found to start from. Raise iterations."
            )
        self._last_valid = self._current = problem.farm, verdict
        self._searched_xy = xy = problem.farm.xy
        count = problem.farm.turbines
        for name, axis in zip(self._names, [*xy[:count].T, *xy[count:].T], strict=True):
            self.add_input(name, axis, units="m")
        self.add_output("cost", verdict.value, desc="The study's objective")
        self.add_output("total_length_cables", 0.0, units="m", desc="Of all routes, in plan")
        self.add_output("valid", 1.0, desc="1 if the layout meets every rule, else 0")
        # OpenMDAO takes a first value for an array, which a graph with tuple ids is not.
        for name, value in (_layout_outputs(*self._current) | {"layout": nx.DiGraph()}).items():
            self.add_discrete_output(name, value)
        if self.options["names"] == "ard":
            self.add_discrete_input("x_border", None)
            self.add_discrete_input("y_border", None)

    def setup_partials(self) -> None:
        self.declare_partials(["cost", "total_length_cables"], list(self._names))

    def compute(
        self, inputs: Any, outputs: Any, discrete_inputs: Any = None, discrete_outputs: Any = None
    ) -> None:
        outputs["valid"] = self._move_to(inputs)
        farm, verdict = self._current
        outputs["cost"] = verdict.value
        outputs["total_length_cables"] = verdict.cables.route_m.sum()
        for name, value in _layout_outputs(farm, verdict).items():
            discrete_outputs[name] = value

    def compute_partials(self, inputs: Any, partials: Any, discrete_inputs: Any = None) -> None:
        if not np.array_equal(self._positions(inputs), self._current[0].xy):
            self._move_to(inputs)
        farm, verdict = self._current
        for output, slopes in (
            ("cost", value_gradient(farm, verdict, ())),
            ("total_length_cables", length_gradient(farm, verdict)),
        ):
            axes = [*slopes[: farm.turbines].T, *slopes[farm.turbines :].T]
            for name, axis in zip(self._names, axes, strict=True):
                partials[output, name] = axis

    def _positions(self, inputs: Any) -> np.ndarray:
        x, y, substation_x, substation_y = (np.real(inputs[name]) for name in self._names)
        return np.column_stack([np.append(x, substation_x), np.append(y, substation_y)])

    def _move_to(self, inputs: Any) -> bool:
        """Says whether there is a valid layout there."""
        xy, (farm, last), verdict = self._positions(inputs), self._last_valid, None
        is_far = not np.abs(xy - self._searched_xy).max() < _REPLAN_FROM_M
        self._calls += 1
        with suppress(InputError, NoLayoutError):
            problem = problem_of(self._study.moved(dict(zip(farm.ids, xy, strict=True))))
            check_feasible(self._study.name, problem)
            seed = self.options["seed"] + self._calls
            verdict = replanned(problem, last.tree, self._moves * is_far, seed)
            verdict = verdict or replanned(problem, last.tree, _FIRST_EFFORT * self._moves, seed)
        if verdict:
            self._last_valid = self._current = problem.farm, verdict
            self._searched_xy = xy if is_far else self._searched_xy
        else:
            self._current = _stretched(farm, last, np.where(np.abs(xy) < 1e9, xy, farm.xy))
        return verdict is not None


def _stretched(farm: PricedFarm, verdict: Verdict, xy: np.ndarray) -> tuple[PricedFarm, Verdict]:
    """The layout with its nodes elsewhere, on straight lines over plain, flat ground."""
    exports = {node: np.vstack([xy[node], route[1:]]) for node, route in farm.exports.items()}
    farm = replace(farm, xy=xy, seabed=FlatSeabed(0.0), ground=None, exports=exports)
    tree = Tree(verdict.tree.parent, options=verdict.sizing.options, ties=verdict.tree.ties)
    return farm, judge_on(farm, tree, measured_cables(farm, tree.ends, list(xy[tree.ends])), None)


def _layout_outputs(farm: PricedFarm, verdict: Verdict) -> dict[str, Any]:
    """Our own `layout`, and Ard's forms of it, in which substations count back from -1."""
    layout, count, tree = bare_layout(farm), farm.turbines, verdict.tree
    for cable, ((u, v), figures) in enumerate(
        zip(tree.ends, cable_figures(farm, verdict), strict=True)
    ):
        layout.add_edge(
            farm.ids[u], farm.ids[v], **figures, **({"tie": True} if cable >= count else {})
        )
    links = np.where(tree.parent < count, tree.parent, tree.parent - len(farm.ids))
    loads = carried(tree, np.ones(count))[:count]
    graph = nx.Graph(T=count, R=farm.substations, VertexC=farm.xy)
    lengths_m = verdict.cables.route_m[:count]
    graph.add_edges_from(
        (turbine, head, {"length": lengths_m[turbine], "load": int(loads[turbine])})
        for turbine, head in enumerate(links.tolist())
    )
    return {
        "layout": layout,
        "terse_links": links,
        "length_cables": lengths_m,
        "load_cables": loads,
        "max_load_cables": loads.max(),  # a NumPy number, as TopFarm's recorder copies it
        "graph": graph,
    }
