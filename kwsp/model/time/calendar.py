"""Weekly shifts and holidays, turned into the spans of downtime that they mean."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from kwsp.errors import InputError
from kwsp.model.limits import MAX_CALENDAR_SPANS
from kwsp.model.project import Group, Machine, Project
from kwsp.model.time.clock import Clock
from kwsp.model.time.shifts import DAY_MINUTES, parse_holiday, parse_shift
from kwsp.model.time.spans import Span, merged
from kwsp.model.workload import last_stated_instant, work_per_group

_WEEK_MINUTES = 7 * DAY_MINUTES


class Calendar(NamedTuple):
    """The shifts and holidays that apply to one machine."""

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


def has_calendar(project: Project) -> bool:
    return any(any(calendar) for calendar in _calendars(project).values())


def calendar_downtime(project: Project, until: int) -> dict[str, list[Span]]:
    """Per machine, the spans outside its shifts that begin up to `until`. Machines with one calendar share a list."""
    calendars = _calendars(project)
    distinct = {calendar for calendar in calendars.values() if any(calendar)}
    clock = Clock(project)
    if distinct and until > reach(project, MAX_CALENDAR_SPANS, distinct=True):
        raise InputError(
            f"Shifts cannot be written out as far as {clock.format_instant(until)}: the limits are the year 9999 and "
            f"{MAX_CALENDAR_SPANS:,} spans. Check the times, quantities and dates."
        )
    spans = {calendar: _downtime(calendar, clock, until) for calendar in distinct}
    return {name: spans.get(calendar, []) for name, calendar in calendars.items()}


def reach(project: Project, spans: int, *, distinct: bool = False) -> int:
    """The instant that so many spans of downtime reach, counted over all machines or over the distinct calendars."""
    calendars = [calendar for calendar in _calendars(project).values() if any(calendar)]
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
        for first, after in merged(span for each in set(_calendars(project).values()) for span in each.days_off()):
            if after > today and (first - today) * day <= end:
                end += min(after - max(first, today), 366) * day
    return end


def _working_shares(project: Project) -> dict[str, float]:
    calendars = _calendars(project)
    shares = {calendar: calendar.working_share() for calendar in set(calendars.values())}
    return {
        group.name: min((shares[calendars[machine.name]] for machine in group.machines), default=1)
        for group in project.groups
    }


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
