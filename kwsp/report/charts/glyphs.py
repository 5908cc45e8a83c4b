"""The characters and colours of the charts. States differ in shape, so that colour is never needed."""

from typing import NamedTuple

from rich.cells import cell_len, set_cell_size

from kwsp.report.text import printable


class Glyphs(NamedTuple):
    """The characters that a chart is drawn with."""

    working: str
    last_working: str  # leaves a gap before the next run
    chosen: str
    faded: str
    brief: str  # a run too short for a cell
    changeover: str
    blocked: str
    closed: str  # outside the shifts
    due: str
    due_line: str
    horizon: str
    now: str
    rule: str
    tick: str
    pointer: str
    ellipsis: str
    levels: str
    upright_bar: str  # a scroll bar's track and thumb
    flat_bar: str
    paused: str
    down: str  # a breakdown or a repair
    late: str


UNICODE = Glyphs(
    "█",
    "▊",
    "▓",
    "━",
    "▎",
    "░",
    "╳",
    "·",
    "▼",
    "┆",
    "◆",
    "●",
    "─",
    "┬",
    "▸",
    "…",
    " ▁▂▃▄▅▆▇█",
    "│┃",
    "╌━",
    "┄",
    "▚",
    "!",
)
ASCII = Glyphs(
    "=",
    "]",
    "#",
    "-",
    "|",
    "/",
    "x",
    ".",
    "v",
    ":",
    "H",
    "N",
    "-",
    "+",
    ">",
    "~",
    " _.-=+*%#",
    "|#",
    "-#",
    "~",
    "%",
    "!",
)

# Mid tones, legible on dark and on light backgrounds.
ORDER_COLOURS = (
    "#5b9bd5", "#ed9b40", "#6bbf59", "#c98bdb", "#4fc1c1", "#e377a2",
    "#c9b944", "#8f93f0", "#c49a7c", "#3fb68b", "#f08070", "#9db4c0",
)  # fmt: skip
WORKING_COLOUR = ORDER_COLOURS[0]
CHANGEOVER_COLOUR = "#d7a93c"
BLOCKED_COLOUR = "#e5534b"
QUIET_COLOUR = "#7d8590"


def glyphs_for(ascii_only: bool) -> Glyphs:
    return ASCII if ascii_only else UNICODE


def fitted(name: str, width: int, glyphs: Glyphs = UNICODE) -> str:
    """A user's text in exactly `width` cells. A long one loses its middle, as names often differ at the end."""
    text = printable(name)
    if cell_len(text) > width > 1:
        tail = text[len(text) - (width - 1) // 2 :]
        while cell_len(tail) > (width - 1) // 2:
            tail = tail[1:]
        text = set_cell_size(text, width - 1 - cell_len(tail)) + glyphs.ellipsis + tail
    return set_cell_size(text, max(width, 0))
