import pytest

from kwsp.errors import InputError
from kwsp.screens.editing.groups import Groups, Tanks
from kwsp.screens.editing.machines import Machines
from kwsp.screens.editing.orders import Orders
from kwsp.screens.editing.pasting import paste, pasted_rows
from kwsp.screens.editing.recipes import Operations, Technologies
from kwsp.screens.editing.spans import Absences, Downtime, Overtime
from kwsp.screens.editing.supplies import Materials, Resources
from tests.screens.sample import joinery, session_with


def test_cells_are_read_as_spreadsheets_copy_them():
    assert pasted_rows('\ufeffa\t"two\nlines"\r\n\t\r\n b \t"5"" pipe"\r\n') == [["a", "two\nlines"], ["b", '5" pipe']]
    assert pasted_rows('"open\t1\rnext\t2') == [['"open', "1"], ["next", "2"]]


def test_headings_place_the_columns_known_names_are_changed_and_one_undo_takes_all_back():
    session = session_with(joinery())
    text = "Ilość\tOrder\tColour\tProduct\tDue date\n1 200\tJ-9\tred\tTable\t2027-03-04\n5\tJ-1\t\t\t\n"
    assert paste(Orders(session), text) == "Pasted: 1 added, 1 changed. Ignored: Colour."
    first, *_, last = session.project.orders
    assert (first.quantity, first.due, last.technology, last.quantity, last.due) == (5, 2040, "table", 1200, 5400)
    session.undo()
    assert session.project == joinery()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A\tshelf\t1\nB\tshelv\t1", 'Row 2, Technology: There is no "shelv". Did you mean "shelf"'),
        ("A\tshelf\tmany", "Row 1, Quantity: Not a number"),
        ("A,shelf,1", "Row 1, Technology: Required"),
        ("A\tshelf\nA\ttable", "earlier row"),
        ("order\tname\tdue\nA\tB", "Two of the pasted columns"),
        ("A\tshelf" + "\t" * 20 + "x", "more than"),
    ],
)
def test_a_wrong_row_is_named_and_nothing_is_pasted(text, words):
    session = session_with(joinery())
    with pytest.raises(InputError, match=words):
        paste(Orders(session), text)
    assert session.project == joinery() and session.undo() is None


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        (Groups, "drills\tD1, D2\tnone"),
        (Machines, "S3\tsaws"),
        (Tanks, "10\tsaws"),
        (Downtime, "S1\t2027-03-02 08:00\t2027-03-02 09:00"),
        (Technologies, "stool"),
        (Operations, "sand\tbooth\t120/h"),
        (Resources, "jig\ttool\t2"),
        (Materials, "wax\t40"),
        (Absences, "joiners\t2027-03-02\t2027-03-03\t1"),
        (Overtime, "the whole plant\t2027-03-06 06:00\t2027-03-06 12:00"),
    ],
)
def test_every_table_takes_a_row(kind, text):
    table = kind(session_with(joinery()))
    before = len(table.rows())
    assert paste(table, text) == "Pasted: 1 added, 0 changed." and len(table.rows()) == before + 1
