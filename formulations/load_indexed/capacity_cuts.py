"""Extended capacity cuts (Uchoa et al., Mathematical Programming, 2008).

The loads that leave a set of turbines, less those that enter, equal its demand `D`. Scale that
equation by a fraction `r`, and let `f` be the fractional part of `r D` (1 if it is whole). Mixed-
integer rounding gives, over the arc-loads of any layout, with `q` negative for one that enters,

    sum(floor(r q) + min(frac(r q), f) / f) >= ceil(r D)
"""

import numpy as np
from scipy import sparse

from formulations.load_indexed.data import CapacityCut, LoadIndexed


def rounded_loads(
    load: np.ndarray, demand: np.ndarray, numerator: np.ndarray, denominator: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The coefficient of a load (negative if it enters the set), and the right-hand side."""
    spare = (numerator * demand - 1) % denominator + 1
    whole, part = np.divmod(numerator * load, denominator)
    return whole + np.minimum(part, spare) / spare, -(-numerator * demand // denominator)


def cut_rows(cuts: list[CapacityCut], data: LoadIndexed) -> tuple[sparse.csr_array, np.ndarray]:
    """The cuts as rows over arc-loads, and the least that each row may be."""
    arc_loads, limits = data.arc_loads, data.limits
    columns, values, least = [np.empty(0, int)], [np.empty(0)], []
    for cut in cuts:
        inside = np.zeros(limits.turbines + limits.substations, np.int8)
        inside[cut.turbines] = 1
        direction = inside[arc_loads.tail] - inside[arc_loads.head]
        crossing = np.flatnonzero(direction)
        coefficient, bound = rounded_loads(
            direction[crossing] * arc_loads.load[crossing],
            limits.demand[cut.turbines].sum(),
            np.array(cut.numerator),
            np.array(cut.denominator),
        )
        columns.append(crossing[coefficient != 0])
        values.append(coefficient[coefficient != 0])
        least.append(bound)
    starts = np.cumsum([len(row) for row in columns])
    matrix = (np.concatenate(values), np.concatenate(columns), starts)
    return sparse.csr_array(matrix, shape=(len(cuts), len(arc_loads))), np.array(least, float)
