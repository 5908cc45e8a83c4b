"""The Control algorithm card: change one parameter, and the objective and the chart follow."""

import re
from pathlib import Path
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container, Vertical
from textual.content import Content
from textual.widgets import Static

from kwsp.db.files import load_control, save_control
from kwsp.errors import InputError
from kwsp.model.best_five import Solution
from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.screens.cards.card import Card
from kwsp.screens.cards.file_dialogs import ask_open, ask_save
from kwsp.screens.cards.plan.control_fields import (
    ProjectFacts,
    edited,
    explanation,
    parameters_of,
    with_starting_indicator,
)
from kwsp.screens.charts.gantt import GanttChart
from kwsp.screens.charts.result_tables import MeasuresTable
from kwsp.screens.state.current import is_stale
from kwsp.screens.state.jobs import message_of
from kwsp.screens.state.results import is_overtaken, objective_line, with_timeline
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.dialogs import FormDialog, confirm
from kwsp.screens.widgets.fields import ChoiceField, TextField
from kwsp.screens.widgets.parameter_list import ParameterList, ParameterRow
from kwsp.screens.widgets.text import plain

_WIDE = 120
_TALL = 34


class ControlCard(Card):
    HELP = """
Compose the algorithm that runs the plant. Every change is simulated at once, logged, and offered to the best five.

Left and Right step the value under the cursor, as do the arrows beside it for the mouse. Ctrl+Z takes a change back.
"""
    WATCHES = (
        SessionChange.PROJECT
        | SessionChange.CONTROL
        | SessionChange.ALGORITHMS
        | SessionChange.SOLUTION
        | SessionChange.DOCUMENTS
    )
    BINDINGS = [
        Binding("r", "run", "Make this simulation the current schedule", show=False),
        Binding("s", "save", "Save as", tooltip="Save this algorithm under a name"),
        Binding("i", "import_file", "Import", tooltip="Import an algorithm from a file"),
        Binding("x", "export_file", "Export", tooltip="Export this algorithm to a file"),
        Binding("d", "delete", "Delete this saved algorithm", show=False),
    ]
    DEFAULT_CSS = """
    ControlCard {
        #editor { height: 1fr; }
        #words { height: 4; padding: 0 1; color: $text-muted; text-style: italic; }
        #outcome { height: 10; }
        #standing { height: auto; max-height: 8; padding: 0 1; background: $surface; }
        MeasuresTable { display: none; }
        &.-tall #outcome { height: 50%; }
        &.-wide {
            layout: horizontal;
            #editor { width: 69; padding: 1 1 0 0; border-right: vkey $foreground 15%; }
            ParameterList { height: auto; max-height: 80%; }
            #words { height: 6; margin-top: 1; }
            #outcome { width: 1fr; height: 100%; }
            #standing { padding: 1 2; }
            GanttChart { margin-top: 1; }
        }
        &.-wide.-tall #outcome { height: 100%; }
        &.-wide.-tall MeasuresTable { display: block; height: 13; }
    }
    """

    def __init__(self) -> None:
        super().__init__()
        self.parameters = ParameterList(self._change)
        self.chart = GanttChart(caption=False, empty="")
        self.shown: Solution | None = None
        self._before: Solution | None = None
        self._draft = Control()  # the last algorithm that was not a saved one
        self._last_name = ""
        self._followed: tuple[Project, Control] | None = None

    def compose(self) -> ComposeResult:
        yield Vertical(self.parameters, Static(id="words"), id="editor")
        yield Container(Static(id="standing"), self.chart, MeasuresTable(), id="outcome")

    def on_resize(self) -> None:
        self.set_class(self.size.width >= _WIDE, "-wide")
        self.set_class(self.size.height >= _TALL, "-tall")
        self._show_measures()

    def _show_measures(self) -> None:
        """Filling a table lays the screen out again, so it is done only where there is room to see it."""
        if self.shown is not None and self.has_class("-wide", "-tall"):
            self.query_one(MeasuresTable).show(self.session.project, {"Previous": self._before, "Now": self.shown})

    def update_view(self, changes: SessionChange) -> None:
        session = self.session
        if SessionChange.OPENED in changes:
            self.shown, self._before, self._draft, self._last_name = None, None, Control(), ""
        if self._followed != (session.project, session.control) or SessionChange.ALGORITHMS in changes:
            self._list_parameters()
            self._follow()
        elif self.is_arriving:
            self._follow()
        if SessionChange.OPENED in changes:
            self.parameters.move_to(self.parameters.parameters[1].field.key)

    @property
    def _facts(self) -> ProjectFacts:
        return self.session.derived("project facts", ProjectFacts.of)

    def _list_parameters(self) -> None:
        control, saved = self.session.control, self.session.algorithms
        self._followed = (self.session.project, control)
        is_saved = saved.get(control.name) == control
        self._draft = self._draft if is_saved else control
        unsaved = f"{self._draft.name} (not saved)" if self._draft.name else "not saved"
        options: list[tuple[str, str | None]] = [(unsaved, None), *((name, name) for name in saved)]
        choice = ParameterRow(ChoiceField("saved", "Algorithm", options), control.name if is_saved else None)
        self.parameters.show([choice, *parameters_of(self._facts, control)])
        self.on_parameter_list_moved()

    def on_parameter_list_moved(self) -> None:
        current = self.parameters.current
        words = explanation(self.session.control, current.owner, current.field.key)
        self.query_one("#words", Static).update(plain(words), layout=False)

    def _change(self, parameter: ParameterRow, value: Any) -> None:
        session = self.session
        if value == parameter.value:
            return
        if parameter.field.key == "saved":
            control = self._draft if value is None else session.algorithms[value]
        else:
            control = edited(session.control, parameter.owner, parameter.field.key, value)
            if parameter.field.key == "lot_size.procedure":
                control = with_starting_indicator(control, self._facts)
            control = self._renamed(control)
        session.set_control(control)
        self._list_parameters()
        session.simulate(self._show, self._fail)

    def _renamed(self, control: Control) -> Control:
        """A changed algorithm is no longer the one that its name stands for, but may have become another saved one."""
        self._last_name = control.name or self._last_name
        saved = self.session.algorithms.values()
        twins = (each for each in saved if each == control.model_copy(update={"name": each.name}))
        return next(twins, control.model_copy(update={"name": ""}))

    def _follow(self) -> None:
        """Show what the algorithm gives. Merely looking at this card leaves the current schedule as it is."""
        session, current = self.session, self.session.solution
        if current is None or (is_overtaken(session) and not self.is_arriving):
            session.simulate(self._show, self._fail)
        elif current.method == "simulation" and current.control == session.control and not is_stale(session):
            self._show(current)
        else:
            self._preview()

    def action_run(self) -> None:
        self.session.simulate(self._show, self._fail)

    def _preview(self) -> None:
        try:
            project, control = self.session.valid_project(), self.session.control
        except InputError as error:
            self._fail(error)
            return
        self.session.run_simulation(
            project,
            control,
            self.session.plan_under_way,
            lambda schedule: self._show(Solution(project, schedule, control=control)),
            self._fail,
        )

    def _show(self, solution: Solution) -> None:
        project, shown = self.session.project, self.shown
        if shown is not None and (shown.control != solution.control or shown.out_of_date(solution.project)):
            self._before = shown
        self.shown = solution
        preview = "" if solution is self.session.solution else "  A preview: r makes it the current schedule."
        self._say(objective_line(project, solution, self._before) + plain(preview, "dim"))
        self._show_measures()
        with_timeline(self.session, solution, self.chart.show_timeline, "control chart")

    def _fail(self, error: Exception) -> None:
        self._say(plain(f"! {message_of(error)}", "$text-error"))
        self.query_one(MeasuresTable).set_rows([])
        self.chart.clear()

    def _say(self, text: Content) -> None:
        label = self.query_one("#standing", Static)
        one_line = label.size.height == 1 and text.cell_length <= label.size.width and "\n" not in text.plain
        label.update(text, layout=not one_line)

    def action_save(self) -> None:
        def save(values: dict[str, Any]) -> None:
            name, control = values["name"], self.session.control
            if name in self.session.algorithms and name not in (control.name, self._last_name):
                text = f'An algorithm named "{name}" is saved already.'
                confirm(self.app, "Replace?", text, "Replace", lambda: self._save(control, name))
            else:
                self._save(control, name)

        name = {"name": self.session.control.name or self._last_name}
        self.app.push_screen(FormDialog("Save the algorithm", [TextField("name", "Name")], name, save, ok="Save"))

    def _save(self, control: Control, name: str) -> None:
        self.session.save_algorithm(name, control)
        self.session.set_control(self.session.algorithms[name], f"Use algorithm {name}")

    def action_delete(self) -> None:
        name = self.session.control.name
        if name not in self.session.algorithms:
            raise InputError("This algorithm is not saved, so there is nothing to delete.")
        self.session.delete_algorithm(name)
        self.workbench.tell(f'Deleted "{name}". Ctrl+Z brings it back.')

    def action_import_file(self) -> None:
        def read(path: Path) -> None:
            control = load_control(path)
            name = stem = control.name or path.name.removesuffix(".json").removesuffix(".control") or "imported"
            copies = 1
            while name in self.session.algorithms and self.session.algorithms[name] != control.model_copy(
                update={"name": name}
            ):
                copies += 1
                name = f"{stem} ({copies})"
            self._save(control, name)

        ask_open(self.workbench, "Import an algorithm", read)

    def action_export_file(self) -> None:
        def write(path: Path) -> None:
            save_control(self.session.control, path)
            self.workbench.tell(f"Written to {path}. Commands take it with --control.")

        name = re.sub(r"\W+", "-", self.session.control.name).strip("-") or "algorithm"
        ask_save(self.workbench, "Export the algorithm", f"{name}.control.json", write)
