"""Functions that build HTML, and escape all text that is not itself markup."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import chain, repeat

from kwsp.report.text import printable


class Markup(str):
    """Text that is safe as HTML. It is made only by this module's functions, or from a constant."""


def joined(children: Iterable[object]) -> Markup:
    return Markup("".join(each if isinstance(each, Markup) else escape(printable(str(each))) for each in children))


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """An underscore in an attribute's name becomes a hyphen, or goes if it is last, as in `class_`."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(_plain(value))}"'
        for key, value in attributes.items()
        if value != ""
    )
    return Markup(f"<{name}{written}>{joined(children)}</{name}>")


def table(
    headings: Sequence[str],
    rows: Iterable[Sequence[object]],
    numbers: Sequence[str] = (),
    title: str = "",
    row_classes: Sequence[str] = (),
) -> Markup:
    """The columns whose headings are in `numbers` are aligned to the right. The title repeats on each printed page."""
    classes = ["number" if heading in numbers else "" for heading in headings]

    def line(cell_tag: str, cells: Sequence[object], row_class: str = "") -> Markup:
        return tag(
            "tr",
            *(tag(cell_tag, cell, class_=kind) for cell, kind in zip(cells, classes, strict=True)),
            class_=row_class,
        )

    above = tag("tr", tag("td", tag("h2", title), colspan=len(headings))) if title else Markup()
    body = (line("td", row, kind) for row, kind in zip(rows, chain(row_classes, repeat("")), strict=False))
    return tag("table", tag("thead", above, line("th", headings)), tag("tbody", *body))


def _plain(value: object) -> str:
    return f"{value:.1f}".removesuffix(".0") if isinstance(value, float) else str(value)
