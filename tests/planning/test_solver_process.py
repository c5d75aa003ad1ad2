"""One real solver process, started from a desktop's surroundings and then killed."""

import math
import os
import queue
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import geo
from formulations.solvers.scratch import scratch_folder
from graphkit.methods.channel import Deadline
from graphkit.planning import processes
from graphkit.planning.worker import Job, Worker

PATIENCE_S = 120


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What the process saw, and under `left` what remained of its files."""
    scripts, temporary = tmp_path_factory.mktemp("scripts"), tmp_path_factory.mktemp("temporary")
    (scripts / "geo.py").write_text("raise SystemExit")
    (scripts / "formulations").mkdir()
    (scripts / "formulations" / "__init__.py").write_text("raise SystemExit")
    (scripts / "my_blocks.py").write_text("NAME = 'mine'")

    def look_round(channel):
        while channel.deadline != 7:  # so the listening thread is at work
            time.sleep(0.01)
        with scratch_folder() as folder:
            Path(folder, "model.lp").write_text("min")
            channel.send(
                {
                    "input": os.fstat(0),
                    "geo": sys.modules["geo"].__file__,
                    "own module": __import__("my_blocks").NAME,
                    "folder": Path(folder),
                }
            )
            time.sleep(PATIENCE_S)

    messages = queue.SimpleQueue()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", [Path("lib"), str(scripts), *sys.path])
        patch.setattr(tempfile, "tempdir", str(temporary))
        worker = Worker(messages.put)
    try:
        worker.send(Job(look_round, (), math.inf, None))
        worker.send(Deadline(7))
        facts = messages.get(timeout=PATIENCE_S)
        assert isinstance(facts, dict), facts
        facts["made"] = list(temporary.rglob("*.lp"))
    finally:
        worker.stop()
    return facts | {"left": list(temporary.iterdir())}


def test_the_pipe_that_a_thread_reads_is_not_standard_input(seen):
    # On Windows, loading OpenBLAS makes this very call, and it waits for any read of that file.
    assert os.path.samestat(seen["input"], Path(os.devnull).stat())


def test_a_user_s_modules_are_found_but_do_not_shadow_ours(seen):
    assert (Path(seen["geo"]).samefile(geo.__file__), seen["own module"]) == (True, "mine")


def test_a_killed_solver_leaves_no_files(seen):
    assert (seen["made"], seen["left"]) == ([seen["folder"] / "model.lp"], [])


def test_windows_ends_the_whole_tree_and_keeps_ctrl_c_from_it(monkeypatch):
    calls = []

    def record(command, **keys):
        calls.append((command, keys["creationflags"]))
        return SimpleNamespace(pid=42, returncode=None, kill=list, wait=list)

    monkeypatch.setattr(processes, "_WINDOWS", True)
    monkeypatch.delattr(os, "killpg", raising=False)
    monkeypatch.setattr(subprocess, "Popen", record)
    monkeypatch.setattr(subprocess, "run", record)
    processes.end_with_children(processes.start_module(["solver"], {}, subprocess.PIPE))
    assert calls[0][1] & 0x200  # CREATE_NEW_PROCESS_GROUP
    assert calls[1][0] == ["taskkill", "/F", "/T", "/PID", "42"]
