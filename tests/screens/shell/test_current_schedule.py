"""There is one current schedule. The title bar names it, and only a command replaces it."""

from kwsp.checker.check import check
from kwsp.db.formats.schedule_json import schedule_document
from kwsp.model.control import Control, Priority
from kwsp.model.plan import WORKSPACE_KEY, Pin, Plan
from kwsp.screens.state.results import told_apart
from kwsp.sim.simulate import simulate
from tests.screens.keys import press, shown
from tests.screens.pilot import drive, screen_text
from tests.screens.sample import joinery, session_with


def title(pilot):
    return screen_text(pilot.app).split("\n")[0]


def test_visiting_a_card_never_replaces_the_current_schedule():
    async def steps(pilot):
        session = pilot.app.session
        first = session.solution
        pilot.app.card.parameters.move_to("lot_size.maximum")
        await press(pilot, "enter", "3", "enter")
        second = session.solution
        assert told_apart([first, second])[1] == "simulation: size maximum 3"
        await press(pilot, "8", "right")
        assert session.solution is first
        for key in "65":
            await press(pilot, key)
            assert session.solution is first and f"simulation · makespan {first.value(session.project):g}" in title(
                pilot
            )
        assert "w21 constant" in shown(pilot) and "A preview" in shown(pilot)
        await press(pilot, "3", "d", "6")
        assert session.solution is first and "simulation · out of date" in title(pilot)
        await press(pilot, "r")
        assert session.solution.control == second.control and "out of date" not in title(pilot)
        pilot.app.query_one("TitleBar").show_compiler(3, 11)
        await press(pilot)
        assert "compiling 3/11  simulation" in title(pilot)

    drive(steps, file="chemical-2", card="control")


def test_once_a_plan_is_adopted_every_method_starts_from_now_and_keeps_the_pins(tmp_path):
    def fixed(schedule):
        return {(run.order, run.operation, run.machine, run.start) for run in schedule.runs if is_fixed(run)}

    def is_fixed(run):
        return run.start < 100 or run.order == "J-1"

    async def steps(pilot):
        session = pilot.app.session
        adopted = session.solution
        # From the start, this rule would put J-4 first.
        session.set_control(Control(priority=Priority(rule="edd")))
        await press(pilot)
        assert "adopted plan" in title(pilot)
        for keys, method in methods:
            await press(pilot, "A")
            assert session.solution is adopted
            for key in keys:
                await press(pilot, key)
            result = session.solution
            assert result.method.startswith(method) and ", not adopted" in title(pilot), method
            assert fixed(result.schedule) == fixed(plan) and check(session.project, result.schedule).feasible, method
            assert result.value(session.project) < adopted.value(session.project), method

    # Enter on Seconds starts each search alike.
    tenth = [*"0.2", "enter"]
    methods = [
        (["6", "r"], "simulation"),
        (["S", "shift+tab", "up", *tenth], "solve"),
        (["8", "down", "down", "down", "down", *tenth], "improve"),
        (["T", "down", *tenth], "tuning"),
    ]
    plan = Plan.adopt(simulate(joinery()), now=100, pins=[Pin(order="J-1")])
    stored = session_with(joinery())
    stored.set_document(WORKSPACE_KEY, schedule_document(plan))
    stored.store.save_as(tmp_path / "joinery.kwsp")
    stored.close()
    drive(steps, file=tmp_path / "joinery.kwsp")
