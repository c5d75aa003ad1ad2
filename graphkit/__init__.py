"""Plan the collector system of an offshore farm."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from graphkit.shadowing import claim_packages
from graphkit.version import __version__ as __version__

if TYPE_CHECKING:
    from graphkit import baselines, scenarios
    from graphkit.api.build_model import build_model
    from graphkit.api.evaluate import Evaluation, evaluate
    from graphkit.api.gradient import gradient
    from graphkit.api.plan import plan
    from graphkit.api.result import Result, load_result
    from graphkit.api.study import Study, load_example, load_study, make_study
    from graphkit.comparison.compare import compare
    from graphkit.comparison.comparison import Comparison
    from graphkit.errors import InputError, NoLayoutError
    from graphkit.sweeps.sweep import sweep
    from graphkit.writers.figures.roses import plot_roses
    from graphkit.writers.figures.seabed import plot_seabed

claim_packages()

# Imported on first use, so that `graphkit --help` does not wait for the numerical libraries.
_HOMES = {
    "Comparison": "graphkit.comparison.comparison",
    "Evaluation": "graphkit.api.evaluate",
    "InputError": "graphkit.errors",
    "NoLayoutError": "graphkit.errors",
    "Result": "graphkit.api.result",
    "Study": "graphkit.api.study",
    "build_model": "graphkit.api.build_model",
    "compare": "graphkit.comparison.compare",
    "evaluate": "graphkit.api.evaluate",
    "gradient": "graphkit.api.gradient",
    "load_example": "graphkit.api.study",
    "load_result": "graphkit.api.result",
    "load_study": "graphkit.api.study",
    "make_study": "graphkit.api.study",
    "plan": "graphkit.api.plan",
    "plot_roses": "graphkit.writers.figures.roses",
    "plot_seabed": "graphkit.writers.figures.seabed",
    "sweep": "graphkit.sweeps.sweep",
}
__all__ = [
    "Comparison",
    "Evaluation",
    "InputError",
    "NoLayoutError",
    "Result",
    "Study",
    "baselines",
    "build_model",
    "compare",
    "evaluate",
    "gradient",
    "load_example",
    "load_result",
    "load_study",
    "make_study",
    "plan",
    "plot_roses",
    "plot_seabed",
    "scenarios",
    "sweep",
]


def _exported(name: str) -> Any:
    if name in ("baselines", "scenarios"):
        return import_module(f"graphkit.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'graphkit' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


if not TYPE_CHECKING:  # a checker that saw it would accept any name
    __getattr__ = _exported


def __dir__() -> list[str]:
    return list(__all__)
