from kwsp.db.files import load
from tests.screens.pilot import drive, screen_text, settle


def test_the_card_puts_a_proven_schedule_in_the_best_five():
    async def steps(pilot):
        await pilot.press("down", "enter")
        await settle(pilot)
        assert "Proven optimal" in screen_text(pilot.app)
        best = pilot.app.session.memory.best(pilot.app.session.project)
        assert (best.method, best.schedule.optimal) == ("exact", True)

    drive(steps, project=load("shears"), card="exact")
