"""Scenarios as columns of equal length."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graphkit.errors import InputError

COLUMNS = (
    "weight",
    "wind_speed",
    "wind_direction",
    "tidal_speed",
    "tidal_direction",
    "pv_fraction",
)


@dataclass(frozen=True, eq=False, repr=False)
class Marginal:
    """Weighted states of one flow, in m/s and degrees. Weights are normalised.

    A binned marginal keeps the input that it stands for, as a fine histogram, in `full`.
    """

    weight: np.ndarray
    speed: np.ndarray
    direction: np.ndarray
    full: Marginal | None = None

    def __post_init__(self) -> None:
        _settle_columns(self, ("weight", "speed", "direction"))

    def __len__(self) -> int:
        return len(self.weight)

    def __repr__(self) -> str:
        return f"<Marginal: {len(self)} states, mean speed {self.weight @ self.speed:.3g} m/s>"


@dataclass(frozen=True, eq=False, repr=False)
class Scenarios:
    """Weights are normalised. Wind comes from its direction; a current goes to its direction.

    `rated` puts every generator at its nameplate, whatever the speeds, with no wakes. Built
    scenarios keep the input that they stand for in `full_wind` and `full_tidal`. Those from
    synchronised series keep the lag of the tide behind the wind, and each one's tidal `period`.
    """

    weight: np.ndarray
    wind_speed: np.ndarray
    wind_direction: np.ndarray
    tidal_speed: np.ndarray
    tidal_direction: np.ndarray
    pv_fraction: np.ndarray
    rated: bool = False
    full_wind: Marginal | None = None
    full_tidal: Marginal | None = None
    lag_hours: float | None = None
    period: np.ndarray | None = None

    def __post_init__(self) -> None:
        _settle_columns(self, COLUMNS)

    @property
    def wind(self) -> Marginal:
        """The wind in each scenario."""
        return Marginal(self.weight, self.wind_speed, self.wind_direction)

    @property
    def tidal(self) -> Marginal:
        """The current in each scenario."""
        return Marginal(self.weight, self.tidal_speed, self.tidal_direction)

    def columns(self) -> dict[str, np.ndarray]:
        """The columns of a scenario table, ready for `pandas.DataFrame`."""
        return {name: getattr(self, name) for name in COLUMNS}

    def __len__(self) -> int:
        return len(self.weight)

    def __repr__(self) -> str:
        return "<Scenarios: rated output>" if self.rated else f"<Scenarios: {len(self)} states>"


def _settle_columns(states: Marginal | Scenarios, names: tuple[str, ...]) -> None:
    """Turn the fields into checked arrays of one length. A single number stands for a column."""
    owner, shape = type(states).__name__, (np.size(states.weight),)
    for name in names:
        try:
            column = np.broadcast_to(np.asarray(getattr(states, name), dtype=float), shape).copy()
        except (TypeError, ValueError):
            raise InputError(f"{owner}: {name} needs one number for each weight.") from None
        lowest = -np.inf if name.endswith("direction") else 0
        highest = 1 if name == "pv_fraction" else np.inf
        wrong = ~np.isfinite(column) | (column < lowest) | (column > highest)
        if wrong.any():
            at = int(wrong.argmax())
            raise InputError(f"{owner}: {name}[{at}] cannot be {column[at]:g}. Correct it.")
        if name == "weight":
            if not column.any():
                raise InputError(f"{owner}: give at least one state a weight above 0.")
            column /= column.sum()
        object.__setattr__(states, name, column)
