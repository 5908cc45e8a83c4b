"""Rows of cells, as they come from a CSV file or a worksheet and as they go to one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class BadCell(NamedTuple):
    """A cell that has no value to give, such as one that shows #REF!."""

    cause: str


class Formatted(NamedTuple):
    """A cell whose format adds to its value, as in ZL-0540 or 1.5 h. `text` is empty if it makes no other name."""

    value: Any
    text: str
    suffix: str


@dataclass(frozen=True)
class Grid:
    """The cells of a sheet that has been read.

    A cell is text ("" when empty), a number, a truth value, a date or time, Formatted, or a BadCell.
    """

    place: str
    rows: list[list[Any]]
    separator: str | None = None  # of a CSV file
    notes: tuple[str, ...] = ()
    counts_from_1904: bool = False  # of a date's serial number, in a workbook from an old Mac


class Source(NamedTuple):
    """A sheet that is read only when it is wanted."""

    name: str
    read: Callable[[], Grid]
    hidden: bool = False


@dataclass(frozen=True)
class Sheet:
    """A table to be written. None is an empty cell."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    title: str = ""  # a line above the headings, in a workbook
    text_columns: frozenset[int] = frozenset()  # where a spreadsheet must not take 007 for a number
    hints: dict[int, str] = field(default_factory=dict)  # shown when a heading is selected


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def cell_at(rows: list[list[Any]], position: tuple[int, int]) -> Any:
    row, column = position
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""


def put_cell(rows: list[list[Any]], position: tuple[int, int], cell: Any) -> None:
    row, column = position
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = cell


def fill_merged(rows: list[list[Any]], ranges: Iterable[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell that is merged downwards holds for each of its rows."""
    for (top, left), (bottom, _) in ranges:
        for row in range(top + 1, min(bottom + 1, len(rows))) if not is_blank(cell_at(rows, (top, left))) else ():
            put_cell(rows, (row, left), cell_at(rows, (top, left)))
