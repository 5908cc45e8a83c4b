"""The Spreadsheets card."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup, VerticalGroup, VerticalScroll
from textual.widgets import Button, Static

from kwsp.db.paths import expanded
from kwsp.db.sheets.importing import MAPPINGS_KEY
from kwsp.db.sheets.imports import Importer, SheetImport
from kwsp.db.sheets.orders import ORDERS_IMPORT
from kwsp.db.sheets.project_writer import write_project
from kwsp.db.sheets.routings import ROUTINGS_IMPORT
from kwsp.db.sheets.template import write_template
from kwsp.report import sheet_import
from kwsp.report.text import counted
from kwsp.screens.cards.card import Card
from kwsp.screens.cards.file_dialogs import ask_open, ask_save
from kwsp.screens.cards.shop_floor.spreadsheets_reading import (
    ImportPreview,
    ImportRequest,
    column_form,
    option_form,
    read,
    with_columns,
    with_options,
)
from kwsp.screens.state.jobs import BackgroundJob
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.actions import ActionList
from kwsp.screens.widgets.dialogs import FormDialog, confirm
from kwsp.screens.widgets.fields import TextField
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import plain
from kwsp.search.progress import Monitor

_ACTIONS = [
    ("import_orders", "Import orders (i)", "From a CSV file or a workbook, with a preview of what changes."),
    (
        "import_routings",
        "Import routings (g)",
        "Operations with their work centres and times, as an ERP system exports them.",
    ),
    ("load_project", "Read a whole project (l)", "From a workbook or a folder of CSV files, in place of this one."),
    ("save_workbook", "Write a workbook (w)", "This project as one .xlsx file."),
    ("save_folder", "Write CSV files (f)", "This project as a folder with one file a table."),
    ("template", "Write a template (t)", "A workbook to fill in, with a guide to every column."),
]
_BUTTONS = {"apply": "Apply", "mode": "Replace", "columns": "Columns", "options": "Options", "cancel": "Cancel"}


class SpreadsheetsCard(Card):
    HELP = """
An import changes nothing until you apply it, and Ctrl+Z takes it back.

Merging updates the orders or routings of the same name and adds the others. Replacing also removes those that the \
sheet lacks.

Columns says which column holds what. Options settles dates such as 03/04/2027, decimal marks, rounding, the encoding, \
the sheet and the header row. Both are remembered for the next such sheet. After mending the file in another program, \
press r to read it again.
"""
    WATCHES = SessionChange.PROJECT
    FIRST_FOCUS = "#preview, #complaint, ActionList"
    BINDINGS = [
        Binding("i", "import_orders", "Import orders"),
        Binding("g", "import_routings", "Import routings", show=False),
        Binding("l", "load_project", "Read a project", show=False),
        Binding("w", "save_workbook", "Workbook"),
        Binding("f", "save_folder", "CSV files", show=False),
        Binding("t", "template", "Template"),
        Binding("a", "apply", "Apply"),
        Binding("m", "mode", "Merge/replace"),
        Binding("c", "columns", "Columns"),
        Binding("p", "options", "Options"),
        Binding("r", "read_again", "Read again", show=False),
        Binding("x", "cancel", "Cancel"),
    ]
    DEFAULT_CSS = """
    SpreadsheetsCard {
        #reading { height: 1fr; }
        #summary { padding: 0 1; }
        #assumed { max-height: 40%; padding: 0 1; color: $text-muted; }
        #complaint { height: 1fr; padding: 0 1; color: $text-error; }
        Button { min-width: 0; margin-left: 1; background: $foreground 12%; }
    }
    """

    _reading: ImportPreview | None = None
    _job: BackgroundJob | None = None

    def compose(self) -> ComposeResult:
        yield ActionList(_ACTIONS)
        with VerticalGroup(id="reading"):
            yield Static(id="summary")
            yield FilterTable(id="preview")
            yield VerticalScroll(Static(), id="complaint")
            yield Static(id="assumed")
            yield HorizontalGroup(*(Button(label, id=action, compact=True) for action, label in _BUTTONS.items()))

    def update_view(self, changes: SessionChange) -> None:
        if self._reading is None or SessionChange.OPENED in changes:
            self._show(None)
        elif self._reading.base is not self.session.project:
            self.action_read_again()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        reading = self._reading
        if reading is None:
            return action not in (*_BUTTONS, "read_again")
        possible = {
            "apply": reading.project is not None,
            "mode": reading.request.importer is not None,
            "columns": reading.header is not None,
        }
        return possible.get(action, action not in [name for name, _, _ in _ACTIONS])

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        await self.run_action(event.button.id or "")

    def action_import_orders(self) -> None:
        self._import(ORDERS_IMPORT)

    def action_import_routings(self) -> None:
        self._import(ROUTINGS_IMPORT)

    def _import(self, importer: Importer) -> None:
        title = f"Import {importer.subject} from"
        ask_open(self.workbench, title, lambda path: self._read(ImportRequest(path, importer)))

    def action_load_project(self) -> None:
        ask_open(self.workbench, "Read a project from", lambda path: self._read(ImportRequest(path)), folders=True)

    def action_read_again(self) -> None:
        if self._reading:
            self._read(self._reading.request)

    def action_mode(self) -> None:
        if self._reading:
            self._read(replace(self._reading.request, replacing=not self._reading.request.replacing))

    def action_columns(self) -> None:
        if self._reading and (header := self._reading.header) and (importer := self._reading.request.importer):
            change = partial(with_columns, self._reading.request)
            form = column_form(header, importer)
            self.app.push_screen(FormDialog("Columns", *form, lambda picked: self._read(change(picked))))

    def action_options(self) -> None:
        if self._reading:
            change = partial(with_options, self._reading.request)
            self.app.push_screen(FormDialog("Options", *option_form(self._reading), lambda to: self._read(change(to))))

    def action_cancel(self) -> None:
        self._show(None)

    def action_apply(self) -> None:
        reading = self._reading
        # A preview that is being redone no longer tells what would happen.
        if reading is None or (self._job is not None and self._job is self.session.job):
            return
        if reading.base is not self.session.project:
            self.action_read_again()
        elif reading.project is not None:
            self._show(None)
            state = self.session.state
            documents = {**state.documents, MAPPINGS_KEY: reading.mappings} if reading.mappings else state.documents
            self.session.apply(
                replace(state, project=reading.project, documents=documents), f"Import {reading.request.path.name}"
            )
            self.workbench.tell(f"{_outcome(reading)} Ctrl+Z takes it back.")

    def action_save_workbook(self) -> None:
        write = partial(self.write_file, partial(write_project, self.session.project))
        ask_save(self.workbench, "Write the project as a workbook", f"{self._stem()}.xlsx", write)

    def action_template(self) -> None:
        ask_save(self.workbench, "Write a template", "template.xlsx", partial(self.write_file, write_template))

    def action_save_folder(self) -> None:
        def chosen(values: dict[str, str]) -> None:
            folder = expanded(values["folder"])
            write = partial(self.write_file, partial(write_project, self.session.project), folder)
            if folder.exists():
                confirm(self.app, "Overwrite?", f"{folder} exists. Its tables will be replaced.", "Overwrite", write)
            else:
                write()

        values = {"folder": str(Path.cwd() / self._stem().replace(".", "-"))}
        self.app.push_screen(FormDialog("Write CSV files", [TextField("folder", "Folder")], values, chosen))

    def _stem(self) -> str:
        return self.session.path.stem if self.session.path else "project"

    def _read(self, request: ImportRequest) -> None:
        base, mappings = self.session.project, self.session.document(MAPPINGS_KEY)

        def work(monitor: Monitor) -> ImportPreview | None:
            reading = read(request, base, mappings)
            return None if monitor.stopped else reading

        if self.session.run_job(f"Reading {request.path.name}", work, self._show):
            self._job = self.session.job

    def _show(self, reading: ImportPreview | None) -> None:
        self._reading = reading
        self.query_one(ActionList).display = reading is None
        self.query_one("#reading").display = reading is not None
        if reading is not None:
            self._fill(reading)
        self.refresh_bindings()
        if self.display and (reading is not None or self.has_focus_within or self.screen.focused is None):
            self.take_focus()

    def _fill(self, reading: ImportPreview) -> None:
        request, result = reading.request, reading.result
        verb = "Read" if request.importer is None else "Replace with" if request.replacing else "Merge"
        self.query_one("#summary", Static).update(plain(f"{verb} {request.path.name}\n{_outcome(reading)}", "bold"))
        self.query_one("#assumed", Static).update(plain("\n".join(reading.notes)))
        self.query_one("#complaint Static", Static).update(plain(reading.complaint))
        self.query_one("#complaint").display = result is None
        table = self.query_one(FilterTable)
        table.display = result is not None
        if result is not None:
            table.set_columns(self._columns(result), sorted(result.changes, key=lambda each: each.kind == "unchanged"))
        for button in self.query(Button):
            button.disabled = not self.check_action(button.id or "", ())
        self.query_one("#mode", Button).label = "Merge" if request.replacing else "Replace"

    def _columns(self, result: SheetImport) -> list[Column]:
        text = partial(sheet_import.cell_text, clock=self.session.clock)
        return [Column("Change", lambda change: change.kind)] + [
            Column(each.title.capitalize(), partial(text, column=each)) for each in result.columns
        ]


def _outcome(reading: ImportPreview) -> str:
    project = reading.project
    if project is None:
        return "It cannot be imported as it is."
    if reading.result is not None:
        return sheet_import.outcome(reading.result)
    machines = counted(sum(len(group.machines) for group in project.groups), "machine")
    technologies = counted(len(project.technologies), "technology", "technologies")
    return f"The project becomes {machines}, {technologies} and {counted(len(project.orders), 'order')}."
