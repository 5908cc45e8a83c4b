from textual.widgets import Input

from kwsp.db.files import load
from kwsp.model.measures import measure
from kwsp.model.project import Order
from kwsp.model.schedule import Run, Schedule
from tests.screens.pilot import drive, screen_text, settle


async def choose_file(pilot, key, path):
    await pilot.press(key)
    await settle(pilot)
    pilot.app.screen.query_one(Input).value = str(path)
    await pilot.press("enter")
    await settle(pilot)


async def keys(pilot, *names):
    await pilot.press(*names)
    await settle(pilot)


def test_orders_are_settled_previewed_applied_and_taken_back(plant, tmp_path):
    path = tmp_path / "orders.csv"
    path.write_text("Ref;technology;due\n[b]x[/;shaft;04/03/2027\n")

    async def steps(pilot):
        session = pilot.app.session
        await choose_file(pilot, "i", path)
        assert 'no column "order"' in screen_text(pilot.app)
        assert "--" not in screen_text(pilot.app)
        await keys(pilot, "a", "c")
        await keys(pilot, "enter", "down", "enter", "ctrl+s")
        await keys(pilot, "p")
        await keys(pilot, "enter", "down", "enter", "ctrl+s")
        assert "[b]x[/" in screen_text(pilot.app)
        assert "2027-03-04 24:00" in screen_text(pilot.app)
        assert session.project == plant
        await pilot.click("#apply")
        await settle(pilot)
        assert session.project.orders == [Order(name="[b]x[/", technology="shaft", due=(3 * 24 + 18) * 60)]
        await keys(pilot, "ctrl+z")
        assert session.project == plant

    drive(steps, project=plant, card="spreadsheets")


def test_a_schedule_is_exported_and_the_project_goes_out_and_in(plant, tmp_path):
    project = plant.model_copy(update={"orders": [Order(name="1", technology="shaft")]})
    runs = [Run("1", 1, 1, 1, "cut", "S1", 0, 0, 5, 5)]

    async def steps(pilot):
        session = pilot.app.session
        session.record(Schedule(runs=runs, measures=measure(project, runs)), None, "simulation")
        await choose_file(pilot, "enter", tmp_path / "report.html")
        assert "Work list: S1" in (tmp_path / "report.html").read_text(encoding="utf-8")
        await keys(pilot, "D")
        await choose_file(pilot, "w", tmp_path / "book.xlsx")
        assert load(tmp_path / "book.xlsx") == project
        session.edit(plant)
        await choose_file(pilot, "l", tmp_path / "book.xlsx")
        await keys(pilot, "a")
        assert session.project == project

    drive(steps, project=project, card="export")
