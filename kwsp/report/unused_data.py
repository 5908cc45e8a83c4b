"""Warnings about data that is valid but can have no effect, or not the one that it seems to have."""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from kwsp.db.sheets.texts import shown, shown_list
from kwsp.errors import InputError
from kwsp.model.control import Control, Priority
from kwsp.model.declaration import FieldKind, patterns
from kwsp.model.objective import Objective
from kwsp.model.places import values_at
from kwsp.model.project import Group, Operation, Project, Technology
from kwsp.model.time.durations import UNIT_NAMES
from kwsp.model.time.rates import run_duration
from kwsp.model.time.shifts import DAY_MINUTES, parse_shift
from kwsp.model.validation import faults
from kwsp.priority.catalogue import rule_of, weights_of
from kwsp.report.text import counted

_DUE_MEASURES = {"tardiness", "max_tardiness", "late_orders", "earliness_tardiness", "losses"}
# A run that rounding lengthens by more than this share is worth a warning.
_MUCH = 0.1


def unused_data(project: Project) -> list[str]:
    """The warnings about a valid project, one for each kind of cause."""
    return [warning for _, warning in warnings_by_topic(project)]


def warnings_by_topic(project: Project) -> list[tuple[str, str]]:
    """Each warning, after the part of the project in which it can be mended."""
    checks = {
        _changeover_tables: "changeovers",
        _families: "changeovers",
        _due_dates: "objective",
        _rounded_runs: "technologies",
        _resources: "resources",
        _last_waits: "technologies",
        _afternoon_shifts: "shifts",
    }
    return [(topic, warning) for check, topic in checks.items() for warning in check(project)]


def warnings_about(project: Project, control: Control) -> list[str]:
    """All warnings about a project under a control algorithm. An unfinished project has none yet."""
    return [] if faults(project) else [*unused_data(project), *ignored_priorities(project, control)]


def ignored_priorities(project: Project, control: Control) -> list[str]:
    rules = [control.priority_of(group.name) for group in project.groups]
    if len({order.priority for order in project.orders}) < 2 or any(map(_may_use_priorities, rules)):
        return []
    names = ", ".join(dict.fromkeys(each.rule for each in rules))
    return [f"The rule {names} ignores the orders' priorities. H2, H4, H6 and formulas with order_priority use them."]


def _may_use_priorities(priority: Priority) -> bool:
    try:
        kind = rule_of(priority).kind
        if kind == "formula":
            return bool(re.search(r"\border_priority\b", priority.formula or ""))
        return kind == "plug-in" or bool(weights_of(priority).get("order_priority"))
    except InputError:
        return True  # the simulator reports an unknown rule


def _steps(project: Project) -> Iterator[tuple[Technology, Operation]]:
    return ((technology, operation) for technology in project.technologies for operation in technology.operations)


def _tables_in_use(project: Project) -> set[str | None]:
    return {machine.changeover or group.changeover for group in project.groups for machine in group.machines}


def _changeover_tables(project: Project) -> Iterator[str]:
    used = _tables_in_use(project)
    if idle := [name for name in project.changeovers if name not in used]:
        yield f"No machine uses the changeover table {shown_list(idle)}. Name it for a group or a machine."
    ruled = [name for name, table in project.changeovers.items() if table.cleaning and name in used]
    if ruled and all(each.colour is None for each in project.technologies):
        yield f"The cleaning rules of {shown_list(ruled)} have no effect, since no technology has a colour."


def _families(project: Project) -> Iterator[str]:
    used = _tables_in_use(project)
    tables = [table for name, table in project.changeovers.items() if name in used]
    if not tables:
        return
    made = dict.fromkeys(technology.family_of(operation) for technology, operation in _steps(project))
    initial = [machine.initial_family or "" for group in project.groups for machine in group.machines]
    rows = [row for table in tables for row in (table.initial, *table.times.values())]
    listed = dict.fromkeys(chain(*(table.times for table in tables), *rows))
    spelling = {family.casefold(): family for family in reversed(made)}
    twins = [name for name in dict.fromkeys([*listed, *initial, *made]) if spelling.get(name.casefold(), name) != name]
    if twins:
        others = shown_list(spelling[name.casefold()] for name in twins)
        yield f"The family {shown_list(twins)} differs from {others} only in case, so it counts as another."
    if unknown := [name for name in listed if name.casefold() not in spelling and name not in initial]:
        yield f"No operation has the family {shown_list(unknown)}, so its changeover times have no effect."


def _due_dates(project: Project) -> Iterator[str]:
    measures = Objective.parse(project.objective).weights.keys()
    dated = sum(order.due is not None for order in project.orders)
    if dated and _DUE_MEASURES.isdisjoint(measures):
        yield (
            f"The objective {project.objective} ignores the due dates of {counted(dated, 'order')}. "
            "To meet them, choose tardiness."
        )
    elif project.orders and not dated and measures <= _DUE_MEASURES - {"losses"}:
        yield f"No order has a due date, so the objective {project.objective} is 0 for every schedule."


def _rounded_runs(project: Project) -> Iterator[str]:
    """Only runs that are as large as allowed are looked at. Smaller lots lose more."""
    largest: dict[str, int] = {}
    for order in project.orders:
        largest[order.technology] = max(largest.get(order.technology, 0), order.quantity)
    rounded = []
    for technology, operation in _steps(project):
        if technology.name in largest and not operation.has_whole_times:
            part = technology.transfer if isinstance(technology.transfer, int) else None
            items = min(filter(None, (largest[technology.name], technology.max_lot, part)))
            rounded += [(*each, technology.name, operation.name) for each in _worst_rounding(operation, items)]
    if rounded:
        _, exact, whole, product, step = max(rounded)
        yield (
            f"Runs last whole {UNIT_NAMES[project.time_unit]}, so {shown(step)} of {shown(product)} takes "
            f"{whole:,} instead of {exact:.3g}."
            + (f" Likewise {counted(len(rounded) - 1, 'other operation')}." if len(rounded) > 1 else "")
            + (" Choose a finer time unit." if project.time_unit != "s" else "")
        )


def _worst_rounding(operation: Operation, items: int) -> list[tuple[float, float, int]]:
    """The ratio, the exact and the rounded length on the machine where they differ most, if that is by much."""
    by_machine = [time for time in (operation.time, operation.time_per_lot) if isinstance(time, dict)]
    found = []
    for machine in by_machine[0] if by_machine else [""]:
        time, fixed = operation.time_on(machine) or 0, operation.time_per_lot_on(machine)
        exact, whole = time * items + fixed, run_duration(time, items, fixed)
        if whole > exact * (1 + _MUCH):
            found.append((whole / exact, exact, whole))
    return sorted(found)[-1:]


def _resources(project: Project) -> Iterator[str]:
    if not project.resources and not project.materials:
        return
    operations = [operation for _, operation in _steps(project)]
    askers: list[Group | Operation] = [*project.groups, *operations]
    needs = _asked(each for asker in askers for each in (asker.uses, asker.changeover_uses))
    if idle := [each.name for each in project.resources if needs.isdisjoint((each.name, *each.skills))]:
        yield f"No group or operation uses the resource {shown_list(idle)}."
    moved = _asked(each for operation in operations for each in (operation.consumes, operation.produces))
    if idle := [each.name for each in project.materials if each.name not in moved]:
        yield f"No operation consumes or produces the material {shown_list(idle)}."
    unchanging = [
        group.name
        for group in project.groups
        if group.changeover_uses and not any(group.changeover or each.changeover for each in group.machines)
    ]
    if unchanging:
        yield f"The group {shown_list(unchanging)} names people for changeovers, but has no changeover table."


def _asked(amounts: Iterable[dict[str, float]]) -> set[str]:
    return {name for each in amounts for name, amount in each.items() if amount}


def _last_waits(project: Project) -> Iterator[str]:
    def waits_for_nothing(technology: Technology) -> bool:
        waiting = {step.name for step in technology.operations if step.min_wait or step.max_wait is not None}
        return bool(waiting and waiting.difference(*technology.predecessors().values()))

    if names := [each.name for each in project.technologies if waits_for_nothing(each)]:
        yield f"The wait after the last operation of {shown_list(names)} has no effect. Add a step after it, of time 0."


def _afternoon_shifts(project: Project) -> Iterator[str]:
    """9-5 is read as twenty hours, through the night."""
    typed: list[Collection[str]] = [
        shifts
        for pattern in patterns(Project, FieldKind.SHIFTS, FieldKind.HEAD_COUNTS)
        for shifts in values_at(project, pattern)
    ]
    for text in dict.fromkeys(text for shifts in typed for text in shifts):
        shift = parse_shift(text)
        if 7 * 60 <= shift.begin <= 12 * 60 and DAY_MINUTES + 60 <= shift.end < DAY_MINUTES + shift.begin:
            meant = shift._replace(end=shift.end - DAY_MINUTES // 2)
            yield f'The shift "{text}" goes on through the night. If it ends in the afternoon, write "{meant}".'
