"""Functions that turn users' text into content for the screen, without parsing it as markup."""

from textual.content import Content

from kwsp.report.text import printable


def plain(text: str, style: str = "") -> Content:
    """Text shown as it is, line breaks kept and other control characters spelled out."""
    shown = "\n".join(map(printable, text.split("\n")))
    return Content.styled(shown, style) if style else Content(shown)


def line(text: str, style: str = "") -> Content:
    """Like `plain`, for a place that has one line."""
    return plain(printable(text), style)
