"""Warnings about data that has no effect, and groups with more work than time."""

import json

import pytest

from kwsp.db.examples import EXAMPLES
from kwsp.db.files import load, save
from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.report.overloads import Overload, overloads
from kwsp.report.unused_data import ignored_priorities, unused_data

TABLE = {"colours": {"times": {"red": {"blue": 20}}}}


def booth(group=None, step=None, orders=({}, {}), **fields):
    paint = {"name": "paint", "group": "booth", "time": 60, **(step or {})}
    return Project.model_validate(
        {
            "groups": [{"name": "booth", "machines": ["B"], **(group or {})}],
            "technologies": [{"name": name, "operations": [paint]} for name in ("red", "blue")],
            "orders": [{"name": str(at), "technology": "red", **order} for at, order in enumerate(orders)],
            **fields,
        }
    )


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"changeovers": TABLE}, 'No machine uses the changeover table "colours"'),
        (
            {"changeovers": {"c": {"times": {"Red": {"blue": 20}}}}, "group": {"changeover": "c"}},
            '"Red" differs from "red" only in case',
        ),
        (
            {
                "changeovers": TABLE,
                "group": {"changeover": "colours", "machines": [{"name": "B", "initial_family": "RED"}]},
            },
            '"RED" differs from "red"',
        ),
        ({"changeovers": {"c": {"initial": {"rde": 5}}}, "group": {"changeover": "c"}}, 'has the family "rde"'),
        ({"changeovers": {"c": {"cleaning": {"darker": 5}}}, "group": {"changeover": "c"}}, "has a colour"),
        ({"orders": [{"due": 5}]}, "makespan ignores the due dates of 1 order"),
        ({"objective": "tardiness"}, "No order has a due date"),
        ({"step": {"time": 0.25}}, "takes 1 instead of 0.25. Choose a finer time unit"),
        ({"resources": [{"name": "crew"}]}, 'uses the resource "crew"'),
        ({"materials": [{"name": "paint"}]}, 'produces the material "paint"'),
        ({"step": {"min_wait": 5}}, "wait after the last operation"),
        ({"start": "2027-03-01", "shifts": ["Mon-Fri 9-5"]}, 'write "Mon-Fri 09:00-17:00"'),
    ],
)
def test_each_cause_gets_one_warning(fields, words):
    (warning,) = unused_data(booth(**fields))
    assert words in warning


def test_sound_data_gets_none():
    fields = {"changeovers": TABLE, "objective": "makespan + tardiness", "start": "2027-03-01", "shifts": ["22-6"]}
    assert unused_data(booth({"changeover": "colours"}, {"time": 0.25}, [{"due": 5, "quantity": 99}], **fields)) == []
    for name in EXAMPLES.keys() - {"refinery", "refinery-fuzzy"}:
        assert unused_data(load(name)) == [], name


@pytest.mark.parametrize(
    ("priority", "ignored"),
    [
        ({}, True),
        ({"rule": "H2"}, False),
        ({"rule": "H2", "weights": {"slack": -1}}, True),
        ({"formula": "order_priority"}, False),
    ],
)
def test_a_priority_that_the_rule_ignores(priority, ignored):
    assert bool(ignored_priorities(booth(orders=[{}, {"priority": 9}]), Control(priority=priority))) == ignored
    assert ignored_priorities(booth(), Control(priority=priority)) == []


def test_overloads_count_shifts_closings_and_full_loads():
    dated = {"start": "2027-03-01 08:00", "shifts": ["Mon-Fri 08:00-16:00"]}
    assert overloads(booth(orders=[{"quantity": 9, "due": 1500}], **dated)) == []
    assert overloads(booth(orders=[{"quantity": 10, "due": 1500}], **dated)) == [Overload("booth", 1500, 600, 540)]
    closing = {"machines": [{"name": "B", "available_from": 10, "available_until": 100}]}
    assert overloads(booth(closing)) == [Overload("booth", 100, 120, 90)]
    assert overloads(booth({"load_capacity": 2}, {"time": 0, "time_per_lot": 60}, [{"due": 60}] * 2)) == []


def test_commands_warn_once_on_standard_error_and_check_lists_all(kwsp_command, tmp_path):
    save(booth(orders=[{"due": 50}, {"priority": 3}], changeovers=TABLE), file := tmp_path / "booth.json")
    status, output, errors = kwsp_command("simulate", file, "--json")
    assert (status, json.loads(output)["measures"]["makespan"]) == (0, 120)
    assert [errors.count(words) for words in ("colours", "due dates", "priorities")] == [1, 1, 1]
    assert kwsp_command("tune", file, file, "--list-parameters")[2].count("colours") == 1
    status, output, errors = kwsp_command("check", file)
    assert (status, errors, output.count("\n")) == (0, "", 5)
    assert 'Group "booth" has more work than time: at least 60 to do by 50' in output
    assert len(json.loads(kwsp_command("check", file, "--json")[1])["warnings"]) == 3


@pytest.mark.parametrize(("folder", "name"), [("changeover-capitals", '"Red"'), ("changeover-unlinked", '"colours"')])
def test_the_reported_files(shared, kwsp_command, folder, name):
    assert name in kwsp_command("simulate", shared / "data" / "reports" / folder)[2]
