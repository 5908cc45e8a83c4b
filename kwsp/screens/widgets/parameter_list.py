"""A list of parameters in which one key steps a value.

It is a single widget rather than a form of many, so rows can come and go between two frames.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from rich.cells import set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from kwsp.errors import InputError
from kwsp.report.text import printable
from kwsp.screens.widgets.choice_list import ChoiceList
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.fields import ChoiceField, Field, NumberField
from kwsp.screens.widgets.text import cut, line

_NARROWEST_LABEL, _ROOM_FOR_VALUE = 21, 32
_LARGE_STEP = 10


class ParameterRow(NamedTuple):
    """A field with its value. A label that begins with a space belongs to the row above.

    `owner`, such as a group's name, tells apart rows whose fields have the same key.
    """

    field: Field
    value: Any
    owner: str | None = None

    @property
    def place(self) -> tuple[str, str | None]:
        return self.field.key, self.owner

    @property
    def text(self) -> str:
        if isinstance(self.field, ChoiceField):
            return next((label for label, value in self.field.options if value == self.value), str(self.value))
        return self.field.write(self.value) or self.field.placeholder

    def stepped(self, steps: int) -> Any:
        if isinstance(self.field, ChoiceField):
            values = [value for _, value in self.field.options]
            here = values.index(self.value) if self.value in values else -1
            return values[(here + (1 if steps > 0 else -1)) % len(values)]
        value = self.value
        for _ in range(abs(steps)):
            value = self.field.stepped(value, 1 if steps > 0 else -1)
        return value


class ParameterList(ScrollView, can_focus=True):
    """A list of parameters that are edited in place.

    `change(parameter, value)` applies an edit and calls `show` again, or raises InputError to refuse it.
    """

    COMPONENT_CLASSES = {"parameter-list--cursor", "parameter-list--minor", "parameter-list--error"}
    DEFAULT_CSS = """
    ParameterList {
        height: 1fr; overflow-x: hidden; background: $background;
        & > .parameter-list--cursor { background: $foreground 10%; }
        &:focus > .parameter-list--cursor { background: $block-cursor-background; color: $block-cursor-foreground; }
        & > .parameter-list--minor { color: $text-muted; }
        & > .parameter-list--error { color: $text-error; }
    }
    """
    ALLOW_SELECT = False
    BINDINGS = [
        Binding("right,plus", "step(1)", "Change", key_display="←/→", tooltip="The next choice, or one step more"),
        Binding("left", "step(-1)", "The previous choice, or one step less", show=False),
        Binding("shift+right", f"step({_LARGE_STEP})", "Ten steps more", show=False),
        Binding("shift+left", f"step(-{_LARGE_STEP})", "Ten steps less", show=False),
        Binding("enter,space", "edit", "Edit", tooltip="List the choices, or type the value"),
        Binding("delete,backspace", "empty", "Leave this value unset", show=False),
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "move(-8)", show=False),
        Binding("pagedown", "move(8)", show=False),
        Binding("home", "move(-1000000)", show=False),
        Binding("end", "move(1000000)", show=False),
    ]

    class Moved(Message):
        """The cursor is on another parameter."""

    def __init__(self, change: Callable[[ParameterRow, Any], None]) -> None:
        super().__init__()
        self.parameters: list[ParameterRow] = []
        self.row = 0
        self.error = ""
        self._change = change
        self._label_width = _NARROWEST_LABEL
        self._typed: str | None = None  # a number that is being typed in place

    @property
    def current(self) -> ParameterRow:
        return self.parameters[self.row]

    def show(self, parameters: list[ParameterRow]) -> None:
        place, places = self.current.place if self.parameters else None, [each.place for each in parameters]
        self.parameters, self._typed, self.error = parameters, None, ""
        self.row = places.index(place) if place in places else min(self.row, len(parameters) - 1)
        self.virtual_size = Size(0, len(parameters))
        self.refresh()

    def move_to(self, key: str, owner: str | None = None) -> None:
        self.action_move([each.place for each in self.parameters].index((key, owner)) - self.row)

    def on_resize(self) -> None:
        self._reveal()

    def _reveal(self) -> None:
        # With the next rows in view, the weights that a new choice brings are seen at once.
        self.scroll_to_region(Region(0, self.row, 1, 3), animate=False, immediate=True, x_axis=False)

    def render_lines(self, crop: Region) -> list[Strip]:
        self._styles = {name: self.get_component_rich_style(name) for name in self.COMPONENT_CLASSES}
        self._base, self._width = self.rich_style, self.scrollable_content_region.width
        longest = max((line(each.field.label).cell_length for each in self.parameters), default=0)
        self._label_width = max(min(longest + 2, self._width - _ROOM_FOR_VALUE), _NARROWEST_LABEL)
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        row, base = y + self.scroll_offset.y, self._base
        if row >= len(self.parameters):
            return Strip.blank(self._width, base)
        parameter, on_cursor = self.parameters[row], row == self.row
        minor, label = self._styles["parameter-list--minor"], parameter.field.label
        label_style = minor if label.startswith(" ") and not on_cursor else base + Style(bold=label[0] != " ")
        pieces = [Segment(("▸" if on_cursor else " ") + _cut(label, self._label_width - 2) + " ", label_style)]
        room = self._width - self._label_width - 4
        if not on_cursor:
            pieces.append(Segment("  " + _cut(parameter.text, room), minor if parameter.value is None else base))
        elif self._typed is None and not self.error:
            before, after = "◂▸" if isinstance(parameter.field, ChoiceField | NumberField) else "  "
            pieces.append(
                Segment(f"{before} {_cut(parameter.text, room)} {after}", self._styles["parameter-list--cursor"])
            )
        else:
            text = parameter.text if self._typed is None else f"{self._typed}_"
            pieces.append(Segment(f"  {printable(text)} ", self._styles["parameter-list--cursor"]))
            note = f" ! {printable(self.error)}" if self.error else " type a number, then Enter"
            pieces.append(Segment(note, self._styles["parameter-list--error"] if self.error else minor))
        return Strip(pieces).adjust_cell_length(self._width, base)

    def on_key(self, event: events.Key) -> None:
        """Digits are the keys of the cards, except while a number is being typed."""
        if self._typed is None:
            return
        if event.is_printable and event.key != "space":
            self._typed += event.character or ""
        elif event.key in ("backspace", "escape"):
            self._typed = self._typed[:-1] if event.key == "backspace" else None
        else:
            return
        event.stop()
        event.prevent_default()
        self.error = ""
        self.refresh()

    def on_blur(self) -> None:
        self.accept_typed()

    def accept_typed(self) -> bool:
        """Whether nothing is left half typed."""
        typed = self._typed = self._typed or None
        self.refresh()
        return typed is None or self._apply(lambda: self.current.field.read(typed))

    def _apply(self, value: Callable[[], Any]) -> bool:
        try:
            self._change(self.current, value())
            self._typed, self.error = None, ""
        except InputError as error:
            self.error = error.message
        self.refresh()
        return not self.error

    def action_move(self, rows: int) -> None:
        if self.accept_typed():
            self.row, self.error = max(0, min(self.row + rows, len(self.parameters) - 1)), ""
            self._reveal()
            self.refresh()
            self.post_message(self.Moved())

    def action_step(self, steps: int) -> None:
        if self.accept_typed():
            self._apply(lambda: self.current.stepped(steps))

    def action_empty(self) -> None:
        if self.current.field.optional:
            self._apply(lambda: None)

    def action_edit(self) -> None:
        parameter, field = self.current, self.current.field

        def submit(values: dict[str, Any]) -> None:
            self._change(parameter, values[field.key])

        def choose(position: int | None) -> None:
            if position is not None and isinstance(field, ChoiceField):
                self._apply(lambda: field.options[position][1])

        if self._typed is not None:
            self.accept_typed()
        elif isinstance(field, NumberField):
            self._typed, self.error = "", ""
            self.refresh()
        elif isinstance(field, ChoiceField):
            self.app.push_screen(ChoiceList(field, parameter.value), choose)
        else:
            self.app.push_screen(FormDialog(field.label.strip(), [field], {field.key: parameter.value}, submit))

    def on_click(self, event: events.Click) -> None:
        row = event.y + self.scroll_offset.y
        if row >= len(self.parameters):
            return
        if row != self.row:
            self.action_move(row - self.row)
        elif self._label_width <= event.x < self._label_width + 2:
            self.action_step(-1)
        elif event.x >= self.scrollable_content_region.width - 2:
            self.action_step(1)
        else:
            self.action_edit()


def _cut(text: str, width: int) -> str:
    return set_cell_size(cut(printable(text), max(width, 1)), max(width, 1))
