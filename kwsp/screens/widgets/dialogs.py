"""Dialogs: a message, a question, a form."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup, Vertical, VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Button, Static

from kwsp.errors import KwspError
from kwsp.screens.widgets.editors import ChoiceEditor
from kwsp.screens.widgets.fields import Field, FieldError
from kwsp.screens.widgets.form import Form
from kwsp.screens.widgets.text import line, plain

T = TypeVar("T")


def ask(app: App, dialog: ModalScreen[Any], then: Callable[[Any], Any]) -> None:
    """Show a dialog and pass its answer on, unless it was cancelled."""
    app.push_screen(dialog, lambda answer: then(answer) if answer else None)


def choose(
    app: App, title: str, text: str, answers: Mapping[str, Callable[[], object]], cancel: str = "Cancel"
) -> None:
    ask(app, ChoiceDialog(title, text, list(answers), cancel), lambda answer: answers[answer]())


def confirm(app: App, title: str, text: str, yes: str, then: Callable[[], object]) -> None:
    ask(app, ConfirmDialog(title, text, [yes]), lambda _: then())


class Box(ModalScreen[T]):
    """The base of the dialogs: a titled box with a body that scrolls and a row of buttons."""

    DEFAULT_CSS = """
    Box {
        align: center middle;
        background: $background 60%;

        & > .box {
            width: 78; max-width: 100%; height: auto; max-height: 100%; padding: 0 1;
            border: round $primary; border-title-style: bold; border-title-color: $text;
            border-subtitle-color: $text-muted; background: $surface;
        }
        &.-error > .box { border: round $error; }
        .body { height: auto; max-height: 75vh; margin-top: 1; }
        .buttons { align-horizontal: right; margin-top: 1; }
        .buttons Button { margin-left: 2; min-width: 10; padding: 0 1; background: $foreground 12%; }
        .buttons Button:focus { background: $primary; text-style: bold reverse; }
        .complaint { display: none; color: $text-error; }
        .intro { margin-bottom: 1; }
        .form-help { min-height: 2; margin-top: 1; }
    }
    """
    BINDINGS = [
        Binding("escape", "cancel", "Close"),
        Binding("left", "app.focus_previous", show=False),
        Binding("right", "app.focus_next", show=False),
        Binding("down", "scroll_body(1)", show=False),
        Binding("up", "scroll_body(-1)", show=False),
        Binding("pagedown", "scroll_body(12)", show=False),
        Binding("pageup", "scroll_body(-12)", show=False),
    ]
    AUTO_FOCUS = "Button"
    HINT = "Esc closes"

    def __init__(self, title: str, buttons: Sequence[str]) -> None:
        super().__init__()
        self.heading, self.buttons = title, buttons

    def body(self) -> Sequence[Widget]:
        raise NotImplementedError

    def pressed(self, label: str) -> None:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with Vertical(classes="box") as box:
            box.border_title, box.border_subtitle = line(self.heading), self.HINT
            yield VerticalScroll(*self.body(), classes="body", can_focus=False)
            with HorizontalGroup(classes="buttons"):
                for label in self.buttons:
                    yield Button(line(label), name=label, compact=True)

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        event.refresh_styles = False  # Its widgets were styled a moment ago, as they were mounted.

    def on_button_pressed(self, event: Button.Pressed) -> None:
        event.stop()
        if self.is_active:
            self.pressed(event.button.name or "")

    def action_cancel(self) -> None:
        self.dismiss()

    def action_scroll_body(self, lines: int) -> None:
        self.query_one(".body").scroll_relative(y=lines, animate=False)


class ChoiceDialog(Box[str | None]):
    """A question with a button for each answer. Its result is the chosen answer, or None."""

    def __init__(self, title: str, text: str | Content, answers: Sequence[str], cancel: str = "Cancel") -> None:
        super().__init__(title, [*answers, cancel])
        self.text = text

    def body(self) -> Sequence[Widget]:
        return [Static(plain(self.text) if isinstance(self.text, str) else self.text)]

    def pressed(self, label: str) -> None:
        self.dismiss(None if label == self.buttons[-1] else label)


class MessageDialog(ChoiceDialog):
    BINDINGS = [Binding("q,question_mark", "cancel", show=False)]

    def __init__(self, title: str, text: str | Content, *, error: bool = False) -> None:
        super().__init__(title, text, [], "Close")
        self.set_class(error, "-error")


class ConfirmDialog(ChoiceDialog):
    BINDINGS = [Binding("y", "dismiss('yes')", "Yes"), Binding("n", "cancel", "No")]


class FormDialog(Box[bool]):
    """A dialog with a form. It stays open, with what was typed, for as long as `submit` raises an error.

    Its result is true if it was submitted. `fields` may be a function of the values, for a form that changes with what
    is chosen in it.
    """

    BINDINGS = [Binding("ctrl+s,enter", "submit", "OK")]
    AUTO_FOCUS = ""
    TAKES_ROWS = False  # whether several pasted cells go to the dialog, rather than into one field
    HINT = "Enter or Ctrl+S accepts · Esc cancels"
    CHOICE_HINT = "←/→ change · Enter lists · Ctrl+S accepts · Esc cancels"

    @dataclass
    class Failed(Message):
        """A report that `submit` raised an error which is not about the user's input."""

        error: Exception

    def __init__(
        self,
        title: str,
        fields: Sequence[Field] | Callable[[dict[str, Any]], Sequence[Field]],
        values: Mapping[str, Any],
        submit: Callable[[dict[str, Any]], object],
        *,
        ok: str = "OK",
        intro: str = "",
        focus: str | None = None,
    ) -> None:
        super().__init__(title, [ok, "Cancel"])
        self._fields, self._values, self._first_field = fields, dict(values), focus
        self.form = Form(fields(self._values) if callable(fields) else fields, values)
        self._submit, self._intro = submit, intro
        self._complaint = Static(classes="complaint")
        self._accepted = False

    def body(self) -> Sequence[Widget]:
        return [*([Static(plain(self._intro), classes="intro")] if self._intro else []), self.form, self._complaint]

    def pressed(self, label: str) -> None:
        if label == "Cancel":
            self.action_cancel()
        else:
            self.action_submit()

    def on_mount(self) -> None:
        self.form.focus_field(self._first_field)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        on_a_choice = any(isinstance(each, ChoiceEditor) for each in event.widget.ancestors_with_self)
        self.query_one(".box").border_subtitle = self.CHOICE_HINT if on_a_choice else self.HINT

    def on_form_edited(self, event: Form.Edited) -> None:
        event.stop()
        if callable(self._fields):
            self._values |= {key: row.accepted for key, row in self.form.rows.items()}
            fields = self._fields(self._values)
            if [field.key for field in fields] != list(self.form.rows):
                self.form.set_fields(fields, self._values, keep_typing=True)

    def on_form_submitted(self, event: Form.Submitted) -> None:
        event.stop()
        self.action_submit()

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        if self._accepted and self.is_active:
            self.dismiss(True)

    def action_submit(self) -> None:
        if self._accepted:
            return
        for key in self.form.rows:
            self.form.show_error(key, "")
        values = self.form.values()
        if values is None:
            self.form.focus_field()
            return
        try:
            self._submit(values)
        except KwspError as error:
            self._complain(error)
            return
        except Exception as error:
            self.app.post_message(self.Failed(error))
            return
        self._accepted = True
        # If `submit` opened another dialog, this one closes when it comes back to the top.
        if self.app.screen is self:
            self.dismiss(True)

    def _complain(self, error: KwspError) -> None:
        beside_a_field = isinstance(error, FieldError) and error.key in self.form.rows
        self._complaint.display = not beside_a_field
        if isinstance(error, FieldError) and beside_a_field:
            self.form.show_error(error.key, error.message)
            self.form.focus_field(error.key)
        else:
            self._complaint.update(plain(f"! {error.message}"))
            self.call_after_refresh(self._complaint.scroll_visible, animate=False)
