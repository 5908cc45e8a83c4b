"""A dialog that lists the choices of a field."""

import re
from typing import Any

from textual import events
from textual.widget import Widget
from textual.widgets import OptionList

from kwsp.screens.widgets.dialogs import Box
from kwsp.screens.widgets.fields import ChoiceField
from kwsp.screens.widgets.text import line


class ChoiceList(Box[int | None]):
    """A list in which typing finds a choice. Its result is the position of the one picked."""

    DEFAULT_CSS = "ChoiceList OptionList { max-height: 16; }"
    AUTO_FOCUS = "OptionList"
    HINT = "Type to find · Enter chooses · Esc closes"

    def __init__(self, field: ChoiceField, chosen: Any) -> None:
        super().__init__(field.label.strip(), ["Cancel"])
        options = field.options
        self._list = OptionList(*(line(label) for label, _ in options), compact=True)
        self._labels, self._typed = [label.casefold() for label, _ in options], ""
        self._first = next((at for at, (_, value) in enumerate(options) if value == chosen), 0)

    def body(self) -> list[Widget]:
        return [self._list]

    def on_mount(self) -> None:
        self._list.highlighted = self._first

    def on_key(self, event: events.Key) -> None:
        """Go to the first choice with a word that begins as typed. A letter that fits none starts afresh."""
        letter = (event.character or "").casefold() if event.is_printable else ""
        for typed in (self._typed + letter, letter) if letter else ():
            found = [at for at, label in enumerate(self._labels) if re.search(rf"(?<!\w){re.escape(typed)}", label)]
            if found:
                self._list.highlighted, self._typed = found[0], typed
                return
        self._typed = ""

    def pressed(self, label: str) -> None:
        self.dismiss(None)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        self.dismiss(event.option_index)
