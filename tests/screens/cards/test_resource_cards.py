"""People, tools and materials in the workbench: their editors, their charts and proposed orders."""

import pytest

from kwsp import Schedule
from kwsp.errors import InputError
from kwsp.model.measures import measure
from kwsp.model.places import with_part
from kwsp.screens.editing.recipes import Operations
from kwsp.screens.editing.spans import Absences, Overtime
from kwsp.screens.editing.supplies import Materials, Resources
from tests.model.samples import kiln_runs, kiln_shop, mouldings
from tests.screens.editing.test_editing import change, row_of
from tests.screens.pilot import drive, screen_text, settle
from tests.screens.sample import session_with


def test_renaming_follows_and_what_is_needed_cannot_be_deleted():
    session = session_with(mouldings())
    resources = Resources(session)
    change(resources, "operators", name="hands")
    change(Materials(session), "lids", name="caps")
    assert session.project.groups[0].uses == {"hands": 0.5}
    assert session.project.technologies[1].operations[0].consumes == {"caps": 2}
    with pytest.raises(InputError, match='group "presses"'):
        resources.delete(row_of(resources, "early setter"))
    with pytest.raises(InputError, match='no resource or skill "setting"'):
        change(resources, "early setter", skills=[])


def test_rates_absences_and_overtime_are_typed_into_forms():
    session = session_with(mouldings())
    operations = Operations(session)
    row = operations.rows()[0]
    time = next(field for field in operations.fields(operations.values(row), row) if field.key == "time")
    assert time.write(row.item.time) == "280/h"
    change(operations, "mould", time=time.read("120/h"), **{"per lot on P2": None})
    assert (operations.rows()[0].item.time, operations.rows()[0].item.time_per_lot) == (0.5, {"P1": 20})
    Absences(session).save({"resource": "mould 7", "from": 5, "to": 9, "amount": None}, None)
    Overtime(session).save({"for": "machine P1", "from": 5, "to": 9}, None)
    assert session.project.resources[2].downtime == session.project.groups[0].machines[0].overtime == [(5, 9)]


def test_one_key_proposes_the_orders_that_cover_a_shortage():
    async def steps(pilot):
        await pilot.press("R", "V")
        await settle(pilot)
        assert "lids" in screen_text(pilot.app)
        await pilot.press("p")
        await settle(pilot)
        assert "Z-3/lids: 1,000 of lid" in screen_text(pilot.app)
        await pilot.press("ctrl+s")
        await settle(pilot)
        assert pilot.app.session.project.orders[-1].quantity == 1000
        assert "Nothing is short." in screen_text(pilot.app)

    drive(steps, project=with_part(mouldings(), ("orders", 2, "quantity"), 2000), card="orders")


def test_rows_and_tables_by_person_and_material():
    async def steps(pilot):
        async def shown(*keys):
            await pilot.press(*keys)
            await settle(pilot)
            return screen_text(pilot.app)

        session = pilot.app.session
        session.record(
            Schedule(runs=kiln_runs(), measures=measure(kiln_shop(), kiln_runs())), None, "by hand", session.project
        )
        assert "[A+B]" in await shown("6")
        assert "Waited 10 for Ada (setting)." in await shown("down")
        assert "mould" in await shown("o", "o")
        assert "Bottleneck: mould" in await shown("p")
        assert "Ada" in await shown("down", "enter")
        assert "1 run waits for a material, most often for clay." in await shown("k")
        assert "clay stock" in await shown("enter")

    drive(steps, project=kiln_shop(), card="orders", size=(100, 30))
