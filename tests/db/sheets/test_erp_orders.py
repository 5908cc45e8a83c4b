"""Orders as ERP systems export them. The rows are made up, under the systems' own headings."""

import json

import pytest

from kwsp.db.files import load, save
from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.orders import import_orders
from kwsp.errors import InputError
from kwsp.model.project import Order

DUE = 42 * 60  # the end of 2 March 2027


@pytest.fixture
def read(plant, tmp_path):
    def call(text, project=plant, **choices):
        (tmp_path / "orders.csv").write_text(text, encoding="utf-8")
        return import_orders(project, tmp_path / "orders.csv", choices=SheetChoices(**choices))

    return call


def facts(result):
    return [(each.name, each.technology, each.quantity, each.due) for each in result.project.orders]


@pytest.mark.parametrize(
    "text",
    [
        "ID,Status,Item To Manufacture,Item Name,Qty To Manufacture,Manufactured Qty,Sales Order,Planned End Date,"
        "Expected Delivery Date\n"
        "W1,In Process,shaft,Long shaft,50.0,10.0,S9,2027-03-09,2027-03-02\nW2,Completed,gone,x,5,5,S9,,2020-01-01\n",
        "Reference,Product,Quantity To Produce,Deadline,State,Source\n"
        "W1,[shaft] Long shaft,40.00,2027-03-02,Confirmed,S9\nW2,[gone] x,5,,Cancelled,\n",
        "name,item,location,customer,status,quantity,due\nW1,SHAFT,works,,open,40,2027-03-02\nW2,shaft,works,,closed,1,\n",
        "Order\tMaterial Number\tOrder quantity (GMEIN)\tDelivered quantity (GMEIN)\tConfirmed quantity (GMEIN)\t"
        "Basic start date\tScheduled finish date\tBasic finish date\tSystem Status\n"
        "W1\tshaft\t50\t0\t10\t01.03.2027\t05.03.2027\t02.03.2027\tREL PCNF PDLV\nW2\tshaft\t5\t0\t0\t\t\t\tREL TECO\n",
        "Auftrag;Materialnummer;Auftragsmenge;Offene Menge;Eckendtermin;Systemstatus\n"
        "W1;shaft;1.000,000;40,000;02.03.2027;FREI TRÜC\nW2;shaft;5,000;0,000;;FREI\n",
        "Zlecenie produkcyjne;Kod wyrobu;Ilość planowana;Ilość wykonana;Termin zakończenia;Stan\n"
        "W1;Shaft;45 szt.;5;2.03.2027;W toku\nW2;shaft;5;0;;Zamknięte\n",
    ],
    ids=["ERPNext", "Odoo", "frePPLe", "SAP", "German", "Polish"],
)
def test_open_orders_alone_are_taken_with_what_is_left_of_them(read, text):
    result = read(text)
    assert facts(result) == [("W1", "shaft", 40, DUE)]
    assert any('Left out "W2" in row 3' in note for note in result.notes)


@pytest.mark.parametrize(
    "text",
    [
        "Order,Line,Item,Qty,Due Date\nS,1,shaft,5,2027-03-02\nS,2,café,7,2027-03-02\n",
        "Sales Document,Item,Material,Order Quantity,Delivery Date\nS,1,shaft,5,2027-03-02\nS,2,café,7,2027-03-02\n",
        "Order Reference,Delivery Date,Order Lines/Product,Order Lines/Quantity\nS,2027-03-02,shaft,5\n,,café,7\n",
        "ID,Delivery Date,ID (Items),Item Code (Items),Quantity (Items),Delivery Date (Items)\n"
        "S,2027-03-20,a1,shaft,5,2027-03-02\n,,b2,café,7,2027-03-02\n",
    ],
    ids=["plain", "SAP", "Odoo", "ERPNext"],
)
def test_each_line_is_an_order(read, text):
    result = read(text)
    assert facts(result) == [("S/1", "shaft", 5, DUE), ("S/2", "café", 7, DUE)]
    later = read("".join(text.splitlines(keepends=True)[:2]), result.project)
    assert later.project == result.project


def test_a_production_line_is_not_a_line_number(read):
    result = read("order,line,item\nA,North,shaft\n")
    assert (result.project.orders[0].name, result.ignored) == ("A", ["Ignored column B (line)."])


def test_an_order_that_has_been_closed_since_is_removed(read, plant):
    orders = [Order(name="A", technology="shaft"), Order(name="B", technology="shaft", after=["A"])]
    result = read("order,status\na,Done\n", plant.model_copy(update={"orders": orders}))
    assert result.project.orders == [Order(name="B", technology="shaft")]
    assert [change.kind for change in result.changes] == ["removed"]


@pytest.mark.parametrize("status", ["Not completed", "Partially delivered", "To Deliver and Bill", "PCNF", "", "7"])
def test_a_status_that_is_not_clearly_closed_keeps_the_order(read, status):
    assert len(read(f"order,item,status\nA,shaft,{status}\n").project.orders) == 1


def test_an_empty_open_quantity_is_told(read):
    result = read("order,item,qty,open qty\nA,shaft,5,\nB,shaft,5,2\n")
    assert ([order.quantity for order in result.project.orders], "empty in row 2" in result.notes[0]) == ([5, 2], True)


def test_a_decimal_quantity_is_rounded_up_with_a_note(read):
    result = read("order,item,qty\nA,shaft,1203.2\nB,shaft,0.5\nC,shaft,3.0\n")
    assert [order.quantity for order in result.project.orders] == [1204, 1, 3]
    assert "rows 2-3, such as 1,203.2 to 1,204" in result.notes[0]


@pytest.mark.parametrize(
    ("heading", "cells", "choices"),
    [
        ("priority", ["Urgent", "high", "Normal", "low"], {}),
        ("Priorität", ["1 - sehr hoch", "2 - hoch", "3 - mittel", "4 - niedrig"], {}),
        ("priorytet", ["pilne", "wysoki", "", "niski"], {}),
        ("priority", ["A", "B", "C", "D"], {}),
        ("priority", ["P1", "P2", "P10", ""], {}),
        ("priority (1 = highest)", ["1", "2", "30", ""], {}),
        ("rank", ["1", "2", "3", "4"], {}),
        ("priority", ["0", "1", "9", ""], {"top_priority": "lowest"}),
        ("priority", ["9", "1", "", "-1"], {}),
    ],
)
def test_priorities_keep_their_order(read, heading, cells, choices):
    rows = [f"{at},shaft,{cell}" for at, cell in enumerate(cells)]
    priorities = [x.priority for x in read("\n".join([f"order,item,{heading}", *rows]), **choices).project.orders]
    assert priorities == sorted(set(priorities), reverse=True)


def test_plain_priorities_say_which_end_is_the_top(read):
    assert "--top-priority lowest" in read("order,item,priority\nA,shaft,1\nB,shaft,2\n").notes[0]
    with pytest.raises(InputError, match='"soonish" is not a number'):
        read("order,item,priority\nA,shaft,soonish\n")


def test_names_that_differ_in_case_are_matched_with_a_note(read):
    old = read("order,item\nZ-a,shaft\n").project
    result = read("order,item,qty\nZ-A,SHAFT,2\n", old)
    assert facts(result) == [("Z-a", "shaft", 2, None)]
    assert result.notes == ['Took the order "Z-A" for "Z-a".', 'Took the technology "SHAFT" for "shaft".']
    assert len(read("order,item\nZ-A,shaft\nZ-a,shaft\n", old).project.orders) == 2


def test_a_workspace_remembers_the_mapping(plant, tmp_path, kwsp_command):
    save(plant, workspace := tmp_path / "plant.kwsp")
    (sheet := tmp_path / "week.csv").write_text("Ref,What,Ship\nA,shaft,02/03/2027\n")
    flags = ["--column", "order=A", "--column", "technology=What", "--column", "due=Ship", "--dates", "dmy"]
    assert kwsp_command("import-orders", workspace, sheet, *flags, "--out", workspace)[0] == 0
    sheet.write_text("Ship,Ref,What,Colour\n02/03/2027,B,shaft,red\n")
    status, output, errors = kwsp_command("import-orders", workspace, sheet, "--out", workspace, "--json")
    assert (status, json.loads(output)["added"], errors.count("Ignored column D (Colour)")) == (0, 1, 1)
    assert [(order.name, order.due) for order in load(workspace).orders] == [("A", DUE), ("B", DUE)]
    sheet.write_text("order,item,due\nC,shaft,02/03/2027\n")
    assert "--dates" in kwsp_command("import-orders", workspace, sheet)[2]


@pytest.mark.parametrize(
    ("name", "orders", "words"),
    [
        ("closed-orders", {"S3": 60}, 'Left out "S1", "S2"'),
        ("order-lines", {"SO-1/1": 50, "SO-1/2": 20, "SO-1/3": 30}, ""),
        ("decimal-quantity", {"A": 2804}, "rounded up"),
    ],
)
def test_the_reported_files(shared, kwsp_command, name, orders, words):
    folder = shared / "data" / "reports"
    _, output, errors = kwsp_command("import-orders", folder / "two-products.json", folder / f"{name}.csv", "--json")
    assert {each["name"]: each["quantity"] for each in json.loads(output)["orders"]} == orders
    assert words in errors
