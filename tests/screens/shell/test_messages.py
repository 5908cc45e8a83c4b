"""What widgets and cards ask of the shell without importing it."""

from kwsp.screens.widgets.dialogs import FormDialog, confirm
from kwsp.screens.widgets.fields import TextField
from tests.screens.keys import click_text, press, shown
from tests.screens.pilot import drive


def test_a_fault_behind_a_form_is_shown_and_the_form_stays(monkeypatch):
    monkeypatch.delenv("KWSP_DEBUG", raising=False)

    async def steps(pilot):
        dialog = FormDialog("Name it", [TextField("name", "Name")], {"name": "saw"}, lambda _: 1 / 0)
        await pilot.app.push_screen(dialog)
        await press(pilot, "enter")
        assert "ZeroDivisionError" in shown(pilot)
        await press(pilot, "escape")
        assert pilot.app.screen is dialog

    drive(steps)


def test_only_yes_confirms():
    async def steps(pilot):
        agreed = []
        for keys in ("y", "n", "enter", "escape", "right enter"):
            confirm(pilot.app, "Delete?", "It is gone for good.", "Delete", lambda keys=keys: agreed.append(keys))
            await press(pilot)
            await press(pilot, *keys.split())
        assert (agreed, len(pilot.app.screen_stack)) == (["y", "enter"], 1)

    drive(steps)


def test_a_click_on_the_row_of_commands_runs_the_cards_action():
    async def steps(pilot):
        await click_text(pilot, "Breakdown")
        assert "There is no plan yet" in pilot.app.screen.text

    drive(steps, file="chemical-1", card="replan")
