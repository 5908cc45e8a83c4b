"""The Technologies card: their operations, and a drawing of the route."""

from textual import on
from textual.app import ComposeResult
from textual.containers import ScrollableContainer
from textual.content import Content
from textual.geometry import Region
from textual.widgets import Static

from kwsp.screens.cards.card import Card
from kwsp.screens.editing.graph import LANE_HEIGHT, draw
from kwsp.screens.editing.listing import ItemTable
from kwsp.screens.editing.recipes import Operations, Technologies
from kwsp.screens.state.session import SessionChange

_MOST_OPERATIONS_DRAWN = 300


class TechnologiesCard(Card):
    HELP = (
        "A technology is the way one product is made. Above are the technologies; below, the operations of the one "
        "under the cursor, and its graph. Tab moves between them.\n\n"
        "An operation follows the one listed above it unless you choose its predecessors; several of them make an "
        "assembly. Its family decides the changeovers, and is the technology's name unless you give another.\n\n"
        "A time may be a fraction or a rate, such as 2800/h. Once the project has resources or materials (R), an "
        "operation's form asks which it uses, consumes and produces."
    )
    WATCHES = SessionChange.PROJECT
    DEFAULT_CSS = """
    TechnologiesCard {
        #technologies { height: 6fr; }
        #operations { height: 6fr; margin-top: 1; }
        #graph { height: 7fr; padding: 0 1; scrollbar-size: 1 1; border-top: solid $foreground 20%; }
        #graph:focus { border-top: solid $primary; }
        #graph Static { width: auto; text-wrap: nowrap; }
    }
    """

    def compose(self) -> ComposeResult:
        self._operations = Operations(self.session)
        yield ItemTable(Technologies(self.session), id="technologies")
        yield ItemTable(self._operations, id="operations")
        yield ScrollableContainer(Static(), id="graph")

    def update_view(self, changes: SessionChange) -> None:
        self.query_one("#technologies", ItemTable).reload()
        self._show_operations()

    @on(ItemTable.Highlighted, "#technologies")
    def _show_operations(self) -> None:
        row, listing = self.query_one("#technologies", ItemTable).current, self.query_one("#operations", ItemTable)
        chosen = row.path[-1] if row else len(self.session.project.technologies)
        is_another, self._operations.chosen = chosen != self._operations.chosen, chosen
        listing.reload()
        if is_another and listing.shown:
            listing.move_to(listing.shown[0])
        self._draw()

    @on(ItemTable.Highlighted, "#operations")
    def _draw(self) -> None:
        technology, row = self._operations.technology, self.query_one("#operations", ItemTable).current
        view = self.query_one("#graph")
        if technology is None or len(technology.operations) > _MOST_OPERATIONS_DRAWN:
            view.query_one(Static).update("Too many operations to draw." if technology else "")
            return
        marked = row and row.item.name
        drawing = draw(technology.predecessors(), {each.name: each.group for each in technology.operations}, marked)
        view.query_one(Static).update(Content("\n".join(drawing.lines)))
        if marked in drawing.boxes:
            box = Region(*drawing.boxes[marked], LANE_HEIGHT)
            self.call_after_refresh(view.scroll_to_region, box, animate=False)
