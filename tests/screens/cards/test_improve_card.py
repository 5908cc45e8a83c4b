from kwsp.checker.check import check
from kwsp.model.control import Control, Priority
from tests.report.plants import glazes
from tests.screens.keys import click_text, press, shown
from tests.screens.pilot import drive


def sequence(session, machine):
    runs = sorted(session.solution.schedule.runs, key=lambda run: run.start)
    return "".join(run.order for run in runs if run.machine == machine)


def test_a_search_is_plotted_and_its_result_joins_the_best_five():
    async def steps(pilot):
        session, card = pilot.app.session, pilot.app.card
        start = session.solution.value(session.project)
        await press(pilot, "down", "right", "right", "down", "right", "r")
        best = session.memory.best(session.project)
        assert best.method == "improve run 1 (insertion, first)" and best.value(session.project) < start
        assert check(session.project, best.schedule).feasible
        assert (card.plot.best[0][1], card.plot.best[-1][1]) == (start, best.value(session.project))
        assert f"Before  tardiness {start:.0f}" in shown(pilot) and "better" in shown(pilot)

    latest_due_first = Control(priority=Priority(rule="formula", formula="min(due, 500)"))
    drive(steps, project=glazes(objective="tardiness"), control=latest_due_first, card="improve")


def test_runs_are_moved_by_hand_refused_with_a_reason_and_moved_back():
    async def steps(pilot):
        session, chart = pilot.app.session, pilot.app.card.hand.chart
        start = session.solution
        await press(pilot, "b", "less_than_sign")
        assert "first on R1 already" in shown(pilot) and session.solution is start
        await press(pilot, "x")
        assert "A" in sequence(session, "R2") and chart.timeline.runs[chart.cursor].machine == "R2"
        await press(pilot, "u", "full_stop", "x")
        assert "Only K can do pack." in shown(pilot) and session.solution is start
        await click_text(pilot, "later")
        assert sequence(session, "K") == "BAC" and check(session.project, session.solution.schedule).feasible
        assert "tardiness 60  was 10  +50" in shown(pilot)
        await press(pilot, "6", "ctrl+z")
        assert session.solution is start and sequence(session, "K") == "ABC"

    drive(steps, project=glazes(objective="tardiness"), card="improve")
