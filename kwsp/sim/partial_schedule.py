"""A partial schedule: lots that are given rather than decided, and whatever else of a schedule is to be kept."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from kwsp.model.project import Project
from kwsp.model.schedule import Run

TaskKey = tuple[str, int, str]  # order, lot, operation
RunKey = tuple[str, int, int, str]  # order, lot, part, operation


class GivenLot(NamedTuple):
    """A lot fixed in advance, released no sooner than its order. No `part_size` means the technology's transfer."""

    order: str
    number: int
    items: int
    release: int = 0
    part_size: int | None = None


@dataclass(frozen=True)
class PartialSchedule:
    """The decisions that are already made. The simulator makes the rest by the control algorithm's priorities.

    - `lots` cover every order.
    - `pinned` runs keep their machine and, if the project still allows it, their times. A pinned part needs the
      lot's earlier parts pinned too. Other lots may use a gap before a pinned run where they surely fit.
      An `actual` run keeps its times whatever the project says.
    - `sequences` list what a machine does, after any pinned runs that they omit and before anything in its queue.
    - `machines` tie a task to a machine, and `priorities` add to its priority in the queue.
    - `earliest` delays a run, and `tanks` names its tanks (none: it waits on its machine).
    - `turns` rank the runs of the sequences, lowest first, where they compete for people, tools or materials.
    - Nothing but pinned runs begins before `now`, changeovers included.

    Pinned and sequenced work is not guarded against deadlock: if one occurs, the simulation fails and says where.
    """

    lots: Sequence[GivenLot]
    pinned: Sequence[Run] = ()
    sequences: Mapping[str, Sequence[TaskKey]] = field(default_factory=dict)
    machines: Mapping[TaskKey, str] = field(default_factory=dict)
    priorities: Mapping[TaskKey, float] = field(default_factory=dict)
    earliest: Mapping[RunKey, int] = field(default_factory=dict)
    tanks: Mapping[RunKey, Mapping[str, int]] = field(default_factory=dict)
    now: int = 0
    turns: Mapping[RunKey, int] = field(default_factory=dict)


def task_key(run: Run) -> TaskKey:
    return run.order, run.lot, run.operation


def run_key(run: Run) -> RunKey:
    return run.order, run.lot, run.part, run.operation


def lots_of(project: Project, runs: Iterable[Run]) -> list[GivenLot]:
    """The lots of a schedule, in the order of the project's orders."""
    parts = {(run.order, run.lot, run.part): run.items for run in runs}
    items: Counter[tuple[str, int]] = Counter()
    first_part: dict[tuple[str, int], int] = {}
    for (order, lot, _), size in parts.items():
        items[order, lot] += size
        first_part[order, lot] = max(size, first_part.get((order, lot), 0))
    place = {order.name: index for index, order in enumerate(project.orders)}
    known = sorted((key for key in items if key[0] in place), key=lambda key: (place[key[0]], key[1]))
    return [GivenLot(*key, items[key], 0, first_part[key]) for key in known]


def without_fulfilled_links(project: Project, given: PartialSchedule) -> Project:
    """The floor may have begun an order before one that it waits for was complete. By now that no longer matters."""
    reported = {run.order for run in given.pinned if run.actual}
    if not any(order.after for order in project.orders if order.name in reported):
        return project
    steps = {each.name: len(each.operations) for each in project.technologies}
    left = {order.name: order.quantity * steps[order.technology] for order in project.orders}
    for run in given.pinned:
        left[run.order] -= run.items * (run.end <= given.now)
    orders = [
        order.model_copy(update={"after": [x for x in order.after if left[x]]}) if order.name in reported else order
        for order in project.orders
    ]
    return project.model_copy(update={"orders": orders})


def with_actual_runs(runs: list[Run], given: PartialSchedule) -> list[Run]:
    """The runs with the reports from the floor in place of their replays. Only where output went can be news."""
    actual = {run_key(run): run for run in given.pinned if run.actual}
    for place, run in enumerate(runs if actual else ()):
        if (reported := actual.get(run_key(run))) is not None and reported.start == run.start:
            tanks = reported.tanks if reported.leave == run.leave < given.now else run.tanks
            served_by = {**(run.served_by or {}), **(reported.served_by or {})} or None
            runs[place] = replace(reported, leave=run.leave, tanks=tanks, served_by=served_by)
    return runs


def turns_of(runs: Iterable[Run]) -> dict[RunKey, int]:
    """The turns that let the runs have their supplies as they did."""
    return {run_key(run): run.start for run in runs}


def in_happening_order(runs: Iterable[Run]) -> list[Run]:
    """Of the runs that start at one instant, those that are known to have started come first."""
    return sorted(runs, key=lambda run: (run.start, not run.actual, run.end, run.leave, run.changeover_start, run.part))


def sequences_of(runs: Iterable[Run]) -> dict[str, list[TaskKey]]:
    """What each machine does, in order."""
    tasks: dict[str, dict[TaskKey, None]] = defaultdict(dict)
    for run in in_happening_order(runs):
        tasks[run.machine][task_key(run)] = None
    return {machine: list(keys) for machine, keys in tasks.items()}
