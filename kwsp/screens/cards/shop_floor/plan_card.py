"""The base of the cards that work on the plan: views under a status line, over a row of commands."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from kwsp.screens.cards.card import TabbedCard
from kwsp.screens.widgets.actions import CommandRow
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.views import View


class PlanCard(TabbedCard):
    DEFAULT_CSS = "PlanCard .status { height: auto; max-height: 7; padding: 0 1; }"

    def __init__(self, views: Mapping[View, Widget], commands: Sequence[Binding]) -> None:
        super().__init__(list(views))
        self._views = {view.name: widget for view, widget in views.items()}
        self._status, self._commands = Static(classes="status"), commands

    def compose(self) -> ComposeResult:
        self._bar.display = len(self._views) > 1
        for name, view in self._views.items():
            view.display = name == self._bar.current
        yield from (self._bar, self._status, *self._views.values(), CommandRow(self, self._commands))

    def say(self, lines: Iterable[Content]) -> None:
        self._status.update(Content("\n").join(lines))

    def action_view(self, name: str) -> None:
        self._bar.mark(name)
        for other, view in self._views.items():
            view.display = other == name
        if self.display:
            shown = self._views[name]
            table = shown if isinstance(shown, FilterTable) else next(iter(shown.query(FilterTable)), None)
            self.screen.set_focus(table.rows if table else shown)


def columns(
    headings: Sequence[str], cells: Callable[[Any], Sequence[str]], sorts: Sequence[Any] = (), right: Sequence[int] = ()
) -> list[Column]:
    """The columns of a table whose rows a report puts into words. Those listed in `right` hold figures."""

    def cell(at: int, item: Any) -> str:
        return cells(item)[at]

    return [
        Column(heading, partial(cell, at), sorts[at] if sorts else None, at in right)
        for at, heading in enumerate(headings)
    ]
