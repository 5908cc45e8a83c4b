"""The part of the application that cards and charts may use. It knows nothing of the menu or the cards."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

from textual._context import active_message_pump
from textual.app import App
from textual.dom import DOMNode
from textual.message import Message
from textual.notifications import SeverityLevel
from textual.screen import ModalScreen
from textual.worker import WorkerFailed

from kwsp.db.workspace.store import Store
from kwsp.errors import KwspError, system_failure
from kwsp.report.text import printable
from kwsp.screens.state.jobs import Stopped
from kwsp.screens.state.session import Session
from kwsp.screens.widgets.dialogs import FormDialog, MessageDialog


class SessionApp(App[None]):
    """An application that holds the session, and shows notes and errors instead of ending on an exception."""

    def __init__(self, store: Store | None, ascii_only: bool) -> None:
        self.ascii_only = ascii_only
        super().__init__()
        self.session = Session(self._post, self.show_error, store)

    def on_form_dialog_failed(self, event: FormDialog.Failed) -> None:
        self.show_error(event.error)

    def tell(self, text: str, severity: SeverityLevel = "information") -> None:
        """A passing note. It replaces the last one, so that notes never pile up over the card."""
        self.clear_notifications()
        seconds = max(4, len(text) / 15)
        self.notify("\n".join(map(printable, text.split("\n"))), severity=severity, markup=False, timeout=seconds)

    def warn(self, notes: Sequence[str]) -> None:
        """A passing note of what is ignored in the data. It stays beside the last note."""
        if notes:
            rest = f" There are {len(notes) - 1:,} more; F7 lists all." if len(notes) > 1 else ""
            text = printable(notes[0]) + rest
            self.notify(text, severity="warning", markup=False, timeout=max(6, len(text) / 12))

    def show_error(self, error: Exception) -> None:
        if isinstance(error, Stopped):
            return
        if isinstance(error, KwspError):
            title, text = error.title, error.message
        elif isinstance(error, OSError) and error.strerror:
            title, text = "Error", system_failure(error)
        elif os.environ.get("KWSP_DEBUG"):
            raise error
        else:
            title, text = "Internal error", f"{error!r}\n\nYour work is kept. Set KWSP_DEBUG=1 for the details."
        if not (isinstance(self.screen, MessageDialog) and self.screen.text == text):
            self.push_screen(MessageDialog(title, text, error=True))

    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.show_error(error)

    async def _on_message(self, message: Message) -> None:
        with self.showing_errors():
            await super()._on_message(message)

    def _handle_exception(self, error: Exception) -> None:
        """Textual ends the program here, for any error that a widget, a timer or a worker lets through."""
        cause = error.error if isinstance(error, WorkerFailed) and isinstance(error.error, Exception) else error
        node = active_message_pump.get(None)
        owners = node.ancestors_with_self if isinstance(node, DOMNode) and cause is error else []
        dialog = next((each for each in owners if isinstance(each, ModalScreen)), None)
        is_wanted_raw = os.environ.get("KWSP_DEBUG") and not isinstance(cause, KwspError | OSError)
        # An error in showing an error could never be shown.
        if is_wanted_raw or isinstance(dialog, MessageDialog) or not (self.is_running and self.screen_stack):
            super()._handle_exception(error)
        else:
            self.call_later(self._recover, cause, dialog)

    def _recover(self, error: Exception, dialog: ModalScreen[Any] | None) -> None:
        """A widget that has failed takes no more keys, so its dialog is closed."""
        while dialog in self.screen_stack:
            self.pop_screen()
        self.show_error(error)

    def _guarded(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with self.showing_errors():
            return function(*arguments)

    def _post(self, function: Callable[[], object]) -> None:
        self.call_later(self._guarded, function)

    async def run_action(self, *arguments: Any, **options: Any) -> bool:
        with self.showing_errors():
            return await super().run_action(*arguments, **options)
        return True

    def push_screen(self, screen: Any, callback: Any = None, *arguments: Any, **options: Any) -> Any:
        guarded = callback and (lambda result: self._guarded(callback, result))
        return super().push_screen(screen, guarded, *arguments, **options)


def app_of(node: DOMNode) -> SessionApp:
    return cast(SessionApp, node.app)
