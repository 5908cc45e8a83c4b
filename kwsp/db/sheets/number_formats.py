"""What a cell's number format adds to its meaning: a date, a duration, a prefix, leading zeros or a unit."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from kwsp.db.sheets.grid import BadCell, Formatted

# The formats that workbooks use without listing them, as far as they matter here.
BUILT_IN = {
    **dict.fromkeys([14, 15, 16, 17, *range(27, 32), 34, 35, 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([18, 19, 20, 21, 32, 33, 45, 47], "h:mm:ss"),
    22: "yyyy-mm-dd h:mm",
    46: "[h]:mm:ss",
}
DAYS_FROM_1900_TO_1904 = 1462
ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|(\[[^\]]*\]|[_*].)|(General|.)', re.IGNORECASE | re.DOTALL)
_ISO_DURATION = re.compile(r"PT(?:(?P<hours>\d{1,8})H)?(?:(?P<minutes>\d\d?)M)?(?:(?P<seconds>\d\d?(?:\.\d+)?)S)?")
_ISO_INSTANT = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+Z")
_PLACES = ("0", "#", "general", "@")
_LAST_SERIAL = 2_958_465  # 31 December 9999


class _Format(NamedTuple):
    """The section of a format that applies to positive numbers. A token is its text and whether that is literal."""

    tokens: tuple[tuple[str, bool], ...]
    signs: str  # those that are not literal, in lower case
    is_elapsed: bool

    @property
    def is_temporal(self) -> bool:
        return self.is_elapsed or bool(re.search("[dmyhs]", self.signs))


@lru_cache(maxsize=1024)
def _parsed(code: str) -> _Format:
    tokens, is_elapsed = [], False
    for quoted, escaped, currency, hidden, sign in _TOKEN.findall(code):
        if sign == ";":
            break
        is_elapsed = is_elapsed or bool(ELAPSED.fullmatch(hidden))
        if not hidden:
            tokens.append((sign or quoted + escaped + currency, not sign))
    signs = "".join(text for text, is_literal in tokens if not is_literal).lower().replace("general", "#")
    return _Format(tuple(tokens), signs, is_elapsed)


def shows_time_of_day(code: str) -> bool:
    return "h" in _parsed(code).signs and not _parsed(code).is_elapsed


def is_temporal(code: str) -> bool:
    return _parsed(code).is_temporal


def is_decorated(code: str) -> bool:
    """Whether it shows more than the plain value: literal text or leading zeros."""
    parsed = _parsed(code)
    has_text = any(text.strip() for text, is_literal in parsed.tokens if is_literal)
    return not parsed.is_temporal and (
        has_text or not re.fullmatch(r"[#, ]*0?(\.[0#]*)?(%|e[-+]0+)? *|@", parsed.signs)
    )


def as_shown(cell: Any, code: str, counts_from_1904: bool = False) -> Any:
    """A cell's value under its format. A date alone and a date with the time 00:00 are not the same."""
    parsed = _parsed(code)
    if type(cell) in (int, float) and parsed.is_temporal:
        cell = _of_serial(cell, parsed.is_elapsed, counts_from_1904)
    if isinstance(cell, str) and parsed.is_elapsed and (length := _ISO_DURATION.fullmatch(cell)):
        return timedelta(**{unit: float(count or 0) for unit, count in length.groupdict().items()})
    if isinstance(cell, str) and parsed.is_temporal and _ISO_INSTANT.fullmatch(cell):
        with suppress(ValueError):
            cell = datetime.fromisoformat(cell.removesuffix("Z"))  # a spreadsheet shows it as it stands
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return moment if moment.time() != time() or shows_time_of_day(code) else moment.date()
    if type(cell) in (int, float) and is_decorated(code):
        return Formatted(cell, _number_text(cell, parsed), _suffix(parsed))
    if isinstance(cell, str) and cell.strip() and "@" in parsed.signs and is_decorated(code):
        return Formatted(cell, "".join(cell if token == ("@", False) else token[0] for token in parsed.tokens), "")
    return cell


def _of_serial(days: float, is_elapsed: bool, counts_from_1904: bool) -> Any:
    if not abs(days) < _LAST_SERIAL - DAYS_FROM_1900_TO_1904:
        return BadCell(f"{days:.15g} is too large for the cell's format, which is that of a time.")
    length = timedelta(milliseconds=round(days * 86_400_000))
    if is_elapsed or days < 1:
        return length
    # Spreadsheets count a 29 February 1900 that never was.
    origin = datetime(1904, 1, 1) if counts_from_1904 else datetime(1899, 12, 31 if days < 60 else 30)
    return origin + length


def _number_text(number: float, parsed: _Format) -> str:
    """A whole number's digits fill the places from the right. Other numbers are no names, and stay plain."""
    places = [at for at, (text, is_literal) in enumerate(parsed.tokens) if not is_literal and text.lower() in _PLACES]
    if not (places and 0 <= number < 10**15 and number == int(number)) or re.search("[.,%?]", parsed.signs):
        return ""
    digits, pieces = str(int(number)), [text for text, _ in parsed.tokens]
    for at in reversed(places):
        taken = digits if at == places[0] else digits[-1:]
        digits = digits[: len(digits) - len(taken)]
        pieces[at] = taken or ("0" if pieces[at] == "0" else "")
    return "".join(pieces).strip()


def _suffix(parsed: _Format) -> str:
    places = [at for at, (text, is_literal) in enumerate(parsed.tokens) if not is_literal and text.lower() in _PLACES]
    return "".join(text for text, _ in parsed.tokens[places[-1] + 1 :]).strip() if places else ""
