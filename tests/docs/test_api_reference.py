"""docs/api.md follows the code."""

import ast
import dataclasses
import inspect
import re
from operator import attrgetter

import pytest

import graphkit as gk
from tests.paths import ROOT

TEXT = (ROOT / "docs" / "api.md").read_text("utf-8")
SECTIONS = {
    name: (signature, body)
    for name, signature, body in re.findall(
        r"^### `gk\.([\w.]+)(\(.*?\))?`\n(.*?)(?=^#|\Z)", TEXT, re.MULTILINE | re.DOTALL
    )
}
MODULES = ("baselines", "scenarios")
EXPORTS = [name for name in gk.__all__ if name not in MODULES] + [
    f"{module}.{name}" for module in MODULES for name in getattr(gk, module).__all__
]


def bare_signature(function) -> str:
    signature = inspect.signature(function)
    parameters = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return str(inspect.Signature(parameters)).replace("'", '"')


def test_there_is_a_section_for_every_export_and_no_other():
    assert sorted(SECTIONS) == sorted(EXPORTS)


@pytest.mark.parametrize("name", EXPORTS)
def test_a_section_has_the_signature_and_the_members(name):
    exported, (signature, body) = attrgetter(name)(gk), SECTIONS[name]
    if signature or not inspect.isclass(exported):
        assert signature == bare_signature(exported)
    if dataclasses.is_dataclass(exported):
        members = {*dir(exported), *(field.name for field in dataclasses.fields(exported))}
        public = {member for member in members if not member.startswith("_")}
        assert public - set(re.findall(r"`(\w+)[`(]", body)) == set()


@pytest.mark.parametrize("package", [gk, gk.scenarios])
def test_type_checkers_see_every_export(package):
    tree = ast.parse(inspect.getsource(package))
    block = next(node for node in tree.body if isinstance(node, ast.If))
    assert sorted(name.name for line in block.body for name in line.names) == package.__all__
    assert set(package.__all__) - set(MODULES) == set(package._HOMES)
