"""An import within a function would hide a dependency from the reader, so ours stand at the top."""

import ast

from tests.paths import ROOT

OURS = ("graphkit", "formulations", "geo")


def late_imports(source):
    tree = ast.parse(source)
    for node in set(ast.walk(tree)) - set(tree.body):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = (
                [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
            )
            yield from (name for name in names if name.split(".")[0] in OURS)


def test_only_the_command_line_and_the_two_namespaces_import_our_modules_late():
    paths = [path for package in OURS for path in (ROOT / package).rglob("*.py")]
    late = {
        path.relative_to(ROOT).parts[:2] for path in paths if any(late_imports(path.read_bytes()))
    }
    assert late == {("graphkit", "cli"), ("graphkit", "__init__.py"), ("graphkit", "scenarios.py")}
