from kwsp.model.control import Control, Priority
from kwsp.model.project import Project
from kwsp.sim.simulate import simulate
from tests.report.plants import AWKWARD, glazes
from tests.screens.keys import click_text, press, shown, wheel
from tests.screens.pilot import drive

LATEST_DUE_FIRST = Control(priority=Priority(rule="formula", formula="min(due, 500)"))


def under_cursor(chart):
    run = chart.timeline.runs[chart.cursor]
    return run.order, run.operation


def record_two(session):
    for control in (Control(), LATEST_DUE_FIRST):
        session.set_control(control)
        session.record(simulate(session.project, control), control, "simulation")


def test_the_chart_by_keyboard():
    async def steps(pilot):
        chart = pilot.app.card.chart
        await press(pilot)
        assert "With priority -100 (edd) it beat B (-190)" in shown(pilot)
        await press(pilot, "down", "full_stop")
        assert under_cursor(chart) == ("B", "pack")
        assert "Waited 50 for a free machine. Order A held K until 110." in shown(pilot)
        await press(pilot, "plus", "plus", "left_square_bracket", "h", "o")
        assert (round(1 / chart.window.share), chart.highlighted, under_cursor(chart)) == (4, "B", ("B", "pack"))
        assert "B▸" in shown(pilot)
        await press(pilot, "f", "slash", "z", "enter")
        assert "No run has such a name" in shown(pilot)
        await press(pilot, "backspace", "c", "enter", "n")
        assert chart.window.is_whole and under_cursor(chart) == ("C", "pack") and "Match 2 of 2" in shown(pilot)

    drive(steps, project=glazes(), control=Control(priority=Priority(rule="edd")), card="simulate")


def test_the_chart_by_mouse():
    async def steps(pilot):
        chart = pilot.app.card.chart
        await click_text(pilot, "B pack", times=2)
        assert under_cursor(chart) == ("B", "pack") and chart.highlighted == "B"
        await click_text(pilot, "[+]")
        await wheel(pilot, chart, control=True)
        assert round(1 / chart.window.share) == 3
        origin = chart.window.origin
        await pilot.mouse_down(chart, (60, 0))
        await pilot.hover(chart, (70, 0))
        await pilot.mouse_up(chart, (70, 0))
        assert chart.window.origin == origin - 10 * chart.window.scale
        await click_text(pilot, "Lateness")
        assert "The worst is A, by 10." in shown(pilot)

    drive(steps, project=glazes(), card="simulate", size=(200, 50), ascii_only=True)


def test_the_other_views():
    async def steps(pilot):
        await press(pilot, "t", "right")
        assert "At 60: R1 ends order A" in shown(pilot) and "4 of 5" in shown(pilot)
        await press(pilot, "o")
        assert [level.title for level in pilot.app.card.course.chart.levels] == ["reactors queue", "reactors/1 tank"]
        await press(pilot, "m")
        assert "Bottleneck: packing (K)" in shown(pilot)
        await press(pilot, "a")
        assert "Changeover time" in shown(pilot)
        await press(pilot, "l", "down", "enter")
        assert under_cursor(pilot.app.card.chart) == ("B", "pack")

    drive(steps, project=glazes(), card="simulate", size=(100, 36))


def test_names_show_as_text_on_every_card():
    route = [{"name": AWKWARD, "group": AWKWARD, "time": 9}]
    project = Project.model_validate(
        {
            "groups": [{"name": AWKWARD, "machines": [AWKWARD]}],
            "technologies": [{"name": "t", "operations": route}],
            "orders": [{"name": AWKWARD + end, "technology": "t", "due": 1} for end in ("", "]")],
        }
    )

    async def steps(pilot):
        for key in "6tml7958":
            await press(pilot, key)
            assert "Żółć [/x] [b" in shown(pilot) and "\x1b" not in shown(pilot), key

    drive(steps, project=project, control=Control(name=AWKWARD), size=(150, 40))


def test_an_empty_project_says_what_to_do():
    async def steps(pilot):
        for key, words in (("5", "no orders"), ("6", "no orders"), ("8", "no orders"), ("7", "No solutions yet")):
            await press(pilot, key)
            assert words in shown(pilot)
        await press(pilot, "space", "enter", "9", "c")
        assert "It takes two solutions" in shown(pilot)

    drive(steps)


def test_two_of_the_best_five_are_compared_on_one_axis():
    async def steps(pilot):
        record_two(pilot.app.session)
        await press(pilot, "7", "space", "down", "c", "plus", "h")
        upper, lower = pilot.app.card.comparison.pair.charts
        assert upper.timeline.runs != lower.timeline.runs
        assert upper.window == lower.window and upper.window.share == 0.5
        assert upper.highlighted == lower.highlighted is not None
        await press(pilot, "m")
        assert "Total delay" in shown(pilot) and "worse" in shown(pilot)
        await press(pilot, "p")
        assert "min(due, 500)" in shown(pilot) and "Lot size" not in shown(pilot)
        await press(pilot, "escape", "up", "enter")
        assert (pilot.app.card_name, pilot.app.session.control) == ("simulate", Control())

    drive(steps, project=glazes(objective="tardiness"))


def test_an_edit_marks_results_out_of_date_and_the_log_restores_them():
    async def steps(pilot):
        session = pilot.app.session
        record_two(session)
        session.edit(session.project.model_copy(update={"orders": session.project.orders[:2]}))
        await press(pilot, "7")
        assert shown(pilot).count("out of date") >= 2
        await press(pilot, "6", "r")
        assert len(session.solution.schedule.runs) == 4 and len(session.memory.solutions) == 3
        await press(pilot, "9", "s", "enter")
        assert len(session.solution.schedule.runs) == 6 and session.control == Control()
        assert "Out of date: r simulates again" in shown(pilot)

    drive(steps, project=glazes())


def test_a_replayed_row_opens_its_charts_and_lends_its_algorithm():
    async def steps(pilot):
        project = pilot.app.session.project
        await press(pilot, "down")
        size, _, ours, published, *_ = pilot.app.card.table.current.cells
        assert (size, published) == ("6", "780")
        await press(pilot, "enter")
        assert f"Whole  makespan {ours}" in shown(pilot)
        await press(pilot, "p")
        assert "item by item" in shown(pilot) and "Size maximum" in shown(pilot)
        await press(pilot, "u")
        assert pilot.app.session.project is project
        assert pilot.app.session.solution.schedule.measures["makespan"] == int(ours)

    drive(steps, file="chemical-1", card="replay")
