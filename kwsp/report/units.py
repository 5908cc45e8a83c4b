"""Times and measures in a planner's words. A project without dates keeps its plain numbers."""

from datetime import date

from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.report.text import figure

_TITLES = {
    "makespan": "Makespan",
    "flow_time": "Flow time",
    "tardiness": "Total delay",
    "max_tardiness": "Longest delay",
    "late_orders": "Late orders",
    "earliness_tardiness": "Early or late",
    "changeover_time": "Changeover time",
    "idle_time": "Idle time",
    "work_in_progress": "Work in progress",
    "losses": "Losses",
    "throughput": "Throughput",
}
# The measures that are lengths of time, each in a phrase.
_PHRASES = {
    "makespan": "all done in {}",
    "flow_time": "{} of flow time",
    "tardiness": "{} late",
    "max_tardiness": "at most {} late",
    "earliness_tardiness": "{} early or late",
    "changeover_time": "{} of changeovers",
    "idle_time": "{} idle",
}
_WEIGHTED = {"flow_time", "tardiness", "late_orders", "earliness_tardiness"}


def length_words(clock: Clock, amount: float) -> str:
    """Such as `34 h 20 min`. Hours are not folded into days, which a planner might take for working days."""
    if not clock.dated:
        return figure(amount)
    if clock.unit == "d":
        return f"{figure(amount)} d"
    minutes, seconds = divmod(round(abs(amount) * clock.unit_seconds), 60)
    hours, minutes = divmod(minutes, 60)
    parts = [f"{count:,} {unit}" for count, unit in ((hours, "h"), (minutes, "min"), (seconds, "s")) if count]
    return "-" * (amount < 0) + " ".join(parts[:2]) if parts else "0"


def instant_words(clock: Clock, instant: int) -> str:
    """Such as `Wed 3 Mar 10:00`."""
    return _day_in_words(clock, instant, clock.format_instant(instant))


def deadline_words(clock: Clock, instant: int) -> str:
    """Like `instant_words`, with midnight as the end of the day before: `Fri 5 Mar 24:00`."""
    return _day_in_words(clock, instant, clock.format_deadline(instant))


def span_words(clock: Clock, begin: int, end: int) -> str:
    """From one instant to another, without saying one day twice."""
    first, last = instant_words(clock, begin), instant_words(clock, end)
    day, _, time = last.rpartition(" ")
    return f"{first} to {time if ':' in time and first.startswith(day + ' ') else last}"


def _day_in_words(clock: Clock, instant: int, text: str) -> str:
    if not clock.dated or instant > clock.last_instant:
        return text
    written, _, time = text.partition(" ")
    day = date.fromisoformat(written)
    # Within half a year of the start, the year goes without saying.
    year = f" {day.year}" if abs(instant) * clock.unit_seconds > 182 * 86400 else ""
    return f"{day:%a} {day.day} {day:%b}{year} {time}".rstrip()


def lateness_words(clock: Clock, lateness: int) -> str:
    """`34 h 20 min late`, `2 h early` or `just in time`."""
    return f"{length_words(clock, abs(lateness))} {'late' if lateness > 0 else 'early'}" if lateness else "just in time"


def measure_title(name: str) -> str:
    return _TITLES[name]


def measure_amount(clock: Clock, name: str, value: float) -> str:
    return length_words(clock, value) if name in _PHRASES else figure(value)


def objective_title(project: Project) -> str:
    """A heading for the objective's values."""
    name = _sole_measure(project)
    return _TITLES[name] if name else "Objective"


def objective_amount(project: Project, value: float) -> str:
    """A value of the objective, or a difference of two, without the objective's name."""
    return measure_amount(Clock(project), _sole_measure(project), value)


def objective_words(project: Project, value: float) -> str:
    """Such as `34 h 20 min late`, `3 late orders`, or without dates `makespan 736`."""
    name, amount = _sole_measure(project), objective_amount(project, value)
    if project.start is None or not (name in _PHRASES or name == "late_orders"):
        return f"{(name or 'objective').replace('_', ' ')} {amount}"
    is_weighted = name in _WEIGHTED and any(order.weight != 1 for order in project.orders)
    if not value and not is_weighted and name in ("tardiness", "max_tardiness", "late_orders"):
        return "nothing late"
    phrase = _PHRASES.get(name, "{} late order" if value == 1 else "{} late orders")
    return phrase.format(amount) + (", weighted" if is_weighted else "")


def _sole_measure(project: Project) -> str:
    """The measure that is the whole objective, or nothing for a sum or a multiple, which has no unit."""
    (name, weight), *others = Objective.parse(project.objective).weights.items()
    return name if weight == 1 and not others else ""
