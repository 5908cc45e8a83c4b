"""Reads the runs of a finished search out of its tables."""

from collections import defaultdict
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from kwsp.jit import Ints
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.model.schedule import WAIT_REASONS, Run
from kwsp.model.time.spans import Span, WorkingTime


def runs_of(problem: ListProblem, search: Search) -> list[Run]:
    """The runs by start. Those of one instant keep the order of the list."""
    listed = search.sequence[search.runs["items"][search.sequence] > 0]
    order = listed[np.argsort(search.runs["start"][listed], kind="stable")]
    nodes, placed, records = search.nodes[:][order], search.runs[:][order], search.records[:][order]
    simulator = problem.simulator
    runs = list(
        map(
            Run,
            _named([each.name for each in problem.project.orders], nodes["order"]),
            _lot_numbers(problem, nodes["lot"])[nodes["lot"]].tolist(),
            (nodes["part"] + 1).tolist(),
            placed["items"].tolist(),
            _named([each.name for each in simulator.work.operation_list], nodes["operation"]),
            _named(simulator.plant.machine_names, placed["machine"]),
            records["changeover_start"].tolist(),
            placed["start"].tolist(),
            placed["end"].tolist(),
            records["leave"].tolist(),
            [None] * len(order),
            records["ready"].tolist(),
            _named([None, *WAIT_REASONS], records["waited_for"]),
        )
    )
    for place in np.flatnonzero(records["is_stored"]).tolist():
        first = nodes["first_share"][place]
        shares = search.shares[first : first + placed["share_count"][place]].tolist()
        runs[place].tanks = {simulator.plant.tank_names[tank]: items for tank, items in shares}
    if problem.has_supplies:
        _add_services(problem, search, order, runs)
    for place, index in enumerate(order.tolist() if problem.past.runs else ()):
        if (past := problem.past.runs.get(index)) is not None:
            again = runs[place]
            runs[place] = past if nodes["has_left"][place] else replace(past, leave=again.leave, tanks=again.tanks)
    return runs


def _add_services(problem: ListProblem, search: Search, order: Ints, runs: list[Run]) -> None:
    """Give the runs their pauses and their servers."""
    plant, supplies = problem.plant, problem.simulator.supplies
    names, needs, served = supplies.resource_names, plant.needs[:], search.served.tolist()
    skills = [supplies.need_names[need["name"]] if need["is_skill"] else None for need in needs]
    is_for_changeover_only = (needs["run_amount"] == 0).tolist()
    calendars = [
        WorkingTime(plant.spans[each["first_span"] : each["stop_span"]][["begin", "end"]].tolist())
        for each in plant.machines[:]
    ]
    pauses = search.pauses[:].tolist()
    columns = [search.nodes[name][order].tolist() for name in ("first_need", "need_count", "first_served")]
    columns += [search.records[name][order].tolist() for name in ("first_pause", "stop_pause")]
    columns += [search.runs["machine"][order].tolist()]
    for run, first_need, need_count, first_served, first_pause, stop_pause, machine in zip(runs, *columns, strict=True):
        changes_over = run.changeover_start < run.start
        run.served_by = {
            skill: names[served[first_served + offset]]
            for offset in range(need_count)
            if (skill := skills[first_need + offset])
            and (changes_over or not is_for_changeover_only[first_need + offset])
        } or None
        run.pauses = _outside_downtime(pauses[first_pause:stop_pause], calendars[machine]) or None


def _outside_downtime(gaps: list[Span], calendar: WorkingTime) -> list[Span]:
    """A gap in the work is a pause only from when the machine is up."""
    return [(calendar.finish(begin, 1) - 1, end) for begin, end in gaps if calendar.between(begin, end) > 0]


def _named(names: list[Any], indices: Ints) -> list[Any]:
    return np.array(names, object)[indices].tolist()


def _lot_numbers(problem: ListProblem, lots_by_start: Ints) -> Ints:
    """Lots that could be resized are numbered afresh, in the order in which they start."""
    layout = problem.layout
    numbers, may_resize = layout.lot_numbers.copy(), layout.lots["may_resize"]
    taken = set(zip(layout.lot_order[~may_resize].tolist(), numbers[~may_resize].tolist(), strict=True))
    counters: defaultdict[int, count[int]] = defaultdict(lambda: count(1))
    for lot in dict.fromkeys(lots_by_start[may_resize[lots_by_start]].tolist()):
        order = int(layout.lot_order[lot])
        numbers[lot] = next(number for number in counters[order] if (order, number) not in taken)
    return numbers
