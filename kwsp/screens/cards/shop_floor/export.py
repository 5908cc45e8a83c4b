"""The Export card."""

from functools import partial
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from kwsp.db.files import save_schedule
from kwsp.errors import InputError
from kwsp.model.best_five import Solution
from kwsp.model.plan import WORKSPACE_KEY
from kwsp.report.exports.export import FORMATS, Format, export, refuse_overwriting
from kwsp.report.units import objective_words
from kwsp.screens.cards.card import Card
from kwsp.screens.cards.file_dialogs import ask_save
from kwsp.screens.state.current import is_the_plan, kind_of, label
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.actions import ActionList
from kwsp.screens.widgets.text import plain

_KEYS = {".html": "r", ".xlsx": "w", ".csv": "c", ".txt": "t", ".json": "j"}
_FORMATS = {**FORMATS, ".json": Format("Schedule", "For the commands, such as kwsp check, improve and replan.")}
_SEMICOLONS = (
    "export('.csv', True)",
    "Table with semicolons, .csv (s)",
    "One line per run, for a spreadsheet that writes decimals with a comma.",
)
_NOTHING = "There is no schedule yet. Simulate (6) or solve (F5) first."
_NOT_THE_PLAN = "This is not the plan that was adopted. Adopt it under Re-plan (N), or press A for the plan."


class ExportCard(Card):
    HELP = """
Writes the current schedule. To export another one, bring it back from Best five or the log first.

A schedule that was made before the last change to the project is exported with the project as it was then.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.SOLUTION | SessionChange.DOCUMENTS
    BINDINGS = [
        *(Binding(_KEYS[suffix], f"export('{suffix}')", each.title) for suffix, each in _FORMATS.items()),
        Binding("s", _SEMICOLONS[0], "Table with semicolons", show=False),
    ]
    DEFAULT_CSS = "ExportCard #subject { padding: 0 1 1 1; }"

    def compose(self) -> ComposeResult:
        yield Static(id="subject")
        yield ActionList(
            [
                (f"export('{end}')", f"{each.title}, {end} ({_KEYS[end]})", each.content)
                for end, each in _FORMATS.items()
            ]
            + [_SEMICOLONS]
        )

    def update_view(self, changes: SessionChange) -> None:
        solution = self.session.solution
        text = _NOTHING if solution is None else self._describe(solution)
        if self.session.out_of_date:
            text += "\nOut of date: the project has changed since this schedule was made."
        is_another = (
            solution is not None and self.session.document(WORKSPACE_KEY) and not is_the_plan(self.session, solution)
        )
        warning = plain(f"\n{_NOT_THE_PLAN}" if is_another else "", "bold $text-warning")
        self.query_one("#subject", Static).update(plain(text) + warning)

    def _describe(self, solution: Solution) -> str:
        session, project = self.session, solution.project
        words = objective_words(project, solution.value(project))
        return f"Writes the {kind_of(session, solution)} ({label(session, solution)}): {words}."

    def action_export(self, suffix: str, semicolons: bool = False) -> None:
        solution, path = self.session.solution, self.session.path
        if solution is None:
            raise InputError(_NOTHING)
        name = f"{path.stem}-schedule{suffix}" if path else f"schedule{suffix}"
        ask_save(
            self.workbench,
            "Export the schedule",
            name,
            partial(self.write_file, partial(self._write, solution, path, semicolons)),
        )

    def _write(self, solution: Solution, own_path: Path | None, semicolons: bool, path: Path) -> None:
        if own_path is not None:
            refuse_overwriting(path, own_path)
        if path.suffix.lower() == ".json":
            save_schedule(solution.schedule, path)
        else:
            export(
                solution.project, solution.schedule, path, ascii_only=self.workbench.ascii_only, semicolons=semicolons
            )
