"""The lists that both the workbook and the report have: work by person, loads by oven, and shortages."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from kwsp.model.fields import whole
from kwsp.report.charts.timeline import Timeline
from kwsp.report.exports import facts
from kwsp.report.waits import material_waits

# The headings of the columns that hold instants, which each format shows in its own way.
INSTANTS = {"start", "end", "ready", "short until", "change over from"}


class Listing(NamedTuple):
    """A table with a short name, for a sheet's tab, and a title. None is an empty cell."""

    name: str
    title: str
    headings: list[str]
    rows: list[list[Any]]


def listings(timeline: Timeline) -> Iterator[Listing]:
    plant = timeline.plant
    yield from (work_of(timeline, name) for name, each in plant.resources.items() if each.kind == "labour")
    yield from (loads_of(timeline, name) for name, each in plant.machines.items() if each.load_capacity)
    if plant.materials:
        yield shortages(timeline)


def work_of(timeline: Timeline, name: str) -> Listing:
    """What a person or a crew still has to do. Work that goes on after a night or a pause is listed again."""
    rows = []
    for claim in timeline.supplies.claims[name]:
        run = claim.run
        if claim.end > facts.now(timeline):
            orders = ", ".join(map(timeline.part_name, timeline.supplies.load_of(run).runs))
            task = "change over" if claim.purpose == "changeover" else "run"
            items = sum(each.items for each in timeline.supplies.load_of(run).runs)
            rows.append([claim.begin, claim.end, run.machine, task, orders, run.operation, items, whole(claim.amount)])
    headings = ["start", "end", "machine", "task", "order", "operation", "items", "people"]
    return Listing(name, f"Work list: {name}", headings, rows)


def loads_of(timeline: Timeline, oven: str) -> Listing:
    """A row for each run. Loads keep their numbers after re-planning, when those that are done are left out."""
    rows = []
    for number, load in enumerate(timeline.supplies.loads.get(oven, []), 1):
        sizes = [run.items * timeline.plant.step(run).operation.size for run in load.runs]
        fill = f"{sum(sizes) / (load.machine.load_capacity or 1):.0%}"
        for run, size in zip(load.runs, sizes, strict=True):
            if run.end > facts.now(timeline):
                what = (timeline.plant.step(run).family, timeline.part_name(run), run.operation, run.items)
                rows.append([number, run.start, run.end, *what, whole(round(size, 6)), fill])
    headings = ["load", "start", "end", "family", "order", "operation", "items", "size", "load is full to"]
    return Listing(f"Loads {oven}", f"Loads: {oven}", headings, rows)


def shortages(timeline: Timeline) -> Listing:
    rows = [
        [
            *(material, whole(round(lacking, 6)), timeline.part_name(run), run.operation, run.machine),
            *(timeline.ready(timeline.supplies.index_of(run)), until, relief),
        ]
        for run, material, lacking, until, relief in material_waits(timeline)
        if run.start >= facts.now(timeline)
    ]
    headings = ["material", "short by", "order", "operation", "machine", "ready", "short until", "ended when"]
    return Listing("Shortages", "Shortages: the runs that wait for a material", headings, rows)
