"""Widgets that offer a card's actions to the mouse: a list with explanations, and a row of links."""

from collections.abc import Sequence

from textual.binding import Binding
from textual.content import Content
from textual.geometry import Size
from textual.style import Style
from textual.widget import Widget
from textual.widgets import OptionList
from textual.widgets.option_list import Option


class ActionList(OptionList):
    """A list of the parent widget's actions. Each entry is an action, a title and an explanation."""

    DEFAULT_CSS = (
        "ActionList, ActionList:focus { height: 1fr; max-height: 100%; border: none; background: transparent; }"
    )

    def __init__(self, entries: Sequence[tuple[str, str, str]]) -> None:
        options = [Option(Content.assemble((title, "bold"), f"\n{words}"), action) for action, title, words in entries]
        super().__init__(*(each for option in options for each in (option, None)))
        self.highlighted = 0

    async def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        if self.parent is not None:
            self.parent.call_later(self.app.run_action, event.option.id or "", self.parent)


class CommandRow(Widget):
    """A row of commands that the key bar has no room for. A click runs one on `target`, as its key does."""

    DEFAULT_CSS = "CommandRow { height: auto; padding: 0 1; background: $panel; link-style: none; }"
    ALLOW_SELECT = False

    def __init__(self, target: Widget, commands: Sequence[Binding], intro: str = "") -> None:
        super().__init__()
        self._target, self._intro = target, Content(intro)
        self._links = [
            Content.assemble((each.key, "bold underline"), f" {each.description}").stylize(
                Style.from_meta({"@click": f"command('{each.action}')"})
            )
            for each in commands
        ]

    def _lines(self, width: int) -> list[Content]:
        """A command is never parted from its key."""
        lines = [self._intro]
        for link in self._links:
            if lines[-1] and lines[-1].cell_length + link.cell_length > width:
                lines.append(Content())
            lines[-1] += link + Content("  ")
        return [each.rstrip() for each in lines]

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._lines(width))

    def render(self) -> Content:
        return Content("\n").join(self._lines(self.size.width))

    async def action_command(self, action: str) -> None:
        self._target.focus()
        await self.app.run_action(action, self._target)
