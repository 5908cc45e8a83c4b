"""A panel that explains the run under the cursor: what it waited for, and which lots it beat in the queue."""

from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from kwsp.errors import KwspError
from kwsp.model.best_five import Solution, same_runs
from kwsp.model.plan import Plan
from kwsp.report.algorithm import number, priority_text
from kwsp.report.charts.timeline import Timeline
from kwsp.report.runs import held_up_by, route, run_details, run_sentence, run_span, wait_sentence
from kwsp.report.units import length_words
from kwsp.screens.state.session import Session
from kwsp.screens.widgets.text import line, plain

if TYPE_CHECKING:
    from kwsp.sim.explain import Rival

_MOST_RIVALS = 30
# Rivals are found by simulating again, which on a larger plant would slow the cursor down; there it takes a key.
_RUNS_EXPLAINED_UNASKED = 10_000


class RunPanel(VerticalScroll):
    DEFAULT_CSS = "RunPanel { height: 1fr; padding: 0 1; background: $surface; &:focus { background: $panel; } }"

    def __init__(self) -> None:
        super().__init__()
        self._text = Static()
        self._subject: tuple[Solution, int | None] | None = None

    def compose(self) -> ComposeResult:
        yield self._text

    def show(
        self, session: Session, solution: Solution, timeline: Timeline, run: int | None, asked: bool = False
    ) -> None:
        if self._subject == (solution, run) and not asked:
            return
        subject = self._subject = (solution, run)
        if run is None:
            self._text.update("")
            return
        heading = line(run_sentence(timeline, run), "bold")
        wait = line(f"{wait_sentence(timeline, run)} {held_up_by(timeline, run)}")
        details = line(" ".join(run_details(timeline, run)), "dim")

        steps = _route(timeline, run)

        def tell(rivals: Content) -> None:
            if self._subject is subject:
                self._text.update(Content("\n").join(part for part in (heading, wait, rivals, details, steps) if part))

        self.scroll_home(animate=False)
        if asked or len(timeline.runs) <= _RUNS_EXPLAINED_UNASKED:
            tell(Content("…"))
            session.run_latest(lambda: _rivals_in_words(solution, timeline, run), tell, lane="rivals")
        else:
            tell(line("Press w to see which lots it beat in the queue.", "dim"))

    def refuse(self, reason: str) -> None:
        """Say why a move is impossible, until the cursor moves on."""
        self._subject = None
        self._text.update(Content.assemble(line("Cannot move it. ", "bold $text-error"), plain(reason)))


def _route(timeline: Timeline, index: int) -> Content:
    lines = [line(""), line("Its route", "bold")]
    for step in route(timeline, index):
        run, mark = timeline.runs[step], "▸" if step == index else " "
        wait = run.start - timeline.ready(step)
        waited = f", after waiting {length_words(timeline.clock, wait)}" if wait > 0 else ""
        text = f"{mark}{run.operation} on {run.machine}, {run_span(timeline, step)}{waited}"
        lines.append(line(text, "" if step == index else "dim"))
    return Content("\n").join(lines)


@lru_cache(maxsize=2)
def _made_by_its_algorithm(solution: Solution) -> bool:
    from kwsp.sim.simulate import simulate

    if isinstance(solution.schedule, Plan):  # it began from a plan's past, which simulating again would not know
        return False
    if solution.control is None or solution.method == "simulation":
        return solution.control is not None
    return same_runs(simulate(solution.project, solution.control), solution.schedule)


def _rivals_in_words(solution: Solution, timeline: Timeline, index: int) -> Content:
    from kwsp.sim.explain import rivals

    run, control = timeline.runs[index], solution.control
    if run.part > 1:
        return line("It follows its lot's first part, which won the machine.")
    try:
        queue = rivals(solution.project, control, run) if _made_by_its_algorithm(solution) else []
    except KwspError as error:  # such as a plug-in that is not loaded
        return line(error.message, "dim")
    winner = next((rival for rival in queue if rival.chosen), None)
    if control is None or winner is None:
        is_replanned = solution.method == "simulation" and isinstance(solution.schedule, Plan)
        return Content() if is_replanned else line(f"No priority rule chose it ({solution.method}).", "dim")
    others = [rival for rival in queue if not rival.chosen]
    if not others:
        return line("No other lot was in the queue.")

    def named(rival: "Rival") -> str:
        lot = timeline.lot_name(replace(run, order=rival.order, lot=rival.lot))
        return lot if rival.operation == run.operation else f"{lot} {rival.operation}"

    def score(rival: "Rival") -> str:
        tied = "a tie" if rival.priority == winner.priority else ""
        return ", ".join(filter(None, ["" if rival.priority is None else number(rival.priority), rival.note or tied]))

    alike = groupby(others[:_MOST_RIVALS], score)
    beaten = ", ".join(f"{', '.join(map(named, lots))} ({text})" for text, lots in alike)
    more = f" and {len(others) - _MOST_RIVALS:,} more" if len(others) > _MOST_RIVALS else ""
    rule = priority_text(control.priority_of(timeline.plant.step(run).operation.group))
    return Content.assemble(
        line(f"With priority {number(winner.priority)} ", "$text-accent"),
        line(f"({rule}) it beat {beaten}{more}."),
    )
