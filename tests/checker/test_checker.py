import json
from dataclasses import replace
from itertools import pairwise

import pytest

from kwsp.checker.check import check
from kwsp.db.files import save_schedule
from kwsp.model.measures import measure
from kwsp.model.schedule import Run
from tests.model.samples import dye_runs, dye_works, project, schedule

BY_HAND = {
    "makespan": 63,
    "flow_time": 2 * 58 + 58,
    "tardiness": 16,
    "max_tardiness": 8,
    "late_orders": 2,
    "earliness_tardiness": 16 + 7,
    "changeover_time": 2 + 6,
    "idle_time": (42 - 5 - 16) + 28,
    "work_in_progress": 3 * 58 + 58,
    "losses": 16,
    "throughput": 3,
}


def test_a_sound_schedule_gets_all_eleven_measures():
    verdict = check(project(dye_works()), schedule(dye_runs()))
    assert (verdict.faults, verdict.measures) == ([], BY_HAND)
    assert measure(project(dye_works()), dye_runs()[::-1]) == BY_HAND


def test_idle_time_costs_what_its_machine_says():
    dear = dye_works(lambda d: d["groups"][2]["machines"][0].update(idle_cost=0.25))
    assert measure(project(dear), dye_runs())["losses"] == 16 + 7


@pytest.mark.parametrize(
    ("at", "change", "cause"),
    [
        (0, {"order": "a"}, 'no order "a". Did you mean "A"?'),
        (0, {"operation": "dyeing"}, 'no operation "dyeing"'),
        (0, {"machine": "V3"}, 'no machine "V3"'),
        (0, {"operation": "dry"}, "listed twice"),
        (0, {"lot": 2}, "operation dye is missing"),
        (0, {"items": 2}, "size changes"),
        (0, {"machine": "P1"}, "cannot do this operation"),
        (0, {"changeover_start": 1}, "out of order"),
        (0, {"end": 14}, "takes 15, but has 14"),
        (3, {"changeover_start": 4}, "before the machine opens at 5"),
        (5, {"changeover_start": 196, "start": 196, "end": 201, "leave": 201}, "after the machine closes"),
        (5, {"changeover_start": 57}, "busy with A until 58"),
        (4, {"changeover_start": 29}, "changeover takes 6, but has only 5"),
        (1, {"changeover_start": 14}, "changeover takes 2"),
        (2, {"changeover_start": 27, "start": 27, "end": 57, "leave": 57}, "before dry ends at 28"),
        (3, {"leave": 38}, "nowhere to wait from 38 to 39"),
        (3, {"leave": 40}, "after its last successor starts"),
        (5, {"leave": 64}, "after its last operation ends"),
        (4, {"tanks": {"dryer/3": 1}}, 'no tank "dryer/3"'),
        (3, {"tanks": {"dryer/1": 1}}, 'group vats has no tank "dryer/1"'),
        (4, {"tanks": {"dryer/1": 2, "dryer/2": -1}}, "puts -1 items"),
        (1, {"tanks": {"dryer/1": 2}}, "must leave whole"),
        (1, {"tanks": {"dryer/1": 3}}, "no room in a tank"),
    ],
)
def test_a_broken_run_is_named_with_its_cause(at, change, cause):
    runs = dye_runs()
    runs[at] = replace(runs[at], **change)
    verdict = check(project(dye_works()), schedule(runs))
    assert not verdict.feasible and not verdict.measures
    assert cause in "\n".join(verdict.faults)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda d: d["orders"][0].update(quantity=4), "3 items are made, but 4 are ordered"),
        (lambda d: d["orders"].append({"name": "C", "technology": "red"}), "0 items are made"),
        (lambda d: d["orders"][1].update(release=6), "before the order's release at 6"),
        (lambda d: d["technologies"][0].update(max_lot=2), "exceed max_lot"),
        (lambda d: d["technologies"][0]["operations"][0].update(time={"V2": 5}), "cannot do this operation"),
        (lambda d: d["technologies"][1]["operations"][1].update(volume=2.5), "would hold 2.5, over its capacity of 2"),
        (lambda d: d["groups"][1].update(changeover_needs_lot=True), "changeover needs the lot"),
        (lambda d: d["groups"][1].update(store=[{"capacity": 2, "feeds": "V1"}]), "feeds only V1"),
        (lambda d: d["groups"][1]["machines"][0].update(initial_family="green"), "changeover takes 4"),
        (lambda d: d["groups"][2]["machines"][0].update(downtime=[[40, 45], [42, 47]]), "has 23 of working time"),
        (lambda d: d.update(start="2027-03-01 13:30", shifts=["06:00-14:00"]), "takes 30min, but has 2min"),
    ],
)
def test_a_schedule_for_another_project_is_rejected(edit, cause):
    assert cause in "\n".join(check(project(dye_works(edit)), schedule(dye_runs())).faults)


def line_project(groups, routes, technology=None, quantity=1, **operation):
    """One order for each route; a route names its groups, and every operation takes 1."""
    return project(
        {
            "groups": [{"name": name, "machines": [name], "store": store} for name, store in groups.items()],
            "technologies": [
                {
                    "name": name,
                    "operations": [{"name": group, "group": group, "time": 1, **operation} for group in route],
                    **(technology or {}),
                }
                for name, route in routes.items()
            ],
            "orders": [{"name": name, "technology": name, "quantity": quantity} for name in routes],
        }
    )


def run(order, machine, start, leave=None, tanks=None, *, lot=1, part=1, items=1, end=None):
    end = start + items if end is None else end
    return Run(order, lot, part, items, machine, machine, start, start, end, leave or end, tanks)


def faults_of(plant, runs, **fields):
    return "\n".join(check(plant, schedule(runs, **fields)).faults)


def test_lots_and_parts():
    plant = line_project({"m": "unlimited"}, {"x": "m"}, {"min_lot": 2}, quantity=3)
    lots = [run("x", "m", at, lot=at + 1) for at in range(3)]
    parts = [run("x", "m", at, part=at + 1) for at in range(3)]
    assert "3 lots are under min_lot" in faults_of(plant, lots)
    assert "transfer is the whole lot" in faults_of(plant, parts)
    assert "its transfer is 2" in faults_of(plant, parts, transfer=2)
    assert not faults_of(plant, parts, transfer=1)
    assert "numbered from 1" in faults_of(plant, [replace(each, part=each.part + 1) for each in parts], transfer=1)
    assert "straight after" in faults_of(plant, [replace(each, part=4 - each.part) for each in parts], transfer=1)
    assert "at least one item" in faults_of(plant, [run("x", "m", 0, items=3), run("x", "m", 3, lot=2, items=0)])


def test_no_other_lot_comes_between_parts():
    plant = line_project({"m": "unlimited"}, {"x": "m", "y": "m"}, {"transfer": 1}, quantity=2)
    runs = [run(order, "m", at, part=at // 2 + 1) for at, order in enumerate("xyxy")]
    assert "straight after part 1" in faults_of(plant, runs)


def test_only_a_pausable_run_spans_downtime():
    document = {
        "groups": [{"name": "m", "machines": [{"name": "m", "downtime": [[1, 4]]}]}],
        "technologies": [{"name": "x", "operations": [{"name": "m", "group": "m", "time": 2}]}],
        "orders": [{"name": "x", "technology": "x"}],
    }
    assert not faults_of(project(document), [run("x", "m", 0, end=5)])
    document["technologies"][0]["operations"][0]["pausable"] = False
    assert "may not pause" in faults_of(project(document), [run("x", "m", 0, end=5)])


def test_a_blocked_machine_takes_nothing():
    plant = line_project({"a": "none", "b": "none"}, {"x": "ab", "y": "a"})
    assert "blocked by x until 3" in faults_of(plant, [run("x", "a", 0, 3), run("x", "b", 3), run("y", "a", 1)])


def test_a_swap_needs_a_tank_to_go_through():
    def crossing(tanks):
        return [run("x", "a", 0, tanks=tanks), run("x", "b", 1), run("y", "b", 0), run("y", "a", 1)]

    routes = {"x": "ab", "y": "ba"}
    assert "swap places" in faults_of(line_project({"a": "none", "b": "none"}, routes), crossing(None))
    assert "swap places" in faults_of(line_project({"a": [1], "b": "none"}, routes), crossing(None))
    assert not faults_of(line_project({"a": [1], "b": "none"}, routes), crossing({"a/1": 1}))


def test_a_chain_of_moves_at_one_instant_may_be_longer_than_any_recursion_limit():
    names = [f"m{at}" for at in range(1500)]
    plant = line_project({name: [1] for name in names}, {a: [a, b] for a, b in pairwise(names)})
    runs = [run(a, a, 0, tanks={f"{a}/1": 1}) for a in names[:-1]]
    assert not faults_of(plant, runs + [run(a, b, 1) for a, b in pairwise(names)])


def test_tanks_mix_families_only_where_allowed_and_forgive_rounding():
    runs = [run(x, "a", at, tanks={"a/1": 1}) for at, x in enumerate("xyz")]
    runs += [run(x, "b", 5 + at) for at, x in enumerate("xyz")]

    def plant(tank):
        return line_project({"a": [tank], "b": "none"}, dict.fromkeys("xyz", "ab"), volume=0.1)

    assert not faults_of(plant(0.3), runs)
    assert "over its capacity" in faults_of(plant(0.2999), runs)
    assert "one family at a time" in faults_of(plant({"capacity": 9, "one_family": True}), runs)


def test_cleaning_rules_set_the_changeovers():
    def colour(document):
        document["changeovers"]["rinse"] = {"cleaning": {"darker": 5, "lighter": 50}}
        document["technologies"][0]["colour"], document["technologies"][1]["colour"] = 1, 2

    assert check(project(dye_works(colour)), schedule(dye_runs())).measures["changeover_time"] == 5


def test_the_command_tells_sound_broken_and_unreadable_apart(tmp_path, kwsp_command):
    plant, plan = tmp_path / "plant.json", tmp_path / "plan.json"
    plant.write_text(json.dumps(dye_works()))
    save_schedule(schedule(dye_runs(), measures=BY_HAND), plan)
    status, out, _ = kwsp_command("check", plant, plan, "--json")
    assert (status, json.loads(out)["measures"]) == (0, BY_HAND)
    assert "tardiness = 16" in kwsp_command("check", plant, plan, "--objective", "tardiness")[1]
    save_schedule(schedule(dye_runs(), measures={"makespan": 60}), plan)
    status, out, _ = kwsp_command("check", plant, plan)
    assert status == 1 and "gives makespan as 60, but it is 63" in out
    status, _, error = kwsp_command("check", plan, plant)
    assert status == 2 and "this is a schedule, not a project" in error
