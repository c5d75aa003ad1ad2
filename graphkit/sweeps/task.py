"""What a worker does with a case. The study comes in the message, so no file is read."""

import pickle
from dataclasses import dataclass

from graphkit.api.plan import plan
from graphkit.errors import InputError, NoLayoutError
from graphkit.version import __version__
from graphkit.writers.formats.result_file import result_json

BAD_INPUT, INFEASIBLE, FAILED, PENDING = "bad-input", "infeasible", "failed", "pending"


@dataclass(frozen=True)
class Failure:
    """Why a case has no layout. `infeasible` means that none can exist."""

    status: str
    message: str


def failure_of(error: BaseException) -> Failure:
    if isinstance(error, InputError):
        return Failure(BAD_INPUT, str(error))
    if isinstance(error, NoLayoutError):
        return Failure(INFEASIBLE if error.proven else FAILED, str(error))
    return Failure(FAILED, f"{type(error).__name__}: {error}")


def plan_case(version: str, study_and_settings: bytes) -> bytes | Failure:
    """The contents of the case's `result.json`."""

    if version != __version__:
        return Failure(
            FAILED, f"The worker has graphkit {__version__}. Install {version} there too."
        )
    try:
        study, settings = pickle.loads(study_and_settings)
        return result_json(plan(study, **settings))
    except Exception as error:
        return failure_of(error)
