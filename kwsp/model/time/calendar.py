"""Weekly shifts and holidays, turned into the spans of downtime that they mean."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from kwsp.errors import InputError
from kwsp.model.limits import MAX_CALENDAR_SPANS
from kwsp.model.project import Group, Machine, Operation, Project
from kwsp.model.resources import Absence, Resource, servers
from kwsp.model.time.clock import Clock
from kwsp.model.time.shifts import DAY_MINUTES, parse_holiday, parse_shift
from kwsp.model.time.spans import Span, merged, without
from kwsp.model.workload import last_stated_instant, work_per_group

_WEEK_MINUTES = 7 * DAY_MINUTES


class Calendar(NamedTuple):
    """The shifts and holidays that apply to one machine or resource."""

    shifts: tuple[str, ...]
    holidays: tuple[str, ...]

    def weekly_spans(self) -> list[Span]:
        """Working time in minutes from Monday's midnight; a shift over Sunday's midnight shows at both ends."""
        spans = [
            (day * DAY_MINUTES + shift.begin - week, day * DAY_MINUTES + shift.end - week)
            for shift in map(parse_shift, self.shifts or ("daily",))
            for day in shift.days
            for week in (0, _WEEK_MINUTES)
        ]
        return merged((max(begin, 0), min(end, _WEEK_MINUTES)) for begin, end in spans if end > 0)

    def working_share(self) -> float:
        return sum(end - begin for begin, end in self.weekly_spans()) / _WEEK_MINUTES

    def days_off(self) -> list[Span]:
        """The holidays as spans of day ordinals."""
        return merged((first.toordinal(), last.toordinal() + 1) for first, last in map(parse_holiday, self.holidays))


def calendar_of(project: Project, group: Group, machine: Machine) -> Calendar:
    """A machine's calendar: its own shifts, else its group's, else the plant's, and the holidays of all three."""
    shifts = machine.shifts or group.shifts or project.shifts
    return Calendar(tuple(shifts), (*project.holidays, *group.holidays, *machine.holidays))


def calendars_of_resource(project: Project, resource: Resource) -> list[tuple[Calendar, float]]:
    """A resource's calendars, each with the amount that it brings to work. Only labour follows the plant's."""
    follows_plant = resource.kind == "labour"
    holidays = (*(project.holidays if follows_plant else ()), *resource.holidays)
    if isinstance(resource.shifts, dict):
        return [(Calendar((shift,), holidays), count) for shift, count in resource.shifts.items()]
    shifts = resource.shifts or (project.shifts if follows_plant else ())
    return [(Calendar(tuple(shifts), holidays), resource.capacity)]


def has_calendar(project: Project) -> bool:
    return bool(_all_calendars(project))


def calendar_downtime(project: Project, until: int) -> dict[str, list[Span]]:
    """Per machine, the spans outside its shifts that begin up to `until`. Machines with one calendar share a list."""
    calendars = _calendars(project)
    spans = _written_out(project, set(calendars.values()), until)
    return {
        machine.name: without(spans[calendars[machine.name]], (*project.overtime, *group.overtime, *machine.overtime))
        for group in project.groups
        for machine in group.machines
    }


def resource_downtime(project: Project, until: int) -> dict[str, list[Absence]]:
    """Per resource, the spans up to `until` in which its shifts and holidays keep some or all of it away."""
    calendars = {each.name: calendars_of_resource(project, each) for each in project.resources}
    spans = _written_out(project, {calendar for own in calendars.values() for calendar, _ in own}, until)
    found = {}
    for resource in project.resources:
        overtime = (*(project.overtime if resource.kind == "labour" else ()), *resource.overtime)
        crews = [(spans[calendar], amount) for calendar, amount in calendars[resource.name]]
        found[resource.name] = _absences(resource, crews, overtime, until)
    return found


def _absences(
    resource: Resource, crews: list[tuple[list[Span], float]], overtime: tuple[Span, ...], until: int
) -> list[Absence]:
    """`crews` gives the time off and the head count of each shift. Shifts that overlap add up, to the capacity."""
    if not isinstance(resource.shifts, dict):
        return list(without(crews[0][0], overtime))
    changes: defaultdict[int, float] = defaultdict(float, {0: sum(count for _, count in crews), until + 1: 0})
    spans = [(span, -count) for time_off, count in crews for span in time_off]
    for (begin, end), count in [*spans, *((span, resource.capacity) for span in merged(overtime))]:
        changes[begin] += count
        changes[end] -= count
    steps: list[tuple[int, int, float]] = []
    present = 0.0
    for begin, end in pairwise(sorted(time for time in changes if time <= until + 1)):
        present += changes[begin]
        away = round(resource.capacity - present, 9)
        if steps and steps[-1][1:] == (begin, away):
            steps[-1] = (steps[-1][0], end, away)
        elif away > 0:
            steps.append((begin, end, away))
    return [step[:2] if step[2] >= resource.capacity else step for step in steps]


def _written_out(project: Project, calendars: set[Calendar], until: int) -> dict[Calendar, list[Span]]:
    clock = Clock(project)
    if any(map(any, calendars)) and until > reach(project, MAX_CALENDAR_SPANS, distinct=True):
        raise InputError(
            f"Shifts cannot be written out as far as {clock.format_instant(until)}: the limits are the year 9999 and "
            f"{MAX_CALENDAR_SPANS:,} spans. Check the times, quantities and dates."
        )
    return {calendar: _downtime(calendar, clock, until) if any(calendar) else [] for calendar in calendars}


def reach(project: Project, spans: int, *, distinct: bool = False) -> int:
    """The instant that so many spans of downtime reach, counted over all machines or over the distinct calendars."""
    calendars = _all_calendars(project)
    weekly = {calendar: len(calendar.weekly_spans()) for calendar in set(calendars)}
    per_week = sum(weekly.values()) if distinct else sum(weekly[calendar] for calendar in calendars)
    clock = Clock(project)
    return min(spans * _WEEK_MINUTES * 60 // clock.unit_seconds // max(per_week, 1), clock.last_instant)


def likely_end(project: Project) -> int:
    """A first guess at an instant that a sensible schedule does not pass."""
    work, shares = work_per_group(project, smallest_lots=False), _working_shares(project)
    busiest = max(
        (work[each.name] / shares[each.name] / (len(each.machines) or 1) for each in project.groups), default=0
    )
    return _after_the_stated(project, 2 * busiest)


def latest_end(project: Project) -> int:
    """A generous end: the smallest lots, one run at a time, each on its slowest machine with its longest changeover."""
    work, shares = work_per_group(project, smallest_lots=True), _working_shares(project)
    # A run that may not pause can waste up to its own length at the end of a shift.
    rigid = {step.group for each in project.technologies for step in each.operations if not step.pausable}
    return _after_the_stated(project, sum(work[name] / shares[name] * (1 + (name in rigid)) for name in work))


def _after_the_stated(project: Project, elapsed: float) -> int:
    """Add the last release, the holidays on the way, and four weeks for waiting from one shift to another."""
    day = DAY_MINUTES * 60 // Clock(project).unit_seconds
    end = last_stated_instant(project) + int(elapsed) + 28 * day
    if project.start is not None:
        today = project.start.toordinal()
        for first, after in merged(span for each in set(_all_calendars(project)) for span in each.days_off()):
            if after > today and (first - today) * day <= end:
                end += min(after - max(first, today), 366) * day
    return end


def _working_shares(project: Project) -> dict[str, float]:
    calendars = _calendars(project)
    shares = {calendar: calendar.working_share() for calendar in set(calendars.values())}
    staffed = _staffed_shares(project)
    return {
        group.name: min((shares[calendars[each.name]] for each in group.machines), default=1) * staffed[group.name]
        for group in project.groups
    }


def _staffed_shares(project: Project) -> dict[str, float]:
    """Per group, the share of the week in which the rarest of its needs can be met."""
    found = {group.name: 1.0 for group in project.groups}
    if not project.resources:
        return found
    own = {
        each.name: min(calendar.working_share() for calendar, _ in calendars_of_resource(project, each))
        for each in project.resources
    }
    shares = {need: min(own[each.name] for each in able) for need, able in servers(project.resources).items()}
    askers: list[tuple[str, Group | Operation]] = [(group.name, group) for group in project.groups]
    askers += [(step.group, step) for each in project.technologies for step in each.operations]
    for group, asker in askers:
        for need in (*asker.uses, *asker.changeover_uses):
            found[group] = min(found.get(group, 1), shares.get(need, 1))
    return found


def _all_calendars(project: Project) -> list[Calendar]:
    """Those of the machines and the resources, where they have shifts or holidays."""
    of_resources = (calendar for each in project.resources for calendar, _ in calendars_of_resource(project, each))
    return [calendar for calendar in (*_calendars(project).values(), *of_resources) if any(calendar)]


def _calendars(project: Project) -> dict[str, Calendar]:
    return {
        machine.name: calendar_of(project, group, machine) for group in project.groups for machine in group.machines
    }


def _downtime(calendar: Calendar, clock: Clock, until: int) -> list[Span]:
    """The gaps between shifts, widened to whole units."""
    unit, gaps, reached = clock.unit_seconds, [], 0
    # The extra days let the last gap run on to the next shift.
    days = until * unit // 86400 + 10
    for begin, end in [*merged(_shifts_worked(calendar, clock, days)), ((days - 1) * 86400,) * 2]:
        if begin > reached and reached // unit <= until:
            gaps.append((reached // unit, -(-begin // unit)))
        reached = max(reached, end)
    return merged(gaps)


def _shifts_worked(calendar: Calendar, clock: Clock, days: int) -> Iterator[Span]:
    """In seconds from the start. A holiday cancels the shifts that begin on it."""
    shifts = [parse_shift(text) for text in calendar.shifts or ("daily",)]
    by_weekday = [merged((each.begin, each.end) for each in shifts if day in each.days) for day in range(7)]
    edges = [edge for span in calendar.days_off() for edge in span]
    today = clock.to_datetime(0).toordinal()
    for ordinal in range(today - 1, today + days + 1):
        if bisect_right(edges, ordinal) % 2 == 0:
            midnight = datetime.fromordinal(ordinal)
            for begin, end in by_weekday[midnight.weekday()]:
                yield (
                    clock.seconds_to(midnight + timedelta(minutes=begin)),
                    clock.seconds_to(midnight + timedelta(minutes=end)),
                )
