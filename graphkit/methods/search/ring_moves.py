"""The moves of the search for rings. Each makes two nodes neighbours in one chain.

A chain is a row of nodes from end to end, where an end is a substation or `OPEN_END`. A move reads
one or two chains from the first rows of `work`, and writes what takes their place into the next.
"""

import numpy as np

from geo.kernels import inline, subroutine
from graphkit.methods.search.moves import random_below

ONE, OTHER, NEW_ONE, NEW_OTHER = range(4)  # the rows of `work`


@subroutine
def copy_nodes(
    source: np.ndarray, row: int, start: int, stop: int, work: np.ndarray, to: int, at: int
) -> int:
    """Put the places from `start` up or down to `stop`, without that, at `at`. Returns the end."""
    step = 1 if stop >= start else -1
    for place in range(start, stop, step):
        work[to, at], at = source[row, place], at + 1
    return at


@inline
def _segment(rng: np.ndarray, least: int, most: int) -> int:
    """Mostly a short length."""
    return least + random_below(rng, 1 + min(most - least, 2 if random_below(rng, 4) else most))


@inline
def between_chains(
    work: np.ndarray, size: int, at: int, other_size: int, after: int, rng: np.ndarray
) -> tuple[int, int]:
    """Put the node `at` of one chain behind the node `after` of the other. Returns the new sizes.

    The two exchange their tails, or a few turbines.
    """
    taken, given = size + 2 - at, other_size + 1 - after
    if random_below(rng, 3):
        taken, given = _segment(rng, 1, taken - 1), _segment(rng, 0, given - 1)
    one = copy_nodes(work, ONE, 0, at, work, NEW_ONE, 0)
    if after + given <= other_size and random_below(rng, 2):
        one = copy_nodes(work, OTHER, after + given, after, work, NEW_ONE, one)
    else:
        one = copy_nodes(work, OTHER, after + 1, after + 1 + given, work, NEW_ONE, one)
    one = copy_nodes(work, ONE, at + taken, size + 2, work, NEW_ONE, one)
    other = copy_nodes(work, OTHER, 0, after + 1, work, NEW_OTHER, 0)
    other = copy_nodes(work, ONE, at, at + taken, work, NEW_OTHER, other)
    other = copy_nodes(work, OTHER, after + 1 + given, other_size + 2, work, NEW_OTHER, other)
    return one - 2, other - 2


@inline
def within_chain(work: np.ndarray, size: int, at: int, after: int, rng: np.ndarray) -> None:
    """Put the node `at` behind the earlier node `after`, with those that follow or precede it."""
    end, start, stop = copy_nodes(work, ONE, 0, after + 1, work, NEW_ONE, 0), at, at + 1
    if random_below(rng, 2):
        stop = at + _segment(rng, 1, size + 1 - at)
        end = copy_nodes(work, ONE, at, stop, work, NEW_ONE, end)
    else:
        start = after + 1 if random_below(rng, 2) else at + 1 - _segment(rng, 1, at - after)
        end = copy_nodes(work, ONE, at, start - 1, work, NEW_ONE, end)
    end = copy_nodes(work, ONE, after + 1, start, work, NEW_ONE, end)
    copy_nodes(work, ONE, stop, size + 2, work, NEW_ONE, end)
