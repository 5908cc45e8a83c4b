"""A form: one line a field, with any error beside it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup, VerticalGroup
from textual.message import Message
from textual.widget import AwaitMount
from textual.widgets import Input, Select, Static

from kwsp.errors import InputError
from kwsp.screens.widgets.editors import ChoiceEditor, SwitchEditor, editor_for
from kwsp.screens.widgets.fields import ChoiceField, Field
from kwsp.screens.widgets.text import line, plain

_WIDEST_LABEL = 28


class FieldRow(HorizontalGroup):
    """One line of a form: label, editor and error. `accepted` is the last valid value."""

    def __init__(self, field: Field, value: Any, label_width: int) -> None:
        self.field = field
        self.editor = editor_for(field, value)
        self.error = ""
        self.accepted = self.editor.get() if isinstance(self.editor, ChoiceEditor | SwitchEditor) else value
        self._label = Static(line(field.label), classes="field-label")
        self._label.styles.width = label_width
        self._note = Static(classes="field-error")
        self.editor.add_class("field-editor")
        super().__init__(self._label, self.editor, self._note)

    def show_error(self, message: str) -> None:
        if message != self.error:
            self.error = message
            self._note.update(plain(f"! {message}" if message else ""))
            self.set_class(bool(message), "-invalid")

    def read(self) -> bool:
        """Take the editor's value into `accepted`, or show why not."""
        try:
            self.accepted = self.editor.get()
        except (InputError, ValueError) as error:
            self.show_error(str(error))
            return False
        return True

    def on_click(self, event: events.Click) -> None:
        if event.widget is self._label:
            self.editor.focus()


class Form(VerticalGroup):
    DEFAULT_CSS = """
    Form {
        .field-label { height: 1; padding-right: 1; color: $text-muted; text-wrap: nowrap; text-overflow: ellipsis; }
        .field-editor { width: 1fr; max-width: 60; height: 1; background: $foreground 7%; }
        .field-editor:focus { background: $primary 40%; }
        SelectCurrent, SelectCurrent Static#label { background: transparent; height: 1; text-wrap: nowrap; }
        FieldRow:focus-within .field-label { color: $text; text-style: bold; }
        .field-error { display: none; width: 2fr; padding-left: 1; color: $text-error; }
        FieldRow.-invalid .field-error { display: block; }
        .form-help { color: $text-muted; text-style: italic; }
    }
    """
    BINDINGS = [
        Binding("down,tab", "move(1)", show=False),
        Binding("up,shift+tab", "move(-1)", show=False),
    ]

    @dataclass
    class Changed(Message):
        """The user changed a field, and every field is valid."""

        key: str
        values: dict[str, Any]

    class Edited(Message):
        """The user gave one field a valid value, whatever the state of the others."""

    class Submitted(Message):
        """The user pressed Enter in a field, and every field is valid."""

    def __init__(self, fields: Sequence[Field], values: Mapping[str, Any]) -> None:
        super().__init__()
        self.rows = _rows(fields, values)
        self._help = Static(classes="form-help")
        self._help.display = False
        self._mounting: list[AwaitMount] = []

    def compose(self) -> ComposeResult:
        yield from self.rows.values()
        yield self._help

    def values(self) -> dict[str, Any] | None:
        """Every field's value, or None if a field that is shown is not valid."""
        if all([row.read() for row in self.rows.values() if row.display]):  # noqa: C419 - each shows its own error
            return {key: row.accepted for key, row in self.rows.items()}
        return None

    def set_values(self, values: Mapping[str, Any]) -> None:
        """Show other values. No `Changed` follows."""
        for key, value in values.items():
            if row := self.rows.get(key):
                row.editor.put(value)
                row.accepted = row.editor.get() if isinstance(row.editor, ChoiceEditor | SwitchEditor) else value
                row.show_error("")

    def set_fields(self, fields: Sequence[Field], values: Mapping[str, Any], keep_typing: bool = False) -> None:
        """Show other fields. A field that has not changed keeps its widget, and the focus stays on its key."""
        old, new = self.rows, _rows(fields, values)
        focused = next((key for key, row in old.items() if row.has_focus_within), None)
        kept = {key: row for key, row in old.items() if key in new and _is_alike(row.field, new[key].field)}
        if list(kept) != [key for key in new if key in kept]:
            kept = {}
        self.rows = {key: kept.get(key, row) for key, row in new.items()}
        for key, row in kept.items():
            field = new[key].field
            if isinstance(row.editor, ChoiceEditor) and isinstance(field, ChoiceField) and field != row.field:
                row.field = field
                row.editor.offer(field, row.accepted if keep_typing else values.get(key))
        if not keep_typing:
            self.set_values({key: values.get(key) for key in kept})
        if not self._help.is_attached:
            return
        self._mounting = []
        following: FieldRow | Static = self._help
        for key, row in reversed(self.rows.items()):
            row.display = True
            if key in kept:
                row._label.styles.width = new[key]._label.styles.width
            else:
                self._mounting.append(self.mount(row, before=following))
            following = row
        self.remove_children([row for key, row in old.items() if key not in kept])
        if focused is not None and focused not in kept:
            self.call_after_refresh(self.focus_field, focused)

    def show_only(self, keys: Collection[str]) -> None:
        for key, row in self.rows.items():
            row.display = key in keys

    def show_error(self, key: str, message: str) -> None:
        if key in self.rows:
            self.rows[key].show_error(message)

    def focus_field(self, key: str | None = None) -> None:
        """Focus a field; by default the first that has an error, or else the first."""
        shown = [row for row in self.rows.values() if row.display]
        wanted = [row for row in shown if row.field.key == key] or [row for row in shown if row.error] or shown
        if wanted:
            self.screen.set_focus(wanted[0].editor)

    async def action_move(self, step: int) -> None:
        """By the order of the fields: Textual goes by position, which a field that was just added does not have."""
        shown = [row for row in self.rows.values() if row.display and not row.editor.disabled]
        focused = self.screen.focused
        at = next((at for at, row in enumerate(shown) if focused and row in focused.ancestors), None)
        if at is not None and 0 <= at + step < len(shown):
            for mounting in self._mounting:
                await mounting
            self.screen.set_focus(shown[at + step].editor)
        elif step > 0:
            self.screen.focus_next()
        else:
            self.screen.focus_previous()

    def focus(self, scroll_visible: bool = True) -> Self:
        self.call_later(self.focus_field)
        return self

    @on(Input.Changed)
    @on(Select.Changed)
    @on(SwitchEditor.Changed)
    def _edited(self, event: Message) -> None:
        event.stop()
        editor = event.control or event._sender
        row = next((row for row in self.rows.values() if row.editor is editor), None)
        if row is None or (row.accepted is None and not row.error and getattr(editor, "value", None) == ""):
            return
        before, had_error = row.accepted, bool(row.error)
        if row.read() and (row.accepted != before or had_error):
            row.show_error("")
            self.post_message(self.Edited())
            if (values := self._quiet_values()) is not None:
                self.post_message(self.Changed(row.field.key, values))

    def _quiet_values(self) -> dict[str, Any] | None:
        """Like `values`, without complaining about fields that the user has not reached yet."""
        try:
            return {key: row.editor.get() if row.display else row.accepted for key, row in self.rows.items()}
        except (InputError, ValueError):
            return None

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if self.values() is None:
            self.focus_field()
        else:
            self.post_message(self.Submitted())

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        row = next((row for row in self.rows.values() if row in event.widget.ancestors), None)
        if row is not None and any(each.field.help for each in self.rows.values()):
            self._help.display = True
            self._help.update(plain(row.field.help))


def _is_alike(one: Field, other: Field) -> bool:
    """Whether one widget can serve both: a choice can be given other options."""
    if isinstance(one, ChoiceField) and isinstance(other, ChoiceField):
        return replace(one, options=()) == replace(other, options=())
    return one == other


def _rows(fields: Sequence[Field], values: Mapping[str, Any]) -> dict[str, FieldRow]:
    width = min(max((line(field.label).cell_length for field in fields), default=0), _WIDEST_LABEL) + 1
    return {field.key: FieldRow(field, values.get(field.key), width) for field in fields}
