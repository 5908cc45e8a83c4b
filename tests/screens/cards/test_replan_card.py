from kwsp.checker.check import check
from kwsp.db.files import save
from kwsp.db.workspace.access import read_document
from tests.model.samples import saw_shop
from tests.screens.pilot import drive, screen_text, settle


async def keys(pilot, *steps):
    for step in steps:
        await pilot.press(*step.split())
        await settle(pilot)


def test_a_day_at_the_card_by_keyboard_and_mouse(tmp_path):
    save(saw_shop(), tmp_path / "shop.kwsp")

    async def steps(pilot):
        app, session = pilot.app, pilot.app.session
        session.simulate()
        await keys(pilot, "a", "t", "1 5 enter")
        assert "Now 15: 1 done, 2 running, 3 to come." in screen_text(app)
        row, text = next((at, text) for at, text in enumerate(screen_text(app).split("\n")) if "Breakdown" in text)
        await pilot.click(offset=(text.index("Breakdown"), row))
        await keys(pilot, "down down")
        assert app.screen.form.values()["end"].startswith("+")
        await keys(pilot, "+ 7 enter", "w")
        assert "Became late: C." in screen_text(app) and "NOW LATE 7" in screen_text(app)
        await keys(pilot, "enter", "p")
        assert [(pin.order, pin.operation) for pin in app.card.plan.pins] == [("C", "drill")]
        await keys(pilot, "ctrl+z", "ctrl+z")
        assert session.project == saw_shop() and max(run.end for run in app.card.plan.runs) == 40
        await keys(pilot, "i", "down enter")
        assert "Ready at 40, delaying 1 order: C." in screen_text(app)
        await keys(pilot, "enter", "l", "down", "3 enter", "c", "C enter")
        assert [order.name for order in session.project.orders] == ["A", "B", "new order"]
        assert check(session.project, app.card.plan).feasible and session.solution.schedule is app.card.plan

    drive(steps, file=tmp_path / "shop.kwsp", card="replan")
    assert read_document(tmp_path / "shop.kwsp", "adopted_plan")["now"] == 15
