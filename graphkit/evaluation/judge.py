"""Checks and prices a tree. Every method's layout passes through here."""

from dataclasses import dataclass

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.costs.sizing import Sizing, best_sizing
from graphkit.costs.tariff import Terms
from graphkit.network.cables import Cables, laid_cables
from graphkit.network.tree import Tree
from graphkit.rules.base import layout_of
from graphkit.rules.registry import allowed_options, layout_violations, route_violations


@dataclass(frozen=True, eq=False)
class Verdict:
    """A tree with its cables (one row per turbine, then the ties), exact price and broken rules."""

    tree: Tree
    cables: Cables
    terms: Terms
    allowed: np.ndarray  # cable x option
    sizing: Sizing
    violations: list[str]
    custom_cost: float = 0.0  # from the user's own cost terms

    @property
    def value(self) -> float:
        return self.sizing.cost + self.custom_cost


def judge(farm: PricedFarm, tree: Tree, asked: np.ndarray | None = None) -> Verdict:
    """`asked` is a cable x option mask of the ways in which each cable is said to be built."""
    verdict = judge_on(farm, tree, laid_cables(farm, tree.ends, tree.routes), asked)
    verdict.violations.extend(route_violations(farm, verdict.cables))
    return verdict


def judge_on(farm: PricedFarm, tree: Tree, cables: Cables, asked: np.ndarray | None) -> Verdict:
    """The verdict on all but the routes, with the tree's cables laid already."""
    terms, allowed = farm.terms(cables, as_layout=True), allowed_options(farm, cables)
    if asked is None:
        asked = np.ones_like(allowed)
    if tree.options is not None:
        asked = tree.options[:, None] == np.arange(asked.shape[1])
    agreed = asked & allowed
    choices = np.where(agreed.any(axis=1, keepdims=True), agreed, asked)
    sizing = best_sizing(farm, tree.parent, cables, terms, choices)
    layout = layout_of(farm, tree.parent, cables, sizing.options)
    return Verdict(tree, cables, terms, allowed, sizing, list(layout_violations(farm, layout)))
