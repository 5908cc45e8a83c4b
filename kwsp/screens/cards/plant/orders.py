"""The Orders card, which edits the production programme."""

from textual.app import ComposeResult
from textual.widgets import Static

from kwsp.report.text import counted
from kwsp.screens.cards.card import Card
from kwsp.screens.editing.listing import ItemTable
from kwsp.screens.editing.orders import Orders
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.text import line


class OrdersCard(Card):
    HELP = (
        "An order asks for a number of items of one technology. It is not started before its release, and it is "
        "late after its due date. Where a rule cannot tell two orders apart, the one listed first goes first.\n\n"
        "Rows copied in a spreadsheet can be pasted here. To import a whole file, use Spreadsheets (D)."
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
