"""The simple functions that look along the route, holds, and many rules on one simulator."""

from random import Random

import pytest

from kwsp import Control, InputError, Priority, check, plugins, simulate
from kwsp.priority.catalogue import PRESETS, rule_of
from kwsp.sim.build.rule_tables import RuleTables
from kwsp.sim.explain import rivals
from kwsp.sim.simulator import Simulator
from tests.sim.plants import plant, random_control, random_plant, times


def value_of(formula, project, operation, **weights):
    control = Control(priority=Priority(formula=formula, weights=weights))
    run = next(run for run in simulate(project, control).runs if run.operation == operation)
    return next(rival.priority for rival in rivals(project, control, run) if rival.chosen)


def assembly():
    """At 5, x2 is chosen. Its partner x1 runs until 30, y keeps C until 12, and z and w wait at C."""
    routes = {
        "v": [("B", 5), ("D", 1, {"family": "dark"})],
        "x": [("A", 30), ("B", 10, {"after": []}), ("C", 20, {"after": ["x1", "x2"]}), ("D", 50, {"family": "light"})],
        "y": [("C", 12)],
        "z": [("C", 3)],
        "w": [("C", 4)],
    }
    orders = {"x": {"release": 1, "due": 201}, "z": {"release": 2}, "w": {"release": 2}}
    groups = {"A": {}, "B": {}, "C": {}, "D": {"changeover": "t"}}
    return plant(groups, routes, orders, changeovers={"t": {"times": {"dark": {"light": 9}}}})


@pytest.mark.parametrize(
    ("name", "value"),
    [("next_time", 20), ("operation_due", 61), ("operation_slack", 46), ("queues_ahead", 8), ("next_free_in", 7),
     ("changeover_ahead", 9), ("partner_ready", 1), ("partner_wait", 26), ("queue_length", 1), ("queue_work", 10)],
)  # fmt: skip
def test_each_function_has_its_value(name, value):
    assert value_of(name, assembly(), "x2") == value


def test_a_partner_that_has_not_begun_needs_all_its_time():
    assert value_of("partner_wait + partner_ready", assembly(), "x1") == 10


def test_names_that_older_algorithms_used_keep_their_meaning(monkeypatch):
    assert value_of("next_time", assembly(), "x2", next_time=3) == 3
    monkeypatch.setitem(plugins.registered("priority"), "covert", lambda lot: lot.next_time)
    assert rule_of(Priority(rule="covert")).kind == "plug-in"
    assert check(assembly(), simulate(assembly(), Control(priority=Priority(rule="covert")))).faults == []


@pytest.mark.parametrize(
    ("rule", "winner"),
    [("covert", "heavy"), ("mod", "late"), ("wmod", "heavy"), ("cr+spt", "heavy"), ("pt+winq", "short"),
     ("2pt+winq+npt", "last"), ("pt+winq+sl", "late")],
)  # fmt: skip
def test_each_published_rule_picks_its_lot(rule, winner):
    routes = {"last": [("M", 3)], "short": [("M", 2), ("N", 9)], "late": [("M", 8)], "heavy": [("M", 9)]}
    project = plant({"M": {}, "N": {}}, routes, {"late": {"due": 0}, "heavy": {"due": 12, "weight": 5}})
    assert simulate(project, Control(priority=Priority(rule=rule))).runs[0].order == winner


def test_a_hold_keeps_a_machine_for_a_lot_that_is_on_its_way():
    project = plant({"M": {}, "N": {}}, {"long": [("M", 50)], "rush": [("N", 2), ("M", 5)]})
    schedule = simulate(project, Control(holds={"M": "time > 10"}))
    assert times(schedule) == {"rush1": (0, 2), "rush2": (2, 7), "long1": (7, 57)}
    assert times(schedule, "waited_for")["long1"] == ("hold",)


def test_holding_everything_makes_one_machine_work_at_a_time():
    project = plant({"M": {}, "N": {}}, {"a": [("M", 4), ("N", 3)], "b": [("N", 2)], "c": [("M", 1)]})
    assert simulate(project, Control(holds={"M": "1", "N": "1"})).measures["makespan"] == 10


def test_a_hold_gives_way_where_it_would_miss_a_machine_that_closes():
    groups = {"M": {"machines": [{"name": "M", "available_until": 6}]}, "N": {}}
    project = plant(groups, {"a": [("M", 4)], "b": [("N", 20)]})
    assert times(simulate(project, Control(holds={"M": "1"})))["a1"] == (0, 4)


@pytest.mark.parametrize(
    ("holds", "message"),
    [({"b": "1"}, 'holds: the plant has no group "b"'), ({"B": "slak"}, "holds.B"), ({"B": "1/changeover"}, "by zero")],
)
def test_a_bad_hold_names_its_fault(holds, message):
    with pytest.raises(InputError, match=message):
        simulate(assembly(), Control(holds=holds))


@pytest.mark.parametrize("seed", range(10))
def test_many_rules_on_one_simulator_cost_what_each_does_alone(seed):
    draw = Random(seed)
    project = random_plant(draw, surely_makeable=True)
    start = random_control(draw, project)
    controls = [start.with_priority(Priority(rule=name)) for name in PRESETS]
    for other in (random_control(draw, project) for _ in range(5)):
        controls.append(start.model_copy(update={"priority": other.priority, "holds": other.holds}))
    simulator = Simulator(project, start)
    before = simulator.run()
    costs = simulator.evaluate_rules(RuleTables([group.name for group in project.groups], controls))
    assert costs.tolist() == [Simulator(project, control).run() for control in controls]
    assert simulator.run() == before
