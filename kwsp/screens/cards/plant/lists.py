"""The base of the cards that have several lists, each under a tab."""

from textual.binding import Binding
from textual.widgets import TabbedContent, TabPane, Tabs

from kwsp.screens.cards.card import Card
from kwsp.screens.editing.listing import ItemTable
from kwsp.screens.state.session import SessionChange


class ListsCard(Card):
    WATCHES = SessionChange.PROJECT
    BINDINGS = [
        Binding("v,right_square_bracket", "turn(1)", "View", tooltip="Next view"),
        Binding("V,left_square_bracket", "turn(-1)", "Previous view", show=False),
    ]
    FIRST_FOCUS = "FilterTable"
    DEFAULT_CSS = "ListsCard { TabbedContent, ContentSwitcher, TabPane { height: 1fr; } }"

    def on_mount(self) -> None:
        self.query_one(Tabs).can_focus = False

    def update_view(self, changes: SessionChange) -> None:
        for listing in self.query(ItemTable):
            listing.reload()

    def action_turn(self, step: int) -> None:
        tabs, names = self.query_one(TabbedContent), [pane.id or "" for pane in self.query(TabPane)]
        self.screen.set_focus(None)
        tabs.active = names[(names.index(tabs.active) + step) % len(names)]
        self.take_focus()

    def on_tabbed_content_tab_activated(self) -> None:
        if self.display and not any(pane.display and pane.has_focus_within for pane in self.query(TabPane)):
            self.take_focus()
