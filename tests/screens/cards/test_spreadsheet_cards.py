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


def test_routings_are_imported_and_their_columns_remembered(plant, tmp_path):
    path = tmp_path / "routings.csv"
    path.write_text("What,operation,work center,time,cost\ngear,cut,saws,1.5,9\n")

    async def steps(pilot):
        await choose_file(pilot, "g", path)
        await keys(pilot, "c")
        await keys(pilot, "enter", "down", "enter", "ctrl+s")
        assert "Ignored column E (cost)" in screen_text(pilot.app)
        await keys(pilot, "a")
        path.write_text("What,operation,work center,time,cost\ncog,cut,saws,2,9\n")
        await choose_file(pilot, "g", path)
        await keys(pilot, "a")
        assert [each.name for each in pilot.app.session.project.technologies[3:]] == ["gear", "cog"]

    drive(steps, project=plant, card="spreadsheets")


def test_opening_asks_for_the_instance_and_names_what_is_ignored(tmp_path):
    (tmp_path / "two.txt").write_text("instance a\n1 1\n0 4\ninstance b\n1 1\n0 7\n")
    (tmp_path / "machines.csv").write_text("machine,group,serial no\nS1,saws,7\n")
    (tmp_path / "operations.csv").write_text("technology,operation,group,time\nx,cut,saws,9\n")
    (tmp_path / "orders.csv").write_text("order,technology,due\nA,x,5\n")

    async def steps(pilot):
        assert any("Ignored sheet" in finding.text for finding in pilot.app.card.table.items)
        await keys(pilot, "f7")
        assert all(words in pilot.app.screen.text for words in ("serial no", "due dates", "more work than time"))
        await keys(pilot, "escape")
        await choose_file(pilot, "ctrl+o", tmp_path / "two.txt")
        await keys(pilot, "right", "ctrl+s")
        assert (pilot.app.session.project.name, pilot.app.session.path) == ("b", None)

    drive(steps, file=tmp_path)
