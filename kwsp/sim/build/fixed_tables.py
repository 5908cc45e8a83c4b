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
from kwsp.sim.partial_schedule import in_happening_order, run_key, task_key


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
        """The fixed runs by their starts or turns, then what they need. What only follows begun work is left out."""
        given, in_sequence = self.given, self.given.task_constraints["in_sequence"].tolist()
        keys = {
            run: (row.start, self._rank_in_instant(row), place) for place, (run, row) in enumerate(self._pinned.items())
        }
        turns = {
            given.run_index(key): (turn, 0, len(keys) + place)
            for place, (key, turn) in enumerate(given.source.turns.items())
        }
        begun = {given.lot_index[run.order, run.lot] for run in self._pinned.values() if run.start < given.source.now}
        later: list[int] = []
        for task in self._tasks:
            lot, runs = self._task_lots[task], [run for run in self._runs(task) if run not in self._pinned]
            if in_sequence[task]:
                keys |= {run: turns.get(run, (NEVER, 0, run)) for run in runs}
            elif lot not in begun or any(in_sequence[task : given.first_task[lot + 1]]):
                later += runs
        return sorted(keys, key=keys.__getitem__) + later

    def _rank_in_instant(self, run: Run) -> int:
        """Loads come last and their longest runs first, since no run can join a load that is shorter than itself."""
        if not self._is_oven[self.work.plant.machine_index[run.machine]]:
            return 0
        if run.actual:
            return NEVER
        operation = self.work.operation_list[self._operation(self.given.task_index(task_key(run)))]
        return NEVER - run_duration(
            operation.time_on(run.machine) or 0, run.items, operation.time_per_lot_on(run.machine)
        )

    def _pauses_and_servers(self) -> dict[str, Any]:
        supplies, constraints = self.supplies, self.given.time_constraints
        number = {name: index for index, name in enumerate(supplies.resource_names)}
        needs, candidates = supplies.needs.tolist(), supplies.candidates.tolist()
        first_needs, stop_needs = (self.work.operations[name].tolist() for name in ("first_need", "stop_need"))
        pauses: list[tuple[int, int]] = []
        servers: list[int] = []
        edges = []
        for run in self._pinned.values():
            edges.append((len(servers), len(pauses)))
            pauses += merged(run.pauses or ())
            operation = self._operation(self.given.task_index(task_key(run)))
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
