"""The workbench, driven by real keys and clicks."""

import asyncio
import subprocess
import sys
import threading

from textual import events

from kwsp.checker.check import check
from kwsp.db import files
from kwsp.db.workspace import home
from kwsp.db.workspace.opening import open_store
from kwsp.errors import InfeasibleError
from kwsp.screens.shell.menu import CARDS
from kwsp.screens.shell.typeahead import TypeAhead
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.views import ViewBar
from kwsp.search.progress import Progress
from kwsp.sim.simulate import simulate
from tests.screens.pilot import drive, screen_text, settle, type_text
from tests.screens.sample import HOSTILE, dated_glazes, glazes, schedule, session_with


async def press(pilot, *keys):
    await pilot.press(*keys)
    await settle(pilot)


async def go_to(pilot, key):
    """Walk down the form that has the focus, to a field."""
    for _ in range(30):
        if pilot.app.focused.parent.field.key == key:
            return
        await pilot.press("down")
    raise AssertionError(f"no field {key}")


async def fill(pilot, **texts):
    for key, text in texts.items():
        await go_to(pilot, key)
        await type_text(pilot, text)
    await press(pilot, "enter")


async def type_ahead(pilot, *chunks):
    """Send keys all at once, as a fast typist or a slow connection does. A chunk in <> is a key's name."""
    app = pilot.app
    app.type_ahead = TypeAhead(app)
    for chunk in chunks:
        for key, character in [(chunk[1:-1], None)] if chunk[0] == "<" else zip(chunk, chunk, strict=True):
            app.post_message(events.Key(key, character))
    await pilot.pause()
    while app.type_ahead.busy:
        await asyncio.sleep(0.02)
    app.type_ahead = None
    await settle(pilot)


def test_from_an_empty_project_to_two_solutions_compared(tmp_path, monkeypatch):
    async def steps(pilot):
        session, enter, down = pilot.app.session, "<enter>", "<down>"
        await type_ahead(
            pilot,
            *("n", "Shop", down, down, "<delete>", enter),
            *("saw", enter, "oil", enter, enter),
            *("top", down, "10", down, "20", enter, enter),
            *(down, "4", enter, down, enter),
        )
        assert pilot.app.card_name == "overview" and "makespan 120" in screen_text(pilot.app)

        await press(pilot, "5", "down", "down")
        assert "▸  maximum" in screen_text(pilot.app)
        await press(pilot, "enter", "1", "enter")
        await press(pilot, "escape", "7")
        # Item by item, the saw works ahead of the oiling: 10 + 4 * 20.
        assert [each.value(session.project) for each in session.memory.ranked(session.project)] == [90, 120]
        await press(pilot, "space", "down", "c")
        assert "#1  makespan 90" in screen_text(pilot.app) and "#2  makespan 120" in screen_text(pilot.app)

        await press(pilot, "ctrl+s", "enter")
        assert session.path == tmp_path / "shop.kwsp"

    monkeypatch.chdir(tmp_path)
    drive(steps)
    stored = session_with(store=open_store(tmp_path / "shop.kwsp"))
    assert len(stored.log) == 2 and check(stored.project, stored.solution.schedule).feasible
    assert [each.path for each in home.recent_files()] == [str(tmp_path / "shop.kwsp")]


def test_an_error_shows_beside_its_field_and_undo_takes_an_edit_back():
    async def steps(pilot):
        app = pilot.app
        await press(pilot, "e")
        await fill(pilot, name="Z-2", quantity="x")
        assert any("Quantity" in line and "Not a number" in line for line in screen_text(app).splitlines())
        await press(pilot, "backspace", "3", "enter")
        assert any("Name" in line and "Duplicate name" in line for line in screen_text(app).splitlines())
        await fill(pilot, name="A", due="2.3.2027")
        order = app.session.project.orders[0]
        assert (order.name, order.quantity, order.due) == ("A", 3, 42 * 60)
        assert "2027-03-02 24:00" in screen_text(app)
        await press(pilot, "ctrl+z")
        assert app.session.project == dated_glazes()
        await press(pilot, "ctrl+y", "slash", "w", "h", "enter", "d")
        assert app.session.project.orders == [order]

    drive(steps, project=dated_glazes(), card="orders")


def test_a_number_of_machines_and_what_enter_does_on_a_choice():
    async def steps(pilot):
        await press(pilot, "a")
        await type_text(pilot, "kiln")
        await press(pilot, "down", "2", "down")
        assert "Enter lists" in screen_text(pilot.app)
        await press(pilot, "up")
        assert "Enter or Ctrl+S accepts" in screen_text(pilot.app)
        await press(pilot, "enter", "a")
        await fill(pilot, name="press", machine_names="101")
        names = [[machine.name for machine in group.machines] for group in pilot.app.session.project.groups[-2:]]
        assert names == [["kiln 1", "kiln 2"], ["101"]]

    drive(steps, project=glazes(), card="plant")


def test_the_schedule_is_exported_for_the_commands(tmp_path, monkeypatch):
    async def steps(pilot):
        await press(pilot, "E", "j", "enter")
        assert files.load_schedule(tmp_path / "schedule.json") == pilot.app.session.solution.schedule

    monkeypatch.chdir(tmp_path)
    drive(steps, project=glazes(), card="simulate")


def test_export_warns_of_leaving_the_adopted_plan():
    async def steps(pilot):
        await press(pilot, "N")
        await press(pilot, "a", "t", "5", "enter", "E")
        assert "not the plan" not in screen_text(pilot.app)
        await press(pilot, "5", "down", "down", "enter", "1", "enter", "E")
        assert "not the plan" in screen_text(pilot.app)

    drive(steps, project=glazes(), card="simulate")


def test_the_matrix_and_the_objective_by_mouse():
    async def click(pilot, text, times=1, dx=0):
        lines = screen_text(pilot.app).splitlines()
        y = max(at for at, line in enumerate(lines) if text in line)
        await pilot.click(offset=(lines[y].index(text) + dx, y), times=times)
        await settle(pilot)

    async def steps(pilot):
        app = pilot.app
        await click(pilot, "Production system")
        await click(pilot, "Delete")
        assert 'operation "synthesis" of technology "blue"' in screen_text(app)
        await click(pilot, "Close")
        await click(pilot, "Changeovers")
        await click(pilot, "(30)", times=2)
        assert isinstance(app.screen, FormDialog)
        await type_text(pilot, "1h")
        await click(pilot, " OK ")
        assert app.session.project.changeovers["wash"].times == {"white": {"blue": 10}, "blue": {"white": 60}}
        await click(pilot, "Objective")
        await click(pilot, "Flow time")
        await click(pilot, "w Weight")
        await fill(pilot, weight="0,5")
        assert app.session.project.objective == "makespan + 0.5 * flow_time"

    drive(steps, project=glazes(), size=(200, 50))


def hostile_project():
    names = ["Glazes", "reactors", "R1", "big", "wash", "blue", "synthesis", "Z-1"]
    text = glazes().model_dump_json()
    for at, name in enumerate(names):
        text = text.replace(f'"{name}"', f'"{at}Żółć [/x] [b 工 \\u001b[31m"')
    return type(glazes()).model_validate_json(text)


def test_names_are_shown_as_text():
    async def steps(pilot):
        for keys in (["1"], ["e"], ["escape", "d"], ["escape", "V", "V"], ["2", "tab"], ["e"], ["escape", "3", "d"]):
            await press(pilot, *keys)
            shown = screen_text(pilot.app)
            assert "Żółć [/x] [b" in shown.split("\n", 1)[1] and "\x1b" not in shown, shown
        assert "0Żółć [/x] [b 工 \\x1b[31m" in shown

    drive(steps, project=hostile_project(), size=(120, 30))


def test_every_card_is_pure_ascii_and_takes_the_focus(tmp_path, monkeypatch):
    async def steps(pilot):
        app = pilot.app
        for name, entry in CARDS.items():
            app.screen.set_focus(app.query_one("Menu"))
            await press(pilot, entry.key)
            shown = screen_text(app)
            assert app.card_name == name and app.card.has_focus_within, name
            assert all(view.key for bar in app.card.query(ViewBar) for view in bar.views), name
            assert shown.rstrip().endswith(("q Quit", "^p Commands")), shown
            assert shown.isascii() and "\x1b" not in shown and (entry.chart or f"{entry.key} {entry.title}" in shown), (
                shown
            )
        await press(pilot, "ctrl+o")
        await app.workers.wait_for_complete()
        await settle(pilot)
        assert screen_text(app).isascii() and "Zolc [b ??" in screen_text(app)
        assert "Enter accepts . Esc cancels" in screen_text(app) and app.screen.query_one("Input").size.height == 1

    (folder := tmp_path / "[" / "x] [b").mkdir(parents=True)
    files.save(hostile_project(), folder / "Żółć [b 工.json")
    monkeypatch.setenv("NO_COLOR", "1")
    drive(steps, file=folder / "Żółć [b 工.json", ascii_only=True)


def test_a_job_shows_progress_and_stops_with_its_best():
    reported = threading.Event()

    def search(monitor):
        monitor.report(Progress(HOSTILE, best=17, fraction=0.5))
        reported.set()
        while not monitor.stopped:
            threading.Event().wait(0.01)
        return schedule(17)

    def fail(monitor):
        raise InfeasibleError(HOSTILE)

    async def steps(pilot):
        app, session = pilot.app, pilot.app.session
        assert session.run_job("Search", search, lambda found: session.record(found, None, "search"))
        assert reported.wait(10)
        await pilot.pause(0.3)
        assert "best 17" in screen_text(app)
        await pilot.press("q")
        assert "is still running" in screen_text(app)
        await pilot.press("n")
        await press(pilot, "ctrl+c")
        assert session.solution.schedule == schedule(17) and "Stop" not in screen_text(app)
        session.run_job("Search", fail, print)
        await settle(pilot)
        assert "Not feasible" in screen_text(app) and "Żółć [/x] [b" in screen_text(app)

    drive(steps, project=glazes())


def test_one_key_solves_and_shows_the_result(monkeypatch):
    def solve(project, budget, monitor):
        asked.append((project, budget.seconds))
        return simulate(project)

    async def steps(pilot):
        await press(pilot, "ctrl+r")
        assert (pilot.app.card_name, [entry.method for entry in pilot.app.session.log]) == ("overview", ["solve 10 s"])

    asked = []
    monkeypatch.setattr("kwsp.solver.solve.solve", solve)
    drive(steps, project=glazes())
    assert asked == [(glazes(), 10)]


def test_help_offers_the_keys_of_the_card_and_the_palette_those_of_every_card():
    async def run_command(pilot, words):
        await press(pilot, "ctrl+p")
        pilot.app.screen.query_one("Input").value = words
        await settle(pilot)
        await pilot.app.workers.wait_for_complete()
        await press(pilot, "enter")

    async def steps(pilot):
        await press(pilot, "question_mark")
        assert "Add a copy" in screen_text(pilot.app)
        await press(pilot, "escape")
        await run_command(pilot, "move down")
        assert [order.name for order in pilot.app.session.project.orders] == ["Z-2", "Z-1"]
        await run_command(pilot, "add (tank)")
        await pilot.pause(0.1)
        assert (pilot.app.card_name, pilot.app.screen.heading) == ("plant", "New tank")

    drive(steps, project=glazes(), card="orders")


def test_a_file_is_overwritten_only_when_asked(tmp_path):
    async def steps(pilot):
        await press(pilot, "3", "d", "ctrl+s", "escape")
        assert "draft" in screen_text(pilot.app) and files.load(path) == glazes()
        await press(pilot, "ctrl+s", "right", "enter")
        assert "draft" not in screen_text(pilot.app) and len(files.load(path).orders) == 1

    files.save(glazes(), path := tmp_path / "plant.json")
    drive(steps, file=path)


def test_an_example_opens_on_its_overview_and_a_plant_file_on_load_planning():
    async def steps(pilot):
        app = pilot.app
        await press(pilot, "enter")
        assert app.card_name == "overview" and app.session.solution.control.watched_group is not None
        app.open_file("refinery")
        await settle(pilot)
        assert app.card_name == "planning" and app.session.document("planning")["kwsp_plan"] == 1

    drive(steps)


def test_the_menu_needs_no_heavy_library():
    code = (
        "import sys, kwsp.cli.commands.open, kwsp.screens.shell.app, kwsp.screens.cards.plant.start;"
        "print(sorted({'numpy', 'numba', 'scipy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_the_command_explains_what_it_cannot_open(kwsp_command, tmp_path):
    for arguments, cause in (([tmp_path / "none.kwsp"], "no file"), ([], "needs a terminal")):
        status, _, error = kwsp_command(*arguments)
        assert status == 2 and cause in error
