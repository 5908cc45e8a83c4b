"""One printable page that needs no other file, no script and no network."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import partial
from importlib.resources import files
from itertools import pairwise

import numpy as np

from kwsp.model.objective import Objective
from kwsp.model.time.durations import UNIT_NAMES
from kwsp.report.analysis import (
    bottleneck_sentence,
    machine_times,
    order_results,
    resource_times,
    stock_results,
)
from kwsp.report.charts.rows import END, START
from kwsp.report.charts.timeline import Timeline
from kwsp.report.exports import facts
from kwsp.report.exports.html_lists import MOST_LISTED, work_lists
from kwsp.report.exports.markup import Markup, table, tag
from kwsp.report.exports.svg_gantt import MOST_BARS, PATTERNS, WIDTH, SvgGantt, legend
from kwsp.report.overview import is_at_risk, verdict
from kwsp.report.text import figure
from kwsp.report.units import (
    deadline_words,
    instant_words,
    lateness_words,
    length_words,
    measure_amount,
    measure_title,
    objective_words,
    span_words,
)

_MOST_CLOSE_UPS = 31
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
        _orders(timeline),
        tag(
            "section",
            tag("h2", "The chart"),
            SvgGantt(timeline, timeline.begin, timeline.end, late).svg(),
            legend(timeline),
            id="chart",
        ),
        _resources(timeline, late),
        _stocks(timeline),
        tag("div", _measures(timeline), _machines(timeline), class_="side-by-side", id="figures"),
        _close_ups(timeline, late),
        tag("div", *work_lists(timeline), id="lists"),
    ]
    head = tag("head", _HEAD, tag("title", facts.title(timeline)), tag("style", style))
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', *body), lang='en')}\n"


def _heading(timeline: Timeline) -> Markup:
    clock, now, project = timeline.clock, facts.now(timeline), timeline.project
    value = Objective.parse(project.objective).value(timeline.schedule.measures)
    sentences = [
        f"Objective: {objective_words(project, value)}{', proven optimal' if timeline.schedule.optimal else ''}.",
        f"Re-planned at {clock.format_instant(now)} (the dashed line)." if now else "",
        f"The plan begins on {clock.format_instant(timeline.begin)}." if clock.dated and not now else "",
        "" if clock.dated else f"Times are in {UNIT_NAMES[clock.unit]}.",
    ]
    parts = {"chart": "Chart", "figures": "Measures and machines", "lists": "Work lists"}
    return tag(
        "header",
        tag("h1", facts.title(timeline)),
        tag("p", verdict(timeline, now), class_="verdict"),
        tag("p", " ".join(filter(None, sentences))),
        tag("nav", *(tag("a", words, href=f"#{part}") for part, words in parts.items())),
    )


def _orders(timeline: Timeline) -> Markup:
    """The late orders, the latest first, and then the others as they become ready."""
    clock, now, texts = timeline.clock, facts.now(timeline), facts.order_texts(timeline)
    results = sorted(order_results(timeline), key=lambda each: (-max(each.lateness or 0, 0), each.end))
    rows, kinds = [], []
    for result in results[:MOST_LISTED]:
        order, lateness, is_risky = result.order, result.lateness, is_at_risk(result, now)
        state = "" if lateness is None else lateness_words(clock, lateness)
        state = ", ".join(filter(None, ["done" * (0 < result.end <= now), state, "at risk" * is_risky]))
        due = "" if order.due is None else deadline_words(clock, order.due)
        ready = instant_words(clock, result.end)
        rows.append(
            [order.name, order.technology, order.quantity, ready, due, state, *(getattr(order, x) for x in texts)]
        )
        kinds.append("late-order" if (lateness or 0) > 0 else "at-risk" * is_risky)
    headings = ["Order", "Product", "Quantity", "Ready", "Due", "State", *map(str.capitalize, texts)]
    return tag(
        "section",
        tag("h2", "When each order is ready"),
        table(headings, rows, ["Quantity"], row_classes=kinds),
        tag("p", f"These are the first {MOST_LISTED:,}; the workbook has all.") if len(results) > len(rows) else "",
    )


def _measures(timeline: Timeline) -> Markup:
    rows = [
        [measure_title(each.name), measure_amount(timeline.clock, each.name, each.value), each.meaning]
        for each in facts.measures(timeline)
    ]
    unit = tag("p", f"Plain figures count time in {UNIT_NAMES[timeline.clock.unit]}.")
    return tag("section", tag("h2", "Measures"), unit, table(["Measure", "Value", "Meaning"], rows, ["Value"]))


def _stocks(timeline: Timeline) -> Markup:
    figures = ["At start", "At end", "Minimum", "Lowest"]
    rows = [
        [
            each.material.name,
            *map(figure, (each.material.stock, each.closing, each.material.minimum, each.lowest)),
            instant_words(timeline.clock, each.lowest_at),
        ]
        for each in stock_results(timeline)
    ]
    return (
        tag("section", tag("h2", "Stocks"), table(["Material", *figures, "Lowest on"], rows, figures))
        if rows
        else Markup()
    )


def _machines(timeline: Timeline) -> Markup:
    times = machine_times(timeline)
    states = ["Working", "Changeover", "Blocked", *["Paused"] * any(each.paused for each in times), "Idle"]
    rows = [[each.machine, *(f"{each.share(getattr(each, state.lower())):.0%}" for state in states)] for each in times]
    sentence = tag("p", bottleneck_sentence(times, resource_times(timeline)))
    return tag("section", tag("h2", "Machines"), sentence, table(["Machine", *states], rows, states))


def _resources(timeline: Timeline, late: frozenset[str]) -> Markup:
    if not timeline.plant.resources:
        return Markup()
    length, figures = (
        partial(length_words, timeline.clock),
        ["Load", "Peak", "Capacity", "Work", "Changeover", "Available"],
    )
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
    title = "Day by day" if _days(timeline) else "The chart in detail"
    return tag("section", tag("h2", title), *figures, class_="page") if len(figures) > 1 else Markup()


def _stretches(timeline: Timeline) -> Iterator[tuple[str, float, float]]:
    """Days, or else equal parts if the whole chart is too tight for its labels. Each is trimmed to its work."""
    if not 0 < len(timeline.runs) <= MOST_BARS:
        return
    typical = max(float(np.median(timeline.times[:, END] - timeline.times[:, START])), 1)
    parts = min(round((timeline.end - timeline.begin) / typical * _LEGIBLE_BAR / WIDTH), _MOST_CLOSE_UPS)
    days = _days(timeline)
    if parts < 2 and not days:
        return
    edges = list(days) or np.linspace(timeline.begin, timeline.end, parts + 1).round().astype(int).tolist()
    for begin, end in pairwise(edges):
        if end > facts.now(timeline) and (busy := _busy_part(timeline, begin, end)):
            yield days.get(begin) or span_words(timeline.clock, int(begin), int(end)), *busy


def _days(timeline: Timeline) -> dict[float, str]:
    """The midnights around a dated schedule of up to a month, each with the name of the day it begins."""
    clock = timeline.clock
    length = (timeline.end - timeline.begin) * clock.unit_seconds / 86400
    if not (clock.dated and clock.unit != "d" and length <= _MOST_CLOSE_UPS and timeline.end < clock.last_instant):
        return {}
    first = datetime.combine(clock.to_datetime(timeline.begin), time())
    midnights = (first + timedelta(days=day) for day in range(int(length) + 3))
    return {clock.seconds_to(each) / clock.unit_seconds: f"{each:%A %Y-%m-%d}" for each in midnights}


def _busy_part(timeline: Timeline, begin: float, end: float) -> tuple[float, float] | None:
    edges = np.linspace(begin, end, 49)
    busy = np.flatnonzero(sum(row.time_in_states(edges)[:2].sum(axis=0) for row in timeline.machine_rows) > 1e-6)
    return (float(edges[busy[0]]), float(edges[busy[-1] + 1])) if len(busy) else None
