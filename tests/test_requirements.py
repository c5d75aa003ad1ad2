"""The declared lower bounds, against the releases that brought what we call."""

import tomllib

import pytest
from packaging.requirements import Requirement

from tests.paths import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


@pytest.mark.parametrize(
    ("package", "too_old"),
    [("pyscipopt", "5.7.1"), ("rich", "13.7.1")],
    ids=["DUALBOUNDIMPROVED", "on_broken_pipe"],
)
def test_a_release_that_lacks_what_we_call_is_ruled_out(package, too_old):
    declared = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["scip"]
    (requirement,) = (each for each in map(Requirement, declared) if each.name == package)
    assert too_old not in requirement.specifier
