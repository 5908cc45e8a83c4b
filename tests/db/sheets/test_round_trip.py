from datetime import datetime

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from kwsp.db.files import load, save
from kwsp.db.sheets import layout, texts
from kwsp.model import project as model
from kwsp.model.project import Project
from kwsp.model.resources import Material, Resource

AWKWARD = [
    *("=1+1", "'=1+1", "+48", "-", "@x", "007", "1,5", "1.234", "2027-03-04", " pad ", "a;b", 'say "hi"', '"quoted"'),
    *(
        '" a"',
        "none",
        "Total",
        "#N/A",
        "1.2E+11",
        "two\nlines",
        "cr\rlf",
        "tab\t",
        "\0",
        "e\u0301",
        "a\xa0b",
        "_x0041_",
    ),
    *('="007"', "<r>x</r>", "<script>", "Żółć", "漢字", "👩‍🎨", "order", "sep=;", "\ufeffa", "TRUE", "\\", "'"),
]
names = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=5)
times = st.integers(0, 3000) | st.sampled_from([0, 18 * 60, 351_150, 351_210, 10**12])
durations = st.integers(0, 500)
amounts = st.sampled_from([0, 1, 1.234, 0.1 + 0.2, 1e-300, 1000, 1e12]) | st.floats(0, 1e12)


def unique(least=0, most=3):
    return st.lists(names, min_size=least, max_size=most, unique=True)


def record(required, **optional):
    return st.fixed_dictionaries({key: st.just(value) for key, value in required.items()}, optional=optional)


@st.composite
def projects(draw):
    head = draw(
        record({}, name=names, description=names, time_unit=st.sampled_from(["s", "min", "h", "d"]), horizon=times)
    )
    head["objective"] = draw(st.sampled_from(["makespan", "2.5 * tardiness + flow_time"]))
    calendar = {}
    if draw(st.booleans()):
        starts = [datetime(2027, 3, 1), datetime(1900, 1, 2), datetime(2027, 3, 1, 6), datetime(2027, 3, 1, 6, 0, 7)]
        head["start"] = draw(st.sampled_from(starts))
        head["time_zone"] = draw(st.sampled_from([None, "Europe/Warsaw"]))
        calendar["holidays"] = st.lists(st.sampled_from(["2027-05-03", "2027-12-24..2027-12-31"]), max_size=2)
        if head["start"] in starts[:2]:
            calendar["shifts"] = st.lists(st.sampled_from(["Mon-Fri", "Sat,Sun"]), max_size=2)
    row = st.dictionaries(names | st.just(""), durations, min_size=1, max_size=2)
    cleaning = record({}, other_grade=durations, darker=durations, lighter=durations)
    table = record({}, default=durations, initial=row, times=st.dictionaries(names, row, max_size=2), cleaning=cleaning)
    tables = draw(st.dictionaries(names, table, max_size=2))
    shared = calendar | ({"changeover": st.sampled_from(list(tables))} if tables else {})
    machines, tanks = draw(unique(2, 4)), draw(unique(2, 2))
    groups = []
    for at, name in enumerate(draw(unique(2, 2))):
        spans = st.lists(st.tuples(times, times).map(sorted), max_size=2)
        window = {"available_from": st.integers(0, 2000), "available_until": st.integers(2000, 5000), "downtime": spans}
        members = [
            draw(record({"name": each}, initial_family=names, idle_cost=amounts, **window, **shared))
            for each in machines[at::2]
        ]
        tank = record(
            {"capacity": draw(amounts)},
            name=st.just(tanks[at]),
            one_family=st.booleans(),
            feeds=st.sampled_from(machines),
        )
        store = st.sampled_from(["none", "unlimited"]) | st.lists(tank, max_size=1)
        groups.append(
            draw(record({"name": name, "machines": members}, store=store, changeover_needs_lot=st.booleans(), **shared))
        )
    technologies = [draw(technology(name, groups)) for name in draw(unique(1, 2))]
    order = {
        "quantity": st.integers(1, 2000),
        "release": times,
        "due": times,
        "weight": amounts,
        "priority": st.floats(-9, 9),
    }
    made = st.sampled_from([each["name"] for each in technologies])
    orders = [draw(record({"name": name, "technology": draw(made)}, **order)) for name in draw(unique())]
    parts = {"groups": groups, "changeovers": tables, "technologies": technologies, "orders": orders}
    return Project.model_validate(head | draw(record({}, **calendar)) | parts)


@st.composite
def technology(draw, name, groups):
    operations = []
    for step in draw(unique(1, 3)):
        group = draw(st.sampled_from(groups))
        machines = st.sampled_from([machine["name"] for machine in group["machines"]])
        time = draw(durations | st.dictionaries(machines, durations, min_size=1))
        earlier = [each["name"] for each in operations]
        more = {
            "time_per_lot": durations,
            "volume": amounts,
            "pausable": st.booleans(),
            "after": st.sampled_from([[], earlier]),
        }
        family = {"family": names.map(lambda text: f"{len(name)}:{name}:{text}")}
        operations.append(draw(record({"name": step, "group": group["name"], "time": time}, **more, **family)))
    lots = {"min_lot": st.integers(1, 5), "max_lot": st.integers(5, 9), "transfer": st.just("lot") | st.integers(1, 9)}
    return draw(
        record({"name": name, "operations": operations}, **lots, colour=st.integers(1, 9), grade=st.integers(1, 9))
    )


@pytest.mark.parametrize("name", ["book.xlsx", "folder"])
@settings(max_examples=40)
@given(project=projects())
def test_a_project_comes_back_as_it_went(tmp_path_factory, name, project):
    path = tmp_path_factory.mktemp("trip") / name
    save(project, path)
    assert load(path) == project


@pytest.mark.parametrize("name", ["book.xlsx", "folder"])
def test_awkward_names_come_back_exactly(tmp_path, plant, name):
    orders = [model.Order(name=each, technology="shaft") for each in AWKWARD]
    project = plant.model_copy(update={"orders": orders})
    save(project, tmp_path / name)
    assert load(tmp_path / name) == project


@pytest.mark.parametrize("name", ["book.xlsx", "folder"])
def test_every_half_hour_around_the_clock_changes_comes_back(tmp_path, plant, name):
    instants = [day * 1440 + minute for day in (26, 243) for minute in range(900, 1500, 30)]
    orders = [model.Order(name=str(each), technology="shaft", release=each, due=each) for each in instants]
    project = plant.model_copy(update={"orders": orders, "time_zone": "Europe/Warsaw"})
    save(project, tmp_path / name)
    assert load(tmp_path / name) == project


@settings(max_examples=200)
@given(st.lists(names | st.text("\";\\\n 'a", max_size=6), max_size=3))
@example(['"\\" a\\""', '""'])
def test_any_text_and_any_list_can_be_spelled(items):
    assert [texts.read_name(texts.spelled(each)) for each in items] == items
    assert texts.read_list(texts.spelled_list(items)) == items


@pytest.mark.parametrize(
    ("record_type", "table", "on_other_sheets"),
    [
        (
            Project,
            layout.SETTINGS,
            {"groups", "changeovers", "technologies", "orders", "overtime", "resources", "materials"},
        ),
        (Resource, layout.RESOURCES, {"downtime", "overtime"}),
        (Material, layout.MATERIALS, {"deliveries"}),
        (model.Group, layout.GROUPS, {"machines", "overtime"}),
        (model.Machine, layout.MACHINES, {"downtime", "overtime"}),
        (model.Tank, layout.TANKS, set()),
        (model.Technology, layout.TECHNOLOGIES, {"operations"}),
        (model.Operation, layout.OPERATIONS, set()),
        (model.Order, layout.ORDERS, set()),
        (model.ChangeoverTable, layout.CHANGEOVER_TABLES, {"times", "initial", "cleaning"}),
        (model.Cleaning, layout.CHANGEOVER_TABLES, set()),
    ],
)
def test_every_field_of_the_model_has_a_column(record_type, table, on_other_sheets):
    assert set(record_type.model_fields) - {column.field for column in table.columns} == on_other_sheets


def test_the_tangled_plants_come_back(shared, tmp_path):
    for file in sorted((shared / "data" / "tangled").glob("*.json"))[:8]:
        project = load(file)
        save(project, tmp_path / "book.xlsx")
        assert load(tmp_path / "book.xlsx") == project
