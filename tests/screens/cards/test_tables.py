from kwsp.model.places import with_part
from tests.screens.keys import click_text, press, shown
from tests.screens.pilot import drive
from tests.screens.sample import joinery

NOTE = "Deliver to the yard behind the old mill, before the gate closes, and ring twice"


def test_long_cells_use_the_spare_lines_instead_of_being_cut():
    async def steps(pilot):
        await press(pilot)
        assert f"Note: {NOTE}" in shown(pilot)  # beyond the right edge
        await pilot.resize_terminal(120, 24)
        await press(pilot)
        assert "…" not in shown(pilot) and "twice" in shown(pilot) and "Note:" not in shown(pilot)
        await click_text(pilot, "J-3")
        assert pilot.app.card.query_one("ItemTable").current.item.name == "J-3"

        await press(pilot, "6")
        await press(pilot, "N", "a")
        await pilot.resize_terminal(60, 24)
        await press(pilot)
        assert "Started as soon as it was ready." in shown(pilot)  # the end of the chart's caption

    drive(steps, project=with_part(joinery(), ("orders", 0, "note"), NOTE), card="orders")
