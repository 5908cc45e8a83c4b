"""The unit that a heading gives its times: `time (h)`, `min/100 pcs`, `items per hour`.

A unit is spelled `h`, `min/100` for the time of 100 items, or `/h` for items in an hour. The time may be left out.
"""

import re

from kwsp.db.sheets.layout import folded
from kwsp.errors import InputError
from kwsp.model.time.durations import parse_duration

_ITEMS = "items?|pieces?|pcs?|parts?|units?|each|ea|qty|quantity|szt|sztuk[aei]?|ilosc|stk?|stuck|einheit|teile?|menge"
_SPEEDS = "run|production|rate|output|speed|throughput|capacity|wydajnosc|leistung|ausbringung"
_PER = re.compile(r"(?:(.*) )?(?:per|pro|je|na) (.+)")
_COUNTED = re.compile(rf"(\d{{1,9}})? ?\b({_ITEMS})?")
_LOT = re.compile("lot|batch|partie|los")
_RATE = re.compile(rf"(?:(?:{_ITEMS}|{_SPEEDS}) ?)+")
# What a rate is called among a column's headings.
RATE = "items per time"


def unit_seconds(word: str) -> int | None:
    """The length of the unit that a word such as `min` or `godz.` names."""
    word = folded(word).removeprefix("in ").removeprefix("w ")
    try:
        return parse_duration(f"1{word}", "s") if word.isalpha() else None
    except InputError:
        return None


def without_time_unit(words: str) -> tuple[str, str]:
    """Folded words without the unit at their end, and that unit."""
    rest, _, last = words.rpartition(" ")
    return (re.sub(r"\b(?:in|w)$", "", rest).strip(), last) if unit_seconds(last) else (words, "")


def per_unit(text: str) -> tuple[str, str] | None:
    """What a text with "per" or a slash in it is about, and its unit. None if it is no time per items or rate."""
    found = _PER.fullmatch(re.sub(r"(?<=\d) (?=000\b)", "", folded(text.replace("/", " per "))))
    if not found:
        return None
    (subject, unit_above), (counted, unit_below) = without_time_unit(found[1] or ""), without_time_unit(found[2])
    if not counted:
        return (RATE, f"/{unit_below}") if _RATE.fullmatch(found[1] or "items") else None
    if _LOT.fullmatch(counted):
        return f"{subject or 'time'} per lot", unit_above or unit_below
    if not (items := _COUNTED.fullmatch(re.sub(r"(?<=\d)(?=[a-z])", " ", counted))):
        return None
    return subject or "time", f"{unit_above or unit_below}/{items[1] or 1}"


def as_unit(text: str) -> str:
    """The unit that a cell or a number format names, or nothing if it names no time."""
    if unit_seconds(text):
        return text
    subject, unit = per_unit(text) or ("", "")
    return unit if subject in (RATE, "time") else ""
