"""The grid in which reports from the floor are typed: a row for each run that is not known to be finished."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup
from textual.message import Message
from textual.widgets import Input, Static

from kwsp.errors import InputError, known
from kwsp.model.limits import MAX_QUANTITY
from kwsp.model.project import Project, machine_names
from kwsp.model.schedule import Run
from kwsp.model.time.clock import Clock
from kwsp.replan.progress.report import Report
from kwsp.screens.widgets.fields import WholeField
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line
from kwsp.sim.partial_schedule import RunKey, run_key

_FIELDS = {"started": "Started", "finished": "Finished", "done": "Done", "scrapped": "Scrap", "machine": "Machine"}
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3])[:.]([0-5]\d)")


def typed_time(clock: Clock, text: str, planned: int) -> int:
    """A date, a time of day on the day nearest to the planned time, or how much later or earlier than planned."""
    if text[0] in "+-":
        return max(planned + int(f"{text[0]}1") * clock.parse_duration(text[1:]), 0)
    if not (clock.dated and (found := _TIME_OF_DAY.fullmatch(text))):
        return clock.parse_instant(text, clamp=True)
    around = clock.to_datetime(planned)
    days = (around.date() + timedelta(days=days) for days in (0, -1, 1))
    moments = (datetime.combine(day, time(int(found[1]), int(found[2]))) for day in days)
    return clock.from_datetime(min(moments, key=lambda moment: abs(moment - around)), clamp=True)


class ProgressGrid(FilterTable):
    """Its items are runs. What is typed stays in `drafts` until it is recorded; the plan's own values are dim."""

    DEFAULT_CSS = """
    ProgressGrid {
        .entry { display: none; height: auto; background: $surface; }
        &.-typing .entry { display: block; }
        .entry Static { width: auto; max-width: 60%; padding: 0 1; }
        .entry Input { width: 1fr; }
    }
    """
    BINDINGS = [
        Binding("space", "as_planned", "As planned", tooltip="This run started and finished as planned"),
        Binding("delete,backspace", "clear", "Clear the cell", show=False),
        Binding("escape", "stop_typing", "Cancel"),
    ]
    ENTER_ACTION = "type"

    class Edited(Message):
        pass

    def __init__(self) -> None:
        super().__init__(empty="No work is open.", key=run_key, by_cell=True)
        self.drafts: dict[RunKey, Report] = {}
        self._project = Project()
        self._clock = Clock(self._project)
        self._prompt, self._entry = Static(), Input(compact=True, select_on_focus=False)

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield HorizontalGroup(self._prompt, self._entry, classes="entry")

    def show_runs(self, project: Project, runs: Sequence[Run]) -> None:
        keys = set(map(run_key, runs))
        is_same_clock = (project.start, project.time_unit) == (self._project.start, self._project.time_unit)
        self.drafts = {key: draft for key, draft in self.drafts.items() if key in keys and is_same_clock}
        self._project, self._clock = project, Clock(project)
        cells = [
            Column(title, partial(self._cell, name), partial(self._value, name)) for name, title in _FIELDS.items()
        ]
        self.set_columns([Column("Run", _name), *cells], runs)

    def _value(self, field: str, run: Run) -> Any:
        typed = getattr(self.drafts.get(run_key(run)), field, None)
        planned = {"started": run.start, "finished": run.end, "done": run.items, "scrapped": 0, "machine": run.machine}
        return planned[field] if typed is None else typed

    def _cell(self, field: str, run: Run) -> Text:
        value, clock = self._value(field, run), self._clock
        text = str(value or "") if field == "scrapped" else str(value)
        if field in ("started", "finished"):
            text = clock.format_instant(value).removeprefix(f"{clock.start.year}-" if clock.start else "")
        if getattr(self.drafts.get(run_key(run)), field, None) is not None:
            return Text(text, "bold")
        return Text(text, "") if field == "started" and run.actual else Text(f"({text})" if text else "", "dim")

    @property
    def _field(self) -> str:
        return list(_FIELDS)[self.rows.column - 1]

    def _put(self, **values: Any) -> None:
        run = self.current
        blank = Report(run.order, run.operation, lot=run.lot, part=run.part, place=_name(run))
        draft = self.drafts[run_key(run)] = replace(self.drafts.get(run_key(run), blank), **values)
        if draft == blank:
            del self.drafts[run_key(run)]
        self.set_rows(self.items)
        self.post_message(self.Edited())

    def reports(self) -> list[Report]:
        """A row with no start of its own started as the grid shows."""
        runs = {run_key(run): run for run in self.items}
        return [replace(draft, started=self._value("started", runs[key])) for key, draft in self.drafts.items()]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "stop_typing":
            return self.has_class("-typing")
        return bool(self.shown) if action in ("as_planned", "clear") else super().check_action(action, parameters)

    def action_as_planned(self) -> None:
        self._put(started=self.current.start, finished=self.current.end)
        self.rows.action_move(1)

    def action_clear(self) -> None:
        self._put(**{self._field: None})

    def on_key(self, event: events.Key) -> None:
        if self.rows.has_focus and self.shown and event.character and event.character in "0123456789+-":
            event.stop()
            event.prevent_default()
            self.action_type(event.character)

    def action_type(self, text: str = "") -> None:
        is_time = self._field in ("started", "finished")
        self._entry.placeholder = f"{'9:40, a date, ' * self._clock.dated}+20 or -20 from the plan" if is_time else ""
        self._prompt.update(line(f"{_name(self.current)}, {_FIELDS[self._field].lower()}:"))
        self._entry.value, self._entry.cursor_position = text, len(text)
        self.add_class("-typing")
        self.screen.set_focus(self._entry)

    def action_stop_typing(self) -> None:
        self.screen.set_focus(self.rows)
        self.remove_class("-typing")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if event.input is not self._entry:
            return
        event.stop()
        event.prevent_default()
        try:
            self._put(**{self._field: self._parsed(event.value.strip())})
        except InputError as error:
            self._prompt.update(line(error.message, "$text-error"))
            return
        self.action_stop_typing()
        self.rows.action_sideways(1)

    def _parsed(self, text: str) -> Any:
        """An empty entry confirms what the cell shows."""
        run, field = self.current, self._field
        if not text:
            return self._value(field, run)
        if field == "machine":
            return known("machine", text, machine_names(self._project))
        if field in ("done", "scrapped"):
            return WholeField(field, "", minimum=0, maximum=MAX_QUANTITY).read(text)
        return typed_time(self._clock, text, run.start if field == "started" else run.end)


def _name(run: Run) -> str:
    lot = "" if (run.lot, run.part) == (1, 1) else f" ({run.lot}.{run.part})"
    return f"{run.order}{lot} {run.operation}"
