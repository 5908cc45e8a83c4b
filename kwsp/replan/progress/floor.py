"""The plan's runs while reports are being entered, and what is known of each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from operator import attrgetter

from kwsp.model.plan import Plan, has_begun
from kwsp.model.plant_index import PlantIndex, machine_lines
from kwsp.model.project import Project
from kwsp.model.schedule import Run
from kwsp.model.time.clock import Clock
from kwsp.replan.progress.report import Report, ReportError
from kwsp.sim.partial_schedule import RunKey, in_happening_order, run_key

LotKey = tuple[str, int]


class Floor:
    """Copies of the plan's runs, which the steps of recording change in place.

    A run is *firm* if its times were reported, *implied* if it must have happened for a firm one to start, and
    *waiting* if it has not begun. Any other run is *assumed* to have gone as planned.
    """

    def __init__(self, project: Project, plan: Plan, since: int) -> None:
        self.now, self.when = plan.now, Clock(project).format_instant
        self.plant = PlantIndex(project, plan.runs, plan.now)
        self.planned = {run_key(run): run for run in in_happening_order(plan.runs)}
        self.runs: dict[RunKey, Run] = {}
        self.lots: defaultdict[str, dict[int, list[Run]]] = defaultdict(dict)
        for run in self.planned.values():
            self.add(replace(run))
        self.records = {record.key: record for record in plan.records or ()}
        self.sources: dict[RunKey, Report] = {}
        self.work_left: dict[RunKey, int] = {}  # of the runs that are reported as under way
        self.waiting = {key for key, run in self.runs.items() if not has_begun(run, self.now)}
        self.firm = {key for key, run in self.runs.items() if run.actual and self._was_finished(run, since)}
        self.implied = {key for key, run in self.runs.items() if run.actual} - self.firm
        self.denied: set[RunKey] = set()  # those that the report says have not begun
        self.waste: dict[str, float] = {}  # what the new scrap used of each material
        self.notes: list[str] = []

    def _was_finished(self, run: Run, since: int) -> bool:
        record = self.records.get(run_key(run))
        return run.end <= since if record is None else record.finished is not None

    def add(self, run: Run) -> None:
        self.runs[run_key(run)] = run
        self.lots[run.order].setdefault(run.lot, []).append(run)

    def remove(self, run: Run) -> None:
        key = run_key(run)
        del self.runs[key]
        self.lots[run.order][run.lot].remove(run)
        for keys in (self.waiting, self.firm, self.implied):
            keys.discard(key)
        self.work_left.pop(key, None)

    def has_begun(self, run: Run) -> bool:
        return run_key(run) not in self.waiting

    def is_firm(self, run: Run) -> bool:
        return run_key(run) in self.firm

    def is_assumed(self, run: Run) -> bool:
        key = run_key(run)
        return not (key in self.waiting or key in self.firm or key in self.implied)

    def is_oven(self, machine: str) -> bool:
        return self.plant.machines[machine].load_capacity is not None

    def lot_of(self, run: Run) -> list[Run]:
        return self.lots[run.order][run.lot]

    def parts_of(self, run: Run) -> list[Run]:
        """The runs of its lot in its operation."""
        return sorted((each for each in self.lot_of(run) if each.operation == run.operation), key=attrgetter("part"))

    def part(self, run: Run, offset: int) -> Run | None:
        return self.runs.get((run.order, run.lot, run.part + offset, run.operation))

    def inputs(self, run: Run) -> list[Run]:
        return [self.runs[run.order, run.lot, run.part, name] for name in self.plant.step(run).before]

    def takers(self, run: Run) -> list[Run]:
        return [self.runs[run.order, run.lot, run.part, name] for name in self.plant.step(run).after]

    def upstream(self, run: Run) -> list[Run]:
        """Its inputs, their inputs, and so on."""
        found: dict[str, Run] = {}
        pending = self.inputs(run)
        while pending:
            if (each := pending.pop()).operation not in found:
                found[each.operation] = each
                pending += self.inputs(each)
        return list(found.values())

    def loads(self, runs: Iterable[Run]) -> Iterator[list[list[Run]]]:
        """For each machine, the loads that these runs form on it, in turn."""
        for machine, line in machine_lines(runs).items():
            if self.is_oven(machine):
                yield [list(load) for _, load in groupby(line, attrgetter("start"))]
            else:
                yield [[run] for run in line]

    def begun_runs(self) -> list[Run]:
        return [run for key, run in self.runs.items() if key not in self.waiting]

    def scrapped(self, run: Run) -> int:
        """The items that its lot has lost in all."""
        return sum(record.scrapped for each in self.lot_of(run) if (record := self.records.get(run_key(each))))

    def refusal(self, cause: str, *runs: Run) -> ReportError:
        """It names the row of the first of these runs that has one, or else a row about one of their lots."""
        related = (*runs, *(each for run in runs for each in self.lots[run.order].get(run.lot, ())))
        return ReportError(
            next((self.sources[key] for key in map(run_key, related) if key in self.sources), None), cause
        )


class ConflictError(Exception):
    """The past cannot have been so. It is settled by giving up one of the `runs` that is only assumed, if any is."""

    def __init__(self, cause: str, *runs: Run) -> None:
        super().__init__(cause)
        self.runs = runs
