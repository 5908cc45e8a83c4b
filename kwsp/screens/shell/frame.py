"""What surrounds the cards: the menu, the tabs and the bar of the running job."""

import time
from functools import partial

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Button, OptionList, Static
from textual.widgets.option_list import Option

from kwsp.model.project import Project
from kwsp.report.text import figure
from kwsp.report.units import objective_amount
from kwsp.screens.shell.menu import ENTRY_OF, MENU, CardInfo
from kwsp.screens.state.jobs import BackgroundJob
from kwsp.screens.state.session_app import app_of
from kwsp.screens.widgets.text import line
from kwsp.screens.widgets.views import View, ViewBar

_MENU_TITLES = 19
_BAR_WIDTH = 10
_SECONDS_UNNOTICED = 0.7


class MainScreen(Screen):
    """The screen that holds the menu and the cards, under any dialogs."""

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        # Textual would restyle every card ever visited each time a dialog closes, though no style depends on that.
        event.refresh_styles = False


class Menu(OptionList):
    BINDINGS = [Binding("right", "select", "Open the card", show=False)]

    def __init__(self) -> None:
        options = []
        for heading, entries in MENU.items():
            options += [Option(line(f" {heading.upper()}", "bold"), disabled=True)] if heading else []
            options += [Option(_prompt(entry, False), id=entry[0].name) for entry in entries]
        super().__init__(*options, compact=True)
        self._marked = ENTRY_OF["start"]

    def mark(self, name: str) -> None:
        entry = ENTRY_OF[name]
        self.replace_option_prompt(self._marked[0].name, _prompt(self._marked, False))
        self.replace_option_prompt(entry[0].name, _prompt(entry, True))
        self._marked, self.highlighted = entry, self.get_option_index(entry[0].name)


def _prompt(entry: list[CardInfo], shown: bool) -> Content:
    """The entry's key and title, and on the right the keys of its other tabs."""
    first, others = entry[0], " ".join(card.key for card in entry[1:])
    title = first.title.ljust(_MENU_TITLES - len(others))
    return Content.assemble("▸" if shown else " ", (first.key, "bold $text-accent"), " ", title, (others, "dim"))


class CardTabs(ViewBar):
    """The line of tabs for the cards that share an entry of the menu."""

    DEFAULT_CSS = "CardTabs { background: $background; }"
    ACTION = "app.visit"
    CURRENT_STYLE = "bold reverse $text-accent"

    def __init__(self) -> None:
        super().__init__([View("", "", "")])

    def mark(self, name: str) -> None:
        self.views = [View(card.key, card.name, card.title) for card in ENTRY_OF[name]]
        self.display = len(self.views) > 1
        super().mark(name)
        self.refresh(layout=True)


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
            self.query_one(Static).update(_progress(job, session.project), layout=False)


def _progress(job: BackgroundJob, project: Project) -> Content:
    progress, seconds = job.progress, time.monotonic() - job.started
    if progress.fraction is None:
        cells = ["█" if (at - int(seconds * 5)) % _BAR_WIDTH < 2 else "░" for at in range(_BAR_WIDTH)]
    else:
        cells = ["█" if at < progress.fraction * _BAR_WIDTH else "░" for at in range(_BAR_WIDTH)]
    facts = [job.title, "stopping" if job.monitor.stopped else f"{seconds:.0f} s"]
    # Load planning and the replays report on something other than the open project.
    amount = partial(objective_amount, project) if job.on_project else figure
    figures = {"best": progress.best, "bound": progress.bound}
    facts += [f"{name} {amount(value)}" for name, value in figures.items() if value is not None]
    return Content.assemble(("".join(cells), "$text-accent"), " ", line("  ".join([*facts, progress.stage])))
