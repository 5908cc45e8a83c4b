"""Functions that turn users' text into content for the screen, without parsing it as markup."""

from rich.cells import cell_len, set_cell_size
from textual.content import Content

from kwsp.report.text import printable


def plain(text: str, style: str = "") -> Content:
    """Text shown as it is, line breaks kept and other control characters spelled out."""
    shown = "\n".join(map(printable, text.split("\n")))
    return Content.styled(shown, style) if style else Content(shown)


def line(text: str, style: str = "") -> Content:
    """Like `plain`, for a place that has one line."""
    return plain(printable(text), style)


def cut(text: str, width: int) -> str:
    """At most `width` cells of a text, ending after a whole word unless that would lose most of the room."""
    if cell_len(text) <= width:
        return text
    head = set_cell_size(text, max(width, 0))
    words = head.rpartition(" ")[0].rstrip(" ,;:")
    return (words if len(words) >= width // 2 else set_cell_size(text, max(width - 1, 0))) + "…" * (width > 0)
