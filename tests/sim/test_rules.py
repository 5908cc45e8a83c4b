"""Each rule of the plant, on a case worked by hand."""

import pytest

from kwsp import Control, InfeasibleError, InputError, LotSize, Priority, check, simulate
from kwsp.sim.explain import rivals
from tests.sim.plants import plant, times

NO_STORE = {"store": "none"}


def run(project, **control):
    schedule = simulate(project, Control(**control))
    verdict = check(project, schedule)
    assert verdict.faults == []
    assert schedule.measures == pytest.approx(verdict.measures)
    return schedule


def test_a_run_waits_for_its_release_and_all_its_inputs():
    route = [("A", 5), ("B", 8, {"after": []}), ("C", 2, {"after": ["x1", "x2"]})]
    schedule = run(plant({"A": {}, "B": {}, "C": {}}, {"x": route}, {"x": {"release": 3}}))
    assert times(schedule) == {"x1": (3, 8), "x2": (3, 11), "x3": (11, 13)}


def test_machines_take_only_what_they_can_do_at_their_own_speed():
    routes = {"x": [("G", {"fast": 2})], "y": [("G", {"slow": 9, "fast": 4})]}
    schedule = run(plant({"G": {"machines": ["slow", "fast"]}}, routes))
    assert times(schedule, "machine", "end") == {"x1": ("fast", 2), "y1": ("slow", 9)}


def test_parts_move_on_alone_and_no_other_lot_comes_between_them():
    routes = {"x": [{"transfer": 2}, ("A", 3, {"time_per_lot": 1}), ("B", 1)], "y": [("B", 1)]}
    schedule = run(plant({"A": {}, "B": {}}, routes, {"x": {"quantity": 3}, "y": {"release": 8}}))
    assert times(schedule) == {
        ("x1", 1, 1): (0, 7),
        ("x1", 1, 2): (7, 10),
        ("x2", 1, 1): (7, 9),
        ("x2", 1, 2): (10, 11),
        ("y1", 1, 1): (11, 12),
    }


def test_changeovers_come_from_the_list_the_family_the_default_or_the_initial_time():
    table = {"default": 7, "times": {"a": {"b": 2}}, "initial": {"a": 4}}
    routes = {name: [("M", 1, {"family": family})] for name, family in zip("pqrs", "abbc", strict=True)}
    schedule = run(plant({"M": {"changeover": "t"}}, routes, changeovers={"t": table}))
    assert times(schedule, "changeover_start", "start") == {"p1": (0, 4), "q1": (5, 7), "r1": (8, 8), "s1": (9, 16)}


@pytest.mark.parametrize(("needs_lot", "expected"), [(False, (6, 10, 10)), (True, (10, 14, 14))])
def test_a_changeover_is_done_ahead_unless_it_needs_the_lot(needs_lot, expected):
    groups = {"A": NO_STORE, "B": {"changeover": "t", "changeover_needs_lot": needs_lot}}
    schedule = run(plant(groups, {"x": [("A", 10), ("B", 1)]}, changeovers={"t": {"initial": {"x": 4}}}))
    first, second = schedule.runs
    assert (second.changeover_start, second.start, first.leave) == expected


def test_pausable_work_spans_downtime_and_other_work_fits_between():
    machine = {"machines": [{"name": "M", "available_from": 2, "downtime": [(5, 10), (8, 12), (20, 22)]}]}
    routes = {"x": [("M", 6)], "y": [("M", 6, {"pausable": False})], "z": [("M", 5, {"pausable": False})]}
    assert times(run(plant({"M": machine}, routes))) == {"x1": (2, 15), "z1": (15, 20), "y1": (22, 28)}


def test_a_blocked_machine_cannot_even_change_over():
    groups = {"A": {"store": "none", "changeover": "t"}, "B": {}}
    routes = {"busy": [("B", 10)], "x": [("A", 2), ("B", 1)], "y": [("A", 1)]}
    found = times(run(plant(groups, routes, changeovers={"t": {"default": 3}})), "changeover_start", "start", "leave")
    assert (found["x1"], found["y1"]) == ((0, 0, 10), (10, 13, 14))


def test_items_spread_over_tanks_but_are_never_split():
    def stored(volume):
        routes = {"busy": [("B", 50)], "x": [("A", 1, {"volume": volume}), ("B", 1)]}
        project = plant({"A": {"store": [10, 10]}, "B": {}}, routes, {"x": {"quantity": 3}})
        return times(run(project), "leave", "tanks")["x1"]

    assert stored(5) == (3, {"A/1": 2, "A/2": 1})
    assert stored(6) == (50, None)
    assert stored(0.1) == (3, {"A/1": 3})


def test_a_one_family_tank_does_not_mix():
    routes = {"busy": [("B", 50)], "x": [("A", 1), ("B", 1)], "y": [("A", 1), ("B", 1)]}
    found = times(run(plant({"A": {"store": [{"capacity": 9, "one_family": True}]}, "B": {}}, routes)), "leave")
    assert (found["x1"], found["y1"]) == ((1,), (50,))


def test_a_tank_that_feeds_one_machine_ties_the_lot_to_it():
    groups = {"A": {"store": [{"capacity": 1, "feeds": "late"}]}, "B": {"machines": ["soon", "late"]}}
    routes = {"p": [("B", {"soon": 5})], "q": [("B", {"late": 9})], "x": [("A", 1), ("B", 1)]}
    assert times(run(plant(groups, routes)), "machine", "start")["x2"] == ("late", 9)


def test_lots_that_would_have_to_swap_take_turns():
    schedule = run(plant({"A": NO_STORE, "B": NO_STORE}, {"x": [("A", 3), ("B", 3)], "y": [("B", 3), ("A", 3)]}))
    assert times(schedule, "start", "waited_for") == {
        "x1": (0, None),
        "x2": (3, None),
        "y1": (6, "deadlock"),
        "y2": (9, None),
    }


def test_a_run_of_no_time_still_needs_its_machine_empty():
    routes = {"x": [("M", 5)], "y": [("M", 0)]}
    assert times(run(plant({"M": {}}, routes, {"y": {"release": 2}})), "start", "waited_for")["y1"] == (5, "machine")


def test_a_lot_can_stay_on_its_machine_for_its_next_operation():
    assert times(run(plant({"M": NO_STORE}, {"x": [("M", 2), ("M", 3)]}))) == {"x1": (0, 2), "x2": (2, 5)}


def test_a_lot_that_could_not_pass_the_empty_plant_is_made_smaller():
    route = [{"transfer": 1}, ("A", 1), ("B", 1), ("A", 1)]
    schedule = run(plant({"A": NO_STORE, "B": {"store": [1]}}, {"x": route}, {"x": {"quantity": 4}}))
    assert {(each.lot, each.part) for each in schedule.runs} == {(1, 1), (1, 2), (2, 1), (2, 2)}


def test_a_lot_with_no_other_machine_goes_first_if_it_would_miss_the_window():
    group = {"machines": [{"name": "closes", "available_until": 10}, "open"]}
    schedule = run(plant({"G": group}, {"x": [("G", 8)], "y": [("G", {"closes": 8})]}))
    assert times(schedule, "machine") == {"x1": ("open",), "y1": ("closes",)}


def test_waits_are_put_down_to_their_cause():
    groups = {"A": {"changeover": "t"}, "B": {"machines": [{"name": "B", "downtime": [(0, 9)]}]}}
    schedule = run(plant(groups, {"x": [("A", 2), ("B", 1)]}, changeovers={"t": {"initial": {"x": 3}}}))
    assert times(schedule, "ready", "waited_for") == {"x1": (0, "changeover"), "x2": (5, "downtime")}


def test_the_queue_that_a_run_beat_can_be_shown():
    project = plant({"M": {}}, {"x": [("M", 5)], "y": [("M", 2)], "z": [("M", 9)]})
    control = Control(priority=Priority(rule="spt"))
    queue = rivals(project, control, simulate(project, control).runs[0])
    assert [(each.order, each.priority, each.chosen) for each in queue] == [
        ("y", -2, True),
        ("x", -5, False),
        ("z", -9, False),
    ]


@pytest.mark.parametrize(
    ("groups", "route", "cause"),
    [
        (
            {"A": NO_STORE, "B": {}},
            [("A", 1), ("A", 1, {"after": []}), ("B", 1, {"after": ["x1", "x2"]})],
            "x3 needs x1 and x2 at once, but they can only wait on A",
        ),
        ({"A": {"store": "none", "changeover": "t"}}, [("A", 1), ("A", 1, {"family": "b"})], "needs a changeover on A"),
        ({"A": {"machines": [{"name": "A", "available_until": 4}]}}, [("A", 5)], "window is too short"),
    ],
)
def test_a_project_that_cannot_be_made_names_the_cause(groups, route, cause):
    with pytest.raises(InfeasibleError, match=cause):
        simulate(plant(groups, {"x": route}, changeovers={"t": {"default": 1}}))


def test_work_longer_than_every_shift_is_refused():
    project = plant(
        {"M": {}}, {"x": [("M", 600, {"pausable": False})]}, start="2027-03-01", shifts=["Mon-Fri 06:00-14:00"]
    )
    with pytest.raises(InfeasibleError, match="No shift is long enough for x1"):
        simulate(project)


def test_shifts_hold_however_far_the_lots_are_put_off():
    project = plant(
        {"M": {}}, {"x": [("M", 600)]}, {"x": {"quantity": 3}}, start="2027-03-01", shifts=["Mon 06:00-14:00"]
    )
    schedule = run(project, lot_size={"maximum": 1}, lot_timing={"w21": 1_000_000})
    assert all(each.end - each.start > 7 * 24 * 60 for each in schedule.runs)


def test_too_many_runs_are_refused_before_they_are_made():
    with pytest.raises(InputError, match="1,000,000,000 runs"):
        simulate(plant({"M": {}}, {"x": [("M", 1)]}, {"x": {"quantity": 10**9}}), Control(lot_size=LotSize(maximum=1)))


def test_an_empty_project_has_an_empty_schedule():
    assert run(plant({}, {})).runs == []
