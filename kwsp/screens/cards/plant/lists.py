"""The base of the cards that have several lists, each under a tab."""

from collections.abc import Mapping, Sequence

from textual.app import ComposeResult
from textual.widget import Widget

from kwsp.screens.cards.card import TabbedCard
from kwsp.screens.editing.listing import ItemTable
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.views import View


class ListsCard(TabbedCard):
    WATCHES = SessionChange.PROJECT
    FIRST_FOCUS = "FilterTable"

    def __init__(self, views: Sequence[View]) -> None:
        super().__init__(views)
        self._panes: Mapping[str, Widget] = {}

    def panes(self) -> Mapping[str, Widget]:
        """The widget of each view, by the view's name."""
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield self._bar
        self._panes = self.panes()
        for name, pane in self._panes.items():
            pane.display = name == self._bar.current
            yield pane

    def update_view(self, changes: SessionChange) -> None:
        for listing in self.query(ItemTable):
            listing.reload()

    def action_view(self, name: str) -> None:
        self._bar.mark(name)
        for each, pane in self._panes.items():
            pane.display = each == name
        self.take_focus()
