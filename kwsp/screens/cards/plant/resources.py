"""The Resources card: people, tools and materials, and what is short."""

from textual.binding import Binding
from textual.widget import Widget

from kwsp.model.bill_of_materials import shortages
from kwsp.model.proposals import propose_orders
from kwsp.report.shortages import order_in_words
from kwsp.report.text import counted
from kwsp.screens.cards.plant.lists import ListsCard
from kwsp.screens.editing.declared import number
from kwsp.screens.editing.kind import check
from kwsp.screens.editing.listing import ItemTable
from kwsp.screens.editing.spans import Absences, Overtime
from kwsp.screens.editing.supplies import Deliveries, Materials, Resources
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.views import View, view_keys

_LISTS = {
    "resources": Resources,
    "absences": Absences,
    "overtime": Overtime,
    "materials": Materials,
    "deliveries": Deliveries,
}
_VIEWS = [
    View("r", "resources", "People and tools"),
    View("b", "absences", "Absences"),
    View("o", "overtime", "Overtime"),
    View("m", "materials", "Materials"),
    View("l", "deliveries", "Deliveries"),
    View("h", "shortages", "Shortages"),
]
_ORDERS_LISTED = 10
_SHORTAGE_COLUMNS = [
    Column("Material", lambda each: each.material),
    Column("Short", lambda each: number(each.amount), lambda each: each.amount, right=True),
    Column("From order", lambda each: each.orders[0][0].name),
    Column("Needed", lambda each: number(each.needed), lambda each: each.needed, right=True),
    Column("Available", lambda each: number(each.available), lambda each: each.available, right=True),
]


class ResourcesCard(ListsCard):
    HELP = (
        "A resource is a person, a crew, a utility or a tool. Groups (1) and operations (2) ask for one by its name "
        "or by a skill, under Uses and Changeover uses.\n\n"
        "A material has a stock and deliveries. Operations consume and produce it, and no run takes it below its "
        "minimum.\n\n"
        "Shortages lists what the orders need beyond all stock, deliveries and output. p proposes orders for the "
        "intermediates among them, through all levels of the bill of materials."
    )
    BINDINGS = [
        Binding("p", "propose", "Propose orders", tooltip="Propose orders that make what is short"),
        *view_keys(_VIEWS),
    ]

    def __init__(self) -> None:
        super().__init__(_VIEWS)

    def panes(self) -> dict[str, Widget]:
        return {
            **{name: ItemTable(kind(self.session), id=name) for name, kind in _LISTS.items()},
            "shortages": FilterTable(_SHORTAGE_COLUMNS, empty="Nothing is short.", id="short"),
        }

    def update_view(self, changes: SessionChange) -> None:
        super().update_view(changes)
        self.query_one("#short", FilterTable).set_rows(self.session.derived("shortages", shortages))

    def action_propose(self) -> None:
        session = self.session
        orders, project, to_buy = propose_orders(session.project)
        if not orders:
            nothing_makes = f"{to_buy[0]}, and no order can make it. Add a delivery." if to_buy else ""
            self.workbench.tell(nothing_makes or "Nothing is short.")
            return
        lines = [order_in_words(order, session.clock) for order in orders[:_ORDERS_LISTED]]
        lines += [f"and {len(orders) - _ORDERS_LISTED:,} more"] * (len(orders) > _ORDERS_LISTED)
        lines += [f"Still to buy: {each}." for each in to_buy[:_ORDERS_LISTED]]
        title = f"Add {counted(len(orders), 'order')}"

        def add(_: object) -> None:
            check(session, project)
            session.edit(project, title)

        self.app.push_screen(FormDialog(f"{title}?", [], {}, add, ok="Add", intro="\n".join(lines)))
