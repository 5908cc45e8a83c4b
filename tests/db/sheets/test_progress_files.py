"""Reports from the floor as files, and work lists that are filled in and read back."""

import csv
from datetime import datetime

import pytest

from kwsp.db.sheets.grid import Sheet
from kwsp.db.sheets.progress import read_progress
from kwsp.db.sheets.sources import sheets_in
from kwsp.db.sheets.xlsx_writer import xlsx_bytes
from kwsp.errors import InputError
from kwsp.report.exports.export import export
from tests.model.samples import saw_shop, saw_shop_plan

SHOP = saw_shop(start="2027-03-01 06:00")


def facts(path):
    rows, notes = read_progress(path, SHOP)
    return [(x.order, x.operation, x.machine, x.started, x.finished, x.done) for x in rows if not x.is_blank], notes


def test_the_exported_table_is_read_back(tmp_path):
    export(SHOP, saw_shop_plan(), path := tmp_path / "runs.csv")
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    rows[0] |= {"started": "2027-03-01 06:02", "finished": "2027-03-01 06:09", "items done": "1"}
    path.write_text("\n".join(",".join(row) for row in (rows[0], *(each.values() for each in rows))))
    assert facts(path) == ([("A", "saw", "S", 2, 9, 1)], [])


def test_the_work_lists_of_a_workbook_are_read_back(tmp_path):
    export(SHOP, saw_shop_plan(), path := tmp_path / "lists.xlsx")
    with pytest.raises(InputError, match="no row says that any work has started"):
        facts(path)
    sheets = []
    for source in sheets_in(path):
        headings, *rows = [row for row in source.read().rows if any(row[1:])]
        if source.name == "D1":
            rows[0][headings.index("started")], rows[0][headings.index("machine")] = datetime(2027, 3, 1, 6, 12), "D2"
        sheets.append(Sheet(source.name, headings, [[cell if cell != "" else None for cell in row] for row in rows]))
    path.write_bytes(xlsx_bytes(sheets))
    assert facts(path) == ([("A", "drill", "D2", 12, None, None)], [])


def test_seconds_are_rounded_and_other_columns_are_named(tmp_path):
    (path := tmp_path / "mes.csv").write_text(
        "Job\tOperation\tActual start\tYield\tWho\nA\tsaw\t2027-03-01 06:01:40\t0\tAda\n"
    )
    rows, notes = facts(path)
    assert rows == [("A", "saw", None, 2, None, 0)] and "Ignored column E (Who)." in notes[-1] and "ound" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("order,operation,started,items done\nA,saw,soon,1.5\n", r"(?s)row 2, column C .started.*row 2, column D"),
        ("order,operation,start,end\nA,saw,0,10\n", 'may be meant as "started"'),
        ("order,operation\nA,saw\n", 'no column "started"'),
        ("order,started\nA,0\n", 'no column "operation"'),
        ("", "empty"),
    ],
)
def test_a_file_that_cannot_be_read_says_where(tmp_path, text, message):
    (path := tmp_path / "floor.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        facts(path)
