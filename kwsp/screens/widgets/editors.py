"""The one-line widgets in which a form's fields are edited. Each has `get()` and `put(value)`."""

from contextlib import suppress
from typing import Any

from rich.text import Text
from textual import events
from textual.binding import Binding
from textual.content import Content
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input, Select

from kwsp.errors import InputError
from kwsp.report.text import printable
from kwsp.screens.widgets.fields import ChoiceField, Field, NumberField, SwitchField


class TextEditor(Input):
    BINDINGS = [
        Binding("pageup", "step(1)", "More", tooltip="Step the number up"),
        Binding("pagedown", "step(-1)", "Less", tooltip="Step the number down"),
    ]

    def __init__(self, field: Field, value: Any) -> None:
        self.field = field
        self._given = (printable(field.write(value)), value)
        super().__init__(self._given[0], placeholder=printable(field.placeholder), compact=True)
        self.cursor_blink = False

    def validate_value(self, value: str) -> str:
        return printable(value)

    def on_paste(self, event: events.Paste) -> None:
        if getattr(self.screen, "TAKES_ROWS", False) and any(each in event.text.strip() for each in "\t\r\n"):
            event.prevent_default()

    @property
    def is_touched(self) -> bool:
        return self.value != self._given[0]

    def get(self) -> Any:
        # Text that was not touched gives back the very value, whatever its spelling could not show.
        text, value = self._given
        return value if text and self.value == text else self.field.read(self.value)

    def put(self, value: Any) -> None:
        with suppress(InputError, ValueError):
            if self.get() == value:
                return  # "1." stays as it is while "1.5" is being typed
        self._given = (printable(self.field.write(value)), value)
        self.value = self._given[0]
        self.cursor_position = len(self.value)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "step" or isinstance(self.field, NumberField)

    def action_step(self, direction: int) -> None:
        with suppress(InputError, ValueError):
            self.put(self.field.stepped(self.get(), direction))
            self.select_all()


class ChoiceEditor(Select[int], inherit_bindings=False):
    """A drop-down list that Left and Right step through. Up and Down are left to the form."""

    BINDINGS = [
        Binding("enter,space", "show_overlay", "List", tooltip="List the choices"),
        Binding("right,pagedown", "step(1)", "Next choice", show=False),
        Binding("left,pageup", "step(-1)", "Previous choice", show=False),
    ]

    def __init__(self, field: ChoiceField, value: Any) -> None:
        self._take_choices(field, value)
        super().__init__(self._prompts(), allow_blank=False, value=self._first, compact=True)

    def _take_choices(self, field: ChoiceField, value: Any) -> None:
        self._choices = list(field.options)
        if field.optional and all(choice is not None for _, choice in self._choices):
            self._choices.insert(0, (field.placeholder or "none", None))
        self._first = self._index_of(value)

    def offer(self, field: ChoiceField, value: Any) -> None:
        """List other choices."""
        self._take_choices(field, value)
        with self.prevent(Select.Changed):
            if self.is_mounted:
                self.set_options(self._prompts())
                self.value = self._first
                self._watch_value(self._first)  # the label must follow even if the position is the same
            else:
                self._setup_variables_for_options(self._prompts())
                self._value = self._first

    def _index_of(self, value: Any) -> int:
        """A value that is not on offer is added, so that opening a form never changes it."""
        values = [choice for _, choice in self._choices]
        if value in values:
            return values.index(value)
        if value is None and values:
            return 0
        self._choices.append(("" if value is None else str(value), value))
        return len(values)

    def _prompts(self) -> list[tuple[Text, int]]:
        return [
            (Text(printable(label), no_wrap=True, overflow="ellipsis"), index)
            for index, (label, _) in enumerate(self._choices)
        ]

    def get(self) -> Any:
        return self._choices[self.value if isinstance(self.value, int) else self._first][1]

    def put(self, value: Any) -> None:
        count, index = len(self._choices), self._index_of(value)
        if len(self._choices) > count and self.is_mounted:
            self.set_options(self._prompts())
        elif len(self._choices) > count:
            self._setup_variables_for_options(self._prompts())
        self.value = index

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return not self.expanded

    def action_step(self, direction: int) -> None:
        if isinstance(self.value, int):
            self.value = (self.value + direction) % len(self._choices)


class SwitchEditor(Widget, can_focus=True):
    """A switch that says yes or no in words, since Textual's own switches differ by colour alone."""

    BINDINGS = [Binding("space,left,right", "flip", "Yes/no", tooltip="Switch between yes and no")]

    class Changed(Message):
        pass

    def __init__(self, value: bool) -> None:
        super().__init__()
        self._value = value

    def render(self) -> Content:
        return Content("[x] yes" if self._value else "[ ] no")

    def get(self) -> bool:
        return self._value

    def put(self, value: Any) -> None:
        self._value = bool(value)
        self.refresh()

    def action_flip(self) -> None:
        self.put(not self._value)
        self.post_message(self.Changed())

    def on_click(self) -> None:
        self.action_flip()


Editor = TextEditor | ChoiceEditor | SwitchEditor


def editor_for(field: Field, value: Any) -> Editor:
    if isinstance(field, ChoiceField):
        return ChoiceEditor(field, value)
    return SwitchEditor(bool(value)) if isinstance(field, SwitchField) else TextEditor(field, value)
