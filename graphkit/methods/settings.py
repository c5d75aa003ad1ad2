"""How a plan is to be run."""

from dataclasses import dataclass, field
from typing import Any

BASELINES = ("mst", "esau-williams", "sweep")
RING_BASELINE = "clarke-wright"
PAPER_METHODS = ("apwl", "miqp", "taylor")
METHODS = ("auto", "search", *BASELINES, RING_BASELINE, *PAPER_METHODS)
LEAST_GAP = 1e-8  # a smaller gap is rounding


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `plan`, checked."""

    method: str = "auto"
    time_limit: float = 60.0
    gap: float = 0.001
    solver: str = "highs"
    seed: int = 0
    threads: int = 1
    iterations: int | None = None
    method_options: dict[str, Any] = field(default_factory=dict)
