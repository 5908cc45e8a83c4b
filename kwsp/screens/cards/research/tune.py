"""The Tune card: KWSP searches for a control algorithm."""

from functools import partial
from pathlib import Path
from typing import Any

from rich.console import Group, RenderableType
from textual.binding import Binding

from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.replan.from_now import tune_from
from kwsp.report.algorithm import brief
from kwsp.report.text import counted
from kwsp.report.tuning.front import recommended
from kwsp.report.tuning.plots import Convergence, Loads
from kwsp.report.tuning.result import stages, verdict
from kwsp.screens.cards.file_dialogs import ask_open
from kwsp.screens.cards.research.tune_choices import BookList, VariedParameters, read_book
from kwsp.screens.cards.research.tune_front import FormulaFront
from kwsp.screens.cards.searching import GRAPH, SETUP, ReportPage, SearchCard, seed_field, worker_fields
from kwsp.screens.charts.live_plot import LivePlot
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.fields import ChoiceField, Field, NumberField, ParsedField, WholeField, beside
from kwsp.screens.widgets.form import Form
from kwsp.screens.widgets.text import plain
from kwsp.screens.widgets.views import View, view_keys
from kwsp.search.progress import Budget
from kwsp.tuning.evol import Evol, parse_pairs
from kwsp.tuning.evol_corrections import CORRECTIONS
from kwsp.tuning.request import METHODS, Book, TuningRequest
from kwsp.tuning.search import Evolution
from kwsp.tuning.tune import Tuned, tune

_VIEWS = [
    SETUP,
    View("p", "parameters", "Parameters"),
    View("b", "books", "Books"),
    GRAPH,
    View("o", "outcome", "Outcome"),
    View("f", "front", "Formulas"),
]
_OWN_FIELDS = {
    "auto": {"resample"},
    "evolution": {"first", "keep", "edge"},
    "evol": {"corrections", "pairs", "rounds", "target"},
}
_RESAMPLE = {"with several books": None, "always": True, "never": False}
_DEFAULTS = {
    "method": "auto",
    "resample": "with several books",
    "seconds": 10,
    "seed": 0,
    "corrections": "",
    "rounds": Evol().rounds,
} | vars(Evolution())


def _fields() -> list[Field]:
    corrections = [("all four", ""), *((name, name) for name in CORRECTIONS)]
    return [
        ChoiceField("method", "Method", options=[(title, name) for name, title in METHODS.items()]),
        NumberField("seconds", "Seconds", optional=True, minimum=0.01, placeholder="no limit"),
        WholeField("evaluations", "Trials", optional=True, minimum=1, placeholder="no limit", step=1000,
                   help="With trials alone, a seed always gives the same result."),
        ChoiceField("resample", "Resample", options=[(name, name) for name in _RESAMPLE],
                    help="Makes more order books from yours, and finds formulas that carry over to new orders."),
        WholeField("first", "First draws (N0)", minimum=1, maximum=10**6, help="Trials from the whole range."),
        WholeField("keep", "Kept (l)", minimum=1, maximum=10**6, help="The best trials, around which to draw."),
        NumberField("edge", "Edge (g)", minimum=0.001, maximum=10, step=0.05, help="As a share of each range."),
        ChoiceField("corrections", "Corrections", options=corrections),
        ParsedField("pairs", "Pairs a1:a2", optional=True, parse=parse_pairs, placeholder="the usual nine",
                    help="A load and a rise in priority, as in 1:0.5, 2:1."),
        WholeField("rounds", "Rounds", minimum=1, maximum=10_000, help="Over the pairs, before a stage gives up."),
        NumberField("target", "Target", optional=True, placeholder="none", help="Stop at this objective value."),
        seed_field(),
        *worker_fields(),
    ]  # fmt: skip


class TuneCard(SearchCard):
    HELP = """
Searches for a control algorithm, starting from the current one. Ctrl+C stops the search and keeps its best.

Automatic chooses the rules, the lot procedures and the watched group. Monte Carlo and evolutionary search vary the \
parameters that you tick. EVOL raises the priorities of single operations, so its result suits these orders only.

With several order books, or with genetic programming, it breeds formulas on books resampled from yours and tells \
the gain to expect next week. Formulas (f) lists them by length and gain, and Enter takes one.

The result joins the best five and becomes the current algorithm; Ctrl+Z brings the old one back. Once a plan is \
adopted, it tunes on the work that is left, and keeps the past and the pins.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.CONTROL | SessionChange.DOCUMENTS
    BINDINGS = [
        *view_keys(_VIEWS),
        Binding("a", "add_book", "Add an order book to tune on", show=False),
        Binding("h", "hold_out", "Add an order book to hold out", show=False),
        Binding("delete", "remove_book", "Remove the order book", show=False),
    ]

    def __init__(self) -> None:
        self.parameters, self.books = VariedParameters(), BookList()
        self.outcome = ReportPage("Nothing has been tuned yet. Press r.")
        self.front = FormulaFront()
        self.tuned: Tuned | None = None
        form = Form(_fields(), _DEFAULTS)
        views = {"parameters": self.parameters, "books": self.books, "outcome": self.outcome, "front": self.front}
        super().__init__(_VIEWS, form, LivePlot(), **views)

    def update_view(self, changes: SessionChange) -> None:
        if SessionChange.OPENED in changes:
            self.tuned = None
            self.outcome.show(None)
            self.front.show(None)
            self.plot.reset()
            self.parameters.action_clear()
            self.books.table.set_rows([])
        self._show_fields_of(self.settings["method"])
        self.find_parameters(self.parameters.show)

    def on_form_changed(self, event: Form.Changed) -> None:
        self._show_fields_of(event.values["method"])

    def _show_fields_of(self, method: str) -> None:
        hidden = {key for name, keys in _OWN_FIELDS.items() if name != method for key in keys}
        self.form.show_only(self.form.rows.keys() - hidden)
        self.setup_note.update(plain(f"\nStarts from: {brief(self.session.control)}.{self.starting_point()}"))

    def action_toggle_parameter(self) -> None:
        self.parameters.action_toggle_one()

    def action_clear_parameters(self) -> None:
        self.parameters.action_clear()

    def action_add_book(self, held_out: bool = False) -> None:
        def read(path: Path) -> None:
            self.session.run_latest(lambda: read_book(path, held_out), self.books.add, lane=f"book {path}")
            self.show_view("books")

        ask_open(self.workbench, "Order book to hold out" if held_out else "Order book to tune on", read)

    def action_hold_out(self) -> None:
        self.action_add_book(held_out=True)

    def action_remove_book(self) -> None:
        if self.books.display:
            self.books.remove_current()

    def start(self, values: dict[str, Any]) -> None:
        project = self.session.valid_project()
        request = self._request(project, values)
        budget = Budget(values["seconds"], values["evaluations"], values["workers"], values["seed"])
        plan = self.session.plan_under_way
        search = tune if plan is None else partial(tune_from, plan)
        self.search("Tuning", lambda monitor: search(request, budget, monitor), self._show)

    def _request(self, project: Project, values: dict[str, Any]) -> TuningRequest:
        book, common = Book("This project", project), {"start": self.session.control, "cluster": values["cluster"]}
        if values["method"] == "evol":
            with beside("pairs"):
                corrections = [values["corrections"]] if values["corrections"] else Evol().corrections
                evol = Evol(corrections, values["pairs"] or Evol().pairs, values["rounds"], values["target"])
            return TuningRequest([book], method="evol", evol=evol, **common)
        return TuningRequest(
            [book, *self.books.books(held_out=False)],
            self.books.books(held_out=True),
            values["method"],
            vary=() if values["method"] == "genetic" else self.parameters.vary,
            resample=_RESAMPLE[values["resample"]] if values["method"] == "auto" else None,
            evolution=Evolution(values["first"], values["keep"], values["edge"]),
            **common,
        )

    def _show(self, tuned: Tuned) -> None:
        self.tuned, ascii_only = tuned, self.workbench.ascii_only
        self.session.record(tuned.schedule, tuned.control, f"tuning ({tuned.method})", tuned.project)
        self.session.set_control(tuned.control, "Take the tuned algorithm")
        parts: list[RenderableType] = [verdict(tuned), "", stages(tuned), "", Convergence(tuned, ascii_only)]
        if tuned.story is not None:
            parts += ["", Loads(tuned.story, Clock(tuned.project), ascii_only)]
        self.outcome.show(Group(*parts))
        self.front.show(tuned)
        self.show_view("front" if recommended(tuned) else "outcome")
        found = tuned.kept or f"the best of {counted(tuned.overall.size, 'trial')}"
        self.workbench.tell(f"{found[0].upper()}{found[1:]} is now the current algorithm.")
        self.warn(tuned.trouble)

    def on_formula_front_taken(self, event: FormulaFront.Taken) -> None:
        self.session.set_control(event.option.control, "Take a formula")
        self.session.simulate()
        self.workbench.tell(f"The formula of length {event.option.length} is now the current algorithm.")
