"""No error in a dialog or in background work ends the workbench."""

import shutil

from textual.widgets import Input, Static
from textual_fspicker.parts import DirectoryNavigation

from kwsp.screens.widgets.dialogs import ChoiceDialog, MessageDialog
from tests.screens.keys import press, shown
from tests.screens.pilot import drive


def test_the_file_dialog_survives_odd_names_and_a_vanished_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan[1].json").touch()
    (tmp_path / "a" / "b").mkdir(parents=True)
    (tmp_path / "loop").symlink_to("loop")

    async def steps(pilot):
        await press(pilot, "ctrl+o")
        picker = pilot.app.screen
        name, folders = picker.query_one(Input), picker.query_one(DirectoryNavigation)
        assert await name.suggester.get_suggestion("plan[") == "plan[1].json"
        for typed in ("plan*", "x" * 300, "a\0b", "loop"):
            name.value = typed
            await press(pilot, "enter")
            assert pilot.app.screen is picker
        name.value = "a/b"
        await press(pilot, "enter")
        shutil.rmtree(tmp_path / "a")
        await press(pilot, "backspace")
        await pilot.app.workers.wait_for_complete([each for each in pilot.app.workers if each.is_running])
        await press(pilot)
        if pilot.app.screen is not picker:
            assert "No such file" in pilot.app.screen.text
            await press(pilot, "escape")
        assert (pilot.app.screen, folders.location) == (picker, tmp_path)

    drive(steps)


def test_errors_of_workers_timers_and_widgets_are_shown(monkeypatch):
    monkeypatch.delenv("KWSP_DEBUG", raising=False)

    class Faulty(Static):
        def on_mount(self):
            raise ZeroDivisionError

    class FaultyDialog(ChoiceDialog):
        def body(self):
            return [Faulty()]

    def fail():
        raise ZeroDivisionError

    async def steps(pilot):
        app = pilot.app

        async def in_a_dialog():
            await app.push_screen(ChoiceDialog("Well?", "", ["Yes"]))
            app.screen.pressed = lambda _: fail()
            await press(pilot, "enter")

        for cause in (
            lambda: app.run_worker(fail, thread=True),
            lambda: app.card.set_timer(0.001, fail),
            lambda: app.call_later(fail),
            lambda: app.push_screen(FaultyDialog("Well?", "", ["Yes"])),
            in_a_dialog,
        ):
            await cause() if cause is in_a_dialog else cause()
            while not isinstance(app.screen, MessageDialog):
                assert app.return_code is None
                await press(pilot)
            await press(pilot)
            assert "ZeroDivisionError" in shown(pilot)
            await press(pilot, "escape")
            assert (len(app.screen_stack), app.return_code) == (1, None)

    drive(steps)
