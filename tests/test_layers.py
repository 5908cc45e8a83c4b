"""The order of the layers, and no circle of imports anywhere in the package."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# Each may import only from those before it.
LAYERS = {
    "kwsp": "errors jit model plugins checker search priority lotsize sim bounds localopt exact tuning solver replan"
    " explain load_planning db report papers api screens cli __main__",
    "kwsp.screens": "widgets state charts editing cards shell",
}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in (ROOT / "kwsp").rglob("*.py")}


def imports_of(path):
    """Including those inside functions and those made for the type checker."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            yield from (name if name in MODULES else node.module for name in names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


IMPORTS = {name: set(imports_of(path)) & MODULES.keys() for name, path in MODULES.items() if name != "kwsp"}


@pytest.mark.parametrize("package", LAYERS)
def test_a_layer_imports_only_from_those_before_it(package):
    def rank(module):
        return LAYERS[package].split().index(module.removeprefix(f"{package}.").split(".")[0])

    inside = {name for name in IMPORTS if name.startswith(f"{package}.")}
    assert [(name, used) for name in inside for used in IMPORTS[name] & inside if rank(used) > rank(name)] == []


def test_the_package_imports_in_no_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= IMPORTS.keys()


def test_no_module_imports_a_command():
    assert [name for name, used in IMPORTS.items() if any("kwsp.cli.commands." in each for each in used)] == []
