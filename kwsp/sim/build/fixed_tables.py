"""The work that a partial schedule pins or puts in sequence, arranged to be booked first."""

from collections import defaultdict
from typing import Any

import numpy as np

from kwsp.jit import table
from kwsp.model.schedule import Run
from kwsp.model.time.rates import run_duration
from kwsp.model.time.spans import merged
from kwsp.sim.build.partial_tables import PartialTables
from kwsp.sim.build.segments import Ties
from kwsp.sim.build.supply_tables import SupplyTables
from kwsp.sim.core import claim_state
from kwsp.sim.core.state import NEVER, NONE
from kwsp.sim.partial_schedule import in_happening_order, run_key


def no_fixed_tables() -> dict[str, Any]:
    empty = {name: np.zeros(0, np.int64) for name in ("fixed_runs", "fixed_lots", "pending", "given_servers")}
    return empty | {"given_pauses": table(claim_state.Pause, 0)}


class FixedTables:
    """Marks what is booked first in the partial schedule's tables, and lists its runs in the order to place them."""

    def __init__(self, given: PartialTables, supplies: SupplyTables, machines: Any) -> None:
        self.given, self.supplies, self.work = given, supplies, supplies.work
        self._pinned = {given.run_index(run_key(run)): run for run in in_happening_order(given.source.pinned)}
        self._task_lots = np.repeat(np.arange(len(given.lots)), np.diff(given.first_task)).tolist()
        self._is_oven = (machines["load_capacity"] > 0).tolist()
        self._link_backwards()
        machines["first_in_sequence"] = NONE
        fixed = defaultdict(list)
        for task in np.flatnonzero(given.task_constraints["in_sequence"]).tolist():
            fixed[self._task_lots[task]].append(task - given.first_task[self._task_lots[task]])
        self._deadlines: dict[int, int] = {}
        self._tasks = [task for lot, offsets in fixed.items() for task in self._booked_first(lot, offsets)]
        given.task_constraints["is_booked_first"][self._tasks] = True
        self._lots = sorted(fixed, key=self._deadlines.__getitem__)

    def by_name(self) -> dict[str, Any]:
        """The tables, under their names in `Sim`."""
        lots = np.array(self._lots, np.int64)
        runs = np.array(self._in_turn(), np.int64)
        return {"fixed_runs": runs, "fixed_lots": lots, "pending": lots.copy(), **self._pauses_and_servers()}

    def _operation(self, task: int) -> int:
        lot = self._task_lots[task]
        return int(self.work.first_operations[self.given.technologies[lot]]) + task - self.given.first_task[lot]

    def _runs(self, task: int) -> range:
        lot, given = self._task_lots[task], self.given
        first = given.first_run[lot] + (task - given.first_task[lot]) * given.parts[lot]
        return range(first, first + given.parts[lot])

    def _link_backwards(self) -> None:
        """Pinned runs in an oven keep their order by their times, since a lot's parts need not follow each other."""
        constraints = self.given.task_constraints
        following, machines = constraints["next_in_sequence"].tolist(), constraints["machine"].tolist()
        for task, later in enumerate(following):
            if later != NONE and not (self._is_oven[machines[task]] and self._runs(later)[0] in self._pinned):
                constraints["previous_in_sequence"][later] = task

    def _booked_first(self, lot: int, offsets: list[int]) -> list[int]:
        """A lot's fixed tasks, with all that they need and the rest of any segment that they are part of."""
        work, technology, first_task = self.work, self.given.technologies[lot], self.given.first_task[lot]
        operations = work.operations[work.first_operations[technology] : work.first_operations[technology + 1]]
        max_waits = operations["max_wait"].tolist()
        heads = operations["head" if self.given.parts[lot] == 1 else "head_in_parts"].tolist()
        ties = Ties(work.routes[technology], max_waits)
        needed = ties.needed_by(offsets)
        touched = {heads[at] for at in needed} - {NONE}
        needed |= {at for at, head in enumerate(heads) if head in touched}
        self._deadlines[lot] = min(
            (
                self._pinned[run].end + max_waits[at]
                for at in offsets
                for part, run in enumerate(self._runs(first_task + at) if max_waits[at] != NEVER else ())
                if run in self._pinned
                and any(self._runs(first_task + later)[part] not in self._pinned for later in ties.after[at])
            ),
            default=NEVER,
        )
        return [first_task + at for at in sorted(needed)]

    def _in_turn(self) -> list[int]:
        """The fixed runs by their starts, and then what they need. What only follows work under way is left pending."""
        now, in_sequence = self.given.source.now, self.given.task_constraints["in_sequence"].tolist()
        keys = {run: (row.start, -self._load_time(row), turn) for turn, (run, row) in enumerate(self._pinned.items())}
        begun = {
            self._task_lots[self.given.task_index((x.order, x.lot, x.operation))]
            for x in self._pinned.values()
            if x.start < now
        }
        unpinned = [task for task in self._tasks if self._runs(task)[-1] not in self._pinned]
        starts, later = self._estimated_starts(unpinned), []
        for task in unpinned:
            runs = [run for run in self._runs(task) if run not in self._pinned]
            if self._task_lots[task] not in begun and not in_sequence[task]:
                later += runs
            elif in_sequence[task] or self._precedes_fixed(task, in_sequence):
                each = self._time_per_part(task)
                keys |= {run: (starts[task] + part * each, 0, len(self._pinned) + run) for part, run in enumerate(runs)}
        return sorted(keys, key=keys.__getitem__) + later

    def _precedes_fixed(self, task: int, in_sequence: list[bool]) -> bool:
        return any(in_sequence[task : self.given.first_task[self._task_lots[task] + 1]])

    def _load_time(self, run: Run) -> int:
        """In a load the longest run is placed first, since no run can join a load that is shorter than itself."""
        if not self._is_oven[self.work.plant.machine_index[run.machine]]:
            return 0
        operation = self.work.operation_list[
            self._operation(self.given.task_index((run.order, run.lot, run.operation)))
        ]
        return run_duration(operation.time_on(run.machine) or 0, run.items, operation.time_per_lot_on(run.machine))

    def _time_per_part(self, task: int) -> int:
        operation, lot = self.work.operations[self._operation(task)], self._task_lots[task]
        return int(operation["mean_time"] * self.given.lots["transfer"][lot] + operation["time_per_lot"])  # type: ignore[index]

    def _estimated_starts(self, tasks: list[int]) -> dict[int, int]:
        """Longest paths along routes and sequences, which decide who gets a shared supply first."""
        previous, links = self.given.task_constraints["previous_in_sequence"].tolist(), self.work.links.tolist()
        starts = {task: max(self.given.source.now, self.given.lots["release"][self._task_lots[task]]) for task in tasks}
        waiting, followers = dict.fromkeys(tasks, 0), defaultdict(list)
        for task in tasks:
            operation: Any = self.work.operations[self._operation(task)]
            inputs = [task + link for link in links[operation["first_predecessor"] : operation["first_successor"]]]
            for earlier in filter(starts.__contains__, [*inputs, previous[task]]):
                followers[earlier].append((task, 1 if earlier != previous[task] else len(self._runs(earlier))))
                waiting[task] += 1
        ready = [task for task in tasks if not waiting[task]]
        for task in ready:
            for later, parts in followers[task]:
                starts[later] = max(starts[later], starts[task] + parts * self._time_per_part(task))
                waiting[later] -= 1
                ready += [] if waiting[later] else [later]
        return starts

    def _pauses_and_servers(self) -> dict[str, Any]:
        supplies, constraints = self.supplies, self.given.time_constraints
        number = {name: index for index, name in enumerate(supplies.resource_names)}
        needs, candidates = supplies.needs.tolist(), supplies.candidates.tolist()  # type: ignore[attr-defined]
        first_needs, stop_needs = (self.work.operations[name].tolist() for name in ("first_need", "stop_need"))
        pauses: list[tuple[int, int]] = []
        servers: list[int] = []
        edges = []
        for run in self._pinned.values():
            edges.append((len(servers), len(pauses)))
            pauses += merged(run.pauses or ())
            operation = self._operation(self.given.task_index((run.order, run.lot, run.operation)))
            for _, _, first, stop, name, _ in needs[first_needs[operation] : stop_needs[operation]]:
                server = number.get((run.served_by or {}).get(supplies.need_names[name], ""), NONE)
                servers.append(server if server in candidates[first:stop] else NONE)
        first_served, first_pause = np.array([*edges, (0, len(pauses))], np.int64).T
        places = list(self._pinned)
        constraints["first_served"][places] = first_served[:-1]
        constraints["first_pause"][places], constraints["stop_pause"][places] = first_pause[:-1], first_pause[1:]
        given_pauses: Any = table(claim_state.Pause, len(pauses))
        given_pauses[:] = pauses
        return {"given_pauses": given_pauses, "given_servers": np.array(servers, np.int64)}
