from textual import events

from tests.screens.keys import press, shown
from tests.screens.pilot import drive

# ↓, → and ⏎ are single keys.
PROJECT = "nJoinery↓Mon-Fri 06:00-22:00↓2027-03-01 06:00⏎"
GROUPS = "saw↓2↓↓joiners↓2⏎drill↓↓↓joiners⏎paint↓↓30⏎pack⏎⏎"
PRODUCTS = "shelf↓4↓2↓3↓60/h⏎table↓12↓8↓10↓20/h⏎stool↓6↓↓5↓40/h⏎⏎"
ORDERS = [f"{'→' * (at > 0)}↓{20 + 10 * at}↓2027-03-0{2 + at // 2}⏎" for at in range(8)]
KEYS = PROJECT + GROUPS + PRODUCTS + "".join(ORDERS) + "↓⏎"


def test_five_machines_three_products_and_eight_orders_take_at_most_320_keys():
    async def steps(pilot):
        names = {"↓": "down", "→": "right", "⏎": "enter"}
        for key in KEYS:
            if key in names or len(pilot.app.screen_stack) == 1:
                await pilot.pause(0)
                await pilot.press(names.get(key, key))
            else:  # letters need no waiting for, and are most of the keys
                pilot.app.post_message(events.Key(key, key))
        await press(pilot)
        session = pilot.app.session
        project, (saw, _, paint, _) = session.project, session.project.groups
        assert [len(group.machines) for group in project.groups] == [2, 1, 1, 1]
        assert (saw.uses, project.resources[0].capacity) == ({"joiners": 1}, 2)
        assert (project.changeovers[paint.changeover].default, project.shifts) == (30, ["Mon-Fri 06:00-22:00"])
        assert [(step.group, step.time) for step in project.technologies[2].operations] == [
            ("saw", 6), ("paint", 5), ("pack", 1.5),
        ]  # fmt: skip
        assert [order.technology for order in project.orders] == (["shelf", "table", "stool"] * 3)[:8]
        assert (project.objective, pilot.app.card_name) == ("tardiness", "overview")
        assert len(session.solution.schedule.runs) == 30 and "late" in shown(pilot)

    assert len(KEYS) <= 320
    drive(steps)


def test_rows_are_pasted_into_the_guide_a_table_and_the_matrix():
    async def paste(pilot, text):
        pilot.app.post_message(events.Paste(text))
        await press(pilot, "left")

    async def steps(pilot):
        session = pilot.app.session
        await press(pilot, "n", "enter")
        await paste(pilot, "saw\t2\t15\r")
        await press(pilot, "enter")
        await paste(pilot, "shelf\t4\rtable\t120/h\r")
        await press(pilot, "escape", "3")
        await paste(pilot, "A\tshelf\t5\rB\ttable\t7")
        assert [(order.name, order.quantity) for order in session.project.orders] == [("A", 5), ("B", 7)]
        await press(pilot, "1", "h", "tab")
        await paste(pilot, "\tshelf\ttable\rshelf\t\t1h\rtable\t20\t")
        assert session.project.changeovers["saw"].times == {"shelf": {"table": 60}, "table": {"shelf": 20}}

    drive(steps)
