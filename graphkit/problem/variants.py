"""Choices that belong to the whole farm, each planned as a problem of its own."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from graphkit.problem.problem import Problem


def transport_variants(problem: Problem) -> list[Problem]:
    """A one-off cost is paid or it is not."""
    lean = replace(problem, transport=False)
    is_needed = all(problem.farm.tariff.needs_transport)
    if lean.constant == problem.constant or (
        is_needed and problem.cables.existing.sum() < problem.farm.turbines
    ):
        return [problem]
    return [lean, problem]


def type_variants(problem: Problem, favourites: np.ndarray) -> Iterator[Problem]:
    """One for each set of as many types as may be used, unless it cannot collect the farm.

    The types of the `favourites`, which are options, come first.
    """
    farm, tariff = problem.farm, problem.farm.tariff
    types = dict.fromkeys([*tariff.type_of[favourites], *tariff.type_of])
    if len(types) <= tariff.max_types:
        yield problem
        return
    for chosen in combinations(types, tariff.max_types):
        variant = problem.limited_to(np.isin(tariff.type_of, chosen))
        limits = variant.constraints
        takes = limits.turbines_per_substation(farm.nameplate_mw).sum()
        if limits.turbines_per_feeder(farm.nameplate_mw) and takes >= farm.turbines:
            yield variant
