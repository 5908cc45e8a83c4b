"""One printable page that needs no other file, no script and no network."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from importlib.resources import files
from itertools import pairwise

import numpy as np

from kwsp.model.schedule import Run
from kwsp.model.time.durations import UNIT_NAMES
from kwsp.report.analysis import bottleneck_sentence, lateness_sentence, machine_times, order_results, resource_times
from kwsp.report.charts.rows import END, START
from kwsp.report.charts.timeline import Timeline
from kwsp.report.exports import facts
from kwsp.report.exports.listings import INSTANTS, Listing, listings
from kwsp.report.exports.markup import Markup, table, tag
from kwsp.report.exports.svg_gantt import MOST_BARS, PATTERNS, WIDTH, SvgGantt, legend
from kwsp.report.runs import resources_of
from kwsp.report.summary import headline
from kwsp.report.text import figure

_MOST_CLOSE_UPS = 31
_MOST_LISTED = 10_000
_LEGIBLE_BAR = 25
_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"""
)


def html_report(timeline: Timeline) -> str:
    style = Markup(files(__package__).joinpath("report.css").read_text(encoding="utf-8"))
    late = frozenset(result.order.name for result in facts.late_orders(timeline))
    body = [
        PATTERNS,
        _heading(timeline),
        SvgGantt(timeline, timeline.begin, timeline.end, late).svg(),
        legend(timeline),
        _resources(timeline, late),
        _late_orders(timeline),
        tag("div", _measures(timeline), _machines(timeline), class_="side-by-side"),
        _close_ups(timeline, late),
        *_work_lists(timeline),
    ]
    head = tag("head", _HEAD, tag("title", facts.title(timeline)), tag("style", style))
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', *body), lang='en')}\n"


def _heading(timeline: Timeline) -> Markup:
    clock, now = timeline.clock, facts.now(timeline)
    sentences = [
        f"{headline(timeline.project, timeline.schedule)}.",
        f"Orders: {len(timeline.orders):,}. Runs: {len(timeline.runs):,}.",
        f"Re-planned at {clock.format_instant(now)} (the dashed line)." if now else "",
        "" if clock.dated else f"Times are in {UNIT_NAMES[clock.unit]}.",
    ]
    return tag("header", tag("h1", facts.title(timeline)), tag("p", " ".join(filter(None, sentences))))


def _due(timeline: Timeline, due: int | None) -> str:
    return "" if due is None else timeline.clock.format_deadline(due, with_weekday=True)


def _when(timeline: Timeline, instant: int) -> str:
    clock = timeline.clock
    is_dated = clock.dated and instant <= clock.last_instant
    return (f"{clock.to_datetime(instant):%a} " if is_dated else "") + clock.format_instant(instant)


def _late_orders(timeline: Timeline) -> Markup:
    late, texts = facts.late_orders(timeline), facts.order_texts(timeline)
    rows = [
        [
            *(order.name, order.technology, order.quantity, figure(order.weight)),
            *(_due(timeline, order.due), _when(timeline, end), timeline.clock.format_duration(end - (order.due or 0))),
            *(getattr(order, name) for name in texts),
        ]
        for order, end in late[:_MOST_LISTED]
    ]
    headings = ["Order", "Technology", "Quantity", "Weight", "Due", "Ready", "Late by", *map(str.capitalize, texts)]
    return tag(
        "section",
        tag("h2", "Late orders"),
        tag("p", lateness_sentence(timeline, order_results(timeline))),
        table(headings, rows, ["Quantity", "Weight", "Late by"]) if rows else "",
        tag("p", f"These are the latest {_MOST_LISTED:,}; the workbook has all.") if len(late) > len(rows) else "",
    )


def _measures(timeline: Timeline) -> Markup:
    rows = [[each.name, each.duration or figure(each.value), each.meaning] for each in facts.measures(timeline)]
    unit = tag("p", f"Plain figures count time in {UNIT_NAMES[timeline.clock.unit]}.")
    return tag("section", tag("h2", "Measures"), unit, table(["Measure", "Value", "Meaning"], rows, ["Value"]))


def _machines(timeline: Timeline) -> Markup:
    times = machine_times(timeline)
    states = ["Working", "Changeover", "Blocked", *["Paused"] * any(each.paused for each in times), "Idle"]
    rows = [[each.machine, *(f"{each.share(getattr(each, state.lower())):.0%}" for state in states)] for each in times]
    sentence = tag("p", bottleneck_sentence(times, resource_times(timeline)))
    return tag("section", tag("h2", "Machines"), sentence, table(["Machine", *states], rows, states))


def _resources(timeline: Timeline, late: frozenset[str]) -> Markup:
    if not timeline.plant.resources:
        return Markup()
    length, figures = timeline.clock.format_duration, ["Load", "Peak", "Capacity", "Work", "Changeover", "There"]
    rows = [
        [
            *(each.resource.name, f"{each.load:.0%}", figure(each.peak), figure(each.resource.capacity)),
            *map(length, (each.working, each.changeover, each.available)),
        ]
        for each in resource_times(timeline)
    ]
    chart = SvgGantt(timeline, timeline.begin, timeline.end, late, by_resource=True).svg()
    return tag("section", tag("h2", "People and tools"), chart, table(["Resource", *figures], rows, figures))


def _close_ups(timeline: Timeline, late: frozenset[str]) -> Markup:
    figures = [
        tag("figure", tag("figcaption", caption), SvgGantt(timeline, begin, end, late).svg())
        for caption, begin, end in _stretches(timeline)
    ]
    return tag("section", tag("h2", "The chart in detail"), *figures, class_="page") if len(figures) > 1 else Markup()


def _stretches(timeline: Timeline) -> Iterator[tuple[str, float, float]]:
    """Days, or equal parts, where the whole chart is too tight for its labels. Each is trimmed to its work."""
    if not 0 < len(timeline.runs) <= MOST_BARS:
        return
    typical = max(float(np.median(timeline.times[:, END] - timeline.times[:, START])), 1)
    parts = min(round((timeline.end - timeline.begin) / typical * _LEGIBLE_BAR / WIDTH), _MOST_CLOSE_UPS)
    if parts < 2:
        return
    days = _days(timeline)
    edges = list(days) or np.linspace(timeline.begin, timeline.end, parts + 1).round().astype(int).tolist()
    for begin, end in pairwise(edges):
        if end > facts.now(timeline) and (busy := _busy_part(timeline, begin, end)):
            yield days.get(begin) or f"{_when(timeline, int(begin))} to {_when(timeline, int(end))}", *busy


def _days(timeline: Timeline) -> dict[float, str]:
    """The midnights around a dated schedule of a few days to a month, each with the name of the day it begins."""
    clock = timeline.clock
    length = (timeline.end - timeline.begin) * clock.unit_seconds / 86400
    if not (clock.dated and 2 <= length <= _MOST_CLOSE_UPS and timeline.end < clock.last_instant):
        return {}
    first = datetime.combine(clock.to_datetime(timeline.begin), time())
    midnights = (first + timedelta(days=day) for day in range(int(length) + 3))
    return {clock.seconds_to(each) / clock.unit_seconds: f"{each:%A %Y-%m-%d}" for each in midnights}


def _busy_part(timeline: Timeline, begin: float, end: float) -> tuple[float, float] | None:
    edges = np.linspace(begin, end, 49)
    busy = np.flatnonzero(sum(row.time_in_states(edges)[:2].sum(axis=0) for row in timeline.machine_rows) > 1e-6)
    return (float(edges[busy[0]]), float(edges[busy[-1] + 1])) if len(busy) else None


def _work_lists(timeline: Timeline) -> Iterator[Markup]:
    if len(timeline.runs) > _MOST_LISTED:
        yield tag("p", f"Work lists are left out above {_MOST_LISTED:,} runs. The workbook has them.")
        return
    headings = ["Start", "End", "Order", "Technology", "Operation", "Items", "Due", "Notes"]
    for row in timeline.machine_rows:
        if runs := facts.work_list(timeline, row):
            listed = table(headings, (_task(timeline, run) for run in runs), ["Items"], f"Work list: {row.name}")
            yield tag("section", listed, class_="page work-list")
    yield from (_listed(timeline, listing) for listing in listings(timeline) if listing.rows)


def _listed(timeline: Timeline, listing: Listing) -> Markup:
    headings = [heading.capitalize() for heading in listing.headings]
    timed = [heading in INSTANTS for heading in listing.headings]
    rows = [
        [_when(timeline, x) if is_time else x for x, is_time in zip(row, timed, strict=True)] for row in listing.rows
    ]
    numbers = [heading for heading, cell in zip(headings, rows[0], strict=True) if not isinstance(cell, str)]
    return tag("section", table(headings, rows, numbers, listing.title), class_="page")


def _task(timeline: Timeline, run: Run) -> list[object]:
    order = timeline.orders[run.order]
    notes = [
        facts.progress(run, facts.now(timeline)),
        f"change over from {_when(timeline, run.changeover_start)}" if run.changeover_start < run.start else "",
        f"unload at {_when(timeline, run.leave)}" if run.leave > run.end else "",
        f"into {facts.tank_list(run)}" if run.tanks else "",
        f"with {used}" if (used := resources_of(timeline, run)) else "",
        f"paused {facts.pause_list(timeline, run)}" if run.pauses else "",
        f"for {order.customer}" if order.customer else "",
        order.note,
    ]
    return [
        *(_when(timeline, run.start), _when(timeline, run.end), timeline.part_name(run), order.technology),
        *(run.operation, run.items, _due(timeline, order.due), ", ".join(filter(None, notes))),
    ]
