"""The Export card."""

from functools import partial
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from kwsp.db.files import save_schedule
from kwsp.db.formats.schedule_json import schedule_from_document
from kwsp.errors import InputError
from kwsp.model.best_five import Solution, same_runs
from kwsp.model.plan import WORKSPACE_KEY, Plan
from kwsp.report.exports.export import FORMATS, Format, export, refuse_overwriting
from kwsp.report.summary import headline
from kwsp.screens.cards.card import Card
from kwsp.screens.cards.file_dialogs import ask_save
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
_NOT_THE_PLAN = "This is not the plan adopted on Re-plan (N). Adopt it there, or restore the plan from the log (9)."


class ExportCard(Card):
    HELP = """
Writes the schedule that is on show. To export another one, bring it back from Best five or the log first.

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
        text = _NOTHING if solution is None else f"{headline(solution.project, solution.schedule)}."
        if self.session.out_of_date:
            text += "\nOut of date: the project has changed since this schedule was made."
        subject, document = self.query_one("#subject", Static), self.session.document(WORKSPACE_KEY)
        subject.update(plain(text))

        def differs() -> bool:
            if solution is None or document is None:
                return False
            return not same_runs(schedule_from_document(Plan, document, "The adopted plan"), solution.schedule)

        def warn(needed: bool) -> None:
            if needed:
                subject.update(plain(f"{text}\n") + plain(_NOT_THE_PLAN, "bold $text-warning"))

        self.session.run_latest(differs, warn, lane="export subject")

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
