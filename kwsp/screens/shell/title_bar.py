"""The top line: the project, and which schedule is the current one."""

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Static

from kwsp.model.plan import WORKSPACE_KEY
from kwsp.report.units import objective_amount, objective_words
from kwsp.screens.state.current import is_stale, kind_of, run_name
from kwsp.screens.state.session import Session
from kwsp.screens.state.session_app import app_of
from kwsp.screens.widgets.text import cut, line

_ROOMY = 110
_TAKEN = len(" KWSP  ? Help ") + 2  # by the two links, and the padding between them


class TitleBar(Horizontal):
    _compiler = Content()

    def compose(self) -> ComposeResult:
        yield Static("[@click=app.toggle_menu] KWSP [/]", id="brand")
        yield Static(id="standing")
        yield Static("[@click=app.help] ? Help [/]", id="help-link")

    def on_resize(self) -> None:
        self.show(app_of(self).session)

    def show(self, session: Session) -> None:
        """One label of a fixed width holds all that changes, since laying the screen out again is slow."""
        width = self.app.size.width - _TAKEN
        storage, right = _storage(session), self._compiler + _standing(session, roomy=self.app.size.width >= _ROOMY)
        left = storage + _name(session, width - storage.cell_length - right.cell_length - 1)
        gap = " " * max(width - left.cell_length - right.cell_length, 0)
        self.query_one("#standing", Static).update(Content.assemble(left, gap, right), layout=False)

    def show_compiler(self, ready: int, wanted: int) -> None:
        self._compiler = line(f"compiling {ready}/{wanted}  " if ready < wanted else "", "dim")
        self.show(app_of(self).session)


def _name(session: Session, room: int) -> Content:
    name, file = session.project.name, session.path.name if session.path else ""
    if session.store.origin and session.store.origin.example:
        file = session.store.origin.example
    title = line(cut(line(name or file or "Untitled").plain, room), "bold")
    beside = line(f"  {file}" if name else "", "dim")
    return title + beside if title.cell_length + beside.cell_length <= room else title


def _storage(session: Session) -> Content:
    if session.storage_failure:
        return Content.assemble(line(" NOT SAVED ", "bold reverse $text-error"), " ")
    unsaved = session.store.differs_from_file if session.path else session.store.place.exists()
    return line("draft · " if unsaved else "", "$text-warning")


def _standing(session: Session, roomy: bool) -> Content:
    """Such as `simulation · 34 h 20 min late`. An out-of-date schedule's value says nothing, and goes first."""
    project, solution = session.project, session.solution
    if solution is None or not solution.schedule.measures:
        return Content()
    kind, has_plan = kind_of(session, solution), session.document(WORKSPACE_KEY) is not None
    parts = [line(kind, "bold $text-accent")]
    if has_plan and kind != "adopted plan":
        parts.append(line(", not adopted", "$text-warning"))
    if roomy:
        parts.append(line(f" ({run_name(session, solution)})", "dim"))
    if roomy or not is_stale(session):
        parts += [line(" · ", "dim"), line(objective_words(project, solution.value(project)), "bold")]
    if is_stale(session):
        parts += [line(" · ", "dim"), line("out of date", "bold $text-warning")]
    # Once a plan is under way, a better result in the memory may be one that rewrites the past.
    elif not has_plan and (best := session.memory.best(project)) and best.cost(project) < solution.cost(project):
        amount = objective_amount(project, best.value(project))
        if roomy or project.start is None:
            parts += [line("  best ", "dim"), line(amount, "bold $text-success")]
    return Content.assemble(*parts)
