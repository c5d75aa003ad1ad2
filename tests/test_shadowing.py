"""A user's own files under the names of our packages."""

import os
import subprocess
import sys

import pytest

from tests.paths import ROOT


def python(folder, *arguments):
    variables = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("file", "culprit", "script"),
    [
        ("geo.py", "geo.py", "import graphkit"),
        ("geo/__init__.py", "geo", "import geo; import graphkit.baselines"),
        ("formulations.py", "formulations.py", "from graphkit import plan"),
    ],
)
def test_an_import_names_what_to_rename(tmp_path, file, culprit, script):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("")
    last = python(tmp_path, "-c", script).stderr.splitlines()[-1]
    assert last.startswith(f"ImportError: {tmp_path / culprit} hides the package")
    assert last.endswith(f"Rename it, for example to my_{culprit}.")


def test_the_command_says_it_in_a_line_and_does_not_run_the_file(tmp_path):
    (tmp_path / "geo.py").write_text("print('ran')")
    done = python(tmp_path, "-m", "graphkit", "plan", "--example", "floating-22")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert done.stderr.startswith(f"Error: {tmp_path / 'geo.py'} hides")


def test_a_data_folder_and_a_later_change_of_path_do_no_harm(tmp_path):
    (tmp_path / "geo").mkdir()
    (tmp_path / "geo" / "geo.py").write_text("")
    script = "import graphkit, sys; sys.path.insert(0, 'geo'); import geo.errors; print('fine')"
    assert python(tmp_path, "-c", script).stdout == "fine\n"
