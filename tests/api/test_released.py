"""Programs written against a release keep working: no name, argument or default may change."""

import ast
import dataclasses
import importlib
import inspect
from operator import attrgetter

import pytest

import graphkit as gk
from tests.farms import small_farm
from tests.paths import ROOT

RELEASED = (ROOT / "tests" / "fixtures" / "released-api.txt").read_text("utf-8").splitlines()[1:]


def parameters(function):
    return [each for each in inspect.signature(function).parameters.values() if each.name != "self"]


def stub(arguments):
    """A function with these arguments."""
    return eval(compile(ast.parse(f"lambda {arguments}: None", mode="eval"), "stub", "eval"))


@pytest.mark.parametrize("line", RELEASED)
def test_a_released_name_is_still_there_with_its_arguments(line):
    name, called, arguments = line.partition("(")
    owner, _, member = name.rpartition(".")
    holder = attrgetter(owner)(gk) if owner else gk
    stored = dataclasses.fields(holder) if dataclasses.is_dataclass(holder) else ()
    assert hasattr(holder, member) or member in [each.name for each in stored]
    if not called:
        return
    then, now = parameters(stub(arguments[:-1])), parameters(getattr(holder, member))
    by_name = {each.name: each for each in now}
    for place, old in enumerate(then):
        new = by_name.pop(old.name)
        assert (new.kind, new.default) == (old.kind, old.default)
        assert old.kind != old.POSITIONAL_OR_KEYWORD or now[place] is new
    assert all(added.default is not added.empty for added in by_name.values())


def test_the_errors_keep_their_bases_and_attributes():
    error = gk.NoLayoutError("none")
    assert issubclass(gk.InputError, ValueError) and isinstance(error, RuntimeError)
    assert (error.proven, error.evaluation) == (False, None)


def test_progress_and_outcomes_keep_their_members():
    study, seen = small_farm(1, turbines=2), []
    gk.plan(study, method="mst", on_progress=seen.append)
    assert {"time_s", "value", "bound", "gap", "note"} <= set(dir(seen[-1]))
    assert isinstance(seen[-1].result(), gk.Result)
    members = {"method", "value", "time_s", "layout", "valid", "violations", "result", "failure"}
    assert members <= set(dir(gk.compare(study, ["mst"]).outcomes["mst"]))


@pytest.mark.parametrize("module", ["baselines", "scenarios"])
def test_the_released_modules_import_by_name(module):
    assert importlib.import_module(f"graphkit.{module}") is getattr(gk, module)
