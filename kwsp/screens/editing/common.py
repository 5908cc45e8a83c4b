"""Form fields and table columns that several kinds of item share."""

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any

from kwsp.screens.widgets.fields import ChoiceField, Field, TextField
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


def name_field(**options: Any) -> Field:
    return TextField("name", "Name", **options)


def pick_field(key: str, label: str, names: Iterable[str], **options: Any) -> Field:
    choices = [(name, name) for name in names]
    return (
        ChoiceField(key, label, choices, **options)
        if len(choices) <= _LONGEST_LIST
        else TextField(key, label, **options)
    )
