"""People, tools, waits, ovens, materials and rates in every format."""

import json
import random
from datetime import date

import pytest

from kwsp import InputError, Project, Run, Schedule
from kwsp.db.files import load, save
from kwsp.db.workspace.records import pack_schedule, unpack_schedule
from tests.model.plants import random_full_plant
from tests.model.samples import mouldings

FORMATS = ["book.xlsx", "folder", "file.json", "space.kwsp"]
MACHINES = [["machine", "group"], ["S1", "saws"]]
OPERATIONS = [["technology", "operation", "group", "time"], ["t", "cut", "saws", 5]]


@pytest.mark.parametrize("name", FORMATS)
def test_every_field_comes_back(tmp_path, name):
    plants = [Project.model_validate(random_full_plant(random.Random(seed))) for seed in range(6)]
    for number, project in enumerate([mouldings(), *plants]):
        save(project, tmp_path / f"{number}{name}")
        assert load(tmp_path / f"{number}{name}") == project


def test_the_version_is_2_only_when_it_is_needed(tmp_path, plant):
    for project, version in ((plant, 1), (mouldings(), 2), (plant.model_copy(update={"overtime": [(0, 5)]}), 2)):
        save(project, tmp_path / "file.json")
        save(project, tmp_path / "folder")
        assert json.loads((tmp_path / "file.json").read_text(encoding="utf-8"))["kwsp"] == version
        assert f"kwsp,{version}," in (tmp_path / "folder" / "project.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("heading", "cell", "time"),
    [
        ("time", 0.0214, 0.0214),
        ("time", "1,5", 1.5),
        ("time", "90 s", 1.5),
        ("time", "2400/h", 0.025),
        ("time", "5 min / 100", 0.05),
        ("time (s)", 45, 0.75),
        ("time (h)", 0.08333333333, 5),
    ],
)
def test_fractions_and_rates(workbook, heading, cell, time):
    project = load(workbook(Machines=MACHINES, Operations=[[*OPERATIONS[0][:3], heading], ["t", "cut", "saws", cell]]))
    found = project.technologies[0].operations[0].time
    assert (found, type(found)) == (time, type(time))


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Absences": [["resource", "from", "to"], ["Ola", 1, 2]]}, "row 2, column A (resource): there is no resource"),
        ({"Overtime": [["group", "machine", "from", "to"], ["saws", "S1", 1, 2]]}, "name one group, machine or"),
        ({"Overtime": [["machine", "from", "to"], ["S1", 5, 2]]}, "column C (to): the span ends before it begins"),
        ({"Resources": [["resource", "kind"], ["Ola", "toll"]]}, 'must be labour or tool. Did you mean "tool"?'),
        ({"Resources": [["resource", "shifts"], ["Ola", "Mon = 2; Tue"]]}, '"Tue" has no head count'),
        ({"Groups": [["group", "uses"], ["saws", "setter: 1"]]}, "column B (uses): there is no resource or skill"),
        ({"Deliveries": [["material"], ["x"]]}, 'no column "amount"'),
    ],
)
def test_faults_name_their_cell(workbook, sheets, message):
    with pytest.raises(InputError) as caught:
        load(workbook(Machines=MACHINES, Operations=OPERATIONS, **sheets))
    assert message in caught.value.message


def test_own_sheets_and_columns_of_a_version_1_workbook_do_not_keep_it_from_opening(workbook):
    project = load(
        workbook(
            Machines=MACHINES,
            Operations=[[*OPERATIONS[0], "users"], [*OPERATIONS[1], "night shift"]],
            Orders=[["order", "technology", "note"], ["A", "t", date(2027, 3, 1)]],
            Deliveries=[["lorry", "driver"], [1, "to be named"]],
            Material=[["whatever"]],
        )
    )
    assert (project.orders[0].note, project.materials) == ("2027-03-01", [])


def test_a_workspace_keeps_pauses_servers_and_reports():
    run = Run("A", 1, 1, 1, "cut", "S1", 0, 0, 9, 9, pauses=[(2, 6)], served_by={"setting": "Ola"}, actual=True)
    schedule = Schedule(runs=[run], now=3)
    assert unpack_schedule(pack_schedule(schedule).body) == schedule
