from textual.content import Content

from kwsp.screens.shell.key_bar import Hint, fitting
from tests.screens.pilot import drive, screen_text, settle
from tests.screens.sample import glazes


def test_whole_hints_are_left_out_and_the_least_needed_first():
    hints = [Hint("k", action, Content("k Word")) for action in ("sort", "add", "edit", "quit")]
    kept = [[hint.action for hint in fitting(hints, width)] for width in (30, 29, 14, 13, 5)]
    assert kept == [["sort", "add", "edit", "quit"], ["add", "edit", "quit"], ["add", "edit"], ["add"], []]


def test_a_text_field_shows_the_way_out():
    async def steps(pilot):
        assert "esc Menu" not in screen_text(pilot.app)
        await pilot.press("down")
        await settle(pilot)
        assert "esc Menu" in screen_text(pilot.app)

    drive(steps, project=glazes(), card="tune")
