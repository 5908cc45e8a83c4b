"""The past as a report leaves it, and the rows to blame if no plan can go on from there."""

import re
from dataclasses import dataclass

from kwsp.checker.visits import label
from kwsp.errors import InfeasibleError, InputError, KwspError
from kwsp.model.plan import Record
from kwsp.model.project import Project
from kwsp.model.schedule import Run
from kwsp.replan.progress.report import Report, ReportError
from kwsp.sim.partial_schedule import RunKey, run_key


class PastDoesNotFitError(InputError):
    """The project does not allow what the plan says has happened."""

    def __init__(self, message: str, run: Run) -> None:
        super().__init__(message)
        self.run = run


@dataclass(frozen=True)
class Recorded:
    """The past as it was. The other `runs` still have their old order, and are yet to be timed."""

    project: Project
    runs: list[Run]
    records: list[Record]
    sources: dict[RunKey, Report]
    notes: list[str]
    unreported: list[Run]  # those that are taken to have begun, though no row says so

    def explained(self, failure: KwspError) -> KwspError:
        """The failure to plan on from here, with a row of a lot that it names, and the row that is missing."""
        rows = [row for (order, lot, *_), row in self.sources.items() if _names_lot(failure, order, lot)]
        doubted = [run for run in self.unreported if _names_lot(failure, run.order, run.lot)]
        if isinstance(failure, PastDoesNotFitError):
            cause = f"{label(failure.run)} cannot have started then: its way was not free."
            if row := self.sources.get(run_key(failure.run)):
                return ReportError(row, cause)
            if run_key(failure.run) in map(run_key, doubted):
                cause = f"{label(failure.run)} has no row, and no time was found for it. Report it too."
                return ReportError(rows[-1] if rows else None, cause)
        if not isinstance(failure, InfeasibleError) or not (rows or doubted):
            return failure
        opening = f"{rows[-1].place}: no" if rows and rows[-1].place else "No"
        advice = f" {label(max(doubted, key=lambda run: run.start))} has no row. Report it too." if doubted else ""
        return InfeasibleError(f"{opening} plan can go on from what is reported. {failure.message}{advice}")


def _names_lot(failure: KwspError, order: str, lot: int) -> bool:
    return re.search(rf"(?<!\S){re.escape(order)} \(lot {lot}[,)]", failure.message) is not None
