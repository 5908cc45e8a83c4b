"""The Orders card, which edits the production programme."""

from textual.app import ComposeResult
from textual.widgets import Static

from kwsp.errors import InputError
from kwsp.model.project import Order
from kwsp.report.text import counted
from kwsp.screens.cards.card import Card
from kwsp.screens.editing.declared import DeclaredKind
from kwsp.screens.editing.kind import ItemRow, Values
from kwsp.screens.editing.listing import ItemTable
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.text import line


class OrdersCard(Card):
    HELP = (
        "An order asks for a number of items of one technology. It is not started before its release, and it is "
        "late after its due date. Where a rule cannot tell two orders apart, the one listed first goes first.\n\n"
        "To bring in many orders at once, use Spreadsheets (D)."
    )
    WATCHES = SessionChange.PROJECT
    DEFAULT_CSS = "OrdersCard #totals { height: 1; padding: 0 1; color: $text-muted; }"

    def compose(self) -> ComposeResult:
        yield ItemTable(Orders(self.session))
        yield Static(id="totals")

    def update_view(self, changes: SessionChange) -> None:
        orders = self.session.project.orders
        self.query_one(ItemTable).follow_project()
        items = counted(sum(order.quantity for order in orders), "item")
        unit = "" if self.session.clock.dated else f", times in {self.session.project.time_unit}"
        self.query_one("#totals", Static).update(line(f"{counted(len(orders), 'order')}, {items}{unit}"))


class Orders(DeclaredKind):
    NOUN, MODEL = "order", Order
    EMPTY = "No orders yet. Press a to add one, or D to import them from a spreadsheet."
    FIRST = ("name", "technology", "quantity", "due")

    def blank(self, near: ItemRow | None) -> Values:
        project = self.project
        if not project.technologies:
            raise InputError("An order needs a technology. Add one first, under Technologies (2).")
        name = self.name_after(ItemRow((), project.orders[-1])) if project.orders else "1"
        technology = near.item.technology if near else project.technologies[0].name
        return {**super().blank(near), "name": name, "technology": technology}
