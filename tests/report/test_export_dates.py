"""Dates in exported tables."""

import csv
from datetime import date, datetime

import pytest
from python_calamine import CalamineWorkbook

from kwsp.db.files import load, save, save_schedule
from kwsp.model.project import Order
from kwsp.sim.simulate import simulate


@pytest.fixture
def exported(kwsp_command, tmp_path):
    def rows(project):
        save(project, tmp_path / "plant.json")
        save_schedule(simulate(project), tmp_path / "plan.json")
        outs = ["--out", tmp_path / "runs.csv", "--out", tmp_path / "runs.xlsx", "--semicolons"]
        assert kwsp_command("export", tmp_path / "plant.json", tmp_path / "plan.json", *outs)[0] == 0
        headings, *cells = CalamineWorkbook.from_path(tmp_path / "runs.xlsx").get_sheet_by_name("Schedule").to_python()
        lines = csv.DictReader((tmp_path / "runs.csv").read_text("utf-8-sig").splitlines(), delimiter=";")
        return list(lines), [dict(zip(headings, row, strict=True)) for row in cells]

    return rows


def test_a_due_date_shows_the_day_that_was_typed(plant, exported):
    orders = [Order(name=str(due), technology="shaft", due=due) for due in (42 * 60, 60)]
    lines, cells = exported(plant.model_copy(update={"orders": orders}))
    assert [line["due"] for line in lines] == ["2027-03-02", "2027-03-01 07:00"]
    assert [row["due"] for row in cells] == [date(2027, 3, 2), datetime(2027, 3, 1, 7)]


def test_the_repeated_hour_is_told_apart(plant, exported):
    night = {"start": datetime(2027, 10, 31, 2, 30), "time_zone": "Europe/Warsaw"}
    project = plant.model_copy(update={**night, "orders": [Order(name="A", technology="shaft", quantity=8)]})
    for (row,) in exported(project):
        assert (row["start"], row["end"]) == ("2027-10-31 02:30+02:00", "2027-10-31 02:10+01:00")


def test_the_reported_file(shared, exported):
    for rows in exported(load(shared / "data" / "reports" / "clock-change.json")):
        assert (rows[1]["start"], rows[1]["end"]) == ("2027-10-31 02:30+02:00", "2027-10-31 02:10+01:00")
