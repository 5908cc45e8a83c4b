"""What is wrong with a spreadsheet, gathered so that one message can list all of it."""

from itertools import groupby
from typing import NamedTuple

from kwsp.errors import InputError

_MOST_LINES = 500
_MOST_ROW_RANGES = 30
_ADVICE = {
    "dates": "Settle it with --dates dmy (day first) or --dates mdy (month first).",
    "decimal": "Settle it with --decimal comma or --decimal point.",
    "rounding": "Write its unit (as in 1.5h), choose a finer time unit, or use --round up or --round nearest.",
}


class CellError(InputError):
    """A fault in a cell, without its place. `choice` names the field of SheetChoices that would settle it."""

    def __init__(self, cause: str, choice: str | None = None) -> None:
        super().__init__(cause)
        self.choice = choice


class SheetProblem(NamedTuple):
    """A fault and its place. `sheet` names the file too. Rows count from 1, as a spreadsheet shows them."""

    sheet: str
    cause: str
    row: int | None = None
    column: str = ""
    choice: str | None = None


class SheetError(InputError):
    """The error that lists all the problems of a spreadsheet."""

    def __init__(self, problems: list[SheetProblem], where_to_choose: str = "") -> None:
        is_unsettled = where_to_choose and any(problem.choice for problem in problems)
        super().__init__(_listed(problems) + (f"\n{where_to_choose}" if is_unsettled else ""))
        self.problems = problems


def _listed(problems: list[SheetProblem]) -> str:
    """One line per fault. A fault that repeats down a column is told once, with all its rows."""
    sheets = {sheet: at for at, sheet in enumerate(dict.fromkeys(problem.sheet for problem in problems))}
    alike: dict[tuple[str, str, str], list[SheetProblem]] = {}
    for problem in sorted(problems, key=lambda each: (sheets[each.sheet], each.row or 0, each.column)):
        alike.setdefault((problem.sheet, problem.column, problem.choice or problem.cause), []).append(problem)
    lines = [_line(group) for group in list(alike.values())[:_MOST_LINES]]
    if len(alike) > _MOST_LINES:
        lines.append(f"There are {len(alike) - _MOST_LINES:,} more.")
    return "\n".join([f"{len(problems):,} problems:", *lines] if len(lines) > 1 else lines)


def _line(group: list[SheetProblem]) -> str:
    first = group[0]
    place = [first.sheet, f"row {first.row}" if first.row else "", f"column {first.column}" if first.column else ""]
    others = sorted({problem.row for problem in group if problem.row and problem.row != first.row})
    sentences = [first.cause, f"Likewise {row_list(others)}." if others else "", _ADVICE.get(first.choice or "", "")]
    return ": ".join(filter(None, [", ".join(filter(None, place)), " ".join(filter(None, sentences))]))


def row_list(rows: list[int]) -> str:
    """Such as `rows 3, 7-12`."""
    stretches = [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0])]
    named = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in stretches[:_MOST_ROW_RANGES]]
    rest = sum(map(len, stretches[_MOST_ROW_RANGES:]))
    return f"{'rows' if len(rows) > 1 else 'row'} {', '.join(named)}{f' and {rest:,} more' if rest else ''}"
