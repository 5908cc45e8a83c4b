"""An order's delay, split by cause. It follows from the schedule alone, whatever made that.

The binding chain leads from the order's last run back to its release, always to the input that came last. Each
stretch of it is the order's own work, or a wait with one cause.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from kwsp.errors import known
from kwsp.model.loads import Load, machine_loads
from kwsp.model.measures import completions
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Order, Project
from kwsp.model.schedule import Run, Schedule
from kwsp.model.stocks import movements
from kwsp.model.time.spans import Span, without
from kwsp.model.usage import TOLERANCE, StepFunction, crew_of, in_use, presence, resource_claims
from kwsp.sim.partial_schedule import run_key

Cause = Literal[
    "work", "slow", "machine", "changeover", "closed", "down", "store", "resource", "material", "order", "floor", "plan"
]
Stretch = tuple[Cause, str, int]  # a cause, what it is about, and a length


class Share(NamedTuple):
    """The time on the binding chain that has one cause, and the part of the delay that is put down to it."""

    cause: Cause
    subject: str  # a machine, a resource, a material or an order
    waited: int
    delay: int


@dataclass(frozen=True)
class Delay:
    """The `waited` of the shares add up to the time from release to end, and their `delay` to `late`."""

    order: Order
    end: int
    late: int
    shares: list[Share]  # the largest part of the delay first
    chain: list[Run]


def delay_of(project: Project, schedule: Schedule, order: str) -> Delay:
    """The schedule must be feasible."""
    return Delays(project, schedule).of(order)


class Delays:
    """The delays of one feasible schedule."""

    def __init__(self, project: Project, schedule: Schedule) -> None:
        self._plant, self._now = PlantIndex(project, schedule.runs), schedule.now or 0
        self._runs = {run_key(run): run for run in schedule.runs}
        self._lines = machine_loads(self._plant, schedule.runs)
        self._loads = {run_key(run): load for line in self._lines.values() for load in line for run in load.runs}
        self._ends = completions(schedule.runs)
        self._last = {run.order: run for run in sorted(schedule.runs, key=lambda run: (run.end, run.start))}
        self._own_downtime = {each.name: each.downtime for group in project.groups for each in group.machines}

    def of_late_orders(self) -> list[Delay]:
        """The latest first."""
        late = [x.name for x in self._plant.project.orders if x.due is not None and self._ends[x.name] > x.due]
        return sorted(map(self.of, late), key=lambda delay: -delay.late)

    def of(self, name: str) -> Delay:
        order = self._plant.orders[known("order", name, self._plant.orders)]
        end, chain = self._ends[name], self._chain(self._last[name])
        waited: Counter[tuple[Cause, str]] = Counter()
        for cause, subject, length in self._stretches(order, chain):
            waited[cause, subject] += length
        late = 0 if order.due is None else max(end - order.due, 0)
        return Delay(order, end, late, _shares(+waited, late), chain)

    def _ready(self, run: Run) -> int:
        return run.end + self._plant.step(run).operation.min_wait

    def _chain(self, run: Run) -> list[Run]:
        """The order's own earlier lot or part on the machine binds too, if it ends after the inputs are there."""
        chain = [run]
        while True:
            inputs = [self._runs[(*run_key(run)[:3], name)] for name in self._plant.step(run).before]
            bounds = [(self._ready(each), each) for each in inputs]
            line, load = self._lines[run.machine], self._loads[run_key(run)]
            place = line.index(load, bisect_left(line, run.start, key=lambda each: each.runs[0].start))
            bounds += [(each.end, each) for each in (line[place - 1].runs if place else ()) if each.order == run.order]
            if not bounds:
                return chain[::-1]
            chain.append(run := max(bounds, key=lambda bound: bound[0])[1])

    def _stretches(self, order: Order, chain: list[Run]) -> Iterator[Stretch]:
        time = min(order.release, chain[0].start)
        for before, run in pairwise([None, *chain]):
            assert run is not None
            if before is not None and before.operation in self._plant.step(run).before and before.lot == run.lot:
                rested = min(max(self._ready(before), time), run.start)
                yield "work", "", rested - time
                time = max(time, rested)
            for name in sorted(order.after, key=self._ends.__getitem__, reverse=True)[:1]:
                opened = min(max(self._ends[name], time), run.start)
                yield "order", name, opened - time
                time = max(time, opened)
            yield from self._waits(run, time)
            yield from self._work(run)
            time = run.end

    def _closed(self, machine: str, begin: int, end: int) -> Iterator[Stretch]:
        resolved = self._plant.machines[machine]
        stopped = without([(begin, end)], resolved.working.stretches(begin, end)) if begin < end else []
        off_shift = _length(without(stopped, self._own_downtime[machine]))
        yield "closed", machine, off_shift
        yield "down", machine, _length(stopped) - off_shift

    def _work(self, run: Run) -> Iterator[Stretch]:
        load = self._loads[run_key(run)]
        working, is_oven = load.machine.working, load.machine.load_capacity is not None
        usual = max(self._plant.step(each).duration(each, is_oven) or 0 for each in load.runs)
        yield "work", "", min(load.duration, usual)
        yield "slow", run.machine, max(load.duration - usual, 0)
        yield from self._closed(run.machine, run.start, run.end)
        for span in without(working.stretches(run.start, run.end), load.work_spans()):
            yield from self._idle(span, [load])

    def _waits(self, run: Run, ready: int) -> Iterator[Stretch]:
        """What the run's machine did from when the run was ready."""
        own, line, name = self._loads[run_key(run)], self._lines[run.machine], run.machine
        opens = min(max(own.machine.machine.available_from, ready), run.start)
        yield "down", name, opens - ready
        yield from self._closed(name, opens, run.start)
        left = own.machine.working.stretches(opens, run.start)
        first = max(bisect_right(line, opens, key=lambda each: each.runs[0].start) - 1, 0)
        for load in line[first : line.index(own, min(first, line.index(own))) + 1]:
            head, leave = load.runs[0], max(each.leave for each in load.runs)
            taken: list[tuple[Cause, list[Span]]] = [("changeover", load.changeover_spans())]
            taken += [] if load is own else [("machine", load.work_spans()), ("store", [(head.end, leave)])]
            for cause, spans in taken:
                rest = without(left, spans)
                yield cause, name, _length(left) - _length(rest)
                left = rest
            until = run.start if load is own else head.end
            for span in without(left, [(until, run.start)]):
                yield from self._idle(span, [own, load])
            left = without(left, [(0, until)])

    def _idle(self, span: Span, loads: list[Load]) -> Iterator[Stretch]:
        """The machine stood empty or paused. These loads were to use it, the waiting run's first."""
        left = [span]
        for cause, subject, short in (each for load in loads for each in self._shortages(load, span)):
            rest = without(left, short)
            yield cause, subject, _length(left) - _length(rest)
            left = rest
        ahead, machine = _length(without(left, [(0, self._now)])), loads[0].machine.machine.name
        yield "floor", machine, _length(left) - ahead
        yield "plan", machine, ahead

    def _shortages(self, load: Load, span: Span) -> Iterator[tuple[Cause, str, list[Span]]]:
        for run in load.runs if span[0] < load.runs[0].start else ():
            for name, amount in self._plant.step(run).operation.consumes.items():
                least = self._plant.materials[name].minimum + amount * run.items - TOLERANCE
                yield "material", name, [(a, b) for a, b, stock in self._stocks[name].pieces(*span) if stock < least]
        crew = crew_of(self._plant, load, changeover=span[0] < load.runs[0].start) if load.changeover else {}
        for name, (amount, _) in (crew | crew_of(self._plant, load, changeover=False)).items():
            if name in self._spare:
                pieces = self._spare[name].pieces(*span)
                yield "resource", name, [(a, b) for a, b, spare in pieces if spare < amount - TOLERANCE]

    @cached_property
    def _stocks(self) -> dict[str, StepFunction]:
        moved = movements(self._plant, self._runs.values())
        return {
            name: StepFunction(self._plant.materials[name].stock, ((each.time, each.amount) for each in own))
            for name, own in moved.items()
        }

    @cached_property
    def _spare(self) -> dict[str, StepFunction]:
        claims = resource_claims(self._plant, (load for line in self._lines.values() for load in line))
        spare = {}
        for name, resource in self._plant.resources.items():
            present, changes = presence(resource), defaultdict[int, float](float)
            for function, sign in ((present, 1), (in_use(claims[name]), -1)):
                for time, (old, new) in zip(
                    function.times, pairwise([function.initial, *function.values]), strict=True
                ):
                    changes[time] += sign * (new - old)
            spare[name] = StepFunction(present.initial, changes.items())
        return spare


def _length(spans: list[Span]) -> int:
    return sum(end - begin for begin, end in spans)


def _shares(waited: Counter[tuple[Cause, str]], late: int) -> list[Share]:
    """The waits share the delay by their lengths. What is left, the order would be late by even if it never waited."""
    work = waited.pop(("work", ""), 0)
    total = sum(waited.values())
    for_waits = min(late, total)
    edges = [for_waits * each // total for each in accumulate(waited.values())]
    parts = (high - low for low, high in pairwise([0, *edges]))
    shares = [Share(*key, length, part) for (key, length), part in zip(waited.items(), parts, strict=True)]
    return sorted(
        [*shares, Share("work", "", work, late - for_waits)], key=lambda x: (-x.delay, x.cause == "work", -x.waited)
    )
