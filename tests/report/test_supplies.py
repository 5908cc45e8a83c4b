"""People, tools, pauses, loads and stocks in the charts, the explanations and the exports."""

import random
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook

from kwsp import Project, Schedule, simulate
from kwsp.model.places import with_part
from kwsp.report import analysis
from kwsp.report.charts.course import ProcessCourse
from kwsp.report.charts.gantt import gantt_lines
from kwsp.report.charts.timeline import Timeline
from kwsp.report.exports.export import export
from kwsp.report.exports.html_report import html_report
from kwsp.report.runs import find_runs, held_up_by, run_details, wait_sentence
from tests.model.plants import random_full_plant
from tests.model.samples import kiln_runs, kiln_shop


@pytest.fixture
def timeline():
    return Timeline(kiln_shop(), Schedule(runs=kiln_runs()))


def drawn(timeline, width, **options):
    return [line.plain for line in gantt_lines(timeline.project, timeline.schedule, width, True, **options)[2:-1]]


def test_pauses_and_loads_are_drawn_as_such(timeline):
    assert drawn(timeline, 55) == [
        "P1 /////====A===]~~~~=           ====C====]",
        "P2      /////=B=!~~~~==B==!",
        "K                            ==[A+B]==!      ===[C]===]",
    ]


def test_rows_by_person_and_tool(timeline):
    assert drawn(timeline, 58, by_resource=True) == [
        "crew       ====A===]....=           ====C====]",
        "                =B=!....==B==!",
        "Ada   //////////",
        "mould =======A P1=======]           ====C====]",
    ]


def test_time_counts_a_load_once_and_pauses_apart(timeline):
    times = {time.machine: time for time in analysis.machine_times(timeline)}
    assert (times["K"].working, times["P2"].working, times["P2"].paused, times["P2"].idle) == (20, 10, 4, 33)
    assert [each[1:] for each in analysis.resource_times(timeline)] == [(30, 0, 96, 2), (0, 10, 52, 1), (29, 0, 52, 1)]
    assert [each[1:] for each in analysis.stock_results(timeline)] == [(1, 10, 1), (0, 0, 12)]


def test_the_bottleneck_may_be_a_crew_or_a_tool(timeline):
    def sentence(timeline):
        return analysis.bottleneck_sentence(analysis.machine_times(timeline), analysis.resource_times(timeline))

    assert sentence(timeline).startswith("Bottleneck: mould, in use for 56%")
    briefly_here = with_part(timeline.project, ("resources", 1, "downtime"), [(10, 99)])
    assert sentence(Timeline(briefly_here, timeline.schedule)).startswith("Bottleneck: Ada, in use for 100%")


@pytest.mark.parametrize(
    ("index", "words"),
    [
        (0, "Waited 5. It was released at 0."),
        (1, "Waited 10 for Ada (setting). Ada was changing over for order A on P1 until 5."),
        (2, "Waited 30 for clay. It was 4 short until a delivery brought 4 at 30."),
        (4, "Started as soon as it was ready. Its input came from press on P2 at 24, and had to wait 2."),
    ],
)
def test_what_a_run_waited_for(timeline, index, words):
    assert f"{wait_sentence(timeline, index)} {held_up_by(timeline, index)}" == words


def test_a_wait_for_a_tool_or_for_people_who_are_away():
    project = with_part(kiln_shop(), ("materials", 0, "stock"), 99)
    a, b, c = kiln_runs()[:3]
    for_the_mould = replace(c, machine="P2", changeover_start=19, start=24, end=34, leave=34, served_by=a.served_by)
    after_the_break = replace(b, changeover_start=5, start=18, end=28, leave=28, pauses=None)
    said = [held_up_by(Timeline(project, Schedule(runs=[a, run])), 1) for run in (for_the_mould, after_the_break)]
    assert said == ["mould was busy with order A on P1 until 19.", "crew was away until 18."]


def test_details_and_searching(timeline):
    assert run_details(timeline, 0)[1:] == [
        "Uses crew, mould, Ada (changeover).",
        "Paused 4 for want of labour.",
        "Takes 4 of clay.",
        "For: Corner shop.",
        "Note: blue <rim>.",
    ]
    assert run_details(timeline, 4)[0] == "The load is 80% full, with A."
    assert [find_runs(timeline, words) for words in ("corner", "rim fire", "ada")] == [[0, 3], [3], [0, 1]]


def test_load_against_capacity_and_stock_over_time(timeline):
    course = ProcessCourse(timeline)
    levels = {level.title: level for level in course.levels}
    assert [course.contents(levels["crew in use"], time) for time in (12, 15)] == [("2 of 2", "A, B"), ("0 of 0", "")]
    assert [levels["clay stock"].at(time) for time in (0, 5, 10, 30)] == [9, 5, 1, 1]
    assert course.machine_state(timeline.machine_rows[0], 15)[0] == "paused"


def test_exports_list_people_loads_and_shortages(timeline, tmp_path):
    for ending in ("xlsx", "html", "csv", "txt"):
        export(timeline.project, timeline.schedule, tmp_path / f"plan.{ending}")
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    rows = {name: book.get_sheet_by_name(name).to_python()[3:] for name in book.sheet_names}
    assert [row[:5] for row in rows["Ada"]] == [[0, 5, "P1", "change over", "A"], [5, 10, "P2", "change over", "B"]]
    assert [(row[0], row[4], row[-1]) for row in rows["Loads K"]] == [(1, "A", "80%"), (1, "B", "80%"), (2, "C", "40%")]
    assert rows["Shortages"] == [["clay", 4, "C", "press", "P1", 0, 30, "a delivery brought 4"]]
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Work list: Ada", "Loads: K", 'class="paused"', "[A+B]", "blue &lt;rim&gt;"))
    first = (tmp_path / "plan.csv").read_text(encoding="utf-8").splitlines()[1]
    assert first.endswith('"crew, mould, Ada (changeover)",14 to 18,Corner shop,blue <rim>,,,,')


def test_any_plant_can_be_drawn_and_explained_and_its_times_match_the_measures():
    for seed in range(25):
        project = Project.model_validate(random_full_plant(random.Random(seed)))
        timeline = Timeline(project, schedule := simulate(project))
        times = analysis.machine_times(timeline)
        assert sum(time.changeover for time in times) == schedule.measures["changeover_time"], seed
        loads = timeline.supplies.loads
        assert all(time.working == sum(load.duration for load in loads.get(time.machine, [])) for time in times), seed
        assert all(time.idle >= 0 for time in times), seed
        for options in ({}, {"by_order": True}, {"by_resource": True}):
            assert all(len(line) <= 60 for line in drawn(timeline, 60, **options))
        assert all(held_up_by(timeline, index) for index in range(len(timeline.runs)))
        assert "People and tools" in html_report(timeline)
