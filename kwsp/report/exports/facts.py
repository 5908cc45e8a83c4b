"""What every export says about a schedule."""

from typing import NamedTuple

from kwsp.model.objective import MEASURES
from kwsp.model.plan import Plan, has_begun
from kwsp.model.schedule import Run
from kwsp.report.analysis import OrderResult, order_results
from kwsp.report.charts.rows import ChartRow
from kwsp.report.charts.timeline import Timeline

_TIMES = {"makespan", "max_tardiness", "changeover_time", "idle_time"}


class Measure(NamedTuple):
    """A measure as the exports list it."""

    name: str
    value: float
    duration: str  # the value in hours and minutes, where it is a time and the project has dates
    meaning: str


def title(timeline: Timeline) -> str:
    return timeline.project.name or "Schedule"


def now(timeline: Timeline) -> int:
    """The time of re-planning, or 0 if the schedule has not been re-planned."""
    return timeline.schedule.now if isinstance(timeline.schedule, Plan) else 0


def progress(run: Run, instant: int) -> str:
    return "" if not has_begun(run, instant) else "done" if run.end <= instant else "started"


def work_list(timeline: Timeline, row: ChartRow) -> list[Run]:
    """What a machine still has to do, in order."""
    runs = (timeline.runs[index] for index in row.runs.tolist())
    return [run for run in runs if progress(run, now(timeline)) != "done"]


def tank_list(run: Run) -> str:
    return "; ".join(f"{tank}: {items}" for tank, items in (run.tanks or {}).items())


def order_texts(timeline: Timeline) -> list[str]:
    """Those of the fields customer and note that some order has."""
    return [name for name in ("customer", "note") if any(getattr(order, name) for order in timeline.project.orders)]


def pause_list(timeline: Timeline, run: Run) -> str:
    when = timeline.clock.format_instant
    return "; ".join(f"{when(begin)} to {when(end)}" for begin, end in run.pauses or ())


def late_orders(timeline: Timeline) -> list[OrderResult]:
    """The latest first."""
    late = [result for result in order_results(timeline) if (result.lateness or 0) > 0]
    return sorted(late, key=lambda result: -(result.lateness or 0))


def measures(timeline: Timeline) -> list[Measure]:
    clock, values = timeline.clock, timeline.schedule.measures
    return [
        Measure(
            name, values[name], clock.format_duration(values[name]) if clock.dated and name in _TIMES else "", words
        )
        for name, words in MEASURES.items()
    ]
