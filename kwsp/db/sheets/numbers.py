"""Numbers typed as text, with a decimal point or comma and with or without separators between thousands."""

import re
from collections.abc import Iterable
from typing import Any

from kwsp.db.sheets.choices import DecimalMark
from kwsp.db.sheets.problems import CellError
from kwsp.db.sheets.texts import read_list, read_name, shown, spelled, spelled_list

_MARKS: dict[DecimalMark, tuple[str, str]] = {"point": (".", ","), "comma": (",", ".")}
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}([ '’{thousands}])\d{{3}}(?:\1\d{{3}})*)(?:[{decimal}]\d*)?|[{decimal}]\d+)"
        r"(?:[eE][-+]?\d{1,3})?"
    )
    for mark, (decimal, thousands) in _MARKS.items()
}
_SIGNS = str.maketrans({"−": "-", "．": ".", "，": ",", "\u2009": " "})
_LONGEST = 40


def _readings(text: str) -> dict[DecimalMark, float]:
    """The text's value under each decimal mark that makes it a number."""
    if len(text) > _LONGEST or ":" in text:
        return {}
    text = text.translate(_SIGNS)
    return {
        mark: float(re.sub(f"[ '’{thousands}]", "", text).replace(decimal, "."))
        for mark, (decimal, thousands) in _MARKS.items()
        if _FORMS[mark].fullmatch(text)
    }


def decimal_marks_in(texts: Iterable[str]) -> set[DecimalMark]:
    """The marks that some text proves, as 1,5 and 1.234,5 prove the comma."""
    return {mark for text in texts if not text.isdecimal() and len(found := _readings(text)) == 1 for mark in found}


def read_number(text: str, mark: DecimalMark | None, comma_separated: bool = False) -> float | None:
    """None if the text is no number. Among fields that commas separate, a point is decimal unless shown otherwise."""
    if text.isdecimal() and len(text) <= _LONGEST:
        return float(text)
    found = _readings(text)
    if len(found) < 2 or found["comma"] == found["point"]:
        return next(iter(found.values()), None)
    if mark is None and not (comma_separated and "." in text):
        smaller, larger = sorted(found.values(), key=abs)
        raise CellError(f"{shown(text)} may be {larger:g} or {smaller:g}.", "decimal")
    return found[mark or "point"]


def read_amounts(cell: Any, mark: DecimalMark | None = None) -> dict[str, float]:
    """Amounts by name, written as `steam: 0.5; mould 7: 1`. A point is always a decimal point."""
    amounts: dict[str, float] = {}
    for item in read_list(cell):
        name, _, text = (part.strip() for part in item.rpartition(":"))
        amount = read_number(text, "point" if "." in text else mark) if name else None
        if amount is None:
            raise CellError(f'{shown(item)} is not a name with an amount. Write it like "steam: 2".')
        if read_name(name) in amounts:
            raise CellError(f"{shown(name)} is listed twice.")
        amounts[read_name(name)] = amount
    return amounts


def spelled_amounts(amounts: dict[str, float]) -> str:
    items = [f"{spelled(name)}: {amount!r}".removesuffix(".0") for name, amount in amounts.items()]
    return spelled_list(items) if items else ""
