"""Names in cells: tidied when read, and written so that any name reads back exactly and none runs as a formula."""

import json
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, time, timedelta
from typing import Any

from kwsp.db.sheets.problems import CellError
from kwsp.model.faults import shortened

EMPTY_LIST = "none"

_EMPTY_LISTS = {EMPTY_LIST, "brak", "-", "–", "—"}
_FORMULA = re.compile(r"'*\s*[-=+@＝＋－＠]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_SPREADSHEET_ERROR = re.compile(
    r"#(?:N/A|N/D!?|(?:REF|VALUE|NUM|NULL|DIV/0|SPILL|CALC|ADR|ARG|LICZBA|DZIEL/0|BEZUG|WERT|ZAHL)!|NA(?:ME|ZWA)\?)"
)
_ROUNDED_NUMBER = re.compile(r"\d[.,]\d+E\+\d\d")
_UNWRITABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]|_x[0-9a-fA-F]{4}")
_INVISIBLE = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2007": " ", "\u200b": None, "\ufeff": None, "\0": None})
_ITEM = re.compile(r'\s*("(?:[^"\\]|\\.)*"\s*(?=[;\n]|\Z)|[^;\n]+)')
_ITEMS_SHOWN = 5
_DEEPEST_QUOTING = 20


def tidy(text: str) -> str:
    """Without the differences that nobody can see: outer spaces, kinds of space, ways of storing an accent."""
    if not text.isascii() or "\0" in text:
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.strip().replace("\r\n", "\n").replace("\r", "\n")


def guarded(text: str) -> str:
    """For a CSV file: an apostrophe in front keeps a spreadsheet from taking the text for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """Undo `guarded`, and the form ="007" with which other programs keep leading zeros."""
    if text[0] == "'":
        return text[1:] if _FORMULA.match(text) else text
    return kept[1] if (kept := _KEPT_AS_TEXT.fullmatch(text)) else text


def read_name(cell: Any) -> str:
    if isinstance(cell, str):
        return _read_text(cell)
    if isinstance(cell, date | time | timedelta):
        raise CellError(f"the spreadsheet has turned this name into {cell}. Format the column as text and retype it.")
    if isinstance(cell, bool):
        return str(cell).upper()
    if abs(cell) >= 10**15:
        raise CellError(f"{cell:.15g} has lost its last digits. Format the column as text and retype it.")
    return f"{cell:.15g}"


def spelled(text: str) -> str:
    """A text that tidying would change is written in quotes, with JSON's escapes."""
    return _quoted(text) if _needs_quotes(text) else text


def read_list(cell: Any) -> list[str]:
    """Items stand apart by semicolons or on lines of their own."""
    if not isinstance(cell, str):
        return [read_name(cell)]
    if tidy(cell).casefold() in _EMPTY_LISTS:
        return []
    items = filter(None, map(tidy, _ITEM.findall(cell)))
    return [inner if (inner := _unquoted(item)) is not None else item for item in items]


def spelled_list(items: list[str]) -> str:
    def plain(item: str) -> bool:
        return not (_needs_quotes(item) or set(item) & set(';\n"') or item.casefold() in _EMPTY_LISTS)

    return "; ".join(item if plain(item) else _quoted(item) for item in items) or EMPTY_LIST


def shown(cell: Any) -> str:
    if isinstance(cell, str):
        return f'"{shortened(" ".join(cell.split()))}"'
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def shown_list(cells: Iterable[Any]) -> str:
    listed = list(cells)
    rest = f" and {len(listed) - _ITEMS_SHOWN:,} more" if len(listed) > _ITEMS_SHOWN else ""
    return ", ".join(map(shown, listed[:_ITEMS_SHOWN])) + rest


def _read_text(cell: str) -> str:
    text = tidy(cell)
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise CellError(f"the cell shows the error {text}.")
    if _ROUNDED_NUMBER.fullmatch(text):
        raise CellError(f"{text} has lost its last digits. Format the column as text and retype it.")
    # Quotes that `spelled` would not have written are part of the name.
    inner = _unquoted(text)
    return inner if inner is not None and _needs_quotes(inner) else text


def _needs_quotes(text: str) -> bool:
    for _ in range(_DEEPEST_QUOTING):
        if not text or text != tidy(text) or _UNWRITABLE.search(text):
            return True
        if _SPREADSHEET_ERROR.fullmatch(text) or _ROUNDED_NUMBER.fullmatch(text):
            return True
        inner = _unquoted(text)
        if inner is None:
            return False
        text = inner
    return True


def _quoted(text: str) -> str:
    def escaped(signs: str) -> str:
        return "".join(sign if sign.isascii() and sign not in "_\x7f" else _escape(sign) for sign in signs)

    readable = json.dumps(text, ensure_ascii=False)
    return readable if readable == tidy(readable) and not _UNWRITABLE.search(readable) else escaped(readable)


def _escape(sign: str) -> str:
    return f"\\u{ord(sign):04x}" if ord(sign) <= 0xFFFF else json.dumps(sign)[1:-1]


def _unquoted(text: str) -> str | None:
    if len(text) < 2 or text[0] != '"' or text[-1] != '"':
        return None
    try:
        return str(json.loads(text).encode().decode())  # half a Unicode character fails here
    except ValueError:
        return None
