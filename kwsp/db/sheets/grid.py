"""Rows of cells, as they come from a CSV file or a worksheet and as they go to one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class BadCell(NamedTuple):
    """A cell that has no value to give, such as one that shows #REF!."""

    cause: str


@dataclass(frozen=True)
class Grid:
    """The cells of a sheet that has been read.

    A cell is text ("" when empty), a number, a truth value, a date or time, or a BadCell.
    """

    place: str
    rows: list[list[Any]]
    separator: str | None = None  # of a CSV file
    notes: tuple[str, ...] = ()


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
