"""A small project in which every field has a value other than its default somewhere."""

from dataclasses import replace

from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.screens.state.session import Session

HOSTILE = "Żółć [/x] [b 工場 \x1b[31m"


def glazes(**changes):
    return Project.model_validate(
        {
            "name": "Glazes",
            "description": "Two lines\nof text",
            "groups": [
                {"name": "reactors", "machines": ["R1", "R2"], "store": "none"},
                {"name": "additives", "machines": ["A1"]},
                {
                    "name": "mixer",
                    "machines": [{"name": "X1", "downtime": [[600, 660]], "idle_cost": 0.5}],
                    "store": [10, {"capacity": 12.5, "name": "big", "one_family": True, "feeds": "K2"}],
                },
                {
                    "name": "packing",
                    "changeover": "wash",
                    "changeover_needs_lot": True,
                    "machines": [
                        {"name": "K1", "initial_family": "blue", "changeover": "rinse"},
                        {"name": "K2", "available_from": 60, "available_until": 9000},
                    ],
                },
            ],
            "changeovers": {
                "wash": {"default": 30, "times": {"white": {"blue": 10}}, "initial": {"blue": 15}},
                "rinse": {"cleaning": {"other_grade": 1, "darker": 2, "lighter": 3}},
            },
            "technologies": [
                {
                    "name": "blue",
                    "colour": 2,
                    "grade": 1,
                    "operations": [
                        {"name": "synthesis", "group": "reactors", "time": {"R1": 55, "R2": 70}},
                        {"name": "additive", "group": "additives", "time": 20, "after": []},
                        {"name": "mix", "group": "mixer", "time": 30, "after": ["additive", "synthesis"], "volume": 2},
                        {"name": "pack", "group": "packing", "time": 60, "time_per_lot": 5, "pausable": False},
                    ],
                },
                {
                    "name": "white",
                    "min_lot": 2,
                    "max_lot": 4,
                    "transfer": 2,
                    "operations": [
                        {"name": "mix", "group": "mixer", "time": 10, "family": "pale"},
                        {"name": "pack", "group": "packing", "time": 15},
                    ],
                },
            ],
            "orders": [
                {"name": "Z-1", "technology": "blue", "quantity": 2, "due": 900, "weight": 2.5},
                {"name": "Z-2", "technology": "white", "quantity": 8, "release": 30, "priority": -1},
            ],
            **changes,
        }
    )


def dated_glazes():
    calendar = {"shifts": ["Mon-Fri 06:00-22:00"], "holidays": ["2027-05-03", "2027-12-24..2027-12-31"]}
    document = glazes().model_dump()
    document["groups"][0] |= calendar
    document["groups"][0]["machines"][0] |= calendar
    return Project.model_validate(
        document | calendar | {"start": "2027-03-01 06:00", "time_zone": "Europe/Warsaw", "horizon": 600}
    )


def joinery():
    """One shift, a breakdown and a crew. First come, first served leaves the last order late."""
    route = [{"name": "cut", "group": "saws", "time": 20}, {"name": "oil", "group": "booth", "time": 15}]
    orders = [
        ("J-1", "shelf", 12, 2040),
        ("J-2", "table", 18, 3480),
        ("J-3", "shelf", 9, 3480),
        ("J-4", "table", 6, 1080),
    ]
    return Project.model_validate(
        {
            "name": "Joinery",
            "start": "2027-03-01 06:00",
            "shifts": ["Mon-Fri 06:00-14:00"],
            "objective": "tardiness",
            "resources": [{"name": "joiners", "capacity": 3}],
            "changeovers": {"oils": {"default": 30}},
            "groups": [
                {
                    "name": "saws",
                    "machines": ["S1", {"name": "S2", "downtime": [[1500, 1800]]}],
                    "uses": {"joiners": 1},
                },
                {"name": "booth", "machines": ["Booth"], "changeover": "oils"},
            ],
            "technologies": [{"name": name, "operations": route} for name in ("shelf", "table")],
            "orders": [dict(zip(("name", "technology", "quantity", "due"), each, strict=True)) for each in orders],
        }
    )


def algorithm():
    return Control.model_validate(
        {
            "groups": {"mixer": {"rule": "spt"}, "additives": {"rule": "edd"}},
            "watched_group": "mixer",
            "campaigns": {"group": "mixer"},
            "corrections": {"Z-1": {"mix": 1}, "Z-2": {"mix": 2}},
        }
    )


def schedule(end):
    run = Run("Z-1", 1, 1, 2, "mix", "X1", 0, 0, end, end, {"mixer/1": 2}, 0, None)
    return Schedule(measures={"makespan": end, "flow_time": end + 0.5}, runs=[run], evaluations=7)


def session_with(project=None, store=None):
    """A session without an interface. What it would show in a dialog collects in `.errors`."""
    errors = []
    session = Session(lambda function: function(), errors.append, store)
    session.errors = errors
    if project is not None:
        session.store.state = replace(session.state, project=project)
    return session
