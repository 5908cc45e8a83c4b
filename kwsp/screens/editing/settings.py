"""The project's own fields, and what happens to its times when the unit or the start changes."""

from dataclasses import replace
from typing import Any

from kwsp.db.workspace.records import WorkspaceState
from kwsp.errors import InputError
from kwsp.model.limits import MAX_TIME
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.model.time.dates import parse_date
from kwsp.model.time.durations import UNIT_NAMES
from kwsp.screens.editing.common import calendar_fields
from kwsp.screens.editing.kind import Values, check, validated
from kwsp.screens.editing.places import with_each
from kwsp.screens.editing.renaming import in_plan, in_project
from kwsp.screens.state.session import Session
from kwsp.screens.widgets.fields import ChoiceField, Field, FieldError, ParsedField, TextField

_CLOCK_FIELDS = ("time_unit", "start", "time_zone")
_TREATMENTS = [("convert them: same dates and lengths", True), ("keep their numbers", False)]
_DURATIONS = (
    "technologies.*.operations.*.time_per_lot",
    *(f"changeovers.*.{rest}" for rest in ("default", "times.*.*", "initial.*")),
    *(f"changeovers.*.cleaning.{rule}" for rule in ("other_grade", "darker", "lighter")),
)
_EARLIEST_INSTANTS = ("groups.*.machines.*.available_from", "orders.*.release")
_LATEST_INSTANTS = ("horizon", "groups.*.machines.*.available_until", "orders.*.due")
_PLAN_INSTANTS = ("now", *(f"runs.*.{name}" for name in ("changeover_start", "start", "end", "leave", "ready")))


def project_values(project: Project) -> Values:
    return {**dict(project), "convert": True}


def project_fields(project: Project, values: Values) -> list[Field]:
    has_times = project.groups or project.technologies or project.changeovers
    watched = _CLOCK_FIELDS if project.start else ("time_unit",)
    changes_clock = has_times and any(values[name] != getattr(project, name) for name in watched)
    treatment = ChoiceField("convert", "Times so far", _TREATMENTS, help="Algorithms keep their numbers either way.")
    return [
        TextField("name", "Name", optional=True),
        ChoiceField(
            "time_unit",
            "Time unit",
            [(name, unit) for unit, name in UNIT_NAMES.items()],
            help="Every time is a whole number of this unit.",
        ),
        ParsedField(
            "start",
            "Start",
            parse=parse_date,
            format=lambda start: str(start).removesuffix(":00"),
            optional=True,
            placeholder="no dates: times count from 0",
            help="For example 2027-03-01 06:00. With a start, times are shown and typed as dates.",
        ),
        TextField("time_zone", "Time zone", optional=True, help="Such as Europe/Warsaw, if daylight saving matters."),
        *([treatment] if changes_clock else []),
        *calendar_fields("round the clock"),
        ParsedField("description", "Description", parse=lambda text: text.replace("\\n", "\n"), optional=True),
    ]


def with_settings(project: Project, values: Values) -> Project:
    names = ("name", "description", "shifts", "holidays", *_CLOCK_FIELDS)
    typed = validated(Project, {name: values[name] for name in names if values[name] is not None})
    return project.model_copy(update={name: getattr(typed, name) for name in names})


def save_settings(session: Session, values: Values) -> None:
    state = replace(session.state, project=with_settings(session.project, values))
    if values["convert"] and any(getattr(state.project, n) != getattr(session.project, n) for n in _CLOCK_FIELDS):
        try:
            state = converted(state, session.clock, Clock(state.project))
        except InputError as error:
            raise FieldError("convert", error.message) from None
    check(session, state.project)
    session.apply(state, "Edit the project's settings")


def converted(state: WorkspaceState, old: Clock, new: Clock) -> WorkspaceState:
    """The same dates and lengths in the numbers of another clock. Raises InputError if one has none."""

    def duration(amount: Any) -> Any:
        if isinstance(amount, dict):
            return with_each(amount, "*", duration)
        whole, rest = divmod(amount * old.unit_seconds, new.unit_seconds)
        if rest or whole > MAX_TIME:
            raise InputError(f"{amount} {UNIT_NAMES[old.unit]} cannot be given in whole {UNIT_NAMES[new.unit]}.")
        return whole

    def instant(time: int | None, clamp: bool = False) -> int | None:
        if time is None or not (old.dated and new.dated):
            return time and duration(time)
        return new.from_datetime(old.to_datetime(time), clamp=clamp)

    def spans(downtime: list[tuple[int, int]]) -> list[Any]:
        moved = [(instant(begin, True), instant(end, True)) for begin, end in downtime]
        return [span for span in moved if span[1]]

    for pattern in ("technologies.*.operations.*.time", *_DURATIONS):
        state = in_project(state, pattern, duration)
    for pattern in _EARLIEST_INSTANTS:
        # 0 means "from the start", wherever that is.
        state = in_project(state, pattern, lambda time: time and instant(time, clamp=True))
    for pattern in _LATEST_INSTANTS:
        state = in_project(state, pattern, instant)
    for pattern in _PLAN_INSTANTS:
        state = in_plan(state, pattern, instant)
    return in_project(state, "groups.*.machines.*.downtime", spans)
