"""A resource's shifts in one cell, with or without head counts: `Mon-Fri 06:00-14:00 = 3; Mon-Fri 14:00-22:00 = 1`."""

from collections.abc import Callable
from typing import Any

from kwsp.db.sheets.numbers import read_number
from kwsp.db.sheets.problems import CellError
from kwsp.db.sheets.texts import read_list, shown


def read_head_counts(cell: Any, read_shifts: Callable[[Any], list[str]]) -> list[str] | dict[str, float]:
    if "=" not in str(cell):
        return read_shifts(cell)
    counts: dict[str, float] = {}
    for item in read_list(cell):
        shifts, _, text = (part.strip() for part in item.rpartition("="))
        count = read_number(text, "point" if "." in text else "comma") if shifts else None
        if count is None or count < 0:
            raise CellError(f'{shown(item)} has no head count. Give each shift one, as in "Mon-Fri 06:00-14:00 = 3".')
        for shift in read_shifts(shifts):
            if shift in counts:
                raise CellError(f"{shown(shift)} is listed twice.")
            counts[shift] = count
    return counts


def spelled_head_counts(shifts: list[str] | dict[str, float]) -> str:
    if isinstance(shifts, list):
        return "; ".join(shifts)
    return "; ".join(f"{shift} = {count!r}".removesuffix(".0") for shift, count in shifts.items())
