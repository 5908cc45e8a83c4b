"""A list of things to do, each with a line that explains it."""

from collections.abc import Sequence

from textual.content import Content
from textual.widgets import OptionList
from textual.widgets.option_list import Option


class ActionList(OptionList):
    """Each entry is an action of the parent widget, a title and an explanation."""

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
