"""The Start card: recent projects, the examples, and the ways to open or begin another."""

import os
import time
from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup
from textual.widgets import Button, Static

from kwsp.db.examples import EXAMPLES
from kwsp.db.workspace import home
from kwsp.db.workspace.store import Store
from kwsp.screens.cards.card import Card
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.dialogs import confirm
from kwsp.screens.widgets.table import Column, FilterTable


class StartEntry(NamedTuple):
    """A recent project or an example. `target` is the path or name that opens it."""

    target: str
    name: str
    kind: str
    detail: str


class StartCard(Card):
    HELP = (
        "Open an example to see a schedule at once, or begin a project of your own: a guide asks for the plant, "
        "a technology and the orders. KWSP opens workspaces (.kwsp), JSON, spreadsheets and benchmark files.\n\n"
        "Every edit is stored as you make it. A file that is not a workspace is left untouched until you save; "
        "meanwhile your work is kept as a draft, and comes back when you open that file again."
    )
    WATCHES = SessionChange.OPENED
    FIRST_FOCUS = "FilterTable"
    BINDINGS = [
        Binding("n", "app.new", "New", tooltip="New project, step by step"),
        Binding("o", "app.open", "Open", tooltip="Open a file"),
        Binding("d,delete", "forget", "Forget", tooltip="Take a project off the recent list"),
    ]
    DEFAULT_CSS = """
    StartCard {
        padding: 1 1 0 1;
        #welcome { color: $text-muted; }
        HorizontalGroup { margin: 1 0; }
        Button { margin-right: 2; padding: 0 1; }
    }
    """

    def compose(self) -> ComposeResult:
        yield Static(
            "[b $text]A workbench for production scheduling[/]\nEnter opens a row. New here? Try the example factory.",
            id="welcome",
        )
        with HorizontalGroup():
            yield Button("New project", action="app.new", compact=True, variant="primary")
            yield Button("Open a file", action="app.open", compact=True, variant="primary")
        columns = [
            Column("Project", lambda item: item.name),
            Column("Opened", lambda item: item.kind),
            Column("About", lambda item: item.detail),
        ]
        yield FilterTable(columns)

    def update_view(self, changes: SessionChange) -> None:
        recent = [
            StartEntry(each.path, each.name or Path(each.path).name, _day(each.time), _whereabouts(each.path))
            for each in home.recent_files()
            if each.path not in EXAMPLES and os.path.exists(each.path)
        ]
        examples = [StartEntry(name, name, "example", example.summary) for name, example in EXAMPLES.items()]
        self.query_one(FilterTable).set_rows([*recent, *examples])

    def on_show(self) -> None:
        self.update_view(SessionChange.NONE)

    def on_filter_table_chosen(self, event: FilterTable.Chosen) -> None:
        self.post_message(self.OpenFile(event.item.target))

    def action_forget(self) -> None:
        item = self.query_one(FilterTable).current
        if item is None or item.target in EXAMPLES:
            self.workbench.tell("The examples stay on the list.")
        elif home.is_draft(Path(item.target)):
            text = f'"{item.name}" has never been saved to a file.'
            confirm(self.app, "Delete the draft?", text, "Delete", lambda: self._delete_draft(Path(item.target)))
        else:
            home.forget_recent(item.target)
            self.update_view(SessionChange.NONE)

    def _delete_draft(self, path: Path) -> None:
        if path == self.session.store.place:
            self.session.adopt(Store.untitled())
        home.delete_draft(path)
        self.update_view(SessionChange.NONE)


def _day(moment: float) -> str:
    today = time.localtime(moment)[:3] == time.localtime()[:3]
    return time.strftime("%H:%M" if today else "%Y-%m-%d", time.localtime(moment))


def _whereabouts(path: str) -> str:
    return "A draft, not yet saved to a file" if home.is_draft(Path(path)) else path
