"""Finds the rules, and applies them all."""

import pkgutil
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Layout, Rule
from graphkit.rules.primitives import Constraints, unconstrained


@cache
def all_rules() -> list[Rule]:
    """One of each, in the order of their files' names."""
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        import_module(f"{__package__}.{module.name}")
    return [rule() for rule in sorted(Rule.__subclasses__(), key=lambda rule: rule.__module__)]


def route_violations(farm: PricedFarm, cables: Cables) -> Iterator[str]:
    for rule in all_rules():
        yield from rule.check_routes(farm, cables)


def layout_violations(farm: PricedFarm, layout: Layout) -> Iterator[str]:
    for rule in all_rules():
        yield from rule.check_layout(farm, layout)


def allowed_options(farm: PricedFarm, cables: Cables) -> np.ndarray:
    """Cable x option."""
    allowed = np.ones((len(cables), len(farm.tariff.options)), bool)
    for rule in all_rules():
        allowed &= rule.allow(farm, cables)
    return allowed


def constraints_on(farm: PricedFarm, cables: Cables) -> Constraints:
    constraints = unconstrained(farm, len(cables))
    for rule in all_rules():
        rule.constrain(farm, cables, constraints)
    return constraints


def refutations(farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
    for rule in all_rules():
        yield from rule.refute(farm, cables, constraints)
