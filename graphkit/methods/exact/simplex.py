"""One solve of a linear program that HiGHS keeps between solves."""

import highspy

_PRIMAL, _DUAL = 4, 1


def run_simplex(highs: highspy.Highs, seconds: float, after_columns: bool, most_steps: int) -> bool:
    """Says whether it came to an end. New columns leave the last basis primal feasible."""
    highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.01))
    highs.setOptionValue("simplex_strategy", _PRIMAL if after_columns else _DUAL)
    highs.setOptionValue("simplex_iteration_limit", most_steps)
    highs.run()
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
