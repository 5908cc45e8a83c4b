"""The bottom line: the keys that apply now, as many of them as fit."""

from typing import NamedTuple

from textual import events
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Input

_GAP = 2
# The actions whose hints go first in a narrow terminal. Their keys still work, and the help lists them all.
_DROPPED_FIRST = ("command_palette", "sort", "regroup", "highlight", "copy", "search", "filter", "solve", "quit")


class Hint(NamedTuple):
    """A key as the bar shows it."""

    key: str
    action: str
    text: Content


def fitting(hints: list[Hint], width: int) -> list[Hint]:
    """Leave out whole hints, the least needed first, until the rest fit."""
    kept = list(hints)
    spare = [hint for action in _DROPPED_FIRST for hint in hints if hint.action == action]
    while kept and sum(hint.text.cell_length + _GAP for hint in kept) - _GAP > width:
        kept.remove(spare.pop(0) if spare else kept[-1])
    return kept


class KeyBar(Widget):
    """The line of key hints. Textual's own footer cuts hints in half, and is rebuilt whenever the focus moves."""

    DEFAULT_CSS = "KeyBar { dock: bottom; height: 1; padding: 0 1; background: $panel; text-wrap: nowrap; }"
    ALLOW_SELECT = False

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self.refresh())

    def _hints(self) -> list[Hint]:
        hints: dict[str, Hint] = {}
        menu_is_hidden = not self.screen.query_one("Menu").display
        for _, binding, _, _ in self.screen.active_bindings.values():
            # A text field takes the menu's keys and a chart may take its place, so the way to it is shown.
            leads_to_menu = binding.action == "menu" and (isinstance(self.screen.focused, Input) or menu_is_hidden)
            if (binding.show or leads_to_menu) and binding.action not in hints:
                key = (self.app.get_key_display(binding), "bold $text-accent")
                text = Content.assemble(key, " ", "Menu" if leads_to_menu else binding.description)
                hints[binding.action] = Hint(binding.key, binding.action, text)
        return fitting(list(hints.values()), self.size.width)

    def render(self) -> Content:
        return Content(" " * _GAP).join(hint.text for hint in self._hints())

    def on_click(self, event: events.Click) -> None:
        reached = self.gutter.left
        for hint in self._hints():
            if reached <= event.x < reached + hint.text.cell_length:
                self.app.simulate_key(hint.key)
            reached += hint.text.cell_length + _GAP
