"""The project's own fields, and what happens to its times when the unit or the start changes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from kwsp.db.workspace.records import WorkspaceState
from kwsp.errors import InputError
from kwsp.model.declaration import INSTANTS, FieldKind, declared_fields, patterns
from kwsp.model.limits import MAX_TIME
from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.model.time.durations import UNIT_NAMES
from kwsp.model.time.rates import format_work_time
from kwsp.screens.editing.declared import form_fields, from_form, in_order
from kwsp.screens.editing.kind import Values, check
from kwsp.screens.editing.renaming import in_plan, in_project
from kwsp.screens.state.session import Session
from kwsp.screens.widgets.fields import ChoiceField, Field, ParsedField, beside

_CLOCK_FIELDS = ("time_unit", "start", "time_zone")
_TREATMENTS = [("convert them: same dates and lengths", True), ("keep their numbers", False)]
_EDITED_ELSEWHERE = ("kwsp", "objective", "horizon")
_FIRST = ("name", *_CLOCK_FIELDS, "convert", "shifts", "holidays")
_DESCRIPTION = ParsedField("description", "Description", parse=lambda text: text.replace("\\n", "\n"), optional=True)


def project_values(project: Project) -> Values:
    return {**dict(project), "convert": True}


def project_fields(project: Project, values: Values) -> list[Field]:
    has_times = project.groups or project.technologies or project.changeovers
    watched = _CLOCK_FIELDS if project.start else ("time_unit",)
    changes_clock = has_times and any(values[name] != getattr(project, name) for name in watched)
    treatment = ChoiceField("convert", "Times so far", _TREATMENTS, help="Algorithms keep their numbers either way.")
    derived = form_fields(Project, project, Clock(project))
    fields = {name: derived[name] for name in _setting_names()} | {"description": _DESCRIPTION}
    return in_order(fields | ({"convert": treatment} if changes_clock else {}), _FIRST)


def _setting_names() -> list[str]:
    return [name for name, field in declared_fields(Project).items() if field.slot and name not in _EDITED_ELSEWHERE]


def with_settings(project: Project, values: Values) -> Project:
    names = _setting_names()
    typed = from_form(Project, {name: values[name] for name in names})
    return project.model_copy(update={name: getattr(typed, name) for name in names})


def save_settings(session: Session, values: Values) -> None:
    state = replace(session.state, project=with_settings(session.project, values))
    if values["convert"] and any(getattr(state.project, n) != getattr(session.project, n) for n in _CLOCK_FIELDS):
        with beside("convert"):
            state = converted(state, session.clock, Clock(state.project))
    check(session, state.project)
    session.apply(state, "Edit the project's settings")


def converted(state: WorkspaceState, old: Clock, new: Clock) -> WorkspaceState:
    """The same dates and lengths in the numbers of another clock. Raises InputError if one has none."""

    def work_time(amount: Any) -> Any:
        if isinstance(amount, dict):  # the times in a map have a pattern of their own
            return amount
        if type(amount) is int:  # as a fraction it would be rounded up in every run
            return duration(amount)
        return new.parse_work_time(format_work_time(amount, old.unit))

    def duration(amount: Any) -> Any:
        if amount is None:
            return amount
        whole, rest = divmod(amount * old.unit_seconds, new.unit_seconds)
        if rest or whole > MAX_TIME:
            raise InputError(f"{amount} {UNIT_NAMES[old.unit]} cannot be given in whole {UNIT_NAMES[new.unit]}.")
        return whole

    def instant(time: int | None, clamp: bool = False) -> int | None:
        if time is None or not (old.dated and new.dated):
            return time and duration(time)
        return new.from_datetime(old.to_datetime(time), clamp=clamp)

    changes: dict[FieldKind, Callable[[Any], Any]] = {
        FieldKind.DURATION: duration,
        FieldKind.WORK_TIME: work_time,
        FieldKind.BEGINNING: lambda time: time and instant(time, clamp=True),
        FieldKind.END: instant,
        FieldKind.INSTANT: partial(instant, clamp=True),
        FieldKind.SPAN_END: partial(instant, clamp=True),
    }
    for kind, change in changes.items():
        for pattern in patterns(Project, kind):
            state = in_project(state, pattern, change)
    for pattern in patterns(Plan, *INSTANTS):
        state = in_plan(state, pattern, instant)
    # A span that ends before the new start is over.
    for pattern in patterns(Project, FieldKind.SPAN_END):
        state = in_project(state, pattern.removesuffix(".*.1"), lambda spans: [span for span in spans if span[1]])
    return state
