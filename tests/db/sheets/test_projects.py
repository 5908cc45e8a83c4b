import os
import zipfile
from datetime import date, datetime, time, timedelta

import pytest

from kwsp.db.files import load, save
from kwsp.db.sheets import archive
from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.template import template_project, write_template
from kwsp.errors import InputError

MACHINES = [["machine", "group"], ["S1", "saws"]]


def refusal(path):
    with pytest.raises(InputError) as caught:
        load(path)
    return caught.value.message


def operations(*times, heading="time"):
    return [
        ["technology", "operation", "group", heading],
        *(["t", f"o{at}", "saws", each] for at, each in enumerate(times)),
    ]


def test_a_polish_workbook_with_only_the_needed_sheets(workbook):
    path = workbook(
        Projekt=[
            ["Ustawienie", "Wartość"],
            ["Początek", date(2027, 3, 1)],
            ["Zmiany", "pn-pt 6-14"],
            ["Święta", "03.05.2027"],
        ],
        Maszyny=[["Park maszynowy"], ["Maszyna", "Grupa", "Uwagi"], ["Piła", "cięcie", "stara"]],
        Operacje=[
            ["Wyrób", "Operacja", "Gniazdo", "Czas [godz.]"],
            ["wał", 10, "cięcie", "1,5"],
            ["wał", 20, "cięcie", 2],
        ],
        Zlecenia=[["Nr", "Wyrób", "Termin"], ["01", "wał", "2 marca 2027"]],
        Notatki=[["cokolwiek"]],
    )
    project = load(path)
    assert (project.start, project.shifts, project.holidays) == (
        datetime(2027, 3, 1),
        ["Mon-Fri 06:00-14:00"],
        ["2027-05-03"],
    )
    assert [(each.name, each.time) for each in project.technologies[0].operations] == [("10", 90), ("20", 120)]
    assert (project.orders[0].name, project.orders[0].due) == ("01", 2 * 24 * 60)


def test_durations_in_every_form(workbook):
    forms = [90, "90", "1h30", "1:30", "1,5 h", time(1, 30), timedelta(minutes=90), (1.0625, "h:mm")]
    project = load(workbook(Machines=MACHINES, Operations=operations(*forms)))
    assert [each.time for each in project.technologies[0].operations] == [90] * 7 + [25 * 60 + 30]


def test_half_a_minute_is_settled_by_rounding_or_by_a_finer_unit(workbook, kwsp_command, tmp_path):
    heading, row = operations(1.5)
    sheets = {"Machines": MACHINES, "Operations": [[*heading, "min wait (min)"], [*row, 1.5]]}
    path = workbook(**sheets)
    assert "sheet Operations, row 2, column E (min wait (min)): 1.5 is not a whole number of minutes" in refusal(path)
    rounded = load(path, SheetChoices(rounding="up")).technologies[0].operations[0]
    assert (rounded.min_wait, rounded.time) == (2, 1.5)
    assert kwsp_command("convert", path, "--round", "up", "--out", tmp_path / "x.json")[0] == 0
    finer = workbook(Project=[["setting", "value"], ["time unit", "seconds"]], **sheets)
    assert load(finer).technologies[0].operations[0].min_wait == 90


def test_faults_of_cells_references_and_the_model_are_listed_together(workbook):
    path = workbook(
        Project=[["setting", "value"], ["objective", "makespam"], ["horizen", 5]],
        Groups=[["group", "store"], ["saws", "non"]],
        Machines=[*MACHINES, ["S1", "saws"], ["S2", "sawz"]],
        Operations=[
            ["technology", "operation", "group", "time", "after"],
            ["t", "a", "saws", "x", "b"],
            ["t", "b", "saws"],
        ],
        Machine_times=[["technology", "operation", "machine", "time"], ["t", "b", "S9", 1]],
        Orders=[["order", "technology"], [1, "u"]],
    )
    message = refusal(path)
    for expected in [
        'Project, row 2, column B (value): Objective: there is no measure "makespam"',
        'Project, row 3, column A (setting): there is no setting "horizen". Did you mean "horizon"?',
        'Groups, row 2, column B (store): "non" must be unlimited, none or tanks. Did you mean "none"?',
        "Machines, row 3, column A (machine): duplicate name",
        'Machines, row 4, column B (group): there is no group "sawz"',
        'Operations, row 2, column D (time): "x" is not a duration',
        "column E (after): the operations form a cycle",
        'Machine_times, row 2, column C (machine): there is no machine "S9"',
        'Orders, row 2, column B (technology): there is no technology "u"',
    ]:
        assert expected in message
    assert message.startswith("9 problems")


def test_a_faulty_start_is_not_blamed_on_every_date(workbook):
    settings = [["setting", "value"], ["start", "soon"], ["shifts", "Mon-Fri"]]
    orders = [["order", "technology", "due"], [1, "t", date(2027, 3, 4)]]
    message = refusal(workbook(Project=settings, Machines=MACHINES, Operations=operations(1), Orders=orders))
    assert message.endswith(
        'row 2, column B (value): "soon" is not a date. Write it like 2027-03-04 or 2027-03-04 14:30.'
    )
    assert "\n" not in message


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Orders": [["order"]]}, "kwsp import-orders"),
        ({"Project": [["setting", "value"], ["kwsp", 3]]}, "Upgrade KWSP"),
        ({"Machines": MACHINES, "Downtme": [["machine"]]}, '"Downtme" seems to be the sheet Downtime'),
        ({"Machines": MACHINES, "March": [["order", "technology"]]}, '"March" seems to be the sheet Orders'),
        ({"Machines": MACHINES, "Maszyny": MACHINES}, "could each be the sheet Machines"),
        ({"Machines": [["machine", "group", "shifs"]]}, 'may be meant as "shifts"'),
        ({"Machines": MACHINES, "Operations": operations("")}, "the operation has no time"),
    ],
)
def test_nothing_is_left_out_without_a_word(workbook, sheets, words):
    assert words in refusal(workbook(**sheets))


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(workbook, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 2**20)
    path = workbook(Machines=MACHINES)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("xl/padding.xml", b" " * 3 * 2**20)
    assert "unpacks to 3 MB, over the limit of 1 MB" in refusal(path)
    content = bytearray(path.read_bytes())
    size_at = content.rindex(b"PK\1\2") + 24
    content[size_at : size_at + 4] = (100).to_bytes(4, "little")
    path.write_bytes(content)
    assert "damaged" in refusal(path)
    assert "over the limit of 1 MB" in refusal(workbook(Machines=MACHINES + [["x" * 30_000]] * 100))


def test_a_stray_cell_in_the_far_corner_is_refused_before_allocating(workbook):
    path = workbook(Machines=[*MACHINES, [lambda page, *_: page.write("XFD1048576", 1)]])
    assert "1,048,576 rows by 16,384 columns" in refusal(path)


@pytest.mark.parametrize(("size", "words"), [(0, "the file is empty"), (900, "damaged")])
def test_a_cut_off_workbook(workbook, size, words):
    path = workbook(Machines=MACHINES)
    path.write_bytes(path.read_bytes()[:size])
    assert words in refusal(path)


@pytest.mark.parametrize("name", ["book.xlsx", "folder"])
def test_a_write_that_fails_leaves_everything_as_it_was(tmp_path, plant, monkeypatch, name):
    def files():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    def full_disk(_, written=[]):  # noqa: B006 - counts the calls
        written.append(1)
        if name != "folder" or len(written) > 3:
            raise OSError(28, "No space left on device")

    save(plant, tmp_path / name)
    before = files()
    monkeypatch.setattr(os, "fsync", full_disk)
    for target in (name, f"new-{name}"):
        with pytest.raises(InputError, match="No space left"):
            save(template_project(date(2027, 1, 1)), tmp_path / target)
    assert files() == before


def test_writing_into_a_folder_keeps_its_own_names_and_other_files(tmp_path, plant):
    folder = tmp_path / "folder"
    save(template_project(date(2027, 1, 1)), folder)
    (folder / "orders.csv").rename(folder / "Zlecenia.CSV")
    (folder / "notes.txt").write_text("mine")
    save(plant, folder)
    assert load(folder) == plant
    assert (folder / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", ["mine.xlsx", "mine"])
def test_the_template_reads_back_and_is_never_overwritten(kwsp_command, tmp_path, name):
    assert kwsp_command("template", "--out", tmp_path / name)[0] == 0
    project = load(tmp_path / name)
    assert project == template_project(project.start.date() - timedelta(days=1))
    status, _, error = kwsp_command("template", "--out", tmp_path / name)
    assert status == 2
    assert "exists already" in error


def test_the_users_own_sheets_and_columns_are_not_written_over(workbook, plant):
    path = workbook(Machines=[["machine", "group", "serial no"], ["S1", "saws", 7]], Notes=[["call back"]])
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"has column C \(serial no\) in Machines, the sheet Notes"):
        save(plant, path)
    assert path.read_bytes() == before
    write_template(path := path.with_stem("template"))
    save(plant, path)
    assert load(path) == plant
