"""A field is declared once, on the model, and the rest derives from that."""

import subprocess
import sys
from pathlib import Path

import pytest

from kwsp import InputError, Project
from kwsp.db.sheets.numbers import read_amounts, spelled_amounts
from kwsp.model.declaration import TIMES, declared_fields, slots


def test_a_new_field_is_typed_checked_written_edited_renamed_and_converted_with_no_other_edit(tmp_path):
    command = [sys.executable, "-m", "tests.model.with_added_fields", tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def test_whatever_no_cell_can_hold_has_a_sheet_of_its_own():
    """Give a new field of this sort a sheet before listing it here, or workbooks would lose it."""
    models = [slot.model for slot in slots(Project) if slot.model]
    fields = [(model, field) for model in models for field in declared_fields(model).values()]
    assert {f"{model.__name__}.{field.name}" for model, field in fields if not field.slot} == {
        *("Project.groups", "Project.changeovers", "Project.technologies", "Project.orders"),
        *("Group.machines", "Machine.downtime", "Technology.operations"),
        *("ChangeoverTable.times", "ChangeoverTable.initial", "ChangeoverTable.cleaning"),
        *("Project.resources", "Project.materials", "Resource.downtime", "Material.deliveries"),
        *("Project.overtime", "Group.overtime", "Machine.overtime", "Resource.overtime"),
    }
    maps_of_times = {slot.pattern for slot in slots(Project) if slot.kind in TIMES and slot.pattern.endswith("*")}
    assert maps_of_times == {
        "changeovers.*.times.*.*",
        "changeovers.*.initial.*",
        "technologies.*.operations.*.time.*",
        "technologies.*.operations.*.time_per_lot.*",
    }


@pytest.mark.parametrize("name", ["steam", "a: b", "a; b", " padded ", '"quoted"', "none", "7"])
@pytest.mark.parametrize("amount", [0.0, 2.0, 1.125, 1e-7, 1e12])
def test_amounts_by_name_read_back_exactly(name, amount):
    amounts = {name: amount, "other": 1}
    assert read_amounts(spelled_amounts(amounts), "comma") == amounts


@pytest.mark.parametrize("text", ["steam", "steam: much", ": 2", "steam: 1; steam: 2", "steam: 1,200"])
def test_amounts_that_are_refused(text):
    with pytest.raises(InputError):
        read_amounts(text)
