from kwsp.db.files import load, save
from kwsp.model.control import Control
from kwsp.model.project import Project
from tests.screens.pilot import drive, screen_text, settle, type_text
from tests.tuning.plants import batch_plant, job_shop


async def press(pilot, *keys):
    for key in keys:
        await pilot.press(key)
        await settle(pilot)


def test_tuning_chosen_parameters_with_a_book_held_out(tmp_path):
    save(batch_plant(2), other := tmp_path / "[b]next.json")

    async def steps(pilot):
        card, session = pilot.app.card, pilot.app.session
        card.form.set_values({"seconds": None, "evaluations": 60})
        await press(pilot, "p", "space", "down", "enter")
        pilot.app.screen.form.set_values({"range": "3:1"})
        await press(pilot, "enter")
        assert "reversed" in screen_text(pilot.app)
        pilot.app.screen.form.set_values({"range": "1:3"})
        await press(pilot, "enter", "h")
        pilot.app.screen.query_one("Input").value = str(other)
        await press(pilot, "enter", "r")
        assert [each.path for each in card.tuned.ranges] == ["priority.weights.time", "priority.weights.volume"]
        assert 1 <= session.control.priority.weights["volume"] <= 3
        assert session.memory.best(session.project).control == session.control == card.tuned.control
        assert "[b]next.json" in screen_text(pilot.app)
        assert card.plot.best[-1][1] == card.tuned.overall.best
        await press(pilot, "ctrl+z")
        assert session.control == Control()

    drive(steps, project=batch_plant(), card="tune")


def test_any_formula_of_the_front_is_taken_with_enter():
    async def steps(pilot):
        card, session = pilot.app.card, pilot.app.session
        card.form.set_values({"method": "genetic", "seconds": None, "evaluations": 600})
        await press(pilot, "r")
        *_, shorter, best = card.tuned.discovery.front
        assert session.control.priority == best.control.priority
        assert "Expected gain" in screen_text(pilot.app) and "Favours lots" in screen_text(pilot.app)
        await press(pilot, "f", "down", "enter")
        assert session.control == shorter.control

    drive(steps, project=job_shop(1), card="tune")


def test_a_sweep_s_cell_becomes_the_current_algorithm():
    async def steps(pilot):
        card, session = pilot.app.card, pilot.app.session
        await press(pilot, "tab")
        await type_text(pilot, "2,6")
        await press(pilot, "enter", "m")
        assert "Best: makespan" in screen_text(pilot.app)
        await press(pilot, "t", "down", "right", "enter")
        row, column = card.table.current, card.table.rows.column - 1
        assert (session.control.lot_size.maximum, row) == (6, 1)
        assert session.solution.schedule.measures["makespan"] == card.result.value(row, column)

    drive(steps, project=load("chemical-1"), card="sweep")


def test_the_robustness_test_shows_errors_beside_fields_and_then_each_order_s_chance():
    async def steps(pilot):
        card = pilot.app.card
        card.form.set_values({"breakdowns": "Q=100:10", "scenarios": 20, "rival": "edd"})
        await press(pilot, "r")
        assert 'no group or machine "Q"' in card.form.rows["breakdowns"].error
        assert card.form.rows["breakdowns"].has_focus_within
        card.form.set_values({"breakdowns": "K=100:10; R1=200:10"})
        await press(pilot, "enter")
        assert "edd against algorithm" in screen_text(pilot.app)
        await press(pilot, "t")
        assert len(card.orders.items) == 8
        assert "%" in screen_text(pilot.app)

    drive(steps, project=batch_plant(), card="robustness")


def test_the_cards_open_on_an_empty_project():
    async def steps(pilot):
        for name in ("tune", "sweep", "robustness"):
            pilot.app.show_card(name)
            await settle(pilot)
            assert "Workers" in screen_text(pilot.app)

    drive(steps, project=Project())
