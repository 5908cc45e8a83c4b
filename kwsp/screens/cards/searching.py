"""The base of the cards that run a search, with the fields and buttons that they share."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup, VerticalScroll
from textual.widget import Widget
from textual.widgets import Button, Static

from kwsp.errors import InputError
from kwsp.model.validation import validate
from kwsp.report.units import instant_words, objective_amount
from kwsp.screens.cards.card import TabbedCard
from kwsp.screens.charts.live_plot import LivePlot
from kwsp.screens.widgets.fields import Field, FieldError, NumberField, TextField, WholeField
from kwsp.screens.widgets.form import Form
from kwsp.screens.widgets.views import View
from kwsp.search.progress import Monitor, Progress
from kwsp.tuning.parameters import ParameterSet

T = TypeVar("T")
SETUP, GRAPH = View("u", "setup", "Setup"), View("g", "graph", "Graph")


class ReportPage(VerticalScroll):
    """A report that scrolls."""

    def __init__(self, empty: str) -> None:
        self._empty, self._text = empty, Static(empty, markup=False)
        super().__init__(self._text)

    def show(self, report: RenderableType | None) -> None:
        self._text.update(self._empty if report is None else report)
        self.scroll_home(animate=False)


def seconds_field() -> Field:
    return NumberField(
        "seconds", "Seconds", minimum=0.1, maximum=86_400, help="Ctrl+C stops sooner, with the best so far."
    )


def seed_field() -> Field:
    return WholeField("seed", "Seed", minimum=0, help="Another seed makes other random choices.")


def worker_fields() -> list[Field]:
    return [
        WholeField("workers", "Workers", optional=True, minimum=1, maximum=1024, placeholder="all cores"),
        TextField("cluster", "Cluster", optional=True, placeholder="none", help="The address of a Dask scheduler."),
    ]


def buttons(**labels: str) -> HorizontalGroup:
    """Each button runs the card's action of that name."""
    made = [Button(label, name=action, compact=True) for action, label in labels.items()]
    return HorizontalGroup(*made, classes="actions")


class SearchCard(TabbedCard):
    """A card that runs a search. Its first two views are a form and a live plot; a subclass defines `start`."""

    DEFAULT_CSS = """
    SearchCard {
        .view { height: 1fr; padding: 0 1; }
        .actions { height: 1; }
        .actions Button { margin-right: 1; min-width: 9; }
        .note { color: $text-muted; }
        Form { margin: 1 0; }
    }
    """
    BINDINGS = [
        Binding("r", "run", "Run", tooltip="Run with these settings; in a field, press Enter"),
        Binding("v,ctrl+pagedown", "next_view", "Next view"),
    ]

    def __init__(self, views: Sequence[View], form: Form, plot: LivePlot, **others: Widget) -> None:
        super().__init__(views)
        self.form, self.plot = form, plot
        self.setup_note = Static(classes="note")
        setup = VerticalScroll(form, buttons(run="Run"), self.setup_note, can_focus=False)
        self._views = {"setup": setup, "graph": plot, **others}

    def compose(self) -> ComposeResult:
        yield self._bar
        for name, view in self._views.items():
            view.display = name == self._bar.current
            yield view.add_class("view")

    @property
    def settings(self) -> dict[str, Any]:
        """The last valid value of each field."""
        return {key: row.accepted for key, row in self.form.rows.items()}

    def start(self, values: dict[str, Any]) -> None:
        raise NotImplementedError

    def action_run(self) -> None:
        try:
            if (values := self.form.values()) is not None:
                self.start(values)
                return
        except FieldError as error:
            self.form.show_error(error.key, error.message)
        self.action_view("setup")
        self.call_after_refresh(self.form.focus_field)

    def on_form_submitted(self, event: Form.Submitted) -> None:
        event.stop()
        self.action_run()

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        await self.run_action(event.button.name or "")

    def action_view(self, name: str) -> None:
        self.show_view(name)
        self.call_after_refresh(self.take_focus)

    def show_view(self, name: str) -> None:
        """Show a view, without taking the focus from wherever else the user has gone meanwhile."""
        if self.has_focus_within:
            self.can_focus = True
            self.screen.set_focus(self)
            self.call_after_refresh(self.take_focus)
        self._bar.mark(name)
        for each, view in self._views.items():
            view.display = each == name

    def search(self, title: str, work: Callable[[Monitor], T], done: Callable[[T], object]) -> bool:
        """Start the job and turn to its plot, unless another is running."""

        def fail(error: Exception) -> None:
            self.show_view("setup")
            self.workbench.show_error(error)

        if not self.session.run_job(title, work, done, self.note_progress, fail):
            return False
        assert self.session.job is not None
        self.session.job.on_project = True
        self.plot.reset(partial(objective_amount, self.session.project))
        self.show_view("graph")
        return True

    def starting_point(self) -> str:
        """A sentence for the form's note, if a search would start from an adopted plan."""
        plan = self.session.plan_under_way
        when = "" if plan is None else instant_words(self.session.clock, plan.now)
        return when and f" Starts from now, {when}, and keeps what has begun or is pinned."

    def warn(self, trouble: str | None) -> None:
        if trouble is not None:
            self.workbench.tell(trouble, "warning")

    def find_parameters(self, then: Callable[[ParameterSet | None], object]) -> None:
        """Pass `then` the parameters that can be varied, or None while the project is incomplete."""
        project, control = self.session.project, self.session.control

        def work() -> ParameterSet | None:
            with suppress(InputError):
                validate(project)
                offer = ParameterSet([project], control)
                return offer if project.orders and offer.parameters else None
            return None

        self.session.run_latest(work, then, lane=f"parameters of {type(self).__name__}")

    def note_progress(self, progress: Progress) -> None:
        self.plot.add(progress)
