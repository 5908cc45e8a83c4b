"""Cells that hold one of a few words, in English, Polish or German."""

import re
from typing import Any

from kwsp.db.sheets.layout import folded
from kwsp.db.sheets.problems import CellError
from kwsp.db.sheets.texts import read_name, shown
from kwsp.db.sheets.units import unit_seconds
from kwsp.errors import suggestion
from kwsp.model.time.durations import UNIT_SECONDS

_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "tak", "t", "prawda", "ja", "wahr"), True),
    **dict.fromkeys(("no", "n", "false", "0", "nie", "falsz", "nein", "falsch"), False),
}
_STORES = {
    **dict.fromkeys(("unlimited", "nieograniczony", "bez ograniczen"), "unlimited"),
    **dict.fromkeys(("none", "brak"), "none"),
    **dict.fromkeys(("tanks", "zbiorniki"), "tanks"),
}
_RESOURCE_KINDS = {
    **dict.fromkeys(("labour", "labor", "person", "crew", "utility", "praca", "pracownik", "brygada"), "labour"),
    **dict.fromkeys(("tool", "narzedzie"), "tool"),
}


def read_flag(cell: Any) -> bool:
    return _word(cell, _FLAGS, "yes or no")


def read_store(cell: Any) -> str:
    return _word(cell, _STORES, "unlimited, none or tanks")


def read_resource_kind(cell: Any) -> str:
    return _word(cell, _RESOURCE_KINDS, "labour or tool")


def _word(cell: Any, meanings: dict[str, Any], expected: str) -> Any:
    word = folded(read_name(cell))
    if word not in meanings:
        raise CellError(f"{shown(cell)} must be {expected}.{suggestion(word, re.findall('[a-z]{3,}', expected))}")
    return meanings[word]


def read_time_unit(cell: Any) -> str:
    seconds = unit_seconds(str(cell))
    if seconds is None:
        raise CellError(f"{shown(cell)} must be s, min, h or d.")
    return next(unit for unit, length in UNIT_SECONDS.items() if length == seconds)
