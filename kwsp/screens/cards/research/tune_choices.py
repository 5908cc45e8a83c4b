"""The two lists on the Tune card: the parameters to vary, and the order books to tune on or hold out."""

from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.widgets import Static

from kwsp.db.files import load
from kwsp.screens.cards.searching import buttons
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.fields import TextField, beside
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line
from kwsp.tuning.parameters import ParameterSet, Tunable
from kwsp.tuning.ranges import parse_ranges
from kwsp.tuning.request import Book


class VariedParameters(Vertical):
    BINDINGS = [Binding("space", "toggle_one", "Vary or fix"), Binding("c", "clear", "Clear all")]

    def __init__(self) -> None:
        super().__init__()
        self._offer: ParameterSet | None = None
        self._chosen: dict[str, str | None] = {}  # a path, and its range unless the usual one will do
        columns = [
            Column("", lambda each: "[x]" if each.range.path in self._chosen else "[ ]"),
            Column("Parameter", lambda each: each.range.path.replace(".weights.", ": ").removeprefix("groups.")),
            Column("Range", self._range_of),
            Column("Meaning", lambda each: each.meaning),
        ]
        self._meaning = Static(classes="note")
        self.table = FilterTable(columns, key=lambda each: each.range.path, empty="The project has no orders yet.")

    def compose(self) -> ComposeResult:
        yield Static("With none ticked, KWSP chooses. Enter edits a range.", classes="note")
        yield self.table
        yield self._meaning
        yield buttons(toggle_parameter="Vary or fix", clear_parameters="Clear all")

    @property
    def vary(self) -> list[str]:
        return [path if given is None else f"{path}={given}" for path, given in self._chosen.items()]

    def show(self, offer: ParameterSet | None) -> None:
        self._offer, offered = offer, offer.parameters if offer else {}
        self._chosen = {path: given for path, given in self._chosen.items() if path in offered}
        self.table.set_rows(
            sorted(offered.values(), key=lambda each: (each.range.path.startswith("groups."), not each.useful))
        )

    def _range_of(self, parameter: Tunable) -> str:
        return self._chosen.get(parameter.range.path) or f"{parameter.range.low:g}:{parameter.range.high:g}"

    def on_filter_table_highlighted(self, event: FilterTable.Highlighted) -> None:
        self._meaning.update(line(event.item.meaning if event.item else ""))

    def action_toggle_one(self) -> None:
        if (parameter := self.table.current) is not None:
            if self._chosen.pop(parameter.range.path, "") == "":
                self._chosen[parameter.range.path] = None
            self.table.set_rows(self.table.items)

    def action_clear(self) -> None:
        self._chosen = {}
        self.table.set_rows(self.table.items)

    def on_filter_table_chosen(self, event: FilterTable.Chosen) -> None:
        event.stop()
        path, offer = event.item.range.path, self._offer
        assert offer is not None

        def accept(values: dict[str, str]) -> None:
            with beside("range"):
                parse_ranges([f"{path}={values['range']}"], offer)
            self._chosen[path] = values["range"]
            self.table.set_rows(self.table.items)

        field = TextField("range", "From:to")
        self.app.push_screen(FormDialog(path, [field], {"range": self._range_of(event.item)}, accept))


class ListedBook(NamedTuple):
    """An order book in the list, and whether it is held out from the search."""

    book: Book
    held_out: bool


class BookList(Vertical):
    def __init__(self) -> None:
        super().__init__()
        columns = [
            Column("Order book", lambda each: each.book.name),
            Column("Orders", lambda each: f"{len(each.book.project.orders):,}", right=True),
            Column("Use", lambda each: "held out" if each.held_out else "tuned on"),
        ]
        self.table = FilterTable(columns, empty="Only the open project so far.")

    def compose(self) -> ComposeResult:
        yield Static(
            "Other weeks of this plant. The search never sees those held out, so they show how the algorithm will do "
            "next week. Enter changes a book's use.",
            classes="note",
        )
        yield self.table
        yield buttons(add_book="Add (a)", hold_out="Hold out (h)", remove_book="Remove (Del)")

    def books(self, *, held_out: bool) -> list[Book]:
        return [each.book for each in self.table.items if each.held_out == held_out]

    def add(self, listed: ListedBook) -> None:
        self.table.set_rows([*self.table.items, listed])

    def remove_current(self) -> None:
        self.table.set_rows([each for each in self.table.items if each is not self.table.current])

    def on_filter_table_chosen(self, event: FilterTable.Chosen) -> None:
        event.stop()
        flipped = event.item._replace(held_out=not event.item.held_out)
        self.table.set_rows([flipped if each is event.item else each for each in self.table.items])


def read_book(path: Path, held_out: bool) -> ListedBook:
    return ListedBook(Book(path.name, load(path)), held_out)
