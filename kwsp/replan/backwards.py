"""Backward scheduling: runs are put off into the latest gaps from which their order is still on time."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

from kwsp.localopt.fixed import fixed_runs
from kwsp.model.limits import END_OF_TIME
from kwsp.model.loads import machine_loads
from kwsp.model.measures import completions
from kwsp.model.plan import Plan
from kwsp.model.plant_index import PlantIndex, ResolvedMachine
from kwsp.model.project import Project
from kwsp.model.schedule import Run
from kwsp.model.time.spans import WorkingTime
from kwsp.model.usage import TOLERANCE, Claim, in_use, presence, resource_claims, served
from kwsp.sim.partial_schedule import TaskKey, in_happening_order, run_key, task_key

Task = list[Run]  # the parts of a lot in one operation


def deadlines(project: Project, plan: Plan) -> dict[str, int]:
    """When each order may end: at its due date, or as planned if it has none or is late already."""
    ends = completions(plan.runs)
    return {order.name: max(ends[order.name], order.due or 0) for order in project.orders}


def put_off(project: Project, plan: Plan, orders: Collection[str]) -> list[Run]:
    """The plan's runs, with those of these orders as late as the others leave room for.

    It is a proposal: tanks and longest waits are left to the simulator and the checker.
    """
    return _BackwardPass(project, plan).run(orders)


def _start_for(working: WorkingTime, end: int, work: int) -> int:
    """The last instant from which so much work is done by `end`; below 0 if there is none."""
    before = working.until(end) - work
    return end if not work else -1 if before < 0 else working.finish(0, before + 1) - 1


class _BackwardPass:
    def __init__(self, project: Project, plan: Plan) -> None:
        self.deadlines = deadlines(project, plan)
        self.runs = {run_key(run): replace(run) for run in in_happening_order(plan.runs)}
        self.plant = PlantIndex(project, plan.runs, max(self.deadlines.values()))
        self.fixed = set(map(task_key, fixed_runs(plan)))
        self.tasks: defaultdict[TaskKey, Task] = defaultdict(list)
        self.lines: defaultdict[str, list[Task]] = defaultdict(list)
        for run in self.runs.values():
            self.tasks[task_key(run)].append(run)
        for task in self.tasks.values():
            self.lines[task[0].machine].append(task)
        self.present = {name: presence(each) for name, each in self.plant.resources.items()}
        loads = [load for line in machine_loads(self.plant, self.runs.values()).values() for load in line]
        self.fixed |= {task_key(run) for load in loads if len(load.runs) > 1 for run in load.runs}
        self.claims = resource_claims(self.plant, loads)

    def run(self, orders: Collection[str]) -> list[Run]:
        for key, task in sorted(self.tasks.items(), key=lambda each: each[1][-1].end)[::-1]:
            if key[0] in orders and key not in self.fixed:
                self._put_off(task)
        return list(self.runs.values())

    def _put_off(self, task: Task) -> None:
        machine, line = self.plant.machines[task[0].machine], self.lines[task[0].machine]
        place = next(at for at, each in enumerate(line) if each is task)
        others, limits = [*line[:place], *line[place + 1 :]], list(map(self._latest_end, task))
        for gap in range(len(others), place - 1, -1):
            before, after = others[gap - 1] if gap else None, others[gap] if gap < len(others) else None
            if (before and before[-1].leave > limits[-1]) or not (runs := self._fitted(task, limits, before, after)):
                continue
            for run, new in zip(task, runs, strict=True):
                run.changeover_start, run.start, run.end = new.changeover_start, new.start, new.end
                run.leave, run.pauses, run.tanks = new.end, None, None
            line[:] = [*others[:gap], task, *others[gap:]]
            for at in {place, gap + 1} - {gap, len(line)}:
                if not self._keeps_changeover(line[at], line[at - 1] if at else None):
                    line[at][0].changeover_start = self._changeover_start(
                        machine, line[at - 1] if at else None, line[at]
                    )
            self._claim(task)
            return

    def _latest_end(self, run: Run) -> int:
        step, machine = self.plant.step(run), self.plant.machines[run.machine].machine
        limits = [self.deadlines[run.order], machine.available_until or END_OF_TIME]
        limits += [self.runs[(*run_key(run)[:3], name)].start - step.operation.min_wait for name in step.after]
        later = {order.name for order in self.plant.project.orders if run.order in order.after}
        for other in self.runs.values() if later or step.operation.produces else ():
            takes_output = not step.operation.produces.keys().isdisjoint(self.plant.step(other).operation.consumes)
            if other.order in later or (takes_output and other.start >= run.end):
                limits.append(other.start)
        return min(limits)

    def _changeover(self, machine: ResolvedMachine, before: Task | None, task: Task) -> int:
        family = self.plant.step(before[0]).family if before else machine.machine.initial_family
        return machine.changeover(family, self.plant.step(task[0]).family)

    def _keeps_changeover(self, task: Task, before: Task | None) -> bool:
        run, machine = task[0], self.plant.machines[task[0].machine]
        worked = machine.working.worked(run.changeover_start, run.start, run.pauses)
        is_free = before is None or before[-1].leave <= run.changeover_start
        return is_free and worked == self._changeover(machine, before, task)

    def _changeover_start(self, machine: ResolvedMachine, before: Task | None, task: Task) -> int:
        return _start_for(machine.working, task[0].start, self._changeover(machine, before, task))

    def _fitted(self, task: Task, limits: list[int], before: Task | None, after: Task | None) -> Task | None:
        """The task's runs as late as they go between two others, if that is later than they are."""
        machine = self.plant.machines[task[0].machine]
        end = self._changeover_start(machine, task, after) if after else END_OF_TIME
        runs: Task = []
        for run, limit in zip(task[::-1], limits[::-1], strict=True):
            changeover = self._changeover(machine, before, task) if run.part == 1 or machine.load_capacity else 0
            if (new := self._as_late_as(run, min(end, limit), changeover)) is None:
                return None
            runs, end = [new, *runs], new.changeover_start
        is_free = before is None or before[-1].leave <= end
        return runs if is_free and any(new.start > run.start for run, new in zip(task, runs, strict=True)) else None

    def _as_late_as(self, run: Run, end: int, changeover: int) -> Run | None:
        machine, step = self.plant.machines[run.machine], self.plant.step(run)
        working, work = machine.working, step.duration(run, bool(machine.load_capacity)) or 0
        while (start := _start_for(working, end, work)) >= run.start:
            new = replace(run, changeover_start=_start_for(working, start, changeover), start=start)
            new.end = working.finish(start, work)
            if not step.operation.pausable and new.end - start > work:
                end = working.stretches(start, new.end)[-2][1]
            elif (short := min(self._shortages(new), default=None)) is not None:
                end = min(short, end - 1)
            else:
                return new
        return None

    def _needs(self, run: Run) -> Iterator[tuple[str, Claim]]:
        step, working = self.plant.step(run), self.plant.machines[run.machine].working
        for needs, span in (
            (step.needs, (run.start, run.end)),
            (step.changeover_needs, (run.changeover_start, run.start)),
        ):
            for name, amount in served(run, needs).items():
                if name in self.present and self.plant.resources[name].kind == "tool":
                    yield name, Claim(run.changeover_start, run.end, amount, run, "tool")
                elif name in self.present:
                    yield from ((name, Claim(*each, amount, run, "work")) for each in working.stretches(*span))

    def _shortages(self, run: Run) -> Iterator[int]:
        """The instants from which the run would lack a person or a tool."""
        for name, need in self._needs(run):
            near = (x for x in self.claims[name] if x.begin < need.end and need.begin < x.end)
            used = in_use(each for each in near if task_key(each.run) != task_key(run))
            for since, until, there in self.present[name].pieces(need.begin, need.end):
                yield from (at for at, _, taken in used.pieces(since, until) if there - taken < need.amount - TOLERANCE)

    def _claim(self, task: Task) -> None:
        for name, claims in self.claims.items():
            self.claims[name] = [each for each in claims if task_key(each.run) != task_key(task[0])]
        for name, claim in (each for run in task for each in self._needs(run)):
            self.claims[name].append(claim)
