"""The changeover matrix of one table: from the family in the row to the family in the column."""

from functools import partial
from typing import Any

from rich.text import Text
from textual import events
from textual.binding import Binding

from kwsp.errors import InputError
from kwsp.model.places import with_part
from kwsp.model.plain import coloured_families, with_cleaning_written_out
from kwsp.model.project import ChangeoverTable, Project
from kwsp.report.text import counted
from kwsp.screens.editing import renaming
from kwsp.screens.editing.declared import name_field
from kwsp.screens.editing.kind import check
from kwsp.screens.editing.pasting import pasted_rows
from kwsp.screens.state.session import Session
from kwsp.screens.state.session_app import app_of
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.fields import DurationField, FieldError
from kwsp.screens.widgets.table import Column, FilterTable

# The row for a machine that has run nothing yet. No family has an empty name.
NOTHING = ""


class Matrix(FilterTable):
    """The widget that shows and edits the times of one changeover table."""

    ENTER_ACTION = "edit"
    BINDINGS = [
        Binding("e", "edit", "Edit", tooltip="Edit the changeover time"),
        Binding("d,delete", "clear", "Clear", tooltip="Clear the time, so that the default holds"),
        Binding("r", "rename", "Rename", tooltip="Rename the row's family everywhere"),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__(empty="The matrix lists the families of the technologies' operations.", by_cell=True)
        self.session = session
        self._name: str | None = None
        self._families: list[str] = []

    def show(self, name: str | None) -> None:
        self._name, project = name, self.session.project
        self._families = [] if name is None else families_of(project, name)
        columns = [
            Column(new, partial(self._cell, new=new), partial(self._time, new=new), True) for new in self._families
        ]
        first = Column("from \\ to", lambda old: old or "(nothing)")
        self.set_columns([first, *columns], [NOTHING, *self._families] if self._families else [])

    def _table(self, project: Project) -> ChangeoverTable:
        return project.changeovers.get(self._name or "") or ChangeoverTable()

    def _listed(self, old: str, new: str, project: Project | None = None) -> int | None:
        table = self._table(project or self.session.project)
        return (table.initial if old == NOTHING else table.times.get(old, {})).get(new)

    def _by_rule(self, old: str, new: str) -> bool:
        if self._table(self.session.project).cleaning is None:
            return False
        coloured = self.session.derived("coloured families", coloured_families)
        return old != new and old in coloured and new in coloured

    def _time(self, old: str, new: str) -> int:
        project = self.session.derived("cleaning", with_cleaning_written_out)
        listed = self._listed(old, new, project)
        return listed if listed is not None else 0 if old in (NOTHING, new) else self._table(project).default

    def _cell(self, old: str, new: str) -> str | Text:
        shown = self.session.clock.format_duration(self._time(old, new))
        is_own = self._listed(old, new) is not None and not self._by_rule(old, new)
        return shown if is_own else Text(f"({shown})", "dim")

    def _pair(self) -> tuple[str, str]:
        if self.current is None:
            raise InputError("The matrix is empty. Add a table, and technologies whose operations it serves.")
        old, new = self.current, self._families[self.rows.column - 1]
        if self._by_rule(old, new):
            raise InputError("The table's cleaning rules give this time. Edit the table to change them.")
        return old, new

    def action_edit(self) -> None:
        old, new = self._pair()
        field = DurationField("time", "Changeover", clock=self.session.clock, optional=True, placeholder="the default")
        title = f"From {old or 'nothing'} to {new}"
        values = {"time": self._listed(old, new)}
        self.app.push_screen(FormDialog(title, [field], values, lambda typed: self._set(old, new, typed["time"])))

    def on_paste(self, event: events.Paste) -> None:
        event.stop()
        with app_of(self).showing_errors():
            self._paste(pasted_rows(event.text))

    def _paste(self, rows: list[list[str]]) -> None:
        """A block of times from the cursor on, or a matrix with the families as its first row and column."""
        self._pair()
        olds, news = list(self.shown[self.rows.row :]), self._families[self.rows.column - 1 :]
        if rows[1:] and rows[0][1:] and all(name in self._families for name in rows[0][1:]):
            olds, news = [row[0].replace("(nothing)", NOTHING) for row in rows[1:]], rows[0][1:]
            rows = [row[1:] for row in rows[1:]]
        if unknown := set(olds) - {NOTHING, *self._families}:
            raise InputError(f'Nothing was pasted. There is no family "{min(unknown)}".')
        if len(rows) > len(olds) or any(any(row[len(news) :]) for row in rows):
            raise InputError("Nothing was pasted. The block goes beyond the matrix; move the cursor up or left.")
        field = DurationField("time", "Changeover", clock=self.session.clock)
        cells = [
            (old, new, x) for old, row in zip(olds, rows, strict=False) for new, x in zip(news, row, strict=False) if x
        ]
        with self.session.one_step("Paste changeover times"):
            for old, new, text in cells:
                try:
                    if self._by_rule(old, new):
                        raise InputError("The table's cleaning rules give this time.")
                    self._set(old, new, field.read(text))
                except InputError as error:
                    raise InputError(f"Nothing was pasted. From {old or 'nothing'} to {new}: {error.message}") from None
        app_of(self).tell(f"Pasted {counted(len(cells), 'time')}. Ctrl+Z takes it back.")

    def action_clear(self) -> None:
        self._set(*self._pair(), None)

    def _set(self, old: str, new: str, time: int | None) -> None:
        table = self._table(self.session.project)
        row = {**(table.initial if old == NOTHING else table.times.get(old, {})), new: time}
        row = {family: each for family, each in row.items() if each is not None}
        times = {family: each for family, each in {**table.times, old: row}.items() if each}
        table = table.model_copy(update={"initial": row} if old == NOTHING else {"times": times})
        project = with_part(self.session.project, ("changeovers", self._name or ""), table)
        check(self.session, project)
        self.session.edit(project, f"Edit the changeover to {new}")

    def action_rename(self) -> None:
        def rename(values: dict[str, Any]) -> None:
            if values["name"] != old and values["name"] in renaming.families(self.session.project):
                raise FieldError("name", "Another family has this name.")
            self.session.apply(renaming.rename_family(self.session.state, old, values["name"]), "Rename family")

        if old := self.current:
            self.app.push_screen(FormDialog("Rename the family", [name_field()], {"name": old}, rename))


def families_of(project: Project, name: str) -> list[str]:
    """The families that can meet on the machines that use a table, then any others that it lists."""
    users = [
        (group, machine)
        for group in project.groups
        for machine in group.machines
        if (machine.changeover or group.changeover) == name
    ]
    groups, table = {group.name for group, _ in users}, project.changeovers[name]
    found = [
        technology.family_of(operation)
        for technology in project.technologies
        for operation in technology.operations
        if operation.group in groups or not groups
    ]
    found += [machine.initial_family for _, machine in users if machine.initial_family]
    found += [*table.initial, *table.times, *(new for row in table.times.values() for new in row)]
    return [family for family in dict.fromkeys(found) if family]
