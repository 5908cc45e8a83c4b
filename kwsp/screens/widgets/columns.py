"""A table's columns, and how they share its width."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from rich.cells import cell_len
from rich.text import Text

from kwsp.report.text import printable

_TIGHT_SQUEEZE, _LOOSE_SQUEEZE = 12, 24


@dataclass(frozen=True)
class Column:
    """A table's column. `text(item)` gives a cell; without `sort`, it sorts by that text, with numbers by value."""

    title: str
    text: Callable[[Any], str | Text]
    sort: Callable[[Any], Any] | None = None
    right: bool = False

    def plain(self, item: Any) -> str:
        cell = self.text(item)
        return printable(cell if isinstance(cell, str) else cell.plain)

    def lines(self, item: Any, width: int, most: int) -> list[str | Text]:
        """The cell on up to `most` lines. The last has all that is left. A cell of several colours is not wrapped."""
        cell = self.text(item)
        if most == 1 or (isinstance(cell, Text) and cell.spans) or cell_len(text := self.plain(item)) <= width:
            return [cell]
        lines = textwrap.wrap(text, max(width, 1)) or [""]
        lines[most - 1 :] = [" ".join(lines[most - 1 :])] if len(lines) >= most else []
        return [Text(each, cell.style) if isinstance(cell, Text) else each for each in lines]


def squeezed_widths(columns: Sequence[Column], needed: Sequence[int], room: int) -> list[int]:
    """Text gives up width where that spares scrolling. Numbers and dates, which stand right, never do."""
    widths = list(needed)
    texts = [at for at, column in enumerate(columns[: len(widths)]) if not column.right]
    narrowest = sum(min(width, _TIGHT_SQUEEZE) if at in texts else width for at, width in enumerate(widths))
    least = _TIGHT_SQUEEZE if narrowest <= room else _LOOSE_SQUEEZE
    while texts and sum(widths) > room > 0 and widths[widest := max(texts, key=widths.__getitem__)] > least:
        widths[widest] -= 1
    return widths


def row_heights(columns: Sequence[Column], widths: Sequence[int], items: Sequence[Any], spare: int) -> list[int]:
    """The lines that each row takes when `spare` lines are shared out, one at a time, among those that need more."""
    needs = [
        max((len(each.lines(item, width, spare + 1)) for each, width in zip(columns, widths, strict=False)), default=1)
        for item in items
    ]
    heights = [1] * len(items)
    for _, row in sorted((line, row) for row, need in enumerate(needs) for line in range(1, need))[:spare]:
        heights[row] += 1
    return heights
