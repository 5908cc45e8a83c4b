from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from kwsp.errors import InputError
from kwsp.model import project as models
from kwsp.model.resources import Material, Resource
from kwsp.model.validation import faults
from kwsp.screens.editing.changeovers import Tables
from kwsp.screens.editing.graph import draw
from kwsp.screens.editing.groups import Groups, Tanks
from kwsp.screens.editing.machines import Machines
from kwsp.screens.editing.orders import Orders
from kwsp.screens.editing.recipes import Operations, Technologies
from kwsp.screens.editing.settings import project_fields, project_values, save_settings
from kwsp.screens.editing.spans import Absences, Downtime, Overtime
from kwsp.screens.editing.supplies import Deliveries, Materials, Resources
from kwsp.screens.widgets.fields import ChoiceField, FieldError, NumberField, SwitchField
from tests.model.samples import mouldings
from tests.screens.sample import HOSTILE, algorithm, dated_glazes, glazes, schedule, session_with

KINDS = [Groups, Machines, Tanks, Downtime, Tables, Technologies, Operations, Orders]


@pytest.fixture
def session():
    session = session_with(glazes())
    plan = {**schedule(10).model_dump(mode="json"), "pins": [{"order": "Z-1", "operation": "mix"}]}
    parts = {"control": algorithm(), "algorithms": {"saved": algorithm()}, "documents": {"adopted_plan": plan}}
    session.store.state = replace(session.state, **parts)
    return session


def row_of(kind, name):
    return next(row for row in kind.rows() if kind.name_of(row) == name)


def change(kind, item, **values):
    row = row_of(kind, item)
    kind.save({**kind.values(row), **values}, row)


def retyped(fields, values):
    """The values after each has been written out and typed in again."""
    typed = [field for field in fields if not isinstance(field, ChoiceField | SwitchField)]
    return values | {field.key: field.read(field.write(values.get(field.key))) for field in typed}


@pytest.mark.parametrize("project", [glazes(), dated_glazes(), mouldings()], ids=["plain", "dated", "version 2"])
def test_typing_in_what_a_form_shows_changes_nothing(project):
    session = session_with(project)
    supplies = [Groups, Machines, Operations, Orders, Resources, Absences, Overtime, Materials, Deliveries]
    for kind in (each(session) for each in (supplies if project.resources else KINDS)):
        assert kind.rows()
        for row in kind.rows():
            kind.save(retyped(kind.fields(kind.values(row), row), kind.values(row)), row)
    save_settings(session, retyped(project_fields(project, project_values(project)), project_values(project)))
    assert session.project == project and session.undo() is None


def test_every_field_of_the_project_file_can_be_edited(session):
    def keys(kind):
        return {field.key for row in kind.rows() for field in kind.fields(kind.values(row), row)}

    settings = {field.key for field in project_fields(session.project, project_values(session.project))}
    lists = {"groups", "changeovers", "technologies", "orders", "resources", "materials", "overtime"}
    supplied = session_with(mouldings())
    editable = {
        models.Project: settings | lists | {"kwsp", "objective", "horizon"},
        models.Group: keys(Groups(supplied)) | {"machines", "overtime"},
        models.Machine: keys(Machines(session)) | {"downtime", "overtime"},
        Resource: keys(Resources(supplied)) | {"downtime", "overtime"},
        Material: keys(Materials(supplied)) | {"deliveries"},
        models.Tank: keys(Tanks(session)),
        models.ChangeoverTable: keys(Tables(session)) | {"times", "initial", "cleaning"},
        models.Cleaning: keys(Tables(session)),
        models.Technology: keys(Technologies(session)) | {"operations"},
        models.Operation: keys(Operations(session)) | keys(Operations(supplied)),
        models.Order: keys(Orders(session)),
    }
    for model, names in editable.items():
        assert set(model.model_fields) <= names, model


@pytest.mark.parametrize("kind", KINDS)
def test_a_copy_can_be_added_and_deleted_again(session, kind):
    kind = kind(session)
    count = len(kind.rows())
    for row in kind.rows():
        path = kind.save(kind.copied(row), None, after=row)
        assert len(kind.rows()) == count + 1 and not faults(session.project)
        kind.delete(next(each for each in kind.rows() if each.path == path))
        assert session.project == glazes()


@pytest.mark.parametrize("kind", [each for each in KINDS if each not in (Downtime, Tanks)])
def test_renaming_there_and_back_restores_everything(session, kind):
    kind, before = kind(session), session.state
    for name in map(kind.name_of, kind.rows()):
        change(kind, name, name=HOSTILE)
        assert not faults(session.project)
        change(kind, HOSTILE, name=name)
        assert session.state == before


def test_renames_reach_the_algorithms_and_the_plan(session):
    change(Groups(session), "mixer", name="blender")
    change(Orders(session), "Z-1", name="rush")
    change(Operations(session), "mix", name="blend")
    change(Machines(session), "X1", name="B1")
    for control in (session.control, session.algorithms["saved"]):
        assert list(control.groups) == ["blender", "additives"]
        assert control.watched_group == control.campaigns.group == "blender"
        assert control.corrections == {"rush": {"blend": 1}, "Z-2": {"mix": 2}}
    plan = session.document("adopted_plan")
    named = [plan["runs"][0][key] for key in ("order", "operation", "machine", "tanks")]
    assert named == ["rush", "blend", "B1", {"blender/1": 2}]
    assert plan["pins"] == [{"order": "rush", "operation": "blend"}]


def test_a_renamed_technology_keeps_its_changeovers(session):
    change(Technologies(session), "blue", name="navy")
    wash = session.project.changeovers["wash"]
    assert (wash.times, wash.initial) == ({"white": {"navy": 10}}, {"navy": 15})
    assert session.project.groups[3].machines[0].initial_family == "navy"
    change(Technologies(session), "navy", name="pale")  # a family that exists must not be merged with
    assert session.project.changeovers["wash"] == wash
    assert {each.family for each in session.project.technologies[0].operations} == {"navy"}


@pytest.mark.parametrize(
    ("kind", "name", "use"),
    [
        (Groups, "reactors", 'operation "synthesis" of technology "blue"'),
        (Groups, "mixer", 'algorithm "saved", which watches it'),
        (Machines, "R1", 'operation "synthesis"'),
        (Machines, "A1", 'operation "additive"'),
        (Machines, "K2", 'tank "big"'),
        (Tables, "rinse", 'machine "K1"'),
        (Technologies, "white", 'order "Z-2"'),
        (Operations, "additive", 'operation "mix"'),
    ],
)
def test_deleting_something_in_use_says_what_uses_it(session, kind, name, use):
    with pytest.raises(InputError, match=use):
        kind(session).delete(row_of(kind(session), name))
    assert session.project == glazes()


def test_deleting_an_operation_closes_the_route(session):
    Operations(session).delete(row_of(Operations(session), "mix"))
    assert session.project.technologies[0].predecessors()["pack"] == ["additive", "synthesis"]
    assert session.control.corrections == {"Z-1": {}, "Z-2": {"mix": 2}}


@pytest.mark.parametrize(
    ("kind", "name", "values", "key"),
    [
        (Orders, "Z-1", {"name": "Z-2"}, "name"),
        (Orders, "Z-2", {"name": "Z-1"}, "name"),
        (Orders, "Z-2", {"quantity": 10**9}, "quantity"),
        (Tables, "wash", {"name": "rinse"}, "name"),
        (Tanks, "mixer/1", {"name": "big"}, "name"),
        (Technologies, "white", {"min_lot": 5}, "min_lot"),
        (Machines, "K2", {"available_until": 5}, "available_until"),
        (Machines, "K2", {"shifts": ["Mon"]}, "shifts"),
        (Operations, "synthesis", {"after": "chosen", "after pack": True}, "after"),
        (Operations, "synthesis", {"on R1": None, "on R2": None}, "by_machine"),
        (Downtime, "X1", {"to": 5}, "to"),
    ],
)
def test_an_error_names_its_field_and_changes_nothing(session, kind, name, values, key):
    before = session.state
    with pytest.raises(FieldError) as raised:
        change(kind(session), name, **values)
    assert (raised.value.key, session.state) == (key, before)


def test_an_item_moves_to_another_owner(session):
    change(Tanks(session), "big", group="reactors")
    change(Tanks(session), "mixer/1", group="reactors")
    assert ([tank.capacity for tank in session.project.groups[0].store], session.project.groups[2].store) == (
        [12.5, 10],
        "none",
    )


def test_a_new_unit_converts_every_time_or_none(session):
    save_settings(session, project_values(session.project) | {"time_unit": "s"})
    project = session.project
    assert project.technologies[0].operations[0].time == {"R1": 3300, "R2": 4200}
    assert (project.orders[0].due, project.groups[2].machines[0].downtime) == (54000, [(36000, 39600)])
    assert (project.changeovers["rinse"].cleaning.darker, session.document("adopted_plan")["runs"][0]["end"]) == (
        120,
        600,
    )
    with pytest.raises(FieldError, match="whole hours"):
        save_settings(session, project_values(project) | {"time_unit": "h"})
    save_settings(session, project_values(project) | {"time_unit": "min"})
    assert session.project == glazes()


@pytest.mark.parametrize(("convert", "due"), [(True, "2027-03-01 21:00"), (False, "2027-03-01 23:00")])
def test_a_new_start_keeps_the_dates_or_the_numbers(convert, due):
    session = session_with(dated_glazes())
    save_settings(session, project_values(session.project) | {"start": "2027-03-01 08:00", "convert": convert})
    assert session.clock.format_instant(session.project.orders[0].due) == due


@pytest.mark.parametrize(
    ("text", "value"), [("2,5", 2.5), ("0,125", 0.125), ("1 200", 1200), ("−3", -3), ("1e3", 1000)]
)
def test_numbers_as_people_type_them(text, value):
    assert NumberField("n", "N").read(text) == value


@pytest.mark.parametrize("text", ["1,200", "nan", "inf", "1e99", "two", ""])
def test_numbers_that_are_refused(text):
    with pytest.raises(InputError):
        NumberField("n", "N").read(text)


SIDES = {"─": "lr", "│": "ud", "╮": "dl", "╭": "dr", "╯": "ul", "╰": "ur"}
SIDES |= {"┬": "dlr", "┴": "ulr", "┤": "udl", "├": "udr", "┼": "udlr", "▼": "d", "▲": "u"}


def successors_as_drawn(drawing, name):
    """Follow the strokes rightwards, up and down, as a reader would."""
    left, top, width = drawing.boxes[name]
    entrances = {(x - 1, y + 1): other for other, (x, y, _) in drawing.boxes.items()}
    found, walks = set(), [(left + width, top + 1, "r")] * (drawing.lines[top + 1][left + width - 1] == "├")
    while walks:
        x, y, heading = walks.pop()
        glyph = drawing.lines[y][x]
        if glyph == "▶":
            found.add(entrances[x, y])
            continue
        ways = heading if glyph == "─" else set(SIDES[glyph]) - {"l", {"u": "d", "d": "u"}.get(heading)}
        walks += [(x + (way == "r"), y + (way == "d") - (way == "u"), way) for way in ways]
    return found


@settings(max_examples=100)
@given(st.lists(st.sets(st.integers(0, 6), max_size=3), min_size=1, max_size=7))
def test_the_drawing_shows_exactly_the_edges_of_the_graph(inputs):
    before = {f"op{at}": [f"op{each}" for each in sorted(earlier) if each < at] for at, earlier in enumerate(inputs)}
    drawing = draw(before, dict.fromkeys(before, "group"))
    for name in before:
        assert successors_as_drawn(drawing, name) == {other for other in before if name in before[other]}, "\n".join(
            drawing.lines
        )


def test_wide_and_unprintable_names_keep_the_drawing_straight():
    drawing = draw({HOSTILE: [], "工": [HOSTILE]}, {HOSTILE: "場", "工": HOSTILE})
    assert len(set(map(cell_len, drawing.lines))) == 1 and "\x1b" not in "".join(drawing.lines)
