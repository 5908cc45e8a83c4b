"""A card that lists results, restores one, and compares two."""

from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.widget import Widget

from kwsp.errors import InputError
from kwsp.model.best_five import Solution
from kwsp.screens.cards.card import Card
from kwsp.screens.charts.comparison import ComparisonView
from kwsp.screens.widgets.table import FilterTable


class PickerCard(Card):
    """The base of the cards that list results. Each row has a `key`; a subclass gives its solution and title."""

    BINDINGS = [
        Binding("r", "restore", "Restore", tooltip="Restore this schedule and its algorithm; Enter does too"),
        Binding("space", "mark", "Mark", tooltip="Mark this one for a comparison"),
        Binding("c", "compare", "Compare", tooltip="Compare this one with the marked one, or else with the best"),
        Binding("escape,backspace", "back", "Back to the list"),
    ]
    DEFAULT_CSS = """
    PickerCard > ComparisonView, PickerCard.-comparing > #list { display: none; }
    PickerCard.-comparing > ComparisonView { display: block; }
    """

    def __init__(self, empty: str) -> None:
        super().__init__()
        self.table = FilterTable(empty=empty, key=lambda row: row.key)
        self.comparison = ComparisonView()
        self.marked: str | None = None

    def details(self) -> list[Widget]:
        raise NotImplementedError

    def solution_of(self, row: Any) -> Solution:
        raise NotImplementedError

    def title_of(self, row: Any) -> str:
        raise NotImplementedError

    def best_first(self) -> list[Any]:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield Vertical(self.table, *self.details(), id="list")
        yield self.comparison

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return (action == "back") == self.has_class("-comparing")

    def on_filter_table_chosen(self, event: FilterTable.Chosen) -> None:
        if event.table is self.table:
            self.action_restore()

    def action_restore(self) -> None:
        if self.table.current is not None:
            self.session.restore(self.solution_of(self.table.current))
            self.post_message(self.Show("simulate"))

    def action_mark(self) -> None:
        if self.table.current is not None:
            self.marked = None if self.marked == self.table.current.key else self.table.current.key
            self.table.rows.refresh()

    def action_compare(self) -> None:
        row = self.table.current
        others = [other for other in self.best_first() if row is not None and other.key != row.key]
        if not others:
            raise InputError("It takes two solutions to compare. Change the algorithm (5) to make another.")
        other = next((other for other in others if other.key == self.marked), others[0])
        self.comparison.show(self.session, {self.title_of(each): self.solution_of(each) for each in (other, row)})
        self.add_class("-comparing")
        self.comparison.action_view("charts")

    def action_back(self) -> None:
        self.remove_class("-comparing")
        if self.display and self.has_focus_within:
            self.screen.set_focus(self.table.rows)
