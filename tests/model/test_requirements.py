"""Rates, the calendars of resources, bad requirements, shortages and proposed orders."""

import json
import math
import random
import runpy
from fractions import Fraction

import pytest

from kwsp import Control, InputError, Project, check, simulate
from kwsp.db.examples import examples_folder
from kwsp.db.files import load, save
from kwsp.db.formats.project_json import project_document, project_from_document
from kwsp.model.bill_of_materials import shortages
from kwsp.model.features import features
from kwsp.model.places import with_part
from kwsp.model.plain import plain_project
from kwsp.model.proposals import propose_orders
from kwsp.model.time.rates import format_work_time, parse_work_time, run_duration
from kwsp.model.usage import presence
from kwsp.model.validation import faults
from tests.model.samples import kiln_shop, mouldings

PRESS, FIRE = ("technologies", 0, "operations", 0), ("technologies", 0, "operations", 1)


def test_durations_are_exact():
    assert run_duration(0.0214, 12_000) == 257
    assert run_duration(parse_work_time("2800/h", "min"), 2800) == 60
    rng = random.Random(1)
    for _ in range(2000):
        time, fixed, items = round(rng.uniform(0, 9), rng.randint(0, 8)), rng.choice([0, 2, 0.7]), rng.randint(1, 10**9)
        exact = Fraction(str(time)) * items + Fraction(str(fixed)) - Fraction(1, 10**6)
        assert run_duration(time, items, fixed) == math.ceil(exact)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("120/h", 0.5), ("120 pcs / hour", 0.5), ("30 per min", 1 / 30), ("100/8h", 4.8), ("30 s/pc", 0.5), ("2/h", 30)],
)
def test_rates_as_people_type_them(text, minutes):
    found = parse_work_time(text, "min")
    assert (found, type(found)) == (minutes, type(minutes))


@pytest.mark.parametrize("text", ["0/h", "/h", "5/", "3/4", "5 min/h", "-2/h", "1/2/h", "2,800/h", "x/h"])
def test_rates_that_are_refused(text):
    with pytest.raises(InputError):
        parse_work_time(text, "min")


@pytest.mark.parametrize("time", [0, 90, 1.5, 1.125, 0.125, 60 / 2800, 1e-9, 1 / 7, math.pi])
@pytest.mark.parametrize("with_unit", [False, True])
def test_a_shown_time_reads_back(time, with_unit):
    assert parse_work_time(format_work_time(time, "min", with_unit=with_unit), "min") == time


def test_shifts_head_counts_and_overtime_become_downtime():
    plain = plain_project(mouldings(), 8000)
    operators, setter, mould = map(presence, plain.resources)
    saturday = 5 * 1440
    assert [operators.at(time) for time in (0, 60, 480, 960, 3000, saturday, saturday + 240)] == [3, 2, 1.5, 0, 0, 3, 0]
    assert [setter.at(time) for time in (0, 539, 540, 1440, 3 * 1440)] == [1, 1, 0, 1, 0]
    assert mould.times == []
    first_stops = [machine.downtime[0] for group in plain.groups for machine in group.machines]
    assert first_stops == [(960, 1440), (1020, 1440), (1080, 1440), (1080, 1440)]


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (
            (*PRESS, "uses"),
            {"seting": 1},
            '"press", uses: there is no resource or skill "seting". Did you mean "setting"?',
        ),
        ((*PRESS, "uses"), {"crew": 3}, '"press", uses: it needs 3 of "crew", but its capacity is 2.'),
        (("groups", 0, "changeover_uses"), {"setting": 2}, 'changeover_uses: it needs 2 of "setting", but the largest'),
        ((*PRESS, "uses"), {"Ada": 1, "setting": 1}, 'only "Ada" can meet several of these needs: 2 in all'),
        ((*PRESS, "changeover_uses"), {"mould": 1}, '"mould" is a tool'),
        ((*PRESS, "min_wait"), 41, '"press", min_wait: 41 exceeds max_wait, 40.'),
        ((*PRESS, "consumes"), {"glay": 1}, 'there is no material "glay". Did you mean "clay"?'),
        ((*PRESS, "time_per_lot"), {"K": 1}, 'time_per_lot: machine "K" is in group "kilns", not "presses".'),
        ((*FIRE, "size"), 11, 'size: an item of size 11 fits into no oven. The largest, "K", takes 10.'),
        ((*FIRE, "time_per_lot"), 0, "a load must take some time"),
        (("groups", 1, "load_capacity"), 0, "load_capacity: must be above 0"),
        (("resources", 1, "skills"), ["setting", "crew"], '"Ada", skills: "crew" is the name of a resource'),
        (("resources", 2, "name"), "crew", "duplicate name: another resource"),
        (("resources", 0, "downtime"), [[5, 4, 1]], "downtime[0]: the span ends before it begins"),
        (("resources", 0, "shifts"), {"Mon": 1}, "shifts need a start date"),
        (("orders", 0, "after"), ["A"], '"A", after: the orders wait for each other in a circle: A -> A.'),
        (("orders", 0, "after"), ["D"], 'there is no order "D"'),
    ],
)
def test_bad_requirements_are_named_with_place_and_cause(path, value, message):
    with pytest.raises(InputError) as caught:
        project_from_document(with_part(project_document(kiln_shop()), path, value), "shop.json")
    assert message in caught.value.message


def test_a_head_count_above_the_capacity_is_refused():
    project = with_part(mouldings(), ("resources", 0, "capacity"), 2)
    assert "has a head count of 3, above the capacity of 2" in faults(project)[0].message


def bill(recipes, orders, stocks=()):
    """Each recipe is a technology that makes one of the material of its name, from the given amounts."""
    names = dict.fromkeys([*recipes, *(name for inputs in recipes.values() for name in inputs)])
    step = {"name": "make", "group": "g", "time": 1}
    return Project.model_validate(
        {
            "groups": [{"name": "g", "machines": ["m"]}],
            "materials": [{"name": name, "stock": dict(stocks).get(name, 0)} for name in names],
            "technologies": [
                {"name": name, "operations": [step | {"consumes": inputs, "produces": {name: 1}}]}
                for name, inputs in recipes.items()
            ],
            "orders": [
                {"name": f"Z-{at}", "technology": name, "quantity": n, "due": 100 + at}
                for at, (name, n) in enumerate(orders)
            ],
        }
    )


def test_a_circle_of_materials_is_a_fault_only_if_nothing_starts_it():
    recipes, orders = {"egg": {"hen": 1}, "hen": {"egg": 1}}, [("egg", 1), ("hen", 1)]
    (fault,) = faults(bill(recipes, orders))
    assert fault.path == (*PRESS, "consumes") and "egg -> hen -> egg" in fault.message
    assert faults(bill(recipes, orders, {"hen": 1})) == []
    assert propose_orders(bill({"egg": {"hen": 2}, "hen": {"egg": 2}}, orders, {"hen": 1})).orders == []


def test_orders_are_proposed_through_all_levels():
    recipes = {"cart": {"wheel": 4, "axle": 2}, "wheel": {"axle": 0.5, "rubber": 1}, "axle": {"steel": 3}}
    project = bill(recipes, [("cart", 2), ("cart", 3)], {"wheel": 10, "steel": 40, "rubber": 10})
    assert list(map(str, shortages(project))) == [
        "wheel is 10 short from order Z-1 on",
        "axle is 10 short from order Z-0 on",
    ]
    orders, _, to_buy = propose_orders(project)
    assert [(each.name, each.quantity) for each in orders] == [
        *(("Z-1/wheel", 10), ("Z-1/wheel/axle", 5), ("Z-0/axle", 4), ("Z-1/axle", 6))
    ]
    assert [(each.material, each.amount) for each in to_buy] == [("steel", 5)]


def test_proposals_leave_only_raw_materials_short():
    for seed in range(60):
        rng = random.Random(seed)
        recipes = {
            f"m{at}": {f"m{below}": rng.choice([0.3, 1, 2]) for below in range(at + 1, 7) if rng.random() < 0.5}
            for at in range(5)
        }
        orders = [(rng.choice(list(recipes)), rng.randint(1, 9)) for _ in range(4)]
        proposal = propose_orders(bill(recipes, orders, {name: rng.randint(0, 9) for name in recipes}))
        assert faults(proposal.project) == []
        assert {each.material for each in shortages(proposal.project)} <= {"m5", "m6"}


def test_the_command_lists_exports_and_adds(kwsp_command, tmp_path):
    file, table = tmp_path / "carts.json", tmp_path / "short.csv"
    save(bill({"cart": {"wheel": 4}, "wheel": {}}, [("cart", 2)]), file)
    status, out, _ = kwsp_command("shortages", file, "--export", table)
    assert status == 1 and "wheel is 8 short from order Z-0 on" in out and "Z-0/wheel: 8 of wheel, due 98" in out
    assert table.read_text(encoding="utf-8-sig").splitlines()[1] == "wheel,8,Z-0,100,make"
    status, out, _ = kwsp_command("shortages", file, "--out", file, "--json")
    assert status == 0 and json.loads(out)["shortages"] == [{"material": "wheel", "short": 8, "orders": {"Z-0": 8}}]
    assert [order.name for order in load(file).orders] == ["Z-0", "Z-0/wheel"]
    assert kwsp_command("shortages", file)[0] == 0


def test_any_seed_draws_a_factory():
    draw = runpy.run_path(str(examples_folder() / "draw_factory.py"))["factory"]
    assert all(order.quantity > 0 for seed in range(21, 29) for order in draw(seed).orders)


def test_the_factory_is_what_its_script_draws_and_no_preset_is_on_time():
    project = load("factory")
    assert runpy.run_path(str(examples_folder() / "draw_factory.py"))["factory"]() == project
    assert {
        "fractional_times",
        "resources",
        "min_waits",
        "max_waits",
        "ovens",
        "materials",
        "linked_orders",
    } <= features(project).keys()
    for rule in ("fifo", "edd", "atcs"):
        schedule = simulate(project, Control(priority={"rule": rule}))
        assert check(project, schedule).feasible and schedule.measures["late_orders"] > 1
