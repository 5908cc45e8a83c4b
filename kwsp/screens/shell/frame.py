"""What surrounds the cards: the title bar, the menu and the bar of the running job."""

import time

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Button, OptionList, Static
from textual.widgets.option_list import Option

from kwsp.report.text import figure
from kwsp.screens.shell.menu import CARDS, SECTIONS, MenuEntry
from kwsp.screens.state.jobs import BackgroundJob
from kwsp.screens.state.session import Session
from kwsp.screens.state.session_app import app_of
from kwsp.screens.widgets.text import line

_BAR_WIDTH = 10
_SECONDS_UNNOTICED = 0.7


class MainScreen(Screen):
    """The screen that holds the menu and the cards, under any dialogs."""

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        # Textual would restyle every card ever visited each time a dialog closes, though no style depends on that.
        event.refresh_styles = False


class TitleBar(Horizontal):
    def compose(self) -> ComposeResult:
        yield Static("[@click=app.toggle_menu] KWSP [/]", id="brand")
        yield Static(id="project-name")
        yield Static(id="compiler")
        yield Static(id="standing")
        yield Static("[@click=app.help] ? Help [/]", id="help-link")

    def show(self, session: Session) -> None:
        self._put("#project-name", Content.assemble(_storage(session), _name(session)))
        self._put("#standing", _objective_line(session))

    def show_compiler(self, ready: int, wanted: int) -> None:
        self._put("#compiler", line(f"compiling {ready}/{wanted}  " if ready < wanted else "", "dim"))

    def _put(self, selector: str, text: Content) -> None:
        """Laying the screen out again is slow, and needed only when the width changes."""
        label = self.query_one(selector, Static)
        old = label.content if isinstance(label.content, Content) else Content()
        if not text.is_same(old):
            label.update(text, layout=text.cell_length != old.cell_length)


def _name(session: Session) -> Content:
    name, file = session.project.name, session.path.name if session.path else ""
    if session.store.origin and session.store.origin.example:
        file = session.store.origin.example
    return Content.assemble(line(name or file or "Untitled", "bold"), line(f"  {file}" if name else "", "dim"))


def _storage(session: Session) -> Content:
    if session.storage_failure:
        return Content.assemble(line(" NOT SAVED ", "bold reverse $text-error"), " ")
    unsaved = session.store.differs_from_file if session.path else session.store.place.exists()
    return line("draft · " if unsaved else "", "$text-warning")


def _objective_line(session: Session) -> Content:
    project, solution = session.project, session.solution
    if solution is None or not solution.schedule.measures:
        return Content()
    name = project.objective if len(session.objective.weights) == 1 else "objective"
    parts = [line(f"{name} ", "dim"), line(figure(solution.value(project)), "bold")]
    if session.out_of_date:
        parts.append(line(" out of date", "$text-warning"))
    elif best := session.memory.best(project):
        parts += [line("  best ", "dim"), line(figure(best.value(project)), "bold $text-success")]
    return Content.assemble(*parts)


class Menu(OptionList):
    BINDINGS = [Binding("right", "select", "Open the card", show=False)]

    def __init__(self) -> None:
        options: list[Option | None] = []
        for section in SECTIONS:
            options += [*(Option(_prompt(entry, False), id=entry.name) for entry in section), None]
        super().__init__(*options[:-1], compact=True)
        self._marked = "start"

    def mark(self, name: str) -> None:
        self.replace_option_prompt(self._marked, _prompt(CARDS[self._marked], False))
        self.replace_option_prompt(name, _prompt(CARDS[name], True))
        self._marked, self.highlighted = name, self.get_option_index(name)


def _prompt(entry: MenuEntry, shown: bool) -> Content:
    return Content.assemble("▸" if shown else " ", (entry.key, "bold $text-accent"), " ", entry.title)


class JobBar(Horizontal):
    """The progress bar of the running job, or of short work that turns out to take a while."""

    def compose(self) -> ComposeResult:
        yield Static()
        stop = Button("^c Stop", compact=True, action="app.stop_job")
        stop.can_focus = False
        yield stop

    def on_mount(self) -> None:
        self.set_interval(0.2, self.show)

    def show(self) -> None:
        session = app_of(self).session
        job = session.activity
        if job is None or (session.job is None and time.monotonic() - job.started < _SECONDS_UNNOTICED):
            self.display = False
        else:
            self.display = True
            self.query_one(Button).display = session.job is not None or session.simulating
            self.query_one(Static).update(_progress(job), layout=False)


def _progress(job: BackgroundJob) -> Content:
    progress, seconds = job.progress, time.monotonic() - job.started
    if progress.fraction is None:
        cells = ["█" if (at - int(seconds * 5)) % _BAR_WIDTH < 2 else "░" for at in range(_BAR_WIDTH)]
    else:
        cells = ["█" if at < progress.fraction * _BAR_WIDTH else "░" for at in range(_BAR_WIDTH)]
    facts = [job.title, "stopping" if job.monitor.stopped else f"{seconds:.0f} s"]
    figures = {"best": progress.best, "bound": progress.bound}
    facts += [f"{name} {figure(value)}" for name, value in figures.items() if value is not None]
    return Content.assemble(("".join(cells), "$text-accent"), " ", line("  ".join([*facts, progress.stage])))
