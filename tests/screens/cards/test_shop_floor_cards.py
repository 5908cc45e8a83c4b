"""A day with the cards of the shop floor: progress, why late, whole orders, calm plans and rolling on."""

import pytest
from textual import events

from kwsp.checker.check import check
from kwsp.db.files import save
from kwsp.db.workspace.access import read_archive
from kwsp.model.measures import completions
from kwsp.model.time.clock import Clock
from kwsp.screens.cards.shop_floor.progress_grid import typed_time
from kwsp.search.progress import Budget
from tests.model.samples import saw_shop
from tests.screens.cards.test_replan_card import keys
from tests.screens.pilot import drive, screen_text

SHOP = saw_shop(start="2027-03-01 06:00")


@pytest.mark.parametrize(("text", "instant"), [("23:50", 1070), ("0:10", 1090), ("+1h", 1145), ("-5", 1080)])
def test_a_typed_time_is_near_the_planned_one(text, instant):
    assert typed_time(Clock(SHOP), text, planned=1085) == instant


def test_progress_is_typed_explained_and_archived(tmp_path):
    save(SHOP, tmp_path / "shop.kwsp")

    async def steps(pilot):
        app, session = pilot.app, pilot.app.session
        session.simulate()
        await keys(pilot, "", "a", "G", "right + 5 enter", "down space", "r", "enter")
        assert "cannot have started at" in screen_text(app) and session.plan.records is None
        await keys(pilot, "escape", "c", "home left left left right + 5 enter", "r", "enter")
        assert "Now 2027-03-01 06:15: 1 done" in screen_text(app) and "Became late: C." in screen_text(app)
        await keys(pilot, "Y")
        assert "waiting for S, which was busy" in screen_text(app)
        app.card.budget = Budget(evaluations=100, workers=1)
        await keys(pilot, "r")
        assert "Another machine like S" in screen_text(app)
        await keys(pilot, "enter")
        assert "No order is late." in screen_text(app) and check(session.project, session.plan).feasible
        await keys(pilot, "ctrl+z", "N", "t", "+ 1 1 enter", "H", "r")
        assert [order.name for order in session.project.orders] == ["B", "C"] and "+5 min" in screen_text(app)
        await keys(pilot, "ctrl+z")
        assert len(session.project.orders) == len(app.card.runs.items) == 3

    drive(steps, file=tmp_path / "shop.kwsp", card="replan")
    assert [(x.order, x.operation) for x in read_archive(tmp_path / "shop.kwsp")] == [("A", "saw"), ("A", "drill")]


def test_pasted_rows_start_a_plan_with_work_under_way():
    async def steps(pilot):
        pilot.app.card.post_message(events.Paste("order\toperation\tstarted\nB\tsaw\t01/03/2027 06:03"))
        await keys(pilot, "", "enter", "enter")
        assert [(x.order, x.start, x.end) for x in pilot.app.session.plan.runs if x.actual] == [("B", 3, 13)]

    drive(steps, project=SHOP, card="progress")


def test_an_order_is_moved_and_a_calm_plan_is_adopted():
    shop = SHOP.model_copy(update={"orders": [*SHOP.orders[:2], SHOP.orders[2].model_copy(update={"due": 20})]})

    async def steps(pilot):
        app, session = pilot.app, pilot.app.session
        session.simulate()
        await keys(pilot, "", "a", "g end", "e", "ctrl+s")
        assert "It is ready at Mon 1 Mar 06:20, in place of" in screen_text(app)
        assert completions(session.plan.runs)["C"] == 40
        await keys(pilot, "enter")
        assert completions(session.plan.runs)["C"] == 20
        await keys(pilot, "ctrl+z", "k", "0 . 5 enter")
        assert "as it stands" in screen_text(app)
        await keys(pilot, "end enter")
        assert session.plan.measures["tardiness"] == 0

    drive(steps, project=shop, card="replan")
