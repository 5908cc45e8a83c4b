"""Whatever a cell holds, the result is a project or a message."""

import random
from contextlib import suppress
from datetime import date, datetime, time, timedelta

import pytest

from kwsp.db.sheets import project_reader
from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.grid import BadCell, Grid, Source
from kwsp.db.sheets.headings import Picks
from kwsp.db.sheets.orders import orders_from
from kwsp.db.sheets.project_sheets import project_sheets
from kwsp.db.sheets.template import template_project
from kwsp.errors import InputError

JUNK = [
    *(
        "",
        " ",
        "\u200b",
        '""',
        '"\\ud800"',
        "-",
        "none",
        "tanks",
        "x",
        "0",
        "-1",
        "1e999",
        "9" * 5000,
        "²",
        "١٢",
        "1,200",
    ),
    *(
        "1h30",
        "1:30",
        "3 weeks",
        "1.2.3 h",
        "31.02.2027",
        "03/04/27",
        "1.1.0001 0:00",
        "9999-12-31 23:59:59.9",
        "0001-01-01",
    ),
    *(
        "2027-03-04T10:00+02:00",
        "2027-03-28 02:30",
        "2027-03-04 10:00:30",
        "20270304 10:00",
        "Saw 1",
        "cut",
        "saws",
        "frame",
    ),
    *(
        "Europe/Warsaw",
        "d",
        "Mon-Fri 6-14",
        ";",
        "99999999",
        0.0,
        1.5,
        -3.0,
        46461.0,
        1e300,
        float("inf"),
        float("nan"),
        True,
    ),
    *(
        date(1900, 1, 1),
        date.max,
        datetime.max,
        datetime.min,
        time(1),
        timedelta(-1),
        timedelta.max,
        BadCell("an error."),
    ),
]


@pytest.mark.parametrize("seed", range(3))
def test_junk_in_any_cell(monkeypatch, seed):
    generator = random.Random(seed)
    project = template_project(date(2027, 2, 26)).model_copy(update={"time_zone": "Europe/Warsaw"})
    sheets = project_sheets(project)
    outcomes = set()
    for _ in range(60):
        tables = {
            each.name: [list(each.headings), *(["" if cell is None else cell for cell in row] for row in each.rows)]
            for each in sheets
        }
        for _ in range(generator.randint(1, 3)):
            row = generator.choice([row for rows in tables.values() for row in rows[generator.random() < 0.9 :]])
            row[generator.randrange(len(row))] = generator.choice(JUNK)
        sources = [Source(name, lambda name=name, rows=rows: Grid(name, rows)) for name, rows in tables.items()]
        monkeypatch.setattr(project_reader, "sheets_in", lambda *_, sources=sources: sources)
        choices = SheetChoices(rounding=generator.choice([None, "up"]))
        with suppress(InputError):
            orders_from(Grid("Orders", tables["Orders"]), project, generator.random() < 0.5, Picks(), choices)
        try:
            project_reader.read_project("book", choices)
            outcomes.add("read")
        except InputError as error:
            assert error.message
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
