"""The cache's key follows every source of a kernel, and a cache that cannot be used is done without."""

import sys
from importlib import import_module, invalidate_caches

import pytest

from kwsp.jit import Kernel
from kwsp.jit.cache import cache_folder, cache_key
from kwsp.jit.sources import source_files
from kwsp.sim.core.loop import simulate_each

SOURCES = {
    "sample_rows": "class Row:\n    first: int\n    second: int\n",
    "sample_bundle": "from typing import NamedTuple\nfrom kwsp.jit import Table\nfrom sample_rows import Row\n"
    "class Bundle(NamedTuple):\n    rows: Table[Row]\n",
    "sample_constants": "FACTOR = 2\n",
    "sample_helper": "from kwsp.jit import jitable\nfrom sample_constants import FACTOR\n"
    "@jitable\ndef scaled(row):\n    return FACTOR * row.first\n",
    "sample_kernel": "from kwsp.jit import Kernel\nfrom sample_bundle import Bundle\nfrom sample_helper import scaled\n"
    "@Kernel\ndef entry(bundle: Bundle) -> int:\n    return scaled(bundle.rows[0])\n",
}


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("KWSP_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Imports the sample kernel as a new process would, after a change to one of its files."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(changed=None, old="", new=""):
        for name, text in SOURCES.items():
            (tmp_path / f"{name}.py").write_text(text.replace(old, new) if name == changed else text)
            monkeypatch.delitem(sys.modules, name, raising=False)
        invalidate_caches()
        return import_module("sample_kernel").entry

    return load


def doubled(number: int) -> int:
    return 2 * number


@pytest.mark.parametrize(
    "change",
    [
        ("sample_rows", "first: int\n    second", "second: int\n    first"),
        ("sample_bundle", "rows: Table[Row]", "rows: Table[Row]\n    more: int"),
        ("sample_constants", "2", "3"),
        ("sample_helper", "FACTOR *", "FACTOR +"),
        ("sample_kernel", "[0]", "[-1]"),
    ],
)
def test_the_key_changes_with_every_file_that_shapes_the_kernel(fresh_kernel, change):
    key = cache_key(fresh_kernel().interpreted)
    assert cache_key(fresh_kernel().interpreted) == key
    assert cache_key(fresh_kernel(*change).interpreted) != key


def test_the_simulator_counts_its_tables_among_its_sources():
    assert {"state.py", "program.py", "guard.py"} <= {path.name for path in source_files(simulate_each.interpreted)}


@pytest.mark.parametrize("damage", [lambda code: b"", lambda code: code[:-9], lambda code: code[:99] + code[100:]])
def test_a_damaged_file_is_rebuilt(damage):
    assert Kernel(doubled)(21) == 42
    (file,) = cache_folder().glob("*/*.code")
    file.write_bytes(damage(file.read_bytes()))
    assert not Kernel(doubled).is_cached
    assert Kernel(doubled)(21) == 42
    assert Kernel(doubled).is_cached


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "cache").write_text("a file stands where the folder should be")
    assert Kernel(doubled)(21) == 42
