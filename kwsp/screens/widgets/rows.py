"""The grid of a table. Only the lines on the screen are ever formatted, so the number of rows does not matter."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from kwsp.report.text import printable
from kwsp.screens.widgets.columns import Column, row_heights, squeezed_widths
from kwsp.screens.widgets.text import cut

_GAP = 2
_WIDEST_COLUMN = 140
_CELLS_MEASURED = 1000
_DETAIL_LINES = 5


class Rows(ScrollView, can_focus=True):
    """The scrolling rows of a table. With `by_cell`, the cursor is on one cell and the first column stays in view."""

    COMPONENT_CLASSES = {"rows--header", "rows--cursor", "rows--empty"}
    DEFAULT_CSS = """
    Rows {
        height: 1fr; scrollbar-size: 1 1; overflow: auto auto; background: $background;
        & > .rows--header { background: $panel; color: $text; text-style: bold; }
        & > .rows--cursor { background: $foreground 12%; }
        &:focus > .rows--cursor {
            background: $block-cursor-background; color: $block-cursor-foreground; text-style: bold;
        }
        & > .rows--empty { color: $text-muted; }
    }
    """
    BINDINGS = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("home", "move(-1000000000)", show=False),
        Binding("end", "move(1000000000)", show=False),
        Binding("left", "sideways(-1)", show=False),
        Binding("right", "sideways(1)", show=False),
        Binding("enter", "choose", show=False),
    ]

    class Moved(Message):
        pass

    class Picked(Message):
        pass

    @dataclass
    class HeaderClicked(Message):
        column: int

    def __init__(self, columns: Sequence[Column], empty: str, by_cell: bool) -> None:
        super().__init__()
        self.columns, self.empty, self.by_cell = columns, empty, by_cell
        self.items: Sequence[Any] = ()
        self.row, self.column = 0, 1
        self.marks: dict[int, str] = {}
        self._needed: list[int] = []
        self._widths: list[int] = []
        self._lefts = [1]
        self._beyond: list[Column] = []  # the columns that the right edge hides or cuts
        self._wrapped: list[tuple[int, int, int]] = []  # as `_row_at` gives them, while long cells use spare lines

    @property
    def _page(self) -> int:
        return max(self.scrollable_content_region.height - 1, 1)

    def show(self, items: Sequence[Any], row: int) -> None:
        self.items = items
        self._needed = [cell_len(self._title(index)) for index in range(len(self.columns))]
        first = max(_CELLS_MEASURED // max(len(self.columns), 1), self._page)
        top = self.scroll_offset.y
        self._measure([*items[:first], *items[max(top, first) : top + self._page], *items[first:][-5:]])
        self._fit()
        self.place(row, self.column)
        self.call_after_refresh(self._reveal)

    def place(self, row: int, column: int) -> None:
        self.row = max(min(row, len(self.items) - 1), 0)
        self.column = max(min(column, len(self.columns) - 1), 1)
        self._reveal()
        self.refresh()

    def on_resize(self) -> None:
        self._fit()
        self._reveal()

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        if self._measure(self.items[int(new_value) : int(new_value) + self._page]):
            self._fit()

    def _title(self, index: int) -> str:
        return printable(self.columns[index].title) + self.marks.get(index, "")

    def _measure(self, items: Sequence[Any]) -> bool:
        """Widen the columns for these items, and say whether any grew."""
        before = self._needed
        self._needed = [
            min(max([needed, *(cell_len(column.plain(item)) for item in items)]), _WIDEST_COLUMN)
            for needed, column in zip(before, self.columns, strict=False)
        ]
        return self._needed != before

    def _fit(self) -> None:
        room = self.size.width - (len(self.items) >= self.size.height) - _GAP * (len(self._needed) - 1) - 1
        widths = self._widths = squeezed_widths(self.columns, self._needed, room)
        in_view = sum(end - _GAP <= self.size.width for end in accumulate((x + _GAP for x in widths), initial=1)) - 1
        self._beyond = [] if self.by_cell else list(self.columns[max(in_view, 0) : len(widths)])
        spare = self.size.height - 1 - len(self.items) - (_DETAIL_LINES if self._beyond else sum(widths) > room)
        is_cut = widths != self._needed or _WIDEST_COLUMN in widths
        heights = row_heights(self.columns[:in_view], widths, self.items, spare) if spare > 0 and is_cut else []
        self._wrapped = [(row, part, height) for row, height in enumerate(heights) for part in range(height)]
        self._lefts = list(accumulate((width + _GAP for width in widths), initial=1))
        self.virtual_size = Size(self._left_of(len(widths)) - _GAP if self.items else 0, len(self.items) + 1)
        if self.is_mounted and self.size.width:
            self._refresh_scrollbars()  # after a resize, Textual keeps one that the old widths needed
        self.refresh()

    def _row_at(self, line: int) -> tuple[int, int, int]:
        """The row that a line shows, which of that row's lines it is, and how many the row has."""
        if not self._wrapped or line < 0:
            return line, 0, 1
        return self._wrapped[line] if line < len(self._wrapped) else (len(self.items), 0, 1)

    def _left_of(self, column: int) -> int:
        return self._lefts[min(column, len(self._widths))]

    def _column_at(self, x: int) -> int:
        return max(min(bisect_right(self._lefts, x + 1), len(self._widths)) - 1, 0)

    def _columns_in_view(self) -> list[int]:
        left = self.scroll_offset.x
        in_view = range(max(self._column_at(left), 1), self._column_at(left + self.size.width) + 1)
        return [0, *in_view] if self._widths else []

    def _reveal(self) -> None:
        x, y = self.scroll_offset
        if self.by_cell and self.column < len(self._widths):
            right = self._left_of(self.column + 1) - _GAP - self.scrollable_content_region.width
            x = max(min(max(x, right), self._left_of(self.column) - self._left_of(1)), 0)
        if self.size.height:
            self.scroll_to(x, min(max(y, self.row - self._page + 1), self.row), animate=False, immediate=True)

    def render_line(self, y: int) -> Strip:
        base, (left, top), width = self.rich_style, self.scroll_offset, self.size.width
        row, part, height = self._row_at(top + y - 1)
        if y == 0:
            style = base + self.get_component_rich_style("rows--header")
            strip = self._line(" ", {index: (self._title(index), style) for index in self._columns_in_view()}, style)
        elif row < len(self.items):
            strip, style = self._item_line(row, part, height, base)
        else:
            below = y - 2 - (len(self._wrapped) or len(self.items))
            lines = Text(self._under_the_rows()).wrap(self.app.console, max(width - 2, 1))
            text = f" {lines[below].plain}" if 0 <= below < len(lines) else ""
            style = base + self.get_component_rich_style("rows--empty")
            return Strip([Segment(text, style)]).adjust_cell_length(width, base)
        frozen = min(self._left_of(1), width) if self.by_cell else 1
        edge = left + self.scrollable_content_region.width
        # Without a mark, a number that the edge cuts would read as a smaller one.
        last = self._column_at(edge - 1)
        parts = (strip.crop(self._left_of(last), edge), strip.crop(edge, max(self._left_of(last + 1), edge)))
        is_cut = edge > frozen + left and all(part.text.strip() for part in parts)
        rest = strip.crop_extend(frozen + left, edge - is_cut, style)
        ellipsis = Strip([Segment("…" * is_cut, style)])
        # Every later step of drawing, and of dimming the table behind a dialog, takes time by the segment.
        return Strip.join([strip.crop(0, frozen), rest, ellipsis]).adjust_cell_length(width, style).simplify()

    def _under_the_rows(self) -> str:
        """Spare lines spell out what the edge hides of the row under the cursor."""
        if not self.items:
            return self.empty
        cells = ((each.title, each.plain(self.items[self.row])) for each in self._beyond)
        return " · ".join(f"{printable(title)}: {text}" for title, text in cells if text.strip())

    def _item_line(self, row: int, part: int, height: int, base: Style) -> tuple[Strip, Style]:
        item, on_cursor = self.items[row], row == self.row
        cursor = base + self.get_component_rich_style("rows--cursor")
        style = cursor if on_cursor and not self.by_cell else base
        cells: dict[int, tuple[str | Text, Style]] = {}
        for index in self._columns_in_view():
            lines = self.columns[index].lines(item, self._widths[index], height)
            cell = lines[part] if part < len(lines) else ""
            marked = on_cursor and (not self.by_cell or index == self.column)
            keeps_style = isinstance(cell, Text) and not (marked and self.has_focus) and cell.plain.isprintable()
            cells[index] = (cell if keeps_style else printable(str(cell)), cursor if marked else style)
        return self._line("▸" if on_cursor and not part else " ", cells, style), style

    def _line(self, mark: str, cells: Mapping[int, tuple[str | Text, Style]], style: Style) -> Strip:
        segments, reached = [Segment(mark, style)], 1
        for index, (cell, cell_style) in cells.items():
            column, width = self.columns[index], self._widths[index]
            segments.append(Segment(" " * (self._lefts[index] - reached), style))
            reached = self._lefts[index] + width
            text = str(cell)
            spare = width - cell_len(text)
            padding = [Segment(" " * max(spare, 0), cell_style)]
            if isinstance(cell, str):
                shown = [Segment(text if spare >= 0 else set_cell_size(cut(text, width), width), cell_style)]
            else:
                cell = cell.copy() if cell.spans or spare >= 0 else Text(cut(text, width), cell.style)
                cell.truncate(width, overflow="ellipsis", pad=spare < 0)
                own = cell_style + self.app.console.get_style(cell.style, default="none")
                shown = list(Segment.apply_style(cell.render(self.app.console), own))
            segments += padding + shown if column.right else shown + padding
        return Strip(segments)

    def _go(self, row: int, column: int) -> None:
        before = self.row, self.column
        self.place(row, column)
        if (self.row, self.column) != before:
            self.post_message(self.Moved())

    def action_move(self, rows: int) -> None:
        self._go(self.row + rows, self.column)

    def action_page(self, direction: int) -> None:
        self.action_move(direction * self._page)

    def action_sideways(self, direction: int) -> None:
        if self.by_cell:
            self._go(self.row, self.column + direction)
        else:
            self.scroll_relative(x=12 * direction, animate=False, immediate=True)

    def action_choose(self) -> None:
        if self.items:
            self.post_message(self.Picked())

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset is None:
            return
        x, row = offset.x + self.scroll_offset.x, self._row_at(offset.y + self.scroll_offset.y - 1)[0]
        column = self._column_at(x)
        if offset.y == 0:
            self.post_message(self.HeaderClicked(column))
        elif row < len(self.items):
            self._go(row, column if self.by_cell else self.column)
            if event.chain == 2:
                self.action_choose()
