"""The workbench: a menu, the card that it points at, and the keys that work everywhere."""

import gc
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from textual import events
from textual.app import App, ComposeResult, SystemCommand
from textual.binding import Binding
from textual.containers import Container, Horizontal, Vertical
from textual.filter import LineFilter
from textual.notifications import SeverityLevel
from textual.screen import Screen
from textual.widgets import OptionList

from kwsp.db.workspace.store import Store
from kwsp.errors import KwspError
from kwsp.report.text import printable
from kwsp.screens.cards.card import Card
from kwsp.screens.shell import filing
from kwsp.screens.shell.filters import AsciiFilter, ControlFilter
from kwsp.screens.shell.frame import Desk, JobBar, Menu, TitleBar
from kwsp.screens.shell.key_bar import KeyBar
from kwsp.screens.shell.menu import CARDS
from kwsp.screens.shell.typeahead import TypeAhead
from kwsp.screens.state.jobs import Stopped
from kwsp.screens.state.session import Change, Session
from kwsp.screens.widgets.dialogs import MessageDialog


class Workbench(App[None]):
    TITLE = "KWSP"
    CSS_PATH = "workbench.tcss"
    AUTO_FOCUS = None
    BINDINGS = [
        Binding("ctrl+r,f5", "solve", "Solve", tooltip="Solve: search ten seconds for the best schedule"),
        Binding("f6", "solve_for", "Solve for a time of your choice", show=False),
        Binding("ctrl+c", "stop_job", "Stop the search and keep its best", show=False, priority=True),
        Binding("ctrl+c", "explain_stop", show=False),
        Binding("ctrl+z", "undo", "Undo", show=False),
        Binding("ctrl+y", "redo", "Redo", show=False),
        Binding("ctrl+n", "new", "New project", show=False),
        Binding("ctrl+o", "open", "Open a file", show=False),
        Binding("ctrl+s", "save", "Save", show=False),
        Binding("escape", "menu", "Go to the menu and back", show=False),
        Binding("f9", "toggle_menu", "Hide or show the menu", show=False),
        Binding("ctrl+p", "command_palette", "Commands", priority=True, tooltip="The command palette"),
        Binding("question_mark,f1", "help", "Help", show=False),
        Binding("q", "quit", "Quit"),
        *(Binding(entry.key, f"visit('{entry.name}')", entry.title, show=False) for entry in CARDS.values()),
    ]

    def __init__(self, store: Store | None = None, *, ascii_only: bool = False) -> None:
        self.ascii_only = ascii_only
        self._last_filters = [ControlFilter(), AsciiFilter()] if ascii_only else [ControlFilter()]
        super().__init__()
        self.animation_level = "none"
        self.session = Session(self._post, self.show_error, store)
        self.card_name = "start"
        self._collector_thresholds = gc.get_threshold()
        self.type_ahead: TypeAhead | None = TypeAhead(self)
        self._cards: dict[str, Card] = {}
        self._opened_with_a_file = store is not None

    def get_default_screen(self) -> Screen:
        return Desk(id="_default")

    def compose(self) -> ComposeResult:
        yield TitleBar()
        with Horizontal(id="desk"):
            yield Menu()
            with Vertical():
                yield Container(id="cards")
                yield JobBar()
        yield KeyBar()

    async def on_mount(self) -> None:
        self._frame = self.screen
        if self.is_headless:
            self.type_ahead = None  # A test's pilot paces its own keys, and cannot see those that are held.
        # At its default pace the cycle collector takes a third of the time that a dialog needs to open.
        gc.set_threshold(50_000)
        self.session.listen(self._changed)
        await self.action_visit("start")
        self._changed(Change.NONE)
        self.call_after_refresh(self._after_first_paint)

    async def on_event(self, event: events.Event) -> None:
        if self.type_ahead is None or not self.type_ahead.holds(event):
            await super().on_event(event)

    def on_unmount(self) -> None:
        gc.set_threshold(*self._collector_thresholds)
        self.session.close()

    def _after_first_paint(self) -> None:
        if self._opened_with_a_file:
            with self.showing_errors():
                filing.welcome(self)
        self.set_timer(0.3, lambda: self.run_worker(_compile_in_background, thread=True))

    def _changed(self, changes: Change) -> None:
        self._frame.query_one(TitleBar).show(self.session)
        if Change.JOB in changes:
            self._frame.query_one(JobBar).show()
        for card in self._cards.values():
            card.note_changes(changes)

    # Cards

    @property
    def card(self) -> Card:
        return self._cards[self.card_name]

    def show_card(self, name: str) -> None:
        self.call_later(self.run_action, f"visit('{name}')")

    async def action_visit(self, name: str) -> None:
        card = self._cards.get(name) or CARDS[name].create()
        with self.batch_update():
            if name not in self._cards:
                await self._frame.query_one("#cards").mount(card)
                self._cards[name] = card
            self.card_name = name
            for each in self._cards.values():
                each.display = each is card
            self._frame.query_one(Menu).mark(name)
            with self.showing_errors():
                card.catch_up()
            card.take_focus()

    async def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if isinstance(event.option_list, Menu):
            await self.run_action(f"visit('{event.option_id}')")

    def on_descendant_blur(self) -> None:
        self.call_after_refresh(self._keep_focus)

    def _keep_focus(self) -> None:
        """When the focused widget is hidden or removed, the card's keys must go on working."""
        if self.app_focus and self.screen_stack == [self._frame] and self._frame.focused is None:
            self.card.take_focus()

    def action_menu(self) -> None:
        menu = self._frame.query_one(Menu)
        if menu.has_focus:
            menu.mark(self.card_name)
            self.card.take_focus()
        else:
            menu.display = True
            self._frame.set_focus(menu)

    def action_toggle_menu(self) -> None:
        menu = self._frame.query_one(Menu)
        if menu.has_focus:
            self.card.take_focus()
        menu.display = not menu.display

    # Messages and errors

    def tell(self, text: str, severity: SeverityLevel = "information") -> None:
        """A passing note. It replaces the last one, so that notes never pile up over the card."""
        self.clear_notifications()
        seconds = max(4, len(text) / 15)
        self.notify("\n".join(map(printable, text.split("\n"))), severity=severity, markup=False, timeout=seconds)

    def show_error(self, error: Exception) -> None:
        if isinstance(error, Stopped):
            return
        if isinstance(error, KwspError):
            title, text = error.title, error.message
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

    def _guarded(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with self.showing_errors():
            return function(*arguments)

    def _post(self, function: Callable[[], None]) -> None:
        self.call_later(self._guarded, function)

    async def run_action(self, *arguments: Any, **options: Any) -> bool:
        with self.showing_errors():
            return await super().run_action(*arguments, **options)
        return True

    def push_screen(self, screen: Any, callback: Any = None, *arguments: Any, **options: Any) -> Any:
        guarded = callback and (lambda result: self._guarded(callback, result))
        return super().push_screen(screen, guarded, *arguments, **options)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._last_filters]

    # Keys that work everywhere

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "stop_job":
            return self.session.job is not None or self.session.simulating
        return action != "command_palette" or len(self.screen_stack) == 1

    def get_system_commands(self, screen: Screen) -> Iterable[SystemCommand]:
        from kwsp.screens.shell.help import commands

        return commands(self)

    def action_help(self) -> None:
        from kwsp.screens.shell.help import help_dialog

        self.push_screen(help_dialog(self))

    def action_solve(self) -> None:
        from kwsp.screens.shell.solving import solve

        solve(self)

    def action_solve_for(self) -> None:
        from kwsp.screens.shell.solving import ask_and_solve

        ask_and_solve(self)

    def action_stop_job(self) -> None:
        self.session.stop_job()

    def action_explain_stop(self) -> None:
        self.tell("Nothing is running. To quit, press q or Ctrl+Q.")

    def action_undo(self) -> None:
        label = self.session.undo()
        self.tell(f"Undone: {label}" if label else "Nothing to undo.")

    def action_redo(self) -> None:
        label = self.session.redo()
        self.tell(f"Redone: {label}" if label else "Nothing to redo.")

    def action_new(self) -> None:
        from kwsp.screens.shell.guide import Guide

        filing.leave(self, Guide(self).begin)

    def action_open(self) -> None:
        from kwsp.screens.widgets.files import ask_open

        ask_open(self, "Open", self.open_file, folders=True)

    def open_file(self, name: str | Path) -> None:
        filing.leave(self, partial(filing.open_file, self, name))

    def action_save(self) -> None:
        filing.save(self)

    def action_save_as(self) -> None:
        filing.save_as(self)

    def action_revert(self) -> None:
        filing.revert(self)

    async def action_quit(self) -> None:
        filing.leave(self, self.exit)


def _compile_in_background() -> None:
    from kwsp.jit.background import compile_in_background
    from kwsp.solver.methods import ALL_KERNELS

    compile_in_background(ALL_KERNELS)
