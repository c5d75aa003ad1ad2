"""A solver that dies or hangs costs the plan its proof, and nothing else."""

import psutil
import pytest

import graphkit as gk


def solver_processes():
    children = psutil.Process().children(recursive=True)
    return [child for child in children if "graphkit.planning.solver_process" in _command(child)]


def _command(process):
    try:
        return process.cmdline()
    except psutil.Error:
        return []


@pytest.mark.parametrize("blow", ["kill", "suspend"])
def test_the_layout_outlives_the_solver_and_no_process_is_left(blow):
    study, struck = gk.load_example("floating-42"), []

    def strike(_):
        for process in solver_processes():
            getattr(process, blow)()
            struck.append(process)

    result = gk.plan(study, time_limit=2, gap=0, on_progress=strike)
    assert struck and not any(process.is_running() for process in struck)
    assert gk.evaluate(study, result).violations == []
    assert result.status == "feasible"
    assert any("solver failed" in warning for warning in result.warnings) == (blow == "kill")


def test_an_interrupt_returns_the_best_layout_so_far():
    def interrupt(progress):
        if progress.bound is not None:
            raise KeyboardInterrupt

    study = gk.load_example("floating-42")
    result = gk.plan(study, gap=0, on_progress=interrupt)
    assert result.settings["interrupted"] and result.bound <= result.value
    assert gk.evaluate(study, result).violations == []
    assert solver_processes() == []
