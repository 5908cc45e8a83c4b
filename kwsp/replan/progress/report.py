"""A report from the floor, as it is typed or read from a file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from kwsp.errors import InputError


@dataclass(frozen=True)
class Report:
    """What happened to one operation of an order. Counts are totals since `started`, and `done` leaves out scrap."""

    order: str
    operation: str
    started: int | None = None
    finished: int | None = None
    done: int | None = None
    scrapped: int | None = None
    lot: int | None = None
    part: int | None = None
    machine: str | None = None
    place: str = ""  # such as "floor.csv, row 3"

    @property
    def is_blank(self) -> bool:
        """A blank row says that the work has not begun."""
        return self.started is None and self.finished is None and not (self.done or self.scrapped)


@dataclass(frozen=True)
class Reports:
    """The event of hearing from the floor. `since` was the plan's now before.

    Work planned since then that has no row is taken to have gone as planned, where the rows allow that. With
    `only_reported`, it has not begun.
    """

    rows: Sequence[Report]
    since: int
    only_reported: bool = False


class ReportError(InputError):
    """A report that cannot be true, or cannot be placed. `report` is the row at fault, if one is."""

    def __init__(self, report: Report | None, cause: str) -> None:
        super().__init__(f"{report.place}: {cause}" if report and report.place else cause[:1].upper() + cause[1:])
        self.report = report


def last_instant(rows: Iterable[Report]) -> int:
    """The latest time that the rows name."""
    return max((time for row in rows for time in (row.started, row.finished) if time is not None), default=0)
