"""The two ways a run can fail through no fault of the program."""

from typing import Any


class InputError(ValueError):
    """The input is wrong. The message names the file, the key or row, and the fix."""


class NoLayoutError(RuntimeError):
    """There is no valid layout to return.

    `proven` is true when none can exist, and false when none was found. Where a heuristic gave a
    layout that breaks a rule, `evaluation` holds its `Evaluation`.
    """

    def __init__(self, message: str, proven: bool = False, evaluation: Any = None) -> None:
        super().__init__(message)
        self.proven, self.evaluation = proven, evaluation
