"""Filters on all that is drawn: one removes control characters, and the other turns the screen into ASCII."""

import re
import unicodedata
from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_LOOKALIKES = {
    "#": "█■◼▇▆▅▉▊▋",
    ":": "░┊┆⋮",
    "%": "▒▚",
    "&": "▓",
    ".": "·…∙⋅",
    "*": "•●◆◇★✱○◉",
    "-": "─━═╌┄╴╶╸╺–—−▔▀",
    "_": "▁▂▃▄",
    "|": "│┃║╎╵╷▏▕▎▍▌▐",
    ">": "▸▶►→»›❯≥⏎↵",
    "<": "◂◀◄←«‹≤",
    "^": "▲△▴↑⌃",
    "v": "▼▽▾↓✓✔",
    "x": "×✗✘",
    "X": "╳",
    "\\": "╲",
    "=": "≡",
    "~": "≈",
    "+": "±",
    "[": "⌈⌊",
    "]": "⌉⌋",
    '"': "“”„",
    "'": "‘’",
    "S": "Σ",
    "l": "ł",
    "L": "Ł",
    "o": "ø",
    "O": "Ø",
    "s": "ß",
    " ": "\u2800\u00a0🔎",
    "/": "╱",
}
_REPLACEMENTS = {character: plain for plain, characters in _LOOKALIKES.items() for character in characters}


@lru_cache(4096)
def _replacement(character: str) -> str:
    """As many ASCII characters as `character` takes cells, so that nothing moves."""
    base = unicodedata.normalize("NFKD", character)[0]
    if character in _REPLACEMENTS:
        plain = _REPLACEMENTS[character]
    elif base.isascii():
        plain = base
    elif "\u2500" <= character <= "\u257f":
        plain = "+"
    elif "\u2580" <= character <= "\u259f" or "\u2800" <= character <= "\u28ff":
        plain = "*"
    else:
        plain = "?"
    return plain * cell_len(character)


def to_ascii(text: str) -> str:
    if text.isascii():
        return text
    width = cell_len(text)  # joined emoji are narrower than their parts
    return "".join(each if each.isascii() else _replacement(each) for each in text)[:width].ljust(width)


class ControlFilter(LineFilter):
    """A filter against control characters in text that libraries draw, such as the names in the file picker."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [each if each.text.isprintable() else each._replace(text=_harmless(each.text)) for each in segments]


def _harmless(text: str) -> str:
    return _CONTROLS.sub(lambda found: "?" * cell_len(found[0]), text)


class AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(to_ascii(text), style, control) for text, style, control in segments]
