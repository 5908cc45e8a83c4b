"""A small project to overwrite, with a guide to every column."""

from datetime import date, datetime, time, timedelta
from pathlib import Path

from kwsp.db.sheets.grid import Sheet
from kwsp.db.sheets.layout import GUIDE, GUIDE_HEADINGS, ORDERS, TABLES
from kwsp.db.sheets.project_writer import write_project
from kwsp.model.project import Project

_DAY = 24 * 60


def write_template(path: Path) -> None:
    write_project(template_project(date.today()), path, [_guide()])


def template_project(today: date) -> Project:
    """It starts on the next Monday, and can be scheduled as it is."""
    monday = today + timedelta(days=7 - today.weekday())
    bracket = [
        {"name": "cut", "group": "saws", "time": 2, "time_per_lot": 10},
        {"name": "paint", "group": "paint shop", "time": 3, "family": "black"},
    ]
    frame = [
        {"name": "cut", "group": "saws", "time": {"Saw 1": 12, "Saw 2": 15}},
        {"name": "paint", "group": "paint shop", "time": 8, "family": "white"},
    ]
    first_midnight = 18 * 60
    return Project.model_validate(
        {
            "name": "My plant",
            "start": datetime.combine(monday, time(6)),
            "shifts": ["Mon-Fri 06:00-14:00"],
            "objective": "tardiness",
            "groups": [
                {"name": "saws", "machines": ["Saw 1", {"name": "Saw 2", "downtime": [[0, 120]]}]},
                {"name": "paint shop", "machines": ["Booth"], "changeover": "colours"},
            ],
            "changeovers": {"colours": {"default": 15, "times": {"black": {"white": 40}}}},
            "technologies": [
                {"name": "bracket", "operations": bracket, "max_lot": 50},
                {"name": "frame", "operations": frame},
            ],
            "orders": [
                {"name": "0001", "technology": "bracket", "quantity": 80, "due": first_midnight + _DAY},
                {"name": "0002", "technology": "frame", "quantity": 20, "due": first_midnight + 2 * _DAY, "weight": 2},
            ],
        }
    )


def _guide() -> Sheet:
    rows = [
        [table.name, column.title, "yes" if column.required else None, column.meaning]
        for table in TABLES[TABLES.index(ORDERS) :]
        for column in table.columns
    ]
    title = "Fill in Project, Machines, Operations and Orders. Other sheets may be emptied or deleted."
    return Sheet(GUIDE, GUIDE_HEADINGS, rows, title)
