"""The lists at the end of the HTML report: the work of each machine and person, the loads and the shortages."""

from collections.abc import Iterator
from operator import itemgetter

from kwsp.model.schedule import Run
from kwsp.model.time.spans import Span
from kwsp.report.charts.rows import ChartRow, RowClock
from kwsp.report.charts.timeline import Timeline
from kwsp.report.exports import facts
from kwsp.report.exports.listings import INSTANTS, Listing, listings
from kwsp.report.exports.markup import Markup, table, tag
from kwsp.report.runs import resources_of
from kwsp.report.units import deadline_words, instant_words, span_words

MOST_LISTED = 10_000
_MOST_STOPS_NAMED = 3
_HEADINGS = ["Start", "End", "Order", "Product", "Operation", "Items", "Due", "Notes"]
# Left empty, to be filled in by hand and then reported.
_BOXES = ["Started", "Finished", "Done", "Scrap"]


def work_lists(timeline: Timeline) -> Iterator[Markup]:
    if len(timeline.runs) > MOST_LISTED:
        yield tag("p", f"Work lists are left out above {MOST_LISTED:,} runs. The workbook has them.")
        return
    for row in timeline.machine_rows:
        if runs := facts.work_list(timeline, row):
            yield tag("section", _work_list(timeline, row, runs), class_="page work-list")
    yield from (_listed(timeline, listing) for listing in listings(timeline) if listing.rows)


def _work_list(timeline: Timeline, row: ChartRow, runs: list[Run]) -> Markup:
    """The machine's runs, and between them a line for each breakdown or repair."""
    clock = timeline.clock
    lines = [(run.start, "", _task(timeline, row, run)) for run in runs]
    for begin, end in row.downtime.spans:
        if facts.now(timeline) < end and begin < runs[-1].end:
            cells: list[object] = [
                instant_words(clock, begin),
                instant_words(clock, end),
                "",
                "",
                "Stop",
                "",
                "",
                "The machine is down.",
            ]
            lines.append((begin, "stop", cells))
    lines.sort(key=itemgetter(0))
    rows, kinds = [[*cells, *[""] * len(_BOXES)] for *_, cells in lines], [kind for _, kind, _ in lines]
    return table([*_HEADINGS, *_BOXES], rows, ["Items"], f"Work list: {row.name}", kinds)


def _task(timeline: Timeline, row: ChartRow, run: Run) -> list[object]:
    order, clock = timeline.orders[run.order], timeline.clock
    notes = [
        facts.progress(run, facts.now(timeline)),
        f"change over from {instant_words(clock, run.changeover_start)}" if run.changeover_start < run.start else "",
        _named(timeline, "stops", _stops_within(row.working_time, run)),
        _named(timeline, "waits for people", run.pauses or []),
        f"unload at {instant_words(clock, run.leave)}" if run.leave > run.end else "",
        f"into {facts.tank_list(run)}" if run.tanks else "",
        f"with {used}" if (used := resources_of(timeline, run)) else "",
        f"for {order.customer}" if order.customer else "",
        order.note,
    ]
    return [
        *(instant_words(clock, run.start), instant_words(clock, run.end), timeline.part_name(run), order.technology),
        *(run.operation, run.items, "" if order.due is None else deadline_words(clock, order.due)),
        "; ".join(filter(None, notes)),
    ]


def _stops_within(clock: RowClock, run: Run) -> list[Span]:
    first, last = clock.stops[:, 1].searchsorted(run.start, "right"), clock.stops[:, 0].searchsorted(run.end)
    return [(max(begin, run.start), min(end, run.end)) for begin, end in clock.spans[first:last]]


def _named(timeline: Timeline, words: str, spans: list[Span]) -> str:
    named = ", ".join(span_words(timeline.clock, *span) for span in spans[:_MOST_STOPS_NAMED])
    more = f" and {len(spans) - _MOST_STOPS_NAMED} times more" if len(spans) > _MOST_STOPS_NAMED else ""
    return named and f"{words} {named}{more}"


def _listed(timeline: Timeline, listing: Listing) -> Markup:
    headings = [heading.capitalize() for heading in listing.headings]
    timed = [heading in INSTANTS for heading in listing.headings]
    rows = [
        [instant_words(timeline.clock, x) if is_time else x for x, is_time in zip(row, timed, strict=True)]
        for row in listing.rows
    ]
    numbers = [heading for heading, cell in zip(headings, rows[0], strict=True) if not isinstance(cell, str)]
    return tag("section", table(headings, rows, numbers, listing.title), class_="page")
