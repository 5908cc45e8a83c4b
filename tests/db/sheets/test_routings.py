"""Routings as ERP systems export them. The rows are made up, under the systems' own headings."""

import json

import pytest

from kwsp.db.files import load, save
from kwsp.db.sheets.importing import ImportAttempt
from kwsp.db.sheets.routings import ROUTINGS_IMPORT
from kwsp.errors import InputError
from kwsp.model.project import Order, Project


@pytest.fixture
def read(tmp_path):
    def call(text, project=None, replacing=False):
        (tmp_path / "routings.csv").write_text(text, encoding="utf-8")
        return ImportAttempt(ROUTINGS_IMPORT, tmp_path / "routings.csv", replacing).run(project or Project())

    return call


@pytest.fixture
def folder(tmp_path):
    def write(operations, quantity=10, **others):
        tables = {
            "machines": "machine,group\nS,saw\nM,mill\n",
            "orders": f"order,technology,quantity\nA,x,{quantity}\n",
        }
        (path := tmp_path / "plant").mkdir(exist_ok=True)
        for name, text in {**tables, "operations": operations, **others}.items():
            (path / f"{name}.csv").write_text(text)
        return path

    return write


def steps(project):
    return [(x.name, x.group, x.time, x.time_per_lot, x.min_wait) for x in project.technologies[0].operations]


@pytest.mark.parametrize(
    "text",
    [
        "product,step,operation,work centre,setup time,run time,wait time,move time\n"
        "x,20,mill,mill,,3,,\nx,10,cut,saw,30,1.5,1h,15\nTotal,30,,,30,4.5,,15\n",
        "Material;Vorgang;Kurztext Vorgang;Arbeitsplatz;Rüstzeit;Einheit;Maschinenzeit;Einheit;Basismenge;"
        "Liegezeit [Std]\nx;0020;mill;mill;0;MIN;5;H;100;\nx;0010;cut;saw;0,5;H;150;MIN;100;1,25\n",
        "Material,Operation/Activity,Operation short text,Work center,Base Quantity,Standard value 1 (VGE01),"
        "Standard value 2 (VGE02),Unit 2 (=VGE02),Unit 1 (=VGE01),Move time (min)\n"
        "x,0020,mill,mill,1,0,180,S,H,0\nx,0010,cut,saw,10,0.5,15,MIN,H,75\n",
        "Indeks;Nr operacji;Nazwa operacji;Stanowisko;Tpz [h];Wydajność [szt./h];Czas transportu\n"
        "x;2;mill;mill;0;20;\nx;1;cut;saw;0,5;40;75\n",
        "name,item,resource,priority,duration,duration per unit,post-op time\n"
        "mill,x,mill,2,00:00:00,00:03:00,\ncut,x,saw,1,00:30:00,00:01:30,01:15:00\n",
    ],
    ids=["plain", "German", "SAP", "Polish", "frePPLe"],
)
def test_routings_of_several_systems(read, text):
    result = read(text)
    assert steps(result.project) == [("cut", "saw", 1.5, 30, 75), ("mill", "mill", 3, 0, 0)]
    assert result.ignored == []


@pytest.mark.parametrize(
    "text",
    [
        "Product,Quantity,Operations/Operation,Operations/Work Center,Operations/Manual Duration\n"
        "x,1,cut,saw,30\n,,mill,mill,120\ny,1,,,\n",
        "ID,Item,Quantity,Item Code (Items),Operation (Operations),Workstation (Operations),"
        "Operation Time (Operations)\nB1,x,10,bar,cut,saw,300\n,,,oil,mill,mill,1200\n,,,box,,,\n",
    ],
    ids=["Odoo", "ERPNext"],
)
def test_lines_under_a_bill_of_materials_count_in_minutes(read, text):
    project = read(text, Project(time_unit="h")).project
    assert (len(project.technologies), steps(project)) == (1, [("cut", "saw", 0.5, 0, 0), ("mill", "mill", 2, 0, 0)])


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("time per 100", "50"),
        ("Time per 100 pcs (s)", "3000"),
        ("min/100", "50"),
        ("run time (h/1,000)", "8:20"),
        ("te [min/100 Stk]", "50"),
        ("Czas na 100 szt.", "50 min"),
        ("cycle time in sec", "30"),
        ("seconds per piece", "30"),
        ("items per hour", "120"),
        ("Run rate (pcs/min)", "2"),
        ("Stk/Std", "120"),
        ("time", "120/h"),
    ],
)
def test_half_a_minute_an_item_in_many_forms(read, heading, cell):
    assert steps(read(f'item;operation;group;"{heading}"\nx;cut;saw;{cell}\n').project)[0][2] == 0.5


def test_what_only_looks_like_a_time_is_named_as_ignored(read):
    result = read("item,operation,group,time,cost per hour,Hour Rate,weight per item\nx,cut,saw,2,80,80,1\n")
    assert steps(result.project) == [("cut", "saw", 2, 0, 0)]
    assert result.ignored == ["Ignored columns E (cost per hour), F (Hour Rate), G (weight per item)."]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,operation,group,items per hour\nx,cut,saw,0\n", "row 2, column D .*above 0"),
        ("item,operation,group,time,base quantity\nx,cut,saw,1,0\n", "row 2, column E .*above 0"),
        ("item,operation,group,time,unit\nx,cut,saw,1,min\nx,dry,saw,1,weeks\n", 'row 3, .*counted in "weeks"'),
        ("item,operation,group,time\nx,cut,saw,1\nx,cut,mill,1\n", "row 3, column B .*duplicate name"),
        ("item,operation,group,time\nx,cut,saw,\n", "row 2, column D .*empty"),
        ("item,operation,group,Takt\nx,cut,saw,1\n", 'needs a column "time"'),
        ("item,group,time\nx,saw,1\n", 'no column "operation"'),
    ],
)
def test_faulty_routings_are_refused_with_their_place(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_merging_keeps_what_the_sheet_does_not_say(read):
    old = read("item,operation,group,time,family\nx,cut,saw,1,steel\ny,cut,saw,1,\n").project
    old = old.model_copy(update={"orders": [Order(name="A", technology="y")]})
    text = "item,seq,operation,work center,time\nX,30,check,QA,1\nX,10,check,qa,1\nX,20,Cut,SAW,2\n"
    result = read(text, old)
    x, y = result.project.technologies
    assert [(each.name, each.group, each.family) for each in x.operations] == [
        *(("check 10", "qa", None), ("cut", "saw", "steel"), ("check 30", "qa", None))
    ]
    assert (y, [change.kind for change in result.changes]) == (old.technologies[1], ["added", "changed", "added"])
    assert 'Added a group with one machine for the work centre "qa".' in result.notes
    with pytest.raises(InputError, match='there is no technology "y"'):
        read(text, old, replacing=True)


def test_a_work_centre_may_be_one_machine_of_a_group(read):
    plant = Project.model_validate({"groups": [{"name": "saws", "machines": ["S1", "S2"]}]})
    assert steps(read("item,operation,machine,time\nx,cut,S2,4\n", plant).project) == [("cut", "saws", {"S2": 4}, 0, 0)]


def test_the_command_previews_and_writes(kwsp_command, tmp_path):
    save(Project(), file := tmp_path / "plant.json")
    (sheet := tmp_path / "r.csv").write_text("item,operation,group,Takt,uses\nx,20,mill,0.5,\nx,10,saw,1,\n")
    status, output, _ = kwsp_command("import-routings", file, sheet, "--column", "time=Takt")
    assert (status, "Operations: 2 added" in output, load(file)) == (0, True, Project())
    output = kwsp_command("import-routings", file, sheet, "--column", "time=D", "--out", file, "--json")[1]
    assert [each["name"] for each in json.loads(output)["operations"]] == ["10", "20"]
    assert steps(load(file)) == [("10", "saw", 1, 0, 0), ("20", "mill", 0.5, 0, 0)]


def test_a_whole_project_takes_the_same_columns_and_names_what_it_ignores(folder):
    text = "technology,seq,operation,group,setup,time,wait,move,operator,cost\n"
    text += "x,2,mill,MILL,,1,,,Ann,5\nx,1,cut,saw,20,2,100,5,crew,5\n"
    notes = []
    project = load(folder(text, resources="resource\nCrew\n", prices="a,b\n"), notes=notes)
    assert steps(project) == [("cut", "saw", 2, 20, 105), ("mill", "mill", 1, 0, 0)]
    assert project.technologies[0].operations[0].uses == {"Crew": 1}
    for words in ('sheet "prices"', "column J (cost)", '(operator) is unused for "Ann"', '"MILL" for "mill"'):
        assert sum(words in note for note in notes) == 1
    assert len(notes) == 4


def test_numbered_operations_out_of_order_keep_their_rows_in_a_whole_project(folder):
    notes = []
    project = load(folder("technology,operation,group,time\nx,20,mill,1\nx,10,saw,1\n"), notes=notes)
    assert ([each[0] for each in steps(project)], "follows the rows" in notes[0]) == (["20", "10"], True)


def simulated(kwsp_command, path):
    _, output, errors = kwsp_command("simulate", path, "--json")
    schedule = json.loads(output)
    return schedule["measures"]["makespan"], min(schedule["runs"], key=lambda run: run["start"])["operation"], errors


@pytest.mark.parametrize(
    ("columns", "rows", "quantity", "makespan"),
    [
        ("time", "x,cut,saw,0.0125", 1001, 13),
        ("setup time,time", "x,cut,saw,25,3", 10, 55),
        ("sequence,time", "x,mill,mill,20,1\nx,cut,saw,10,1", 10, 20),
        ("time,wait time,move time", "x,cut,saw,1,100,5\nx,mill,mill,1,0,0", 10, 125),
    ],
)
def test_the_columns_reach_the_schedule(folder, kwsp_command, columns, rows, quantity, makespan):
    path = folder(f"technology,operation,group,{columns}\n{rows}\n", quantity)
    assert simulated(kwsp_command, path) == (makespan, "cut", "")


@pytest.mark.parametrize(
    ("name", "makespan", "first", "words"),
    [
        ("rate", 257, "press", ""),
        ("setup-column", 50, "cut", ""),
        ("sequence-column", 50, "cut", ""),
        ("wait-columns", 425, "cut", "(operator) is unused"),
    ],
)
def test_the_reported_files(shared, kwsp_command, name, makespan, first, words):
    *found, errors = simulated(kwsp_command, shared / "data" / "reports" / name)
    assert (found, words in errors) == ([makespan, first], True)
