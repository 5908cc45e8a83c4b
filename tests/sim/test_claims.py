"""People, tools, waits, ovens, materials and linked orders, on plants small enough to work out by hand."""

import pytest

from kwsp import Control, InfeasibleError, LotSize, Priority, check, simulate
from kwsp.model.control import LoadRule
from kwsp.sim.explain import rivals
from kwsp.sim.parameters import with_parameters
from kwsp.sim.simulator import Simulator
from tests.sim.plants import plant, times

BY_PRIORITY = Control(priority=Priority(rule="sum", weights={"order_priority": 1}))
CREW = [{"name": "crew"}]
DATED = {"start": "2027-03-01 00:00", "time_unit": "h"}


def made(project, control=None):
    schedule = simulate(project, control)
    assert check(project, schedule).faults == []
    return schedule


@pytest.mark.parametrize(
    ("fields", "supplies", "second", "reason"),
    [
        ({"uses": {"crew": 1}}, {"resources": CREW}, 3, "resource"),
        ({"uses": {"die": 1}}, {"resources": [{"name": "die", "kind": "tool"}]}, 3, "resource"),
        ({"consumes": {"oil": 1}}, {"materials": [{"name": "oil", "stock": 1, "deliveries": [[9, 1]]}]}, 9, "material"),
    ],
)
def test_priorities_decide_across_groups_who_gets_a_supply(fields, supplies, second, reason):
    routes = {"a": [("M", 5, fields)], "b": [("N", 3, fields)]}
    project = plant({"M": {}, "N": {}}, routes, {"b": {"priority": 1}}, **supplies)
    assert times(made(project, BY_PRIORITY), "start", "waited_for") == {"b1": (0, None), "a1": (second, reason)}


def test_ample_people_change_nothing():
    routes = {name: [("M", 2 + at), ("N", 7 - at)] for at, name in enumerate("abcd")}
    groups = {"M": {"store": [1], "changeover": "t"}, "N": {}}
    staffed = {name: fields | {"uses": {"crew": 1}, "changeover_uses": {"crew": 1}} for name, fields in groups.items()}
    more = {"changeovers": {"t": {"default": 2}}, "resources": [{"name": "crew", "capacity": 9}]}
    for rule in ("fifo", "lpt", "mwkr"):
        control = Control(priority=Priority(rule=rule))
        one, other = (made(plant(each, routes, **more), control) for each in (groups, staffed))
        assert times(one, "changeover_start", "start", "leave") == times(other, "changeover_start", "start", "leave")


def test_a_run_pauses_when_its_crew_shrinks_unless_it_may_not():
    crew = [{"name": "crew", "capacity": 2, "downtime": [[4, 10, 1]]}]
    routes = {"a": [("M", 6)], "b": [("N", 6)]}
    groups = {name: {"uses": {"crew": 1}} for name in "MN"}
    assert times(made(plant(groups, routes, resources=crew)), "start", "end", "pauses") == {
        "a1": (0, 6, None),
        "b1": (0, 8, [(4, 6)]),
    }
    routes["b"] = [("N", 6, {"pausable": False})]
    assert times(made(plant(groups, routes, resources=crew)))["b1"] == (6, 12)


def test_a_changeover_is_done_while_its_setter_is_at_work_and_the_run_names_him():
    setters = [
        {"name": "early", "skills": ["setting"], "shifts": ["06:00-08:00"]},
        {"name": "late", "skills": ["setting"], "shifts": ["20:00-22:00"]},
    ]
    groups = {"M": {"changeover": "t", "changeover_uses": {"setting": 1}}}
    table = {"t": {"initial": {"a": 2}}}
    project = plant(groups, {"a": [("M", 1)]}, {"a": {"release": 12}}, changeovers=table, resources=setters, **DATED)
    assert times(made(project), "changeover_start", "start", "served_by") == {"a1": (6, 12, {"setting": "early"})}


def test_a_tool_held_across_parts_cannot_deadlock():
    die = {"uses": {"die": 1}}
    routes = {
        "a": [{"transfer": 1}, ("M", 2, die), ("N", 2)],
        "b": [{"transfer": 1}, ("N", 2), ("M", 2, die)],
    }
    orders = {name: {"quantity": 3} for name in "ab"}
    groups = {"M": {"store": "none"}, "N": {"store": "none"}}
    project = plant(groups, routes, orders, resources=[{"name": "die", "kind": "tool"}])
    assert made(project).measures["makespan"] == 16


def test_waits_delay_the_earlier_operation_and_name_themselves():
    routes = {
        "a": [("N", 10)],
        "b": [("M", 3, {"min_wait": 1, "max_wait": 2}), ("N", 4)],
        "c": [("P", 1, {"min_wait": 5}), ("P", 1)],
    }
    found = times(made(plant({"M": {}, "N": {}, "P": {}}, routes)), "start", "waited_for")
    assert (found["b1"], found["b2"], found["c2"]) == ((5, "ahead"), (10, "machine"), (6, "wait"))


def test_no_wait_jobs_overlap():
    routes = {name: [(machine, 2, {"max_wait": 0}) for machine in "MNP"] for name in "abcde"}
    assert made(plant({name: {} for name in "MNP"}, routes)).measures["makespan"] == 14


def test_the_input_that_cannot_wait_is_made_last():
    route = [("M", 5, {"max_wait": 0}), ("M", 9, {"after": []}), ("N", 1, {"after": ["a1", "a2"]})]
    assert times(made(plant({"M": {}, "N": {}}, {"a": route}))) == {"a2": (0, 9), "a1": (9, 14), "a3": (14, 15)}


def test_lots_are_cut_until_they_fit_into_a_shift():
    crew = [{"name": "crew", "shifts": ["06:00-10:00"]}]
    route = [("M", 1, {"uses": {"crew": 1}, "pausable": False})]
    project = plant({"M": {}}, {"a": route}, {"a": {"quantity": 8}}, resources=crew, **DATED)
    assert [(run.items, run.start) for run in made(project).runs] == [(4, 6), (4, 30)]
    simulator = Simulator(project, engine="interpreted")
    assert simulator.evaluate(["lot_size.maximum"], [[8], [1], [8], [3]]).tolist() == [34, 34, 34, 56]


def oven(releases, **more):
    routes = {name: [("O", 0, {"time_per_lot": 10 + at, "family": "f"})] for at, name in enumerate("abc")}
    orders = {name: {"release": release} for name, release in zip("abc", releases, strict=True)}
    return plant({"O": {"load_capacity": 2, **more}}, routes, orders)


def test_a_load_takes_as_long_as_its_longest_run():
    assert times(made(oven([0, 0, 0]))) == {"a1": (0, 11), "b1": (0, 11), "c1": (11, 23)}


def test_an_oven_waits_to_fill_but_not_too_long_and_not_for_nothing():
    def starts(wait):
        control = Control(loads=LoadRule(minimum_fill=1, longest_wait=wait))
        return sorted(times(made(oven([0, 4, 40]), control), "start", "waited_for").values(), key=str)

    assert starts(5) == [(4, "load"), (4, None), (40, None)]
    assert starts(3) == [(13, "machine"), (3, "load"), (40, None)]


def test_the_oven_rule_can_be_tuned():
    control = Control(loads=LoadRule(minimum_fill=1))
    costs = Simulator(oven([0, 2, 2]), control, engine="interpreted").evaluate(["loads.longest_wait"], [[0], [2]])
    tuned = with_parameters(control, {"loads.longest_wait": 2.5})
    assert costs.tolist() == [22, made(oven([0, 2, 2]), tuned).measures["makespan"]] == [22, 25]


def test_lots_are_cut_to_fit_an_oven_and_parts_share_its_loads():
    project = plant(
        {"O": {"load_capacity": 6}}, {"a": [("O", 0, {"time_per_lot": 5, "size": 2})]}, {"a": {"quantity": 7}}
    )
    assert [(run.items, run.start) for run in made(project).runs] == [(3, 0), (3, 5), (1, 10)]
    assert [run.start for run in made(project, Control(transfer=1)).runs] == [0, 0, 0, 5, 5, 5, 10]


def test_a_lot_does_not_block_the_machine_that_makes_its_material():
    routes = {"a": [("M", 1), ("N", 1, {"consumes": {"lids": 1}})], "b": [("M", 4, {"produces": {"lids": 1}})]}
    project = plant({"M": {"store": "none"}, "N": {}}, routes, materials=[{"name": "lids"}])
    assert times(made(project)) == {"b1": (0, 4), "a1": (4, 5), "a2": (5, 6)}


def test_a_greedy_lot_leaves_the_seed_to_the_order_that_multiplies_it():
    routes = {
        "a": [("M", 1, {"consumes": {"seed": 1}})],
        "b": [("N", 4, {"consumes": {"seed": 1}, "produces": {"seed": 3}})],
    }
    project = plant({"M": {}, "N": {}}, routes, materials=[{"name": "seed", "stock": 1}])
    assert times(made(project)) == {"b1": (0, 4), "a1": (4, 5)}


def test_one_crate_going_round_makes_one_item_at_a_time():
    route = [("M", 1, {"consumes": {"crates": 1}}), ("N", 2, {"produces": {"crates": 1}})]
    project = plant(
        {"M": {}, "N": {}}, {"a": route}, {"a": {"quantity": 5}}, materials=[{"name": "crates", "stock": 1}]
    )
    assert made(project).measures["makespan"] == 15


def test_an_order_waits_for_all_of_an_earlier_one():
    project = plant(
        {"M": {}, "N": {}}, {"a": [("M", 2)], "b": [("N", 3)]}, {"a": {"after": ["b"]}, "b": {"quantity": 2}}
    )
    schedule = made(project, Control(lot_size=LotSize(maximum=1)))
    assert times(schedule, "ready", "start", "waited_for")["a1", 1, 1] == (0, 6, "order")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("labour", 1.5),
        ("load_share", 0.5),
        ("stock_share", 0.25),
        ("min_wait", 7),
        ("later_orders", 1),
        ("makes_intermediate", 1),
    ],
)
def test_the_simple_functions_of_supplies(name, value):
    fields = {"uses": {"crew": 1.5, "die": 1}, "consumes": {"oil": 2}, "produces": {"oil": 1}, "min_wait": 7}
    resources = [{"name": "crew", "capacity": 2}, {"name": "die", "kind": "tool"}]
    routes = {"a": [("O", 1, fields)], "b": [("O", 1)]}
    materials = [{"name": "oil", "stock": 9, "minimum": 1}]
    project = plant(
        {"O": {"load_capacity": 2}}, routes, {"b": {"after": ["a"]}}, resources=resources, materials=materials
    )
    control = Control(priority=Priority(formula=name))
    (rival,) = rivals(project, control, made(project, control).runs[0])
    assert rival.priority == pytest.approx(value)


def test_a_rival_that_lacks_its_material_says_so():
    routes = {"a": [("M", 1, {"consumes": {"oil": 1}})], "b": [("M", 1)]}
    project = plant({"M": {}}, routes, materials=[{"name": "oil", "deliveries": [[5, 1]]}])
    found = rivals(project, None, made(project).runs[0])
    assert [(each.order, each.chosen, "material" in each.note) for each in found] == [
        ("a", False, True),
        ("b", True, False),
    ]


NIGHT = [{"name": "A", "skills": ["setting"], "shifts": ["22:00-23:00"]}]
BY_DAY = {"shifts": ["06:00-14:00"]}
FAILURES = {
    "granulate is 120 short from order a on": (
        {},
        [("P1", 1, {"consumes": {"granulate": 100}})],
        {"materials": [{"name": "granulate", "stock": 90, "minimum": 10}]},
    ),
    "nobody with the skill setting is ever at work while P1 is": (
        BY_DAY | {"changeover": "t", "changeover_uses": {"setting": 1}},
        [("P1", 1)],
        {"resources": NIGHT, "changeovers": {"t": {"initial": {"a": 1}}}, **DATED},
    ),
    "A is never at work while P1 is": (BY_DAY, [("P1", 1, {"uses": {"A": 1}})], {"resources": NIGHT, **DATED}),
    "never has its machine together with A for long enough": (
        {},
        [("P1", 2, {"uses": {"A": 1}, "pausable": False})],
        {"resources": NIGHT, **DATED},
    ),
    "the output of a1 of order a .* waits at most 1": (
        {"changeover": "t"},
        [("P1", 1, {"max_wait": 1}), ("P1", 1, {"family": "other"})],
        {"changeovers": {"t": {"default": 5}}},
    ),
    "No shift is long enough for a2 of order a": (
        BY_DAY,
        [("P1", 1, {"max_wait": 5}), ("P1", 9, {"pausable": False})],
        DATED,
    ),
    "2 items of size 1 at once, too many for P1": ({"load_capacity": 1}, [{"min_lot": 2}, ("P1", 1)], {}),
}


@pytest.mark.parametrize("message", FAILURES)
def test_a_plant_without_a_schedule_names_the_cause(message):
    group, route, more = FAILURES[message]
    with pytest.raises(InfeasibleError, match=message):
        simulate(plant({"P1": group}, {"a": route}, {"a": {"quantity": 2}}, **more))


@pytest.mark.parametrize("wanted", ["jig", "die"])
def test_a_skill_leaves_the_tool_that_the_next_operation_needs_at_once(wanted):
    tools = [{"name": name, "kind": "tool", "skills": ["fixture"]} for name in ("jig", "die")]
    route = [("M", 3, {"uses": {"fixture": 1}, "max_wait": 0}), ("N", 4, {"uses": {wanted: 1}})]
    groups = {"M": {}, "N": {"changeover": "wash"}}
    project = plant(groups, {"a": route}, resources=tools, changeovers={"wash": {"initial": {"a": 2}}})
    first, second = made(project).runs
    assert first.served_by["fixture"] != wanted and (first.start, second.changeover_start, second.start) == (0, 1, 3)
