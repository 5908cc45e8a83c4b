from kwsp.db.files import save
from kwsp.model.places import with_part
from kwsp.model.resources import Material
from tests.screens.keys import press, shown
from tests.screens.pilot import drive
from tests.screens.sample import joinery


def test_a_plan_opens_on_its_overview_and_each_line_leads_to_its_cause(tmp_path):
    async def steps(pilot):
        app = pilot.app
        await press(pilot)
        assert [each.kind for each in app.card.table.items] == ["Bottleneck", "Warning", "Late", "At risk"]
        assert "1 of 4 orders is late, and 1 is at risk." in shown(pilot)
        await press(pilot, "enter")
        await press(pilot)
        assert app.card.machines.display and not app.query_one("Menu").display
        await press(pilot, "O", "down", "enter")
        assert app.card_name == "resources" and app.query_one("Menu").display
        await press(pilot, "O", "down", "enter")
        assert app.card_name == "why_late" and app.card.orders.current.order.name == "J-4"
        await press(pilot, "O", "g")
        await press(pilot)
        assert app.card.chart.highlighted == "J-4" and "Waited" in shown(pilot)
        await press(pilot, "escape")
        assert app.query_one("Menu").display

    project = joinery().model_copy(update={"materials": [Material(name="wax")]})
    save(with_part(project, ("orders", 1, "due"), 1750), tmp_path / "joinery.json")
    drive(steps, file=tmp_path / "joinery.json")
