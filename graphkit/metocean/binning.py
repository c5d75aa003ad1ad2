"""Groups many states of a flow into a few direction-speed bins that keep all the probability.

The bin whose split removes the most variance is cut in two, by direction or by speed, until there
are enough. Speed is measured by the output it gives, so few bins are spent above rated speed,
and each bin's speed is the one that gives the bin's mean output.
"""

from dataclasses import dataclass

import numpy as np

from graphkit.generation.curves import power_mw
from graphkit.model.generators import MAX_SPEED, Rotor
from graphkit.model.scenarios import Marginal

# Output is averaged over these shares of the free-stream speed, from the front row to deep in a
# farm. Matching free-stream output alone would put the strong-wind bins at rated speed, where any
# wake costs power, as it does not in a gale.
_WAKE_SHARES = (1.0, 1.0, 0.95, 0.9, 0.85, 0.75, 0.6)
# The radius of the circle of directions, on a scale where calm to rated output is 1.
_DIRECTION_SCALE = 0.15
_GOLDEN_STEP = (5**0.5 - 1) / 2


def condensed(
    states: Marginal, sector_deg: float = 1, speed_classes: int = 120
) -> tuple[Marginal, np.ndarray]:
    """A fine histogram of `states`, and the cell of each. A sector's cells share one direction."""
    shifted = (states.direction + sector_deg / 2) % 360
    sector = (shifted // sector_deg).astype(int)
    speed_class = (states.speed * (speed_classes / (states.speed.max() or 1))).astype(int)
    keys, cell = np.unique(sector * (speed_classes + 1) + speed_class, return_inverse=True)
    direction = _means(sector, states.weight, shifted)[keys // (speed_classes + 1)] - sector_deg / 2
    speed = _means(cell, states.weight, states.speed)
    return Marginal(np.bincount(cell, states.weight), speed, direction.round(6) % 360), cell


def binned(states: Marginal, bins: int, rotor: Rotor | None) -> tuple[Marginal, np.ndarray]:
    """At most `bins` representative states, and the bin of each of `states`.

    Without a rotor, a bin stands at its mean speed.
    """
    cells, cell_of = condensed(states)
    if rotor is None:
        level = states.speed / (2 * states.weight @ states.speed or 1)
    else:
        speeds, outputs = _output_curve(rotor)
        running = power_mw(rotor, states.speed) > 0
        level = np.interp(states.speed, speeds, outputs) * running
    bin_of_cell = _partition(cells, _means(cell_of, states.weight, level), bins)
    bin_of = bin_of_cell[cell_of]

    speed = _means(bin_of, states.weight, states.speed)
    if rotor is not None:
        speed = _speeds_giving(_means(bin_of, states.weight, level), speed, rotor)
    direction = np.array([_direction(cells, bin_of_cell, index) for index in range(len(speed))])
    return Marginal(np.bincount(bin_of, states.weight), speed, direction), bin_of


def _means(group: np.ndarray, weight: np.ndarray, values: np.ndarray) -> np.ndarray:
    total = np.bincount(group, weight)
    return np.bincount(group, weight * values) / np.where(total > 0, total, 1)


def _direction(cells: Marginal, bin_of: np.ndarray, index: int) -> float:
    """A quantile of the bin's directions: the median for the first bin, others for the rest.

    Mean directions would pile up on the prevailing one, and all hit or all miss a row's wakes.
    """
    weight, angle = cells.weight[bin_of == index], np.radians(cells.direction[bin_of == index])
    mean = np.angle(weight @ np.exp(1j * angle))
    offsets = (angle - mean + np.pi) % (2 * np.pi) - np.pi
    order = np.argsort(offsets)
    quantiles = (np.cumsum(weight[order]) - weight[order] / 2) / weight.sum()
    offset = np.interp((0.5 + index * _GOLDEN_STEP) % 1, quantiles, offsets[order])
    return float(np.degrees(mean + offset).round(6) % 360)


def _output_curve(rotor: Rotor) -> tuple[np.ndarray, np.ndarray]:
    """Speeds up to the last at which the rotor runs, and the share of its rating under wakes."""
    speeds = np.linspace(0, MAX_SPEED, 20_001)
    speeds = speeds[: np.flatnonzero(power_mw(rotor, speeds)).max(initial=1) + 1]
    mw = np.mean([power_mw(rotor, share * speeds) for share in _WAKE_SHARES], axis=0)
    return speeds, mw / rotor.rated_mw


def _speeds_giving(level: np.ndarray, mean_speed: np.ndarray, rotor: Rotor) -> np.ndarray:
    """The mean speed where it gives the bin's output already, else the lowest speed that does."""
    speeds, outputs = _output_curve(rotor)
    rising = np.maximum.accumulate(outputs)
    above = np.searchsorted(rising, level - 1e-12).clip(1, len(speeds) - 1)
    short = (rising[above] - level) / np.maximum(rising[above] - rising[above - 1], 1e-12)
    lowest = speeds[above] - short.clip(0, 1) * speeds[1]
    fits = np.abs(np.interp(mean_speed, speeds, outputs, right=0) - level) < 1e-9
    return np.where(fits, mean_speed, lowest)


@dataclass(frozen=True)
class _Split:
    gain: float
    first: np.ndarray
    second: np.ndarray


def _partition(cells: Marginal, level: np.ndarray, bins: int) -> np.ndarray:
    """Each cell's bin."""
    # The circle is opened where the flow is rarest, so that no prevailing direction is cut in two.
    by_sector = np.bincount((cells.direction // 10).astype(int) % 36, cells.weight, 36)
    turned = (cells.direction - 10 * by_sector.argmin() - 5) % 360
    angle = np.radians(turned)
    features = np.column_stack(
        [level, _DIRECTION_SCALE * np.sin(angle), _DIRECTION_SCALE * np.cos(angle)]
    )
    axes = (level.round(9), turned.round(9))

    splits = [_best_split(np.arange(len(cells)), cells.weight, features, axes)]
    while len(splits) < bins:
        best = max(range(len(splits)), key=lambda index: splits[index].gain)
        if splits[best].gain <= 0:
            break
        halves = splits[best].first, splits[best].second
        splits[best : best + 1] = [_best_split(h, cells.weight, features, axes) for h in halves]
    bin_of = np.empty(len(cells), dtype=int)
    for index, split in enumerate(splits):
        bin_of[split.first] = bin_of[split.second] = index
    return bin_of


def _best_split(
    members: np.ndarray, weight: np.ndarray, features: np.ndarray, axes: tuple[np.ndarray, ...]
) -> _Split:
    best = _Split(0.0, members, members[:0])
    centre = np.average(features[members], axis=0, weights=weight[members])
    for axis in axes if len(members) > 1 else ():
        order = members[np.argsort(axis[members], kind="stable")]
        below = np.cumsum(weight[order])
        moment = np.cumsum(weight[order, None] * (features[order] - centre), axis=0)[:-1]
        balance = np.maximum(below[:-1] * (1 - below[:-1] / below[-1]), 1e-15)
        gain = np.square(moment).sum(axis=1) / balance * (np.diff(axis[order]) > 0)
        cut = int(gain.argmax())
        if gain[cut] > best.gain:
            best = _Split(float(gain[cut]), order[: cut + 1], order[cut + 1 :])
    return best
