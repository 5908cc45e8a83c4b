"""What the user may say about a file that the file itself leaves open."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

DateOrder = Literal["dmy", "mdy"]
DecimalMark = Literal["comma", "point"]
RoundingWay = Literal["up", "nearest"]
TopPriority = Literal["highest", "lowest"]
BenchmarkLayout = Literal["job-shop", "flexible", "flow-shop", "open-shop", "patterson"]

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class SheetChoices:
    """The user's choices of how to read a file. Each is None until it has been made."""

    encoding: str | None = None
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    rounding: RoundingWay | None = None
    top_priority: TopPriority | None = None  # the number that goes first
    instance: str | None = None  # a name, or a number from 1
    layout: BenchmarkLayout | None = None


NO_CHOICES = SheetChoices()


def is_spreadsheet(path: Path) -> bool:
    """A workbook, or a folder of CSV files; a name with no suffix that does not exist yet means a new folder."""
    return path.suffix.lower() in WORKBOOK_SUFFIXES or path.is_dir() or not (path.suffix or path.exists())
