"""Fields and columns that several kinds of item have."""

import re
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any

from kwsp.model.limits import MAX_QUANTITY
from kwsp.model.project import Project
from kwsp.model.time.shifts import parse_holiday, parse_shift
from kwsp.screens.widgets.fields import ChoiceField, Field, NumberField, ParsedField, TextField, WholeField
from kwsp.screens.widgets.table import Column

# A longer list is slow to open and no help; the name is typed, and a near miss gets a hint.
_LONGEST_LIST = 300


def column(
    title: str, attribute: str, show: Callable[[Any], str] | None = None, right: bool = False, usual: Any = None
) -> Column:
    """A field of the row's item, empty where it is absent or `usual`. One that stands right is sorted by value."""
    get = attrgetter(f"item.{attribute}")

    def text(row: Any) -> str:
        value = get(row)
        return "" if value is None or value == usual else (show or str)(value)

    return Column(title, text, sort=get if right else None, right=right)


def number(value: float) -> str:
    return f"{value:.12g}"


def yes(value: bool) -> str:
    return "yes" if value else "no"


def name_field(**options: Any) -> Field:
    return TextField("name", "Name", **options)


def count_field(key: str, label: str, **options: Any) -> Field:
    return WholeField(key, label, minimum=1, maximum=MAX_QUANTITY, **options)


def amount_field(key: str, label: str, **options: Any) -> Field:
    return NumberField(key, label, minimum=0, **options)


def pick_field(key: str, label: str, names: Iterable[str], **options: Any) -> Field:
    choices = [(name, name) for name in names]
    return (
        ChoiceField(key, label, choices, **options)
        if len(choices) <= _LONGEST_LIST
        else TextField(key, label, **options)
    )


def table_field(project: Project, placeholder: str) -> Field:
    help = "Tables are made under Production system, Changeovers."
    return pick_field(
        "changeover", "Changeover table", project.changeovers, optional=True, placeholder=placeholder, help=help
    )


class ListField(ParsedField):
    """An empty one is an empty list."""

    def read(self, text: str) -> Any:
        return super().read(text) or []


def calendar_fields(inherited: str) -> list[Field]:
    return [
        ListField(
            "shifts",
            "Shifts",
            parse=_shifts,
            format="; ".join,
            optional=True,
            placeholder=inherited,
            help="For example: Mon-Fri 06:00-14:00; Sat 08:00-12:00. They need the project's start date.",
        ),
        ListField(
            "holidays",
            "Holidays",
            parse=_holidays,
            format="; ".join,
            optional=True,
            help="For example: 2027-05-03; 2027-12-24..2027-12-31. Those of plant, group and machine add up.",
        ),
    ]


def _shifts(text: str) -> list[str]:
    return [str(parse_shift(part)) for part in text.split(";") if part.strip()]


def _holidays(text: str) -> list[str]:
    spans = [parse_holiday(part.strip()) for part in re.split(r";|,(?=\s*\d+[-./])", text) if part.strip()]
    return [str(first) if first == last else f"{first}..{last}" for first, last in spans]
