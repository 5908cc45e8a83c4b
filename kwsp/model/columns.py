"""Many records read field by field. Reaching into a model is slow, so a large project is read in one pass."""

from collections.abc import Iterable
from itertools import chain
from operator import itemgetter
from typing import Any

from pydantic import BaseModel

Columns = dict[str, list[Any]]


def columns_of(records: Iterable[BaseModel], *fields: str) -> Columns:
    """For each of two or more fields, its value in every record."""
    values = list(chain.from_iterable(map(itemgetter(*fields), map(vars, records))))
    return {name: values[at :: len(fields)] for at, name in enumerate(fields)}


def is_all_none(column: list[Any]) -> bool:
    return column.count(None) == len(column)
