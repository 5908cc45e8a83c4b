"""Planned against actual, in words and rows, for the command and the card alike."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median

from kwsp.db.paths import expanded, write_atomically
from kwsp.db.sheets.csv_files import csv_bytes
from kwsp.db.sheets.grid import Sheet
from kwsp.db.sheets.overwriting import refuse_losing_work
from kwsp.model.time.clock import Clock
from kwsp.replan.history import Outcome, WrongTime
from kwsp.report.text import counted
from kwsp.report.units import length_words

OUTCOME_HEADINGS = ("Order", "Operation", "Finished", "Off plan", "Took", "Usual", "Scrap", "Machine")
WRONG_TIME_HEADINGS = ("Technology", "Operation", "Runs", "Usually takes", "In all")


def _length(clock: Clock, seconds: float, signed: bool = False) -> str:
    return "+" * (signed and seconds > 0) + length_words(clock, seconds / clock.unit_seconds)


def history_sentence(history: Sequence[Outcome], clock: Clock) -> str:
    gaps = [each.later_by for each in history if each.later_by is not None]
    if not gaps:
        return f"{counted(len(history), 'run')} finished. None was reported against a plan."
    late, scrap = [gap for gap in gaps if gap > 0], sum(each.scrapped for each in history)
    typically = f", typically by {_length(clock, round(median(late)))}" if late else ""
    return (
        f"{counted(len(history), 'run')} finished, {len(gaps):,} of them reported against the plan: "
        f"{len(late):,} ended later{typically}. {counted(scrap, 'item')} scrapped."
    )


def outcome_cells(outcome: Outcome, clock: Clock) -> tuple[str, ...]:
    lot = "" if (outcome.lot, outcome.part) == (1, 1) else f" ({outcome.lot}.{outcome.part})"
    is_elsewhere = outcome.planned_machine not in (None, outcome.machine)
    return (
        outcome.order + lot,
        outcome.operation,
        outcome.finished.removeprefix(f"{clock.start.year}-" if clock.start else ""),
        "" if outcome.later_by is None else _length(clock, outcome.later_by, signed=True),
        "no report" if outcome.worked is None else _length(clock, outcome.worked),
        _length(clock, outcome.usual),
        f"{outcome.scrapped:,}" if outcome.scrapped else "",
        f"{outcome.planned_machine} > " * is_elsewhere + outcome.machine,
    )


def wrong_time_cells(wrong: WrongTime, clock: Clock) -> tuple[str, ...]:
    off = f"{abs(wrong.ratio - 1):.0%} {'longer' if wrong.ratio > 1 else 'less'}"
    return wrong.technology, wrong.operation, f"{wrong.runs:,}", off, _length(clock, wrong.lost, signed=True)


def write_history(history: Sequence[Outcome], path: Path) -> None:
    """As a workbook if the name ends in .xlsx, and else as a CSV file."""
    from kwsp.db.sheets.xlsx_writer import xlsx_bytes

    refuse_losing_work(path)
    sheet = _sheet(history)
    write_atomically(expanded(path), xlsx_bytes([sheet]) if path.suffix.lower() == ".xlsx" else csv_bytes(sheet))


def _sheet(history: Sequence[Outcome]) -> Sheet:
    in_seconds = ("usual", "worked", "later_by")
    return Sheet("Finished runs", [x.replace("_", " ") + " (s)" * (x in in_seconds) for x in Outcome._fields], history)
