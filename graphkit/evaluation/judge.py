"""Checks and prices a tree. Every method's layout passes through here."""

from dataclasses import dataclass

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.costs.sizing import Sizing, best_sizing
from graphkit.costs.tariff import Terms
from graphkit.network.cables import Cables, laid_cables
from graphkit.network.tree import Tree, gathered
from graphkit.rules.base import Layout
from graphkit.rules.registry import allowed_options, layout_violations, route_violations


@dataclass(frozen=True, eq=False)
class Verdict:
    """A tree with its cables (one row per turbine), exact price and broken rules."""

    tree: Tree
    cables: Cables
    terms: Terms
    allowed: np.ndarray  # turbine x option
    sizing: Sizing
    violations: list[str]
    custom_cost: float = 0.0  # from the user's own cost terms

    @property
    def value(self) -> float:
        return self.sizing.cost + self.custom_cost


def judge(farm: PricedFarm, tree: Tree, asked: np.ndarray | None = None) -> Verdict:
    """`asked` is a turbine x option mask of the ways in which each cable is said to be built."""
    parent = tree.parent
    cables = laid_cables(farm, np.column_stack([np.arange(farm.turbines), parent]), tree.routes)
    terms, allowed = farm.terms(cables), allowed_options(farm, cables)
    if asked is None:
        asked = np.ones_like(allowed)
    if tree.options is not None:
        asked = tree.options[:, None] == np.arange(asked.shape[1])
    agreed = asked & allowed
    choices = np.where(agreed.any(axis=1, keepdims=True), agreed, asked)
    sizing = best_sizing(farm, parent, cables, terms, choices)
    turbines, nameplate_mw = (
        gathered(parent, np.ones_like(parent)),
        gathered(parent, farm.nameplate_mw),
    )
    layout = Layout(parent, cables, sizing.options, turbines, nameplate_mw)
    violations = [*layout_violations(farm, layout), *route_violations(farm, cables)]
    return Verdict(tree, cables, terms, allowed, sizing, violations)
