import pytest
from rich.cells import cell_len

from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.model.time.clock import Clock
from kwsp.report.charts.axis import Window, ticks
from kwsp.report.charts.bars import ChartStyle, paint
from kwsp.report.charts.gantt import gantt_lines
from kwsp.report.charts.glyphs import ASCII, fitted
from kwsp.report.charts.timeline import Timeline
from kwsp.sim.simulate import simulate
from tests.report.plants import AWKWARD, glaze_schedule, glazes, random_plant, scheduled


def drawn(project, schedule, width, **options):
    return [line.plain for line in gantt_lines(project, schedule, width, ascii_only=True, **options)]


def painted(timeline, row, window, **look):
    return "".join(piece.text for piece in paint(timeline, row, window, ChartStyle(ASCII, **look)))


def test_every_state_has_its_own_character():
    assert drawn(glazes(), glaze_schedule(glazes()), 24)[:5] == [
        "   0         100",
        "   +---------v--------v+",
        "R1 ==A==!//==C==]xx",
        "R2 ==B==]      %%%",
        "K        ==A=!==B=]==C=]",
    ]


def test_rows_by_order_name_the_machines_and_mark_the_due_dates():
    assert drawn(glazes(), glaze_schedule(glazes()), 23, by_order=True)[2:5] == [
        "A ==R1=!=K=!v",
        "B ==R2=]     ==K=]   v",
        "C         ==R1=]xx==K=]",
    ]


@pytest.mark.parametrize("width", [1, 5, 13, 40, 80, 211])
def test_lines_fit_and_names_stay_text(width):
    route = [{"name": AWKWARD, "group": "g", "time": 9}]
    project = Project.model_validate(
        {
            "groups": [{"name": "g", "machines": [AWKWARD]}],
            "technologies": [{"name": "t", "operations": route}],
            "orders": [{"name": AWKWARD, "technology": "t"}],
        }
    )
    lines = drawn(project, scheduled(project, [Run(AWKWARD, 1, 1, 1, AWKWARD, AWKWARD, 0, 0, 9, 9)]), width)
    assert max(map(cell_len, lines)) <= width
    assert "\x1b" not in "".join(lines)
    assert width < 80 or "Żółć [/x] [b 日本\\x1b[31m" in lines[2]


def test_a_long_name_keeps_both_its_ends():
    assert fitted("Packing line 12", 9, ASCII) == "Pack~e 12"


def test_an_empty_schedule_is_drawn():
    assert drawn(glazes(), Schedule(runs=[]), 30)[2:5] == ["R1", "R2", "K"]
    assert len(drawn(Project(), Schedule(runs=[]), 30)) == 3


def test_shifts_show_as_downtime_under_dates():
    project = glazes(start="2027-03-01 06:00", shifts=["daily 06:00-08:00"])
    lines = drawn(project, simulate(project), 80)
    assert "1 Mar" in lines[0] and "2 Mar" in lines[0]
    assert lines[2].count(".") > 60 and "=" in lines[2]


def test_the_first_label_leaves_room_for_the_next_day():
    clock = Clock(Project(start="2027-03-01 06:00"))
    assert [label for _, label in ticks(Window.whole(2400, 24), clock)] == ["12:00", "2 Mar", "12:00"]


def test_ticks_keep_to_the_wall_clock_when_it_goes_forward():
    clock = Clock(glazes(start="2027-03-28 00:00", time_zone="Europe/Warsaw"))
    assert ticks(Window.whole(180, 24), clock) == [(0, "28 Mar"), (60, "01:00"), (120, "03:00"), (180, "04:00")]


def test_zooming_keeps_its_instant_in_place_and_stays_within_the_chart():
    whole = Window.whole(1000, 50)
    assert whole.zoomed(4, 600).cell(600) == whole.cell(600)
    assert whole.zoomed(4, 600).panned(999).edges[-1] == 1000
    assert whole.zoomed(4, 600).zoomed(1 / 99, 600) == whole


@pytest.mark.parametrize("seed", range(12))
def test_at_one_cell_to_a_unit_the_cells_add_up_to_the_measures(seed):
    project = random_plant(seed)
    timeline = Timeline(project, schedule := simulate(project))
    window = Window.whole(timeline.end, timeline.end)
    rows = "".join(painted(timeline, row, window, labels=False) for row in timeline.machine_rows)
    assert rows.count("/") == schedule.measures["changeover_time"]
    assert rows.count("=") + rows.count("]") == sum(timeline.plant.step(run).duration(run) for run in schedule.runs)


@pytest.mark.parametrize("seed", range(6))
def test_the_run_under_the_cursor_shows_at_every_zoom(seed):
    project = random_plant(seed)
    timeline = Timeline(project, simulate(project))
    for by_order, rows in ((False, timeline.machine_rows), (True, timeline.order_rows)):
        assert sorted(run for row in rows for run in row.runs) == list(range(len(timeline.runs)))
        for row in rows:
            for run, zoom in zip(row.runs.tolist(), [1, 3, 40] * 9, strict=False):
                window = Window.whole(timeline.end, 17).zoomed(zoom, 0).revealing(*timeline.times[run, [1, 3]])
                text = painted(timeline, row, window, cursor=run, by_order=by_order, labels=False)
                assert len(text) == 17 and "#" in text
