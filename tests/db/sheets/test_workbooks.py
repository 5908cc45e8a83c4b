"""Cells are read as the spreadsheet shows them, in every format of workbook."""

import json
import random
import zipfile
from contextlib import suppress
from datetime import date

import pytest

from kwsp.db.files import load
from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.orders import import_orders
from kwsp.errors import InputError
from kwsp.model.project import Order
from kwsp.model.time.clock import Clock
from tests.db.sheets.other_formats import write_ods, write_xls, write_xlsb

DUE = 42 * 60  # the end of 2 March 2027
HEADINGS = ["order", "technology", "due", "weight", "phone"]
WRITERS = {"xls": write_xls, "xlsb": write_xlsb, "ods": write_ods}


def edited(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))
    return path


@pytest.fixture
def order(plant, workbook):
    def read(*cells, options=None, edit=None):
        path = workbook(options, Orders=[HEADINGS, cells])
        return import_orders(plant, edited(path, *edit) if edit else path).project.orders[0]

    return read


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        ((54, '"ZL-"0000'), "ZL-0054"),
        ((54, r"\Z\L\-0"), "ZL-54"),
        ((54, '"Order "General'), "Order 54"),
        ((54, '[Blue]000"/27";[Red]0'), "054/27"),
        ((12345, "00-000"), "12-345"),
        (("54a", '"ZL-"@'), "ZL-54a"),
        ((1234, "#,##0"), "1234"),
        ((54, "0_)"), "54"),
    ],
)
def test_a_name_is_what_its_format_shows(order, cell, name):
    assert order(cell, "shaft").name == name


def test_a_format_adds_a_unit_to_a_time_and_nothing_to_a_number(workbook, order):
    assert order(1, "shaft", "", (2.5, '"$"0.00')).weight == 2.5
    times = [(1.125, '0.0 "h"'), (120, '0 "pcs/h"'), (2, '0.0 "zł"'), (1.5, "[h]:mm")]
    rows = [["technology", "operation", "group", "time"], *(["t", at, "g", cell] for at, cell in enumerate(times))]
    project = load(workbook(Machines=[["machine", "group"], ["m", "g"]], Operations=rows))
    assert [each.time for each in project.technologies[0].operations] == [67.5, 0.5, 2, 36 * 60]


def test_a_formula_that_was_never_calculated_is_refused_and_a_calculated_zero_is_not(order):
    with pytest.raises(InputError, match=r"row 2, column D \(weight\): the formula has never been calculated"):
        order(1, "shaft", "", "=2+2")
    with pytest.raises(InputError, match=r"column D \(weight\): the formula has never"):
        order(1, "shaft", lambda page, *_: page.write_array_formula("C2:D2", "{=A1:B1}"))
    assert order(1, "shaft", "", "=2-2", edit=(b' fullCalcOnLoad="1"', b"")).weight == 0


def test_a_plain_serial_number_counts_from_the_workbooks_own_year(order):
    assert order(1, "shaft", 46448 - 1462, options={"date_1904": True}).due == order(1, "shaft", 46448).due == DUE


@pytest.mark.parametrize(("code", "due"), [("yyyy-mm-dd", DUE), ("yyyy-mm-dd hh:mm", DUE - 24 * 60)])
@pytest.mark.parametrize("stored", [b"2027-03-02", b"2027-03-02T00:00:00", b"2027-03-02T00:00:00.000Z"])
def test_an_iso_date_cell_means_what_its_format_shows(order, code, due, stored):
    assert order(1, "shaft", (46448, code), edit=(b"><v>46448<", b' t="d"><v>' + stored + b"<")).due == due


@pytest.mark.parametrize("junk", [(5e10, "[h]:mm"), (-1e30, "[mm]:ss"), (5e10, 46), (1e300, "yyyy"), "=1/0"])
def test_junk_in_an_ignored_column_is_ignored(order, junk):
    assert order(1, "shaft", date(2027, 3, 2), "", junk).due == DUE


def test_a_new_kind_of_error_is_named(order):
    error = lambda page, *at: page.write_formula(*at, "=A1", None, "#REF!")  # noqa: E731
    with pytest.raises(InputError, match="shows the error #SPILL!"):
        order(1, "shaft", error, edit=(b"#REF!", b"#SPILL!"))


def test_a_rounding_that_changes_a_time_much_is_told(plant, workbook):
    path = workbook(Orders=[["order", "technology", "release (s)"], [1, "shaft", 20]])
    assert "0.333 minutes became 0" in import_orders(plant, path, choices=SheetChoices(rounding="nearest")).notes[0]


@pytest.mark.parametrize("ending", WRITERS)
def test_other_formats_are_read_alike(plant, tmp_path, ending):
    def orders(*arguments):
        WRITERS[ending](path := tmp_path / f"orders.{ending}", *arguments)
        return import_orders(plant, path).project.orders

    assert orders("date") == orders("date", True) == [Order(name="ZL-0054", technology="shaft", due=DUE)]
    assert orders("midnight")[0].due == DUE - 24 * 60
    with pytest.raises(InputError, match=r"row 2, column C \(due\): the cell shows the error #N/A"):
        orders("error")


@pytest.mark.parametrize("ending", WRITERS)
def test_a_damaged_workbook_gives_a_message(plant, tmp_path, ending):
    WRITERS[ending](path := tmp_path / f"orders.{ending}", "date")
    content, rng = path.read_bytes(), random.Random(1)
    for _ in range(20):
        at = rng.randrange(8, len(content))
        path.write_bytes(content[:at] + rng.randbytes(2) + content[at + 2 :])
        with suppress(InputError):
            assert len(import_orders(plant, path).project.orders) == 1
    path.write_bytes(content[: len(content) // 3])
    with pytest.raises(InputError, match="damaged"):
        import_orders(plant, path)


def test_repeated_rows_are_counted_before_they_are_made(plant, tmp_path):
    write_ods(tmp_path / "orders.ods", "date", repeats=10**9)
    with pytest.raises(InputError, match="over the limit"):
        import_orders(plant, tmp_path / "orders.ods")


def test_text_that_is_called_xls_is_read_as_text(plant, tmp_path):
    (path := tmp_path / "export.xls").write_text("order\ttechnology\nA\tshaft\n", encoding="utf-16")
    assert import_orders(plant, path).project.orders == [Order(name="A", technology="shaft")]
    path.write_text("<html><table><tr><td>order</td></tr></table></html>")
    with pytest.raises(InputError, match="web page or XML"):
        import_orders(plant, path)


@pytest.mark.parametrize("name", ["dates-1904", "iso-date", "prefixed-number", "huge-note", "uncalculated"])
def test_the_reported_files(shared, kwsp_command, name):
    file = shared / "data" / "reports" / f"{name}.xlsx"
    status, output, errors = kwsp_command("import-orders", "workshop", file, "--json")
    if name == "uncalculated":
        assert (status, "row 2, column E (weight): the formula has never" in errors) == (2, True)
        return
    (order,) = json.loads(output)["orders"]
    assert (order["change"], order["name"]) == ("added", "ZL-0540" if name == "prefixed-number" else "N1")
    assert Clock(load("workshop")).format_deadline(order["due"]) == "2027-03-11 24:00"
