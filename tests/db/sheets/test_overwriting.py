"""Writing over a workbook loses nothing of the user's."""

import shutil
from itertools import product

import pytest
import xlsxwriter

from kwsp.db.files import load, save, save_schedule
from kwsp.db.sheets.template import write_template
from kwsp.errors import InputError
from kwsp.model.project import Order
from kwsp.sim.simulate import simulate


def chart(book):
    made = book.add_chart({"type": "bar"})
    made.add_series({"values": "=Machines!$A$1:$A$2"})
    return made


def plant_with(path, addition, top=0):
    with xlsxwriter.Workbook(path) as book:
        page = book.add_worksheet("Machines")
        page.write_row(top, 0, ["machine", "group"])
        page.write_row(top + 1, 0, ["S1", "saws"])
        addition(book, page)
    return path


ADDITIONS = {
    "a chart": lambda book, _: book.add_chartsheet("Mine").set_chart(chart(book)),
    "a chart,": lambda book, page: page.insert_chart("E2", chart(book)),
    "a formula in Machines": lambda _, page: page.write_formula("B2", '="saws"', None, "saws"),
    "comments": lambda _, page: page.write_comment("A2", "old"),
    "a drawing": lambda _, page: page.insert_textbox("E2", "call back"),
    "a link in Machines": lambda _, page: page.write_url("A2", "internal:Machines!A1", None, "S1"),
    "the name Saws": lambda book, _: book.define_name("Saws", "=Machines!$A$2"),
    "column F in Machines": lambda _, page: page.write("F90", "a stray note"),
    "the sheet Guide": lambda book, _: book.add_worksheet("Guide").write("A1", "my guide"),
    "the sheet Materials": lambda book, _: book.add_worksheet("Materials").write("A1", "ask the buyer"),
    "the sheet Secret": lambda book, _: (page := book.add_worksheet("Secret"), page.write("A1", 1), page.hide()),
    r"column B \(status\) in Orders": lambda book, _: book.add_worksheet("Orders").write_row(0, 0, ["order", "status"]),
}


def assert_refused(write, path, words):
    before = path.read_bytes()
    with pytest.raises(InputError, match=words):
        write(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("words", ADDITIONS)
def test_a_project_with_an_addition_is_not_written_over(plant, tmp_path, words):
    assert_refused(lambda path: save(plant, path), plant_with(tmp_path / "a.xlsx", ADDITIONS[words]), f"has {words}")


def test_nor_is_a_title_another_workbook_or_what_cannot_be_read(plant, tmp_path, workbook):
    titled = plant_with(tmp_path / "a.xlsx", lambda _, page: page.write("A1", "Our park"), top=2)
    assert_refused(write_template, titled, "a title above")
    assert_refused(write_template, workbook(Orders=[["order"], ["A"]]), "the sheet Orders")
    titled.write_bytes(titled.read_bytes()[:900])
    assert_refused(write_template, titled, "cannot be told what it holds")
    save(plant, folder := tmp_path / "folder")
    (folder / "orders.csv").write_text('order\n"cut off')
    assert_refused(lambda _: save(plant, folder), folder / "orders.csv", "cannot be told what it holds")


def test_a_plain_project_is_written_over(plant, tmp_path):
    save(plant, path := plant_with(tmp_path / "a.xlsx", lambda book, _: book.add_worksheet("Sheet2")))
    save(plant, path)
    assert load(path) == plant


def test_an_export_replaces_only_an_untouched_export(plant, tmp_path, workbook, kwsp_command):
    project = plant.model_copy(update={"orders": [Order(name="A", technology="shaft")]})
    save(project, file := tmp_path / "plant.json")
    save(project, other := tmp_path / "other.xlsx")
    save_schedule(simulate(project), plan := tmp_path / "plan.json")
    assert [kwsp_command("export", file, plan, "--out", tmp_path / "new.xlsx")[0] for _ in range(2)] == [0, 0]
    sweep = ["sweep", file, "--vary", "lot_size.maximum=1", "--export"]
    for command, path in product([["export", file, plan, "--out"], sweep], [workbook(Summary=[["mine"]]), other]):
        before = path.read_bytes()
        status, _, errors = kwsp_command(*command, path)
        assert (status, "would be lost" in errors, path.read_bytes()) == (2, True, before)


def test_the_reported_file(shared, tmp_path, kwsp_command):
    folder = shared / "data" / "reports"
    book = shutil.copyfile(folder / "own-chart.xlsx", tmp_path / "book.xlsx")
    (tmp_path / "new.csv").write_text("order,item\nB,P-100\n")
    status, _, errors = kwsp_command("import-orders", book, tmp_path / "new.csv", "--out", book)
    assert (status, "has a chart" in errors, book.read_bytes()) == (2, True, (folder / "own-chart.xlsx").read_bytes())
