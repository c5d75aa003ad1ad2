"""The options of the paper's methods, and the studies that they refuse."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np
from pydantic import Field, PositiveFloat, ValidationError

from graphkit.errors import InputError
from graphkit.model.section import Section
from graphkit.model.study import StudyData

# Each costs about a kilobyte by the time that a solver holds it.
MAX_FLOW_VARIABLES = 5_000_000


class MiqpOptions(Section):
    angles: bool = True
    cold_start: bool = False


class ApwlOptions(MiqpOptions):
    refine: int = Field(default=1, ge=1, le=1000)
    segment_binaries: bool = True


class TaylorOptions(MiqpOptions):
    tangent_mw: PositiveFloat | None = None


_OPTIONS = {"apwl": ApwlOptions, "miqp": MiqpOptions, "taylor": TaylorOptions}


def check_options(method: str, method_options: Mapping[str, Any] | None, study: StudyData) -> None:
    """Raise `InputError` for an option, or a part of the study, that the method cannot honour."""
    options = options_of(method, method_options or {})
    if study.blocks:
        raise InputError(
            f"{study.name}: the method {method} does not take your own blocks, which are written "
            "against the default model's variables. Use the method auto, or empty study.blocks."
        )
    if study.objective == "life-cycle" and study.scenarios is not None:
        size = _flow_variables(study, len(study.scenarios), options)
        if size > MAX_FLOW_VARIABLES:
            raise InputError(
                f"{study.name}: the method {method} would need about {size:,} variables, and its "
                f"limit is {MAX_FLOW_VARIABLES:,}. Use the method auto, or fewer scenarios."
            )


def options_of(method: str, given: Mapping[str, Any]) -> MiqpOptions:
    known = _OPTIONS[method]
    try:
        return known.model_validate(dict(given))
    except ValidationError as error:
        fault = error.errors()[0]
    key, keys = str(fault["loc"][0]), list(known.model_fields)
    if key in keys:
        raise InputError(f"The option {key} of {method} is {fault['input']!r}. {fault['msg']}.")
    hint = "".join(f" Did you mean {near}?" for near in get_close_matches(key, keys, 1))
    raise InputError(f"The method {method} has no option {key!r}.{hint} It has {', '.join(keys)}.")


def _flow_variables(study: StudyData, scenarios: int, options: MiqpOptions) -> int:
    per_type = 1.0
    if isinstance(options, ApwlOptions):
        rated = [units.nameplate_mw for units in map(study.generators_of, study.turbines) if units]
        strongest_mw = max(
            cable.limit_mw(study.voltage_kv, study.power_factor) for cable in study.cables
        )
        turbines = min(strongest_mw / usual_mw(np.array(rated)), len(rated))
        per_type += 1 + options.refine * turbines
    types = len(study.cables) * len(study.configurations)
    return int(scenarios * study.graph.number_of_edges() * types * per_type)


def usual_mw(nameplate_mw: np.ndarray) -> float:
    ratings, counts = np.unique(nameplate_mw, return_counts=True)
    return float(ratings[counts.argmax()] if len(ratings) else 0) or 1.0
