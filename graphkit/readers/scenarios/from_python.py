"""Scenarios from Python, with the keys of the study file as keyword arguments."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from geo.errors import GeoError
from graphkit.errors import InputError
from graphkit.metocean.series import Series
from graphkit.model.generators import Generators
from graphkit.model.scenarios import Marginal, Scenarios
from graphkit.readers.scenarios.build import build_marginal, build_scenarios
from graphkit.readers.scenarios.origin import Origin
from graphkit.readers.scenarios.quantities import TIDAL, WIND, Flow, FlowName
from graphkit.readers.scenarios.schema import BINS, SAMPLES, FlowSpec, ScenarioSpec
from graphkit.readers.scenarios.series import load_series


def make_scenarios(
    table: Any = None, *, generators: Generators | dict[str, Any] | None = None, **keys: Any
) -> Scenarios:
    """What the study file's `scenarios` key would give. A table is a path, rows or a DataFrame.

    Pass `generators`, such as `study.generators`, so that the bins keep those rotors' output.

    >>> sectors = {"direction": [0, 90, 180, 270], "weight": [1, 1, 2, 4]}
    >>> sectors |= {"scale": [9, 8, 10, 11], "shape": [2, 2, 2, 2]}
    >>> make_scenarios(wind={"weibull": sectors}, bins=12, seed=1)
    <Scenarios: 12 states>
    """
    with _reading() as origin:
        spec = ScenarioSpec.model_validate(keys | {"table": table} if keys else table)
        return build_scenarios(spec, origin, [_generators(generators)])


def make_marginal(
    flow: FlowName,
    *,
    bins: int = BINS,
    samples: int = SAMPLES,
    seed: int = 0,
    generators: Generators | dict[str, Any] | None = None,
    **source: Any,
) -> Marginal:
    """The `wind` or `tidal` flow in `bins` direction-speed bins that keep all the probability.

    `source` is one of `weibull=`, `rose=` and `series=`, and its options, as in the study file.
    """
    kind = _flow(flow)
    with _reading() as origin:
        spec = ScenarioSpec.model_validate(
            {flow: source, "bins": bins, "samples": samples, "seed": seed}
        )
        rotor = getattr(_generators(generators), flow, None)
        return build_marginal(
            getattr(spec, flow), kind, origin, rotor, spec.bins or BINS, spec.samples, spec.seed
        )


def read_series(flow: FlowName, table: Any, **options: Any) -> Series:
    """A measured `wind` or `tidal` record from a path, rows or a DataFrame.

    The options are those of the study file: `unit`, `timezone`, `time_format`, `convention`,
    `max_gap_hours` and `columns`.
    """
    with _reading() as origin:
        return load_series(FlowSpec(series=table, **options), _flow(flow), origin)


def _flow(name: str) -> Flow:
    if name not in ("wind", "tidal"):
        raise InputError(f"The first argument names the flow: 'wind' or 'tidal', not {name!r:.60}.")
    return WIND if name == "wind" else TIDAL


def _generators(given: Generators | dict[str, Any] | None) -> Generators | None:
    return None if given is None else Generators.model_validate(given)


@contextmanager
def _reading() -> Iterator[Origin]:
    """With no study to keep the warnings, they are Python's."""
    origin = Origin()
    try:
        yield origin
        for warning in origin.warnings:
            warnings.warn(warning, stacklevel=4)
    except GeoError as error:
        raise InputError(str(error)) from None
    except ValidationError as error:
        faults = (
            f"{'.'.join(map(str, fault['loc'])) or 'scenarios'}: "
            f"{fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        )
        raise InputError("\n".join(faults)) from None
