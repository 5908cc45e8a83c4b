"""A table that can be filtered and sorted."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup, Vertical
from textual.message import Message
from textual.widgets import Input, Static

from kwsp.screens.widgets.columns import Column
from kwsp.screens.widgets.rows import Rows

__all__ = ["Column", "FilterTable"]

_DIGITS = re.compile(r"([0-9]{1,18})")
_ACCENTS = re.compile("[\u0300-\u036f]")


class FilterTable(Vertical):
    """A table with a row for each of any objects. With `key`, the cursor follows its item through `set_rows`."""

    DEFAULT_CSS = """
    FilterTable {
        height: 1fr;
        .filter-bar { display: none; height: 1; background: $surface; }
        &.-filtering .filter-bar { display: block; }
        .filter-bar Static { width: auto; padding: 0 1; color: $text-muted; }
        .filter-bar Input { width: 1fr; }
    }
    """
    BINDINGS = [
        Binding("slash", "filter", "Filter", tooltip="Filter the rows"),
        Binding("s", "sort", "Sort", tooltip="Sort by the next column"),
        Binding("S", "reverse", "Reverse the sorting", show=False),
        Binding("escape", "clear_filter", "Clear filter"),
        Binding("down", "to_rows", show=False),
    ]
    ENTER_ACTION = ""  # an action of the table that Enter runs, instead of sending `Chosen`

    @dataclass
    class _AboutItem(Message):
        table: "FilterTable"
        item: Any

        @property
        def control(self) -> "FilterTable":
            return self.table

    class Highlighted(_AboutItem):
        """The cursor is on another item."""

    class Chosen(_AboutItem):
        """The user pressed Enter on an item, or clicked it twice."""

    def __init__(
        self,
        columns: Sequence[Column] = (),
        *,
        empty: str = "Nothing here yet.",
        key: Callable[[Any], Any] | None = None,
        by_cell: bool = False,
        id: str | None = None,
    ) -> None:
        super().__init__(id=id)
        self.empty = empty
        self.rows = Rows(columns, empty, by_cell)
        self._key = key
        self._all: list[Any] = []
        self._searchable: dict[int, str] = {}
        self._sorted_by: int | None = None
        self._reversed = False
        self._announced: Any = None
        self._input = Input(placeholder="words to look for", compact=True)
        self._count = Static()

    def compose(self) -> ComposeResult:
        yield self.rows
        yield HorizontalGroup(Static("Filter"), self._input, self._count, classes="filter-bar")

    @property
    def items(self) -> Sequence[Any]:
        return self._all

    @property
    def shown(self) -> Sequence[Any]:
        """The items that pass the filter, in the order shown."""
        return self.rows.items

    @property
    def current(self) -> Any:
        return self.shown[self.rows.row] if self.shown else None

    def set_rows(self, items: Iterable[Any]) -> None:
        items = list(items)
        unchanged = set(map(id, items))
        self._searchable = {at: text for at, text in self._searchable.items() if at in unchanged}
        self._all = items
        self._arrange()

    def set_columns(self, columns: Sequence[Column], items: Iterable[Any] | None = None) -> None:
        if [column.title for column in columns] != [column.title for column in self.rows.columns]:
            self._sorted_by, self._reversed = None, False
        self.rows.columns, self._searchable = columns, {}
        self.set_rows(self._all if items is None else items)

    def move_to(self, item: Any) -> None:
        """Put the cursor on an item, lifting a filter that hides it."""
        if self._row_of(item) is None and self._input.value and item in self._all:
            self.action_clear_filter()
        if (row := self._row_of(item)) is not None:
            self.rows.place(row, self.rows.column)
            self._announce()

    def sort_by(self, column: int | None, reverse: bool = False) -> None:
        self._sorted_by, self._reversed = column, reverse
        self._arrange(row=0)

    def focus(self, scroll_visible: bool = True) -> Self:
        self.rows.focus(scroll_visible)
        return self

    def _row_of(self, item: Any) -> int | None:
        same = next((row for row, each in enumerate(self.shown) if each is item), None)
        if same is not None or item is None:
            return same
        key = self._key or (lambda each: each)
        wanted = key(item)
        return next((row for row, each in enumerate(self.shown) if key(each) == wanted), None)

    def _arrange(self, row: int | None = None) -> None:
        before, words = self.current, _folded(self._input.value).split()
        items = (
            [item for item in self._all if all(word in self._text_of(item) for word in words)] if words else self._all
        )
        if self._sorted_by is not None:
            column = self.rows.columns[self._sorted_by]
            key = column.sort or (lambda item: _naturally(column.plain(item)))
            items = sorted(items, key=lambda item: ((value := key(item)) is None, value), reverse=self._reversed)
        elif self._reversed:
            items = items[::-1]
        self.rows.marks = {} if self._sorted_by is None else {self._sorted_by: "▼" if self._reversed else "▲"}
        self.rows.empty = "Nothing matches the filter." if self._all else self.empty
        self.rows.items = items
        if row is None and self._key is not None:
            row = self._row_of(before)
        self.rows.show(items, self.rows.row if row is None else row)
        self._count.update(f"{len(items):,} of {len(self._all):,}", layout=self.has_class("-filtering"))
        self._announce()

    def _text_of(self, item: Any) -> str:
        if id(item) not in self._searchable:
            self._searchable[id(item)] = _folded("\t".join([str(column.text(item)) for column in self.rows.columns]))
        return self._searchable[id(item)]

    def _announce(self) -> None:
        if self.current is not self._announced:
            self._announced = self.current
            if self.current is not None:
                self.post_message(self.Highlighted(self, self.current))

    def action_clear_filter(self) -> None:
        current = self.current
        with self._input.prevent(Input.Changed):
            self._input.value = ""
        if self._input.has_focus:
            self.screen.set_focus(self.rows)
        self.remove_class("-filtering")
        self._arrange()
        self.move_to(current)
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "reverse":  # until the table is sorted, its key leads to Solve
            return self._sorted_by is not None
        return action != "clear_filter" or self.has_class("-filtering")

    def action_filter(self) -> None:
        self.add_class("-filtering")
        self.screen.set_focus(self._input)

    def action_to_rows(self) -> None:
        self.screen.set_focus(self.rows)

    def action_sort(self) -> None:
        following = 0 if self._sorted_by is None else self._sorted_by + 1
        self.sort_by(following if following < len(self.rows.columns) else None)

    def action_reverse(self) -> None:
        self.sort_by(self._sorted_by, not self._reversed)

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        if self.has_class("-filtering") and event.value == self._input.value:
            self._arrange(row=0)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.action_to_rows()

    def on_rows_moved(self, event: Rows.Moved) -> None:
        event.stop()
        self._announce()

    async def on_rows_picked(self, event: Rows.Picked) -> None:
        event.stop()
        if self.ENTER_ACTION:
            await self.app.run_action(self.ENTER_ACTION, self)
        else:
            self.post_message(self.Chosen(self, self.current))

    def on_rows_header_clicked(self, event: Rows.HeaderClicked) -> None:
        event.stop()
        if self.rows.columns:
            self.sort_by(event.column, event.column == self._sorted_by and not self._reversed)


def _folded(text: str) -> str:
    """Neither case nor accents count, so "zolc" finds "Żółć"."""
    if text.isascii():
        return text.lower()
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())).replace("ł", "l")


def _naturally(text: str) -> list[Any]:
    return [int(part) if index % 2 else part for index, part in enumerate(_DIGITS.split(_folded(text)))]
