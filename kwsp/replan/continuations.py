"""The ways to go on from "now", each as a partial schedule for the simulator to complete."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from kwsp.model.loads import machine_loads
from kwsp.model.plan import Pin, has_begun
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Project
from kwsp.model.schedule import Run
from kwsp.model.workload import last_stated_instant
from kwsp.sim.partial_schedule import (
    GivenLot,
    PartialSchedule,
    TaskKey,
    in_happening_order,
    run_key,
    sequences_of,
    task_key,
    turns_of,
)

# Above any priority that a rule or a place in the plan gives, yet small enough to be added to them exactly.
_RUSH, _NEEDED_BY_A_PIN = 2.0**44, 2.0**46
BEGUN_FIRST = "begun lots first"


def pinned_runs(runs: Sequence[Run], pins: Collection[Pin], now: int) -> list[Run]:
    wanted = {(pin.order, pin.operation) for pin in pins}
    return [
        run
        for run in runs
        if not has_begun(run, now) and not wanted.isdisjoint([(run.order, None), (run.order, run.operation)])
    ]


class Continuations:
    """The partial schedules that continue the old plan's `runs`. `lots` may add lots; `rush` orders go first."""

    def __init__(
        self,
        project: Project,
        runs: Sequence[Run],
        lots: Sequence[GivenLot],
        now: int,
        pins: Collection[Pin] = (),
        rush: Collection[str] = (),
    ) -> None:
        self.project, self.rush = project, set(rush)
        self.plant, self.runs, self.now = PlantIndex(project, runs), in_happening_order(runs), now
        self.unlimited = {group.name for group in project.groups if group.store == "unlimited"}
        self.tasks: defaultdict[TaskKey, list[Run]] = defaultdict(list)
        for run in self.runs:
            self.tasks[task_key(run)].append(run)
        self.past = [run for run in self.runs if has_begun(run, now)]
        self.coming = [run for run in self.runs if not has_begun(run, now)]
        self.under_way = set(map(task_key, self.past))
        self.end = max((run.end for run in runs), default=0)
        self.hit = {task_key(run) for run in self._no_longer_fitting() if not has_begun(run, now)}
        self.stopped = {self.tasks[key][0].machine for key in self.hit}
        self.pins = {task_key(run) for run in pinned_runs(runs, pins, now)}
        self.set_up = {task_key(run) for run in self.coming if run.changeover_start < now} - self.hit
        self.supporting = self._supporting(self.pins | self.set_up | self._expiring())
        self.urgency = dict.fromkeys(self.supporting, _NEEDED_BY_A_PIN) | {
            (lot.order, lot.number, operation): _RUSH
            for lot in lots
            if lot.order in rush
            for operation in self.plant.routes[lot.order]
        }
        self.base = PartialSchedule(
            lots, self._runs_to_pin(self.pins | self.supporting - self.hit), priorities=self.urgency, now=now
        )

    def repairs(self) -> Iterator[tuple[str, PartialSchedule]]:
        """Nothing starts earlier than planned, so whatever moves has been pushed."""
        whole_plan = replace(self.base, pinned=self._runs_to_pin(self.tasks))
        yield "sequence kept", whole_plan
        # In a gap, a new lot may take a tank that the plan needs later. After its end it can disturb nothing.
        if (lots := self._new_lots_from(self.end)) != self.base.lots:
            yield "new work added at the end", replace(whole_plan, lots=lots)
        in_turn = self._no_earlier()
        yield "machines kept", replace(in_turn, machines=self._machines())
        if self.hit:
            yield "work moved off stopped machines", replace(in_turn, machines=self._machines(but=self.hit))
        yield "machines chosen again", in_turn
        if self.pins:
            yield "only the pins kept", replace(in_turn, pinned=self._runs_to_pin(self.pins))

    def rearrangements(self) -> Iterator[tuple[str, PartialSchedule]]:
        """The old plan's order, as early as it will go."""
        if not self.pins:
            tanks = {run_key(run): run.tanks or {} for run in self.runs}
            sequences = sequences_of(self.coming)
            yield (
                "gaps closed",
                replace(
                    self.base,
                    pinned=self._runs_to_pin(self.set_up),
                    sequences=sequences,
                    tanks=tanks,
                    turns=turns_of(self.coming),
                ),
            )
        yield "gaps filled, machines kept", replace(self._in_turn(), machines=self._machines(but=self.hit))
        yield "gaps filled", self._in_turn()

    def afresh(self) -> Iterator[tuple[str, PartialSchedule]]:
        yield "by the control algorithm", self.base

    def standstills(self) -> Iterator[tuple[str, PartialSchedule]]:
        """The last resort. A delay can change the order in which lots reach a tank, and so cause a deadlock.

        If all of the plant waits alike, the order stays. Ever longer waits are tried, until past all downtime.
        """
        for wait in self._waits():
            runs = [_postponed(run, self.now, wait) for run in self.runs]
            lots = self._new_lots_from(self.end + wait)
            yield "the whole plant waits", replace(self.base, pinned=runs, lots=lots)

    def clearances(self) -> Iterator[tuple[str, PartialSchedule]]:
        """The begun lots leave the plant before any other enters it: as planned, one by one, or by priority.

        The floor may have worked in an order that no longer fits the plan's, and that the guard never proved safe.
        """
        begun = {lot: turn for turn, lot in enumerate(dict.fromkeys((run.order, run.lot) for run in self.past))}
        rest = [run for run in self.coming if (run.order, run.lot) in begun]
        in_turn = sorted(rest, key=lambda run: (task_key(run) not in self.under_way, begun[run.order, run.lot]))
        for factor in (2, 16) if rest else ():
            release = self.now + factor * (max(self.end - self.now, 0) + 1)
            lots = [x if x[:2] in begun else x._replace(release=max(x.release, release)) for x in self.base.lots]
            alone = replace(self._in_turn(), lots=lots, pinned=self.past)
            for runs in (rest, in_turn):
                sequences: defaultdict[str, list[TaskKey]] = defaultdict(list)
                for run in runs:
                    sequences[run.machine].append(task_key(run))
                turns = {run_key(run): turn for turn, run in enumerate(runs)}
                yield BEGUN_FIRST, replace(alone, sequences=sequences, turns=turns)
            yield BEGUN_FIRST, alone

    def held_outputs(self) -> Iterator[tuple[str, PartialSchedule]]:
        """Reported runs whose output may not wait stand before their end, until their successors can start."""
        perishable = (x for x in self.past if x.actual and self.plant.step(x).operation.max_wait is not None)
        loads = sorted({(run.end, run.machine) for run in perishable if run.end > self.now})
        for wait in self._waits() if loads else ():
            waits = {load: wait * turn for turn, load in enumerate(loads, 1)}
            past = [_standing(run, waits.get((run.end, run.machine), 0)) for run in self.past]
            yield "a run waits for its successor", replace(self._in_turn(), pinned=past)

    def _waits(self) -> Iterator[int]:
        wait, longest = 1, 2 * (max(self.end, last_stated_instant(self.project)) - self.now) + 2
        while wait <= longest:
            yield wait
            wait += wait // 2 + 1

    def rush_alone(self) -> PartialSchedule:
        """Whatever has not begun stands back, which shows how soon the rush orders could be through."""
        others = [run for run in self.coming if run.order not in self.rush and task_key(run) not in self.supporting]
        waiting = {run_key(run): run.start + self.end for run in others if task_key(run) not in self.under_way}
        return replace(self._in_turn(), earliest=waiting)

    def around(self, reserved: Sequence[Run]) -> PartialSchedule:
        """The plan's runs go on in their turn wherever they do not hold up the reserved ones."""
        kept = set(map(run_key, self.base.pinned))
        pinned = [*self.base.pinned, *(run for run in reserved if run_key(run) not in kept)]
        return replace(self._no_earlier(), pinned=pinned, machines=self._machines(but=self.hit))

    def _new_lots_from(self, instant: int) -> list[GivenLot]:
        planned = {key[:2] for key in self.tasks}
        return [x if x[:2] in planned else x._replace(release=max(x.release, instant)) for x in self.base.lots]

    def _no_earlier(self) -> PartialSchedule:
        earliest = {run_key(run): run.start for run in self.coming if run.order not in self.rush}
        return replace(self._in_turn(), earliest=earliest)

    def _in_turn(self) -> PartialSchedule:
        """Earlier in the plan is higher. A task that the plan lacks has 0, and so comes last."""
        places = {key: float(len(self.tasks) - place) for place, key in enumerate(self.tasks)}
        return replace(self.base, priorities=places | {key: places.get(key, 0) + x for key, x in self.urgency.items()})

    def _machines(self, but: Collection[TaskKey] = ()) -> dict[TaskKey, str]:
        return {task_key(run): run.machine for run in self.coming if task_key(run) not in but}

    def _runs_to_pin(self, tasks: Collection[TaskKey]) -> list[Run]:
        return self.past + [self._in_working_time(run) for run in self.coming if task_key(run) in tasks]

    def _in_working_time(self, run: Run) -> Run:
        """The rules let a run start on a machine that has since stopped, and pause at once; a work list should not."""
        if run.machine not in self.stopped:
            return run
        return replace(run, start=self.plant.machines[run.machine].working.finish(run.start, 1) - 1)

    def _no_longer_fitting(self) -> Iterator[Run]:
        """The runs whose times no longer hold as much working time as they need."""
        for load in (load for loads in machine_loads(self.plant, self.runs).values() for load in loads):
            first = load.runs[0]
            if load.machine.working.worked(first.start, first.end, first.pauses) != load.duration:
                yield from load.runs

    def _expiring(self) -> set[TaskKey]:
        """The tasks that must take begun output within its longest wait."""
        steps = ((run, self.plant.step(run)) for run in self.past)
        return {
            (run.order, run.lot, name)
            for run, step in steps
            if step.operation.max_wait is not None
            for name in step.after
        }

    def _supporting(self, tasks: set[TaskKey]) -> set[TaskKey]:
        """These, what they wait for, and what has to take their output: off a machine, out of a tank, or in time."""
        found: set[TaskKey] = set()
        pending, tasks_of = list(tasks), defaultdict(list)
        for key in self.tasks if tasks else ():
            tasks_of[key[0]].append(key)
        while pending:
            order, lot, operation = key = pending.pop()
            if key not in found and not has_begun(self.tasks[key][-1], self.now):
                found.add(key)
                step = self.plant.routes[order][operation]
                can_rest = step.operation.group in self.unlimited and step.operation.max_wait is None
                pending += [(order, lot, name) for name in (*step.before, *(() if can_rest else step.after))]
                pending += [each for name in self.plant.orders[order].after for each in tasks_of.pop(name, ())]
        return found


def _standing(run: Run, wait: int) -> Run:
    """The run with a pause before its last unit of work."""
    if not wait or not run.actual:
        return run
    pauses = [*(run.pauses or ()), (run.end - 1, run.end - 1 + wait)]
    return replace(run, end=run.end + wait, leave=max(run.leave, run.end + wait), pauses=pauses)


def _postponed(run: Run, now: int, wait: int) -> Run:
    names = ("leave",) if run.actual else ("changeover_start", "start", "end", "leave")
    times = {name: getattr(run, name) for name in names}
    return replace(run, **{name: time + wait for name, time in times.items() if time >= now})
