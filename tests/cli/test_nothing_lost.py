"""Real processes, ended as users and machines end them."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

import graphkit as gk
from graphkit.api.study import load_example

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
PATIENCE_S = 120
# With no gap allowed on 125 turbines, this runs until it is stopped.
ENDLESS = ("plan", "--example", "floating-125", "--gap", "0", "--time-limit", "900")


@contextmanager
def running(*arguments, python=(), **streams):
    command = [sys.executable, *python, "-m", "graphkit", *map(str, arguments)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    with subprocess.Popen(command, text=True, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(happened):
    deadline_s = time.monotonic() + PATIENCE_S
    while not happened():
        assert time.monotonic() < deadline_s
        time.sleep(0.02)


def assert_valid(path):
    result = gk.load_result(path)
    checked = gk.evaluate(load_example("floating-125"), result)
    assert (checked.violations, checked.value) == ([], pytest.approx(result.value))
    return result


@pytest.mark.parametrize(("name", "times"), [("SIGTERM", 1), ("SIGINT", 20)])
def test_a_signal_ends_the_run_with_everything_written(tmp_path, name, times):
    psutil = pytest.importorskip("psutil")
    with running(*ENDLESS, "--out", tmp_path) as process:
        wait_until((tmp_path / "result.json").exists)
        children = psutil.Process(process.pid).children(recursive=True)
        for _ in range(times):
            process.send_signal(getattr(signal, name))
            time.sleep(0.05)
        said, complained = process.communicate(timeout=PATIENCE_S)
    assert (process.returncode, "Traceback" in complained) == (0, False), complained
    assert "Stopped early" in said
    assert assert_valid(tmp_path).settings["interrupted"]
    assert "stopped early" in (tmp_path / "report.html").read_text("utf-8")
    assert not any(child.is_running() for child in children)


def test_a_killed_run_leaves_its_best_layout_and_the_earlier_result(graphkit, study, tmp_path):
    graphkit("plan", study, "--method", "sweep", "--out", "out")
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    with running(*ENDLESS, "--method", "search", "--threads", 1, "--out", "out"):
        wait_until((tmp_path / "out" / "best-so-far.json").exists)
    assert assert_valid("out/best-so-far.json").settings["unfinished"]
    assert len(before) == 7
    assert all(path.read_bytes() == contents for path, contents in before.items())


def test_ctrl_c_during_start_up_is_quiet(tmp_path):
    with running(*ENDLESS, "--out", tmp_path, python=("-X", "importtime")) as process:
        next(line for line in process.stderr if "numpy" in line)
        process.send_signal(signal.SIGINT)
        complained = process.stderr.read()
        assert process.wait(PATIENCE_S) == 130
    assert "Traceback" not in complained
    assert complained.endswith("Stopped.\n")


def test_a_closed_pipe_loses_nothing(study):
    with running("plan", study, "--method", "sweep", "--out", "out") as process:
        process.stdout.close()
        assert ("Error" in process.stderr.read(), process.wait(PATIENCE_S)) == (False, 0)
    assert gk.load_result("out").value == pytest.approx(391.42, abs=0.01)


def test_a_fault_in_a_writer_leaves_the_layout(graphkit, study, monkeypatch):
    monkeypatch.setattr("graphkit.writers.outputs.windio_bytes", lambda result: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        graphkit("plan", study, "--method", "sweep", "--out", "out")
    assert gk.load_result("out").value == pytest.approx(391.42, abs=0.01)
