"""Planned against actual: what became of each run, and the operations whose times are usually wrong."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from statistics import median
from typing import NamedTuple

from kwsp.model.loads import Load, machine_loads
from kwsp.model.plan import Plan, Record, has_begun
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Project
from kwsp.model.schedule import Run
from kwsp.model.time.clock import Clock
from kwsp.model.time.rates import run_duration

FEWEST_RUNS, OFF_BY, USUALLY = 3, 0.1, 0.75


class Outcome(NamedTuple):
    """A finished run. Instants are text and lengths are seconds, so that it outlasts a new start or time unit."""

    order: str
    technology: str
    lot: int
    part: int
    operation: str
    machine: str
    items: int
    scrapped: int
    started: str
    finished: str
    due: str
    usual: int  # the working time that its technology gives
    # The rest is None unless the run was reported.
    worked: int | None = None
    planned_machine: str | None = None
    planned_start: str | None = None
    planned_end: str | None = None
    later_by: int | None = None  # than its planned end

    @property
    def key(self) -> tuple[object, ...]:
        return self.order, self.lot, self.part, self.operation, self.started


class WrongTime(NamedTuple):
    """An operation whose reported runs mostly take more, or mostly less, than its technology says."""

    technology: str
    operation: str
    runs: int
    ratio: float  # the median of worked over usual time
    lost: int  # the seconds worked beyond the usual, in all


def _key(run: Run) -> tuple[str, int, int, str]:
    return run.order, run.lot, run.part, run.operation


def outcomes(project: Project, plan: Plan, orders: Collection[str] | None = None) -> list[Outcome]:
    """Those of the plan's finished runs and of its scrapped lots, for all orders or for these."""
    plant, records = PlantIndex(project, [], plan.now), {record.key: record for record in plan.records or ()}
    known = (x for x in plan.runs if x.machine in plant.machines and x.operation in plant.routes.get(x.order, ()))
    finished = [run for run in known if has_begun(run, plan.now) and run.end <= plan.now]
    loads = [load for line in machine_loads(plant, finished).values() for load in line]
    for key in records.keys() - set(map(_key, plan.runs)):
        record = records[key]
        if record.finished is not None and record.machine in plant.machines and key[3] in plant.routes.get(key[0], ()):
            times = record.started, record.started, record.finished, record.finished
            loads.append(Load([Run(*key[:3], 0, key[3], record.machine, *times)], plant.machines[record.machine], 0, 0))
    clock = Clock(project)
    return [
        _outcome(plant, clock, load, run, records.get(_key(run)))
        for load in sorted(loads, key=lambda load: (load.runs[0].end, _key(load.runs[0])))
        for run in load.runs
        if orders is None or run.order in orders
    ]


def _outcome(plant: PlantIndex, clock: Clock, load: Load, run: Run, record: Record | None) -> Outcome:
    order, operation, when = plant.orders[run.order], plant.step(run).operation, clock.format_instant
    record = record if record and record.finished is not None else None
    done, scrapped = (record.done, record.scrapped) if record else (run.items, 0)
    is_oven = load.machine.load_capacity is not None
    per_lot = operation.time_per_lot_on(run.machine) if is_oven or run.part == 1 else 0
    own = run_duration(operation.time_on(run.machine) or 0, done + scrapped, per_lot)
    usual = max([own, *(plant.step(each).duration(each, is_oven) or 0 for each in load.runs if each is not run)])
    outcome = Outcome(
        run.order,
        order.technology.partition(f" ({order.name})")[0],
        *(run.lot, run.part, run.operation, run.machine, done, scrapped),
        *(when(run.start), when(record.finished or run.end if record else run.end)),
        "" if order.due is None else clock.format_deadline(order.due),
        usual * clock.unit_seconds,
    )
    if record is None or record.finished is None:
        return outcome
    worked = load.machine.working.worked(run.start, record.finished, run.pauses)
    # Work that lay wholly outside the shifts was overtime that nobody entered.
    outcome = outcome._replace(worked=(worked or record.finished - run.start) * clock.unit_seconds)
    if record.planned_start is None or record.planned_end is None:
        return outcome
    return outcome._replace(
        planned_machine=record.planned_machine,
        planned_start=when(record.planned_start),
        planned_end=when(record.planned_end),
        later_by=(record.finished - record.planned_end) * clock.unit_seconds,
    )


def joined(*histories: Iterable[Outcome]) -> list[Outcome]:
    """Each run once, as the last history has it. After an undo, the archive and the plan have the same runs."""
    return list({each.key: each for history in histories for each in history}.values())


def wrong_times(history: Iterable[Outcome]) -> list[WrongTime]:
    """Those for which most reported runs are off in one direction; the largest loss or gain of time first."""
    reported: defaultdict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    for each in history:
        if each.worked and each.usual:
            reported[each.technology, each.operation].append((each.worked, each.usual))
    found = []
    for names, times in reported.items():
        ratios = [worked / usual for worked, usual in times]
        off = max(sum(ratio > 1 + OFF_BY for ratio in ratios), sum(ratio < 1 - OFF_BY for ratio in ratios))
        if len(ratios) >= FEWEST_RUNS and off >= USUALLY * len(ratios):
            found.append(WrongTime(*names, len(ratios), median(ratios), sum(worked - usual for worked, usual in times)))
    return sorted(found, key=lambda each: -abs(each.lost))
