"""Files as each release wrote them must open whole for ever. Add a folder for a new format; never rewrite one."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from kwsp.checker.check import check
from kwsp.db.files import load, load_control, load_plan, load_schedule
from kwsp.db.formats.plant_file import load_plant
from kwsp.db.formats.project_json import project_document
from kwsp.db.workspace.opening import open_store

RELEASES = sorted(path for path in (Path(__file__).parent / "released").iterdir() if path.is_dir())


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def folder(request, tmp_path):
    """A copy, because opening a workspace for writing may migrate it."""
    return shutil.copytree(request.param, tmp_path / "release")


def assert_holds(read, stored, place=()):
    """Everything stored was read, with its value. Later releases may add fields."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(read[key], value, (*place, key))
    elif isinstance(stored, list):
        for at, pair in enumerate(zip(read, stored, strict=True)):
            assert_holds(*pair, (*place, at))
    else:
        assert read == stored, place


def folder_lacks(folder, name):
    return name in ("campaigns.json", "plant.json", "plant-fuzzy.json") and not (folder / name).exists()


def stored(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", ["project.json", "project.xlsx", "project-csv", "workspace.kwsp"])
def test_the_project_opens_from_every_format(folder, name):
    assert_holds(project_document(load(folder / name), until=4000), stored(folder / "project.json"))


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        ("control.json", load_control),
        ("campaigns.json", load_control),
        ("schedule.json", load_schedule),
        ("plan.json", load_plan),
        ("plant.json", load_plant),
        ("plant-fuzzy.json", load_plant),
    ],
)
def test_every_stored_value_is_read(folder, name, reader):
    if folder_lacks(folder, name):
        pytest.skip("this release left the format as it was")
    assert_holds(reader(folder / name).model_dump(mode="json"), stored(folder / name))


@pytest.mark.parametrize("name", ["schedule.json", "plan.json"])
def test_stored_schedules_keep_their_rules_and_measures(folder, name):
    assert check(load(folder / "project.json"), load_schedule(folder / name)).faults == []


def test_the_workspace_keeps_its_algorithms_log_plan_and_plant(folder):
    path, control = folder / "workspace.kwsp", load_control(folder / "control.json")
    schedules = [load_schedule(folder / name) for name in ("schedule.json", "plan.json")]
    assert load_plan(path) == load_plan(folder / "plan.json")
    assert folder_lacks(folder, "plant.json") or load_plant(path) == load_plant(folder / "plant.json")
    with closing(open_store(path)) as store:
        assert (store.state.control, store.state.algorithms) == (control, {"Small lots": control})
        assert [(entry.method, entry.control) for entry in store.log] == [("simulation", None), ("tuning", control)]
        assert [entry.measures for entry in store.log] == [schedule.measures for schedule in schedules]
        assert [each.schedule.runs for each in store.memory.solutions] == [schedule.runs for schedule in schedules]
        assert store.current.key == store.log[1].key
        assert store.current.project == store.state.project
