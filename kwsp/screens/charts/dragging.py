"""A Gantt chart whose bars can be dragged with the mouse."""

from functools import partial
from typing import NamedTuple

from rich.segment import Segment
from textual.geometry import Offset
from textual.strip import Strip

from kwsp.report.charts.bars import ink
from kwsp.report.charts.rows import END, START
from kwsp.report.text import printable
from kwsp.screens.charts.by_hand import MovableGantt
from kwsp.screens.charts.time_chart import Line


class Drop(NamedTuple):
    """Where a dragged bar would land."""

    row: int
    cell: int


class DraggableGantt(MovableGantt):
    """Dropping a bar gives its run that place among the machine's runs. The times follow from the new sequence."""

    _drop: Drop | None = None

    def drag(self, gripped: Offset, at: Offset) -> bool:
        if self._drop is None and not self._grip_bar(gripped):
            return False
        row = self.row_at(at.y)
        cell = max(0, min(at.x - self.margin, self.window.width - 1))
        self._drop = Drop(row if row is not None else self._drop.row if self._drop else self._row, cell)
        self.redraw()
        return True

    def _grip_bar(self, at: Offset) -> bool:
        """Put the cursor on the bar under the mouse, if there is one."""
        row, cell = self.row_at(at.y), at.x - self.margin
        if self.grouping != "machine" or row is None or cell < 0 or not len(self._rows[row].runs):
            return False
        window = self._grip[1] if self._grip else self.window  # as it was when the button went down
        position = self._rows[row].nearest(window.instant(cell))
        first, last = window.cells(self._rows[row].times[position, [START, END]]).tolist()
        if first <= cell <= last:
            self._place(row, position, reveal=False)
        return first <= cell <= last

    def on_mouse_up(self) -> None:
        from kwsp.screens.charts.dropping import drop

        landing, self._drop = self._drop, None
        if landing is not None:
            self.redraw()
            self._move(partial(drop, machine=self._rows[landing.row].name, instant=self.window.instant(landing.cell)))

    def row_lines(self, row: int, height: int) -> list[Line]:
        lines = super().row_lines(row, height)
        if self._drop is None or self._drop.row != row:
            return lines
        at, mark = self.margin + self._drop.cell, Segment(self.glyphs.pointer, ink(None, self.base_style, reverse=True))
        return [
            [*strip.crop(0, at), mark, *strip.crop(at + 1)] if strip.cell_length > at else list(strip)
            for strip in map(Strip, lines)
        ]

    def legend(self, width: int) -> Line:
        if self._drop is None:
            return super().legend(width)
        machine = printable(self._rows[self._drop.row].name)
        return [Segment(f"Let go to put it here on {machine}; u takes it back.", ink(None, self.base_style, bold=True))]
