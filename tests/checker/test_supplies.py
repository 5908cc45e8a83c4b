"""Each rule of people, tools, waits, ovens and materials, broken in a schedule that is otherwise sound."""

from dataclasses import replace

import pytest

from kwsp import Schedule, check
from kwsp.model.places import with_part
from tests.model.samples import kiln_runs, kiln_shop


def faults(changes, project=None, now=None):
    runs = [replace(run, **changes.get(at, {})) for at, run in enumerate(kiln_runs())]
    return "\n".join(check(project or kiln_shop(), Schedule(runs=runs, now=now)).faults)


def at(start, end, changeover_start=None):
    return {
        "changeover_start": start if changeover_start is None else changeover_start,
        "start": start,
        "end": end,
        "leave": end,
    }


def test_a_load_and_a_pause_count_once_in_the_measures():
    verdict = check(kiln_shop(), Schedule(runs=kiln_runs()))
    assert verdict.faults == []
    assert (verdict.measures["changeover_time"], verdict.measures["idle_time"]) == (10, 20 + 14 + 32)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({1: {"changeover_start": 4}}, "At 4 there is 1 of Ada, but 2 is in use: A (lot 1) press on P1; B"),
        ({0: {**at(5, 15, 0), "pauses": None}}, "At 14 there is 0 of crew, but 1 is in use"),
        ({0: {**at(5, 20, 0), "pauses": [(13, 18)]}}, "it pauses at 13, when none of its labour leaves"),
        ({0: {"pauses": [(18, 14)]}}, "a pause ends before it begins"),
        ({0: {"served_by": None}}, 'served_by does not say who meets its need of "setting"'),
        ({0: {"served_by": {"setting": "crew"}}}, '"crew" does not have the skill "setting"'),
        ({0: {"served_by": {"setting": "Bo"}}}, 'there is no resource "Bo"'),
        ({2: at(29, 39)}, "at 29 it takes the stock of clay to -3, below its minimum of 1"),
        ({5: at(41, 51)}, "it starts 1 after press, whose min_wait is 2"),
        ({5: at(81, 91)}, "it starts 41 after press, whose max_wait is 40"),
        ({3: at(42, 52), 4: at(42, 52)}, "its load has a size of 12, over the capacity of 10"),
        ({4: at(26, 37)}, "it shares its load with B, but not its changeover, its end and its pauses"),
        ({4: at(27, 37)}, "the machine is busy with A until 36"),
        ({2: {"actual": True}}, "it is called actual, but starts after now, 0"),
    ],
)
def test_a_broken_rule_is_named(changes, words):
    assert words in faults(changes)


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("technologies", 1, "operations", 0, "uses"), {"mould": 1}, "At 5 there is 1 of mould, but 2 is in use"),
        (("technologies", 1, "operations", 1, "family"), "cool", "its load mixes the families hot and cool"),
        (("technologies", 0, "operations", 0, "pausable"), False, "it may not pause, but does"),
        (("orders", 2, "after"), ["B"], "it starts at 30, before order B is complete at 36"),
    ],
)
def test_a_stricter_plant_refuses_the_schedule(path, value, words):
    assert words in faults({}, with_part(kiln_shop(), path, value))


def test_the_past_is_not_judged_but_a_reported_run_still_has_its_machine_to_itself():
    hasty = {1: {**at(3, 9, 1), "pauses": None, "actual": True}}
    assert faults(hasty, now=6) == ""
    assert "of crew" in faults({1: {**hasty[1], **at(3, 16, 1)}}, now=6)
    assert "the machine is busy" in faults({1: {**hasty[1], "machine": "P1"}}, now=6)
