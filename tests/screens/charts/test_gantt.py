from kwsp.checker.check import check
from kwsp.db.workspace.store import Store
from kwsp.report.charts.glyphs import ORDER_COLOURS
from tests.screens.keys import press, shown
from tests.screens.pilot import drive
from tests.screens.sample import joinery


def row_text(chart, row):
    return "".join(piece.text for piece in chart.row_lines(row, 1)[0])


def test_marks_folding_and_the_zoom_of_another_project():
    async def steps(pilot):
        chart, session = pilot.app.card.chart, pilot.app.session
        await press(pilot)
        assert "▚" in row_text(chart, 1) and "▚" not in row_text(chart, 0) and "·" in row_text(chart, 0)
        assert "!" in row_text(chart, 2) and "! late" in shown(pilot)
        chosen = next(piece for piece in chart.row_lines(0, 1)[0] if "▓" in piece.text)
        assert chosen.style.color.name == ORDER_COLOURS[0]
        await press(pilot, "z")
        assert not any("·" in row_text(chart, row) for row in range(3)) and "▚" in row_text(chart, 1)
        await press(pilot, "z", "plus", "plus", "0")
        assert not chart.window.is_whole
        session.adopt(Store.untitled())
        session.edit(joinery())
        await press(pilot, "6")
        assert chart.timeline is not None and chart.window.is_whole

    drive(steps, project=joinery(), card="simulate")


def test_a_bar_is_dragged_to_another_place_and_another_machine():
    async def steps(pilot):
        chart, session = pilot.app.card.chart, pilot.app.session

        def spot(machine, instant):
            row = chart.timeline.machine_names.index(machine)
            y = next(y for y in range(chart.size.height) if chart.row_at(y) == row)
            return chart.gutter.left + chart.margin + chart.window.cell(instant), y

        def sequence(machine):
            runs = sorted(session.solution.schedule.runs, key=lambda run: run.start)
            return [run.order for run in runs if run.machine == machine]

        async def drag(order, machine):
            run = next(run for run in chart.timeline.runs if (run.order, run.operation) == (order, "cut"))
            await pilot.mouse_down(chart, spot(run.machine, run.start + 40))
            await pilot.hover(chart, spot(machine, 0))
            await pilot.mouse_up(chart, spot(machine, 0))
            await press(pilot)

        await press(pilot)
        assert (sequence("S1"), sequence("S2")) == (["J-1", "J-3"], ["J-2", "J-4"])
        await drag("J-3", "S1")
        assert sequence("S1") == ["J-3", "J-1"]
        await drag("J-4", "S1")
        assert sequence("S1") == ["J-4", "J-3", "J-1"] and check(session.project, session.solution.schedule).feasible

    drive(steps, project=joinery(), card="simulate")
