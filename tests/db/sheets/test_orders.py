import json
from datetime import date, datetime, time

import pytest

from kwsp.db.files import load, save
from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.headings import Picks
from kwsp.db.sheets.orders import import_orders
from kwsp.errors import InputError
from kwsp.model.project import Order

DAY = 24 * 60
END_OF_15_MARCH, END_OF_4_MARCH = 14 * DAY + 18 * 60, 3 * DAY + 18 * 60
CLEAN = "order,technology,quantity,due,weight\n007,Żółć,1200,2027-03-15,1.5\nZ-2,shaft,3,2027-03-04,2\n"
EXPECTED = [
    Order(name="007", technology="Żółć", quantity=1200, due=END_OF_15_MARCH, weight=1.5),
    Order(name="Z-2", technology="shaft", quantity=3, due=END_OF_4_MARCH, weight=2),
]
POLISH = "Nr zlecenia;Wyrób;Ilość [szt.];TERMIN;Waga\r\n007;Żółć;1 200;15.03.2027;1,5\r\nZ-2;shaft;3;04.03.2027;2\r\n"


@pytest.fixture
def read(plant, tmp_path):
    def call(content, picks=None, project=plant, replacing=False, **choices):
        path = tmp_path / "orders.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return import_orders(project, path, replacing, picks or Picks(), SheetChoices(**choices))

    return call


def refusal(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    return caught.value.message


def dates(first, second):
    return CLEAN.replace("2027-03-15", first).replace("2027-03-04", second)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("ó", "o\u0301"),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace("1200", "1200.0"),
        CLEAN.replace("order,technology,quantity,due", "ORDER No.,Product,Qty:,DueDate"),
        CLEAN.replace("\n", ",remark\n"),
        CLEAN.replace("\nZ-2", "\n,,,\n  \norder,technology,quantity,due,weight\nZ-2"),
        f"Orders, March\nPrinted;today\n\n{CLEAN}Total,,1203,,\n",
        f"sep=,\n{CLEAN}",
        POLISH.encode("cp1250"),
        POLISH.replace("1 200", "1.200"),
        POLISH.replace("1 200", "1\xa0200,000"),
        POLISH + ";Razem;1203;;\r\n",
        dates("15/03/2027", "04/03/2027"),
        dates("3/15/27", "3/4/27"),
        dates("15 Mar 2027", "4 marca 2027"),
        dates("2027/03/15", "2027-03-05T00:00"),
        dates("46461", "46450"),
        dates("20270315", "20270304"),
        dates(str(END_OF_15_MARCH), "90h"),
    ],
)
def test_files_as_people_save_them_give_the_same_orders(read, content):
    assert read(content).project.orders == EXPECTED


def test_windows_1252_is_told_from_1250_and_the_guess_is_reported(read):
    result = read("order;technology\nSeñor Muñoz;café\n".encode("cp1252"))
    assert result.project.orders == [Order(name="Señor Muñoz", technology="café")]
    assert "Windows-1252" in result.notes[0]
    assert read("order;technology\nЗаказ;shaft".encode("cp1251"), encoding="cp1251").project.orders[0].name == "Заказ"


@pytest.mark.parametrize(
    ("cell", "column", "words", "choice", "value"),
    [
        ("03/04/2027", "due", "2027-04-03 or 2027-03-04", {"dates": "mdy"}, END_OF_4_MARCH),
        ("04/03/2027", "due", "--dates dmy", {"dates": "dmy"}, END_OF_4_MARCH),
        ("1,200", "quantity", "1200 or 1.2", {"decimal": "point"}, 1200),
        ("12.000", "quantity", "--decimal", {"decimal": "point"}, 12),
        ("1.500", "weight", "--decimal", {"decimal": "comma"}, 1500),
        ("1.5", "release", "not a whole number of minutes", {"rounding": "up"}, 2),
        ("2027-03-01 06:10:20", "release", "--round", {"rounding": "nearest"}, 10),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_place_and_can_be_settled(read, cell, column, words, choice, value):
    content = f"title\n\norder;technology;{column}\n1;shaft;{cell}\n"
    message = refusal(read, content)
    assert f"orders.csv, row 4, column C ({column}): " in message
    assert words in message
    assert getattr(read(content, **choice).project.orders[0], column) == value


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "it is empty"),
        ("order,technology\n", "no orders under the header"),
        (CLEAN.replace("1.5", "1,5"), "row 2: the row goes on past the last heading"),
        (CLEAN.replace("1.5", "NaN"), '"NaN" is not a number'),
        (CLEAN.replace("1.5", "1e999"), "is not between"),
        (CLEAN.replace("1200", ""), "row 2, column C (quantity): the cell is empty"),
        (CLEAN.replace("007", "1.23457E+11"), "lost its last digits"),
        (CLEAN.replace("007", "#N/A"), "shows the error #N/A"),
        (CLEAN.replace("Z-2", '"Z-2'), "row 3: a quotation mark is not closed"),
        (CLEAN.replace("quantity", "quantty"), 'column C (quantty) may be meant as "quantity"'),
        (CLEAN.replace("due", "customer due date"), 'may be meant as "due"'),
        (CLEAN.replace("due,weight", "deadline,termin"), 'could each be "due"'),
        (dates("12", "13").replace("due", "due (week)"), 'counted in "week"'),
        (dates("46461", "900"), "may be the date 2027-03-15 or minutes after the start"),
        (dates("15/03/2027", "03/14/2027"), "as in the sheet's other dates"),
        (dates("27-03-15", "27-03-04"), "lies before the project's start"),
        (dates("14:00", "2027-02-30"), '"14:00" is not a date'),
    ],
)
def test_what_could_be_misread_is_refused(read, content, words):
    assert words in refusal(read, content)


def test_a_choice_that_the_file_contradicts_is_refused(read):
    assert "no date with the month first" in refusal(read, dates("15/03/2027", "04/03/2027"), dates="mdy")


def test_dates_need_a_project_with_a_start(read, plant):
    assert "no start date" in refusal(read, CLEAN, project=plant.model_copy(update={"start": None}))


def test_all_errors_are_listed_at_once(read):
    rows = ["order,technology,quantity,due", "1,shatf,-2,x", "1,shaft,0,", *(f"{n},gear,1," for n in range(5, 9))]
    lines = [line.partition("orders.csv, ")[2] for line in refusal(read, "\n".join(rows)).splitlines()[1:]]
    assert [line.partition(" (")[0] for line in lines] == [
        *("row 2, column B", "row 2, column C", "row 2, column D"),
        *("row 3, column A", "row 3, column C", "row 4, column B"),
    ]
    assert 'Did you mean "shaft"?' in lines[0]
    assert lines[-1].endswith("Likewise rows 5-7.")


def test_units_in_headings_and_cells(read):
    orders = read("order;technology;release [h];due;weight (kg)\n1;shaft;1,5;1.000 min;80\n").project.orders
    assert orders == [Order(name="1", technology="shaft", release=90, due=1000)]


def test_overdue_orders_are_due_at_the_start_and_the_user_is_told(read):
    result = read("order,technology,release,due\n1,shaft,2027-01-10,2027-02-20\n")
    assert result.project.orders == [Order(name="1", technology="shaft", due=0)]
    assert "due at the start" in result.notes[0]


def test_columns_can_be_chosen_by_heading_or_letter(read):
    content = "Ref,What,Ship by,due\n1,shaft,2027-03-04,soon\n"
    assert 'no column "order". The headings are: Ref, What' in refusal(read, content)
    picks = Picks(columns={"name": "ref", "technology": "B", "due": "Ship by"})
    assert read(content, picks).project.orders == [Order(name="1", technology="shaft", due=END_OF_4_MARCH)]


def test_a_first_row_is_never_dropped_as_a_header_by_guessing(read):
    content, columns = "1,shaft\n2,shaft\n", {"name": "A", "technology": "B"}
    assert "--header-row" in refusal(read, content, Picks(columns=columns))
    assert len(read(content, Picks(header_row=0, columns=columns)).project.orders) == 2


def test_merging_keeps_other_orders_and_other_columns_and_replacing_does_not(read):
    old = read(CLEAN).project
    merged = read("order,qty\n007,5\n", project=old).project
    assert merged.orders == [EXPECTED[0].model_copy(update={"quantity": 5}), EXPECTED[1]]
    assert "a new order needs" in refusal(read, "order,qty\n8,5\n", project=old)
    replaced = read("order,technology\n7,shaft\nZ-2,shaft\n", project=old, replacing=True)
    assert replaced.project.orders == [Order(name=name, technology="shaft") for name in ("7", "Z-2")]
    assert [change.kind for change in replaced.changes] == ["added", "changed", "removed"]
    assert 'although the project has "007"' in replaced.notes[0]


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_a_workbook_is_read_as_it_shows(plant, workbook, options):
    rows = [
        ["March"],
        [],
        ["", "Zlecenie", "Technologia", "Ilość", "Termin", "Waga"],
        ["", (7, "000"), "Żółć", 1200, date(2027, 3, 15), "1,5"],
        ["", "Z-2", "shaft", lambda page, *at: page.write_formula(*at, "=1+2", None, 3), datetime(2027, 3, 5), 2],
    ]
    assert import_orders(plant, workbook(options, Notes=[["call back"]], Data=rows)).project.orders == EXPECTED


def test_a_merged_cell_holds_for_each_of_its_rows(plant, workbook):
    merged = lambda page, row, column: page.merge_range(row, column, row + 1, column, "2027-03-04")  # noqa: E731
    path = workbook(Orders=[["order", "technology", "due"], [1, "shaft", merged], [2, "shaft"]])
    assert [order.due for order in import_orders(plant, path).project.orders] == [END_OF_4_MARCH] * 2


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (lambda page, *at: page.write_formula(*at, "=1/0", None, "#DIV/0!"), "the cell shows the error #DIV/0!"),
        (lambda page, *at: page.write_formula(*at, "=A1", None, ""), "the formula has never been calculated"),
        (time(14), "14:00:00 is not a date"),
        (True, "True is not a date"),
    ],
)
def test_a_cell_without_a_usable_value_is_not_taken_for_empty(plant, workbook, cell, words):
    path = workbook(Week=[["order", "technology", "due"], [1, "shaft", cell]])
    assert f"sheet Week, row 2, column C (due): {words}" in refusal(import_orders, plant, path)


def test_of_two_sheets_with_orders_one_must_be_named(plant, workbook):
    path = workbook(**{name: [["order", "technology"], [name, "shaft"]] for name in ("March", "April")})
    assert "--sheet" in refusal(import_orders, plant, path)
    assert import_orders(plant, path, picks=Picks(sheet="april")).project.orders[0].name == "April"


def test_the_command_previews_writes_and_on_failure_changes_nothing(kwsp_command, plant, tmp_path):
    project, orders = tmp_path / "plant.json", tmp_path / "orders.csv"
    save(plant, project)
    before = project.read_bytes()
    orders.write_text(dates("03/04/2027", "04/03/2027").replace("due", "Ship"), encoding="utf-8")
    command = ["import-orders", project, orders, "--column", "due=Ship"]
    status, _, error = kwsp_command(*command, "--out", project)
    assert (status, project.read_bytes()) == (2, before)
    assert "Likewise row 3" in error
    status, output, _ = kwsp_command(*command, "--dates", "dmy")
    assert (status, project.read_bytes()) == (0, before)
    assert "2 added" in output
    _, output, _ = kwsp_command(*command, "--dates", "dmy", "--out", project, "--json")
    assert json.loads(output)["added"] == 2
    assert load(project).orders[1] == EXPECTED[1]
