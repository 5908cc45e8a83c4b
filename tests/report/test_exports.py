import csv
import re
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta
from html.parser import HTMLParser
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from kwsp.db.files import save, save_schedule
from kwsp.errors import InputError
from kwsp.model.places import with_part
from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.report.exports import svg_gantt
from kwsp.report.exports.export import export, refuse_overwriting

SCRIPT, FORMULA = '"><script>alert(1)</script>', "=1+1"
MACHINES = ["Orders", "a/b" + "x" * 40 + SCRIPT]
PROJECT = Project.model_validate(
    {
        "name": f"</title>{SCRIPT}",
        "start": "2027-03-01 06:00",
        "shifts": ["Mon-Fri 06:00-14:00"],
        "changeovers": {"colours": {"default": 10}},
        "groups": [{"name": SCRIPT, "machines": MACHINES, "changeover": "colours"}],
        "technologies": [
            {"name": name, "operations": [{"name": name, "group": SCRIPT, "time": 60}]} for name in (SCRIPT, "@SUM(1)")
        ],
        "orders": [
            {"name": FORMULA, "technology": SCRIPT, "quantity": 2, "due": 30},
            {"name": SCRIPT, "technology": "@SUM(1)", "quantity": 7, "due": 1080},
        ],
    }
)
# The second run stops at 14:00 and has 70 minutes left for Tuesday.
SCHEDULE = Schedule(
    runs=[
        Run(SCRIPT, 1, 1, 7, "@SUM(1)", "Orders", 120, 130, 1510, 1510),
        Run(FORMULA, 1, 1, 2, SCRIPT, "Orders", 0, 0, 120, 120),
    ]
)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, name, attributes):
        self.tags.append((name, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)

    def widths(self, kind):
        return [float(tag["width"]) for _, tag in self.tags if tag.get("class") == kind and tag.get("height") == "14"]


@pytest.fixture
def exported(tmp_path):
    def write(suffix, schedule=SCHEDULE):
        export(PROJECT, schedule, tmp_path / f"out{suffix}")
        return tmp_path / f"out{suffix}"

    return write


def test_the_csv_has_the_runs_in_order_of_time_and_no_formula(exported):
    with open(exported(".csv"), encoding="utf-8-sig", newline="") as file:
        first, second = csv.DictReader(file)
    assert (first["order"], first["start"], first["end"]) == ("'=1+1", "2027-03-01 06:00", "2027-03-01 08:00")
    assert (second["operation"], second["changeover_start"], second["end"]) == (
        "'@SUM(1)",
        "2027-03-01 08:00",
        "2027-03-02 07:10",
    )


def test_the_workbook_has_a_work_list_for_each_machine_and_no_formula(exported):
    path = exported(".xlsx")
    book = CalamineWorkbook.from_path(path)
    assert book.sheet_names == ["Summary", "Orders", "Schedule", "Orders (2)", "a_b" + "x" * 28]
    title, _, headings, *rows = book.get_sheet_by_name("Orders (2)").to_python()
    assert title[0] == "Work list: Orders"
    assert [row[:3] for row in rows] == [
        [datetime(2027, 3, 1, 6), datetime(2027, 3, 1, 8), FORMULA],
        [datetime(2027, 3, 1, 8, 10), datetime(2027, 3, 2, 7, 10), SCRIPT],
    ]
    assert rows[1][headings.index("change over from")] == datetime(2027, 3, 1, 8)
    assert book.get_sheet_by_name("Orders").to_python()[1][-1] == timedelta(minutes=90)
    with zipfile.ZipFile(path) as archive:
        assert not any(re.search(b"<f[ >]", archive.read(name)) for name in archive.namelist())


def test_a_saved_project_holds_no_formula(tmp_path):
    save(PROJECT, tmp_path / "book.xlsx")
    save(PROJECT, tmp_path / "folder")
    assert CalamineWorkbook.from_path(tmp_path / "book.xlsx").get_sheet_by_name("Orders").to_python()[1][0] == FORMULA
    assert "\n'=1+1," in (tmp_path / "folder" / "orders.csv").read_text(encoding="utf-8")


def test_the_report_shows_names_as_text_and_needs_nothing_else(exported):
    page = Page(exported(".html"))
    assert not {name for name, _ in page.tags} & {"script", "link", "img", "iframe"}
    assert {tag["href"][1:] for _, tag in page.tags if "href" in tag} <= {tag.get("id") for _, tag in page.tags}
    assert not {key for _, tag in page.tags for key in tag if key == "src" or key.startswith("on")}
    assert page.texts.count(PROJECT.name) == 2


def test_the_report_leads_with_the_orders_and_has_stops_and_daily_charts(tmp_path):
    project = with_part(PROJECT, ("groups", 0, "machines", 0, "downtime"), [(500, 560)])
    export(project, SCHEDULE, tmp_path / "out.html")
    page = Page(tmp_path / "out.html")
    texts = page.texts
    assert texts.index("When each order is ready") < texts.index("The chart")
    first = texts[texts.index("State") + 1 :][:6]
    assert first == [SCRIPT, "@SUM(1)", "7", "Tue 2 Mar 07:10", "Mon 1 Mar 24:00", "7 h 10 min late"]
    assert texts[texts.index("Total delay") + 1] == "8 h 40 min"
    assert {"Monday 2027-03-01", "Tuesday 2027-03-02", "The machine is down."} <= set(texts)
    assert any("stops Mon 1 Mar 14:00 to Tue 2 Mar 06:00" in text for text in texts)
    assert {"down", "closed"} <= {tag.get("class") for _, tag in page.tags if tag.get("height") == "18"}


def test_the_chart_is_to_scale_and_leaves_the_night_out(exported):
    page = Page(exported(".html"))
    bars = page.widths("working late")[:3] + page.widths("changeover")[:1]
    assert [width / bars[0] * 120 for width in bars] == pytest.approx([120, 350, 70, 10], abs=0.5)


def test_a_crowded_chart_shows_the_load(exported, monkeypatch):
    exact = sum(Page(exported(".html")).widths("working late")[:3])
    monkeypatch.setattr(svg_gantt, "MOST_BARS", 0)
    assert sum(Page(exported(".html")).widths("working")[:3]) == pytest.approx(exact, rel=0.03)


def test_after_re_planning_work_lists_leave_out_what_is_done(exported):
    book = CalamineWorkbook.from_path(exported(".xlsx", Plan.adopt(SCHEDULE, now=200)))
    assert [(row[2], row[-6]) for row in book.get_sheet_by_name("Orders (2)").to_python()[3:]] == [(SCRIPT, "started")]
    assert [row[-1] for row in book.get_sheet_by_name("Schedule").to_python()[1:]] == ["done", "started"]


@pytest.mark.parametrize("suffix", [".html", ".xlsx", ".csv", ".txt"])
def test_a_project_without_orders_or_dates_is_exported(tmp_path, suffix):
    export(Project(), Schedule(runs=[]), tmp_path / f"out{suffix}")
    assert (tmp_path / f"out{suffix}").stat().st_size > 50


def test_the_command(kwsp_command, tmp_path):
    project, schedule, text = tmp_path / "project.xlsx", tmp_path / "schedule.json", tmp_path / "chart.txt"
    save(PROJECT, project)
    save_schedule(SCHEDULE, schedule)
    assert kwsp_command("export", project, schedule, "--out", text, "--ascii", "--width", 100)[0] == 0
    lines = text.read_text(encoding="ascii").splitlines()
    assert any(line.startswith("Orders ") and "===" in line and len(line) == 100 for line in lines)
    assert "  =1+1: due 2027-03-01 06:30, ready 2027-03-01 08:00, late by 1h30" in lines

    for out, words in [(project, "holds the project itself"), (tmp_path / "x.pdf", "end the name with")]:
        status, _, error = kwsp_command("export", project, schedule, "--out", out)
        assert (status, words in error) == (2, True)
    save_schedule(Schedule(runs=[SCHEDULE.runs[0], replace(SCHEDULE.runs[1], end=60)]), schedule)
    assert kwsp_command("export", project, schedule, "--out", tmp_path / "x.csv")[0] == 1
    assert not (tmp_path / "x.csv").exists()


def test_a_name_that_begins_with_a_tilde_is_just_a_name():
    refuse_overwriting(Path("~$week.csv"), Path("plant.json"))
    with pytest.raises(InputError, match="holds the project itself"):
        refuse_overwriting(Path("~$plant.xlsx"), Path("~$plant.xlsx"))
