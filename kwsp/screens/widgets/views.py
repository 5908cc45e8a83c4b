"""A line of tabs for the views of a card."""

from collections.abc import Sequence
from typing import NamedTuple

from textual import events
from textual.binding import Binding
from textual.content import Content
from textual.geometry import Size
from textual.widget import Widget


class View(NamedTuple):
    """One of a card's views: the key that shows it, its name in the code, and the title on its tab."""

    key: str
    name: str
    title: str


def view_keys(views: Sequence[View]) -> list[Binding]:
    return [Binding(view.key, f"view('{view.name}')", f"View: {view.title}", show=False) for view in views]


class ViewBar(Widget):
    """A line of tabs that takes no focus. A click runs its parent's action `view`, as the tab's key does."""

    DEFAULT_CSS = "ViewBar { height: auto; background: $surface; text-wrap: nowrap; }"
    ALLOW_SELECT = False
    ACTION = "view"
    CURRENT_STYLE = "bold reverse $text-primary"

    def __init__(self, views: Sequence[View]) -> None:
        super().__init__()
        self.views, self.current = views, views[0].name

    def mark(self, name: str) -> None:
        self.current = name
        self.refresh()

    def _tab(self, view: View) -> Content:
        if view.name == self.current:
            return Content.styled(f" {view.key} {view.title} ", self.CURRENT_STYLE)
        return Content.assemble(" ", (view.key, "bold $text-accent"), f" {view.title} ")

    def _lines(self, width: int) -> list[list[View]]:
        lines: list[list[View]] = [[]]
        for view in self.views:
            if lines[-1] and sum(self._tab(each).cell_length for each in (*lines[-1], view)) > width:
                lines.append([])
            lines[-1].append(view)
        return lines

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._lines(width))

    def render(self) -> Content:
        return Content("\n").join(Content().join(map(self._tab, views)) for views in self._lines(self.size.width))

    async def on_click(self, event: events.Click) -> None:
        reached = 0
        for view in self._lines(self.size.width)[event.y]:
            reached += self._tab(view).cell_length
            if event.x < reached:
                await self.app.run_action(f"{self.ACTION}('{view.name}')", self.parent)
                return
