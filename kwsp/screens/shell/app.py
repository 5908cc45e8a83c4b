"""The workbench and the keys that work on every card."""

import gc
import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from textual import events
from textual.binding import Binding
from textual.filter import LineFilter
from textual.worker import get_current_worker

from kwsp.db.workspace.store import Store
from kwsp.screens.cards.card import Card
from kwsp.screens.shell import filing
from kwsp.screens.shell.filters import AsciiFilter, ControlFilter
from kwsp.screens.shell.help import help_dialog
from kwsp.screens.shell.menu import CARDS
from kwsp.screens.shell.navigation import CardApp
from kwsp.screens.shell.palette import AllActions
from kwsp.screens.shell.title_bar import TitleBar
from kwsp.screens.shell.typeahead import TypeAhead
from kwsp.screens.state.current import is_the_plan, plan_as_solution, show_plan


class Workbench(CardApp):
    """The whole application: the cards, with the commands that open, save, solve and undo."""

    TITLE = "KWSP"
    CSS_PATH = "workbench.tcss"
    AUTO_FOCUS = None
    COMMANDS = {AllActions}
    BINDINGS = [
        Binding("f5,ctrl+r", "solve", "Solve", tooltip="Solve: search for the best schedule"),
        Binding("f6", "visit('solve')", show=False),
        Binding("A", "show_plan", "Show the adopted plan", show=False),
        Binding("f7", "check_data", "Check the data: what is ignored, and overloads", show=False),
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
        self._last_filters = [ControlFilter(), AsciiFilter()] if ascii_only else [ControlFilter()]
        super().__init__(store, ascii_only)
        self.animation_level = "none"
        self._collector_thresholds = gc.get_threshold()
        self.type_ahead: TypeAhead | None = TypeAhead(self)
        self._opened_with_a_file = store is not None

    async def on_mount(self) -> None:
        # At its default pace the cycle collector takes a third of the time that a dialog needs to open.
        gc.set_threshold(50_000)
        if self.is_headless:
            self.type_ahead = None  # A test's pilot paces its own keys, and cannot see those that are held.
        # Textual calls CardApp.on_mount after this handler, and the first card must be up before the paint.
        self.call_later(self.call_after_refresh, self._after_first_paint)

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
        self.set_timer(0.3, lambda: self.run_worker(self._compile_kernels, thread=True))

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._last_filters]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "stop_job":
            return self.session.job is not None or self.session.simulating
        return action != "command_palette" or len(self.screen_stack) == 1

    def action_help(self) -> None:
        self.push_screen(help_dialog(self))

    async def action_solve(self) -> None:
        self.session.valid_project()
        await self.action_visit("solve")
        await self.run_action("run", self.card)

    def action_show_plan(self) -> None:
        show_plan(self.session)

    def action_stop_job(self) -> None:
        self.session.stop_job()

    def action_explain_stop(self) -> None:
        self.tell("Nothing is running. To quit, press q or Ctrl+Q.")

    def action_undo(self) -> None:
        label = self._through_history(self.session.undo)
        self.tell(f"Undone: {label}" if label else "Nothing to undo.")

    def action_redo(self) -> None:
        label = self._through_history(self.session.redo)
        self.tell(f"Redone: {label}" if label else "Nothing to redo.")

    def _through_history(self, step: Callable[[], str | None]) -> str | None:
        """If the current schedule is the adopted plan, it goes back and forth with the plan."""
        session = self.session
        was_the_plan, label = is_the_plan(session, session.solution), step()
        is_left_behind = not is_the_plan(session, session.solution) or session.out_of_date
        if was_the_plan and is_left_behind and (plan := plan_as_solution(session)):
            session.show(plan)
        return label

    def action_new(self) -> None:
        from kwsp.screens.shell.guide import Guide  # with all the editors, so it is left out of the start-up

        filing.leave(self, Guide(self).begin)

    def action_open(self) -> None:
        from kwsp.screens.cards.file_dialogs import ask_open

        ask_open(self, "Open", self.open_file, folders=True)

    def on_card_open_file(self, event: Card.OpenFile) -> None:
        self._guarded(self.open_file, event.name)

    def open_file(self, name: str | Path) -> None:
        filing.leave(self, partial(filing.open_file, self, name))

    def action_save(self) -> None:
        filing.save(self)

    def action_save_as(self) -> None:
        filing.save_as(self)

    def action_check_data(self) -> None:
        filing.check_data(self)

    def action_revert(self) -> None:
        filing.revert(self)

    async def action_quit(self) -> None:
        filing.leave(self, self.exit)

    def _compile_kernels(self) -> None:
        """Start the compiler on every kernel, and show how far it is. This runs in a thread."""
        from kwsp.jit.background import compile_in_background, progress_of_compiling
        from kwsp.solver.methods import ALL_KERNELS

        if os.environ.get("KWSP_BACKGROUND_COMPILE") != "0":
            compile_in_background(ALL_KERNELS)
        worker, shown = get_current_worker(), (0, 0)
        while True:
            if (progress := progress_of_compiling()) != shown:
                shown = progress
                self.call_from_thread(self.screen_stack[0].query_one(TitleBar).show_compiler, *progress)
            if progress[0] == progress[1] or worker.cancelled_event.wait(0.5):
                return
