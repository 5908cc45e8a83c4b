"""A partial schedule, written into the simulator's tables."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from kwsp.errors import InputError
from kwsp.jit import Table, table, table_of
from kwsp.sim.build.plant_tables import starts
from kwsp.sim.build.work_tables import WorkTables
from kwsp.sim.core import state
from kwsp.sim.core.state import NEVER, NONE
from kwsp.sim.partial_schedule import PartialSchedule, RunKey, TaskKey, in_happening_order, run_key, sequences_of


class PartialTables:
    """The tables of a partial schedule. Lots, tasks and runs are numbered in the order of its lots."""

    def __init__(self, work: WorkTables, given: PartialSchedule, machines: Table[state.Machine]) -> None:
        self.work, self.source = work, given
        self.lots = self._lots()
        technology = work.orders["technology"][self.lots["order"]]
        self.technologies = technology.tolist()
        operation_count = work.technologies["operation_count"][technology]
        parts = -(-self.lots["items"] // self.lots["transfer"])
        self.parts = parts.tolist()
        self.first_task, self.first_run = starts(operation_count.tolist()), starts((operation_count * parts).tolist())
        self.lot_index = {(lot.order, lot.number): index for index, lot in enumerate(given.lots)}
        self._offsets: dict[int, dict[str, int]] = {}
        self._allow_for_parts()
        self._shares: list[tuple[int, int]] = []
        self.task_constraints = self._task_constraints(machines)
        self.time_constraints = self._time_constraints()
        tank, items = np.array(self._shares, np.int64).reshape(-1, 2).T
        self.given_shares = table_of(state.Share, len(tank), tank=tank, items=items)

    def task_index(self, key: TaskKey) -> int:
        lot = self.lot_index[key[:2]]
        return self.first_task[lot] + self._offset(lot, key[2])

    def run_index(self, key: RunKey) -> int:
        lot = self.lot_index[key[:2]]
        if not 1 <= key[2] <= self.parts[lot]:
            raise InputError(f"Order {key[0]}, lot {key[1]} has no part {key[2]}.")
        return self.first_run[lot] + self._offset(lot, key[3]) * self.parts[lot] + key[2] - 1

    def _allow_for_parts(self) -> None:
        """Tables are sized by each technology's transfer, so make that the smallest of its lots' parts."""
        split = self.lots["transfer"] < self.lots["items"]
        smallest = np.full(len(self.work.technologies), NEVER)
        np.minimum.at(smallest, np.array(self.technologies, np.int64)[split], self.lots["transfer"][split])
        self.work.technologies["transfer"] = np.where(smallest == NEVER, 0, smallest)

    def _offset(self, lot: int, operation: str) -> int:
        technology = self.technologies[lot]
        if technology not in self._offsets:
            self._offsets[technology] = {each.name: at for at, each in enumerate(self.work.operations_of(technology))}
        return self._offsets[technology][operation]

    def _lots(self) -> Table[state.GivenLot]:
        lots, work = self.source.lots, self.work
        orders = work.plant.project.orders
        made: Counter[str] = Counter()
        for lot in lots:
            made[lot.order] += lot.items
        for each in orders:
            if made[each.name] != each.quantity:
                raise InputError(f"The lots of order {each.name} hold {made[each.name]} items, not {each.quantity}.")
        place = {each.name: index for index, each in enumerate(orders)}
        order = np.array([place[lot.order] for lot in lots], np.int64)
        items = np.array([lot.items for lot in lots], np.int64)
        own = work.technologies["transfer"][work.orders["technology"][order]]
        part_size = np.array([lot.part_size or 0 for lot in lots], np.int64)
        return table_of(
            state.GivenLot,
            len(lots),
            order=order,
            items=items,
            release=np.maximum(np.array([lot.release for lot in lots], np.int64), work.orders["release"][order]),
            transfer=np.where(part_size > 0, part_size, np.where(own > 0, own, items)),
        )

    def _task_constraints(self, machines: Table[state.Machine]) -> Table[state.TaskConstraints]:
        given, machine_index = self.source, self.work.plant.machine_index
        task_constraints = table_of(
            state.TaskConstraints, self.first_task[-1], machine=NONE, next_in_sequence=NONE, previous_in_sequence=NONE
        )
        task_constraints["priority"][[self.task_index(key) for key in given.priorities]] = list(
            given.priorities.values()
        )
        tied = [self.task_index(key) for key in given.machines]
        task_constraints["machine"][tied] = [machine_index[name] for name in given.machines.values()]
        pinned = sequences_of(given.pinned)
        for name in pinned.keys() | given.sequences.keys():
            listed = dict.fromkeys(given.sequences.get(name, ()))
            keys = [*(key for key in pinned.get(name, ()) if key not in listed), *listed]
            if tasks := [self.task_index(key) for key in keys]:
                task_constraints["machine"][tasks], task_constraints["in_sequence"][tasks] = machine_index[name], True
                task_constraints["next_in_sequence"][tasks] = [*tasks[1:], NONE]
                machines["first_in_sequence"][machine_index[name]] = tasks[0]
        return task_constraints

    def _time_constraints(self) -> Table[state.TimeConstraints]:
        given = self.source
        if not (given.pinned or given.earliest or given.tanks or given.now):
            return table(state.TimeConstraints, 0)
        time_constraints = table_of(
            state.TimeConstraints, self.first_run[-1], earliest_start=given.now, earliest_leave=given.now
        )
        delayed = [self.run_index(key) for key in given.earliest]
        time_constraints["earliest_start"][delayed] = [max(time, given.now) for time in given.earliest.values()]
        for key, tanks in given.tanks.items():
            self._keep_tanks(time_constraints, self.run_index(key), tanks)
        runs = in_happening_order(given.pinned)
        places = [self.run_index(run_key(run)) for run in runs]
        time_constraints["pinned"][places] = True
        time_constraints["earliest_start"][places] = [run.start for run in runs]
        time_constraints["changeover_start"][places] = [run.changeover_start for run in runs]
        time_constraints["actual"][places] = [run.actual for run in runs]
        time_constraints["actual_end"][places] = [run.end for run in runs]
        self._release_for_actual_runs(time_constraints)
        last_on_machine = {run.machine: place for run, place in zip(runs, places, strict=True)}
        for run, place in zip(runs, places, strict=True):
            # Output that has left its machine stays where it went, and so does output that a pinned run needs gone.
            if run.leave < given.now or last_on_machine[run.machine] != place:
                time_constraints["earliest_leave"][place] = run.leave
                self._keep_tanks(time_constraints, place, run.tanks or {})
        return time_constraints

    def _release_for_actual_runs(self, time_constraints: Table[state.TimeConstraints]) -> None:
        """A lot that the floor has begun too early is released then. Its other runs still wait for the release."""
        releases, earliest = self.lots["release"], time_constraints["earliest_start"]
        for run in self.source.pinned:
            if run.actual and run.start < releases[lot := self.lot_index[run.order, run.lot]]:
                own = np.arange(self.first_run[lot], self.first_run[lot + 1])
                planned = own[~time_constraints["actual"][own]]
                earliest[planned], releases[lot] = np.maximum(earliest[planned], releases[lot]), run.start

    def _keep_tanks(self, time_constraints: Table[state.TimeConstraints], run: int, tanks: Mapping[str, int]) -> None:
        time_constraints["keeps_tanks"][run], time_constraints["first_share"][run] = True, len(self._shares)
        self._shares += [(self.work.plant.tank_names.index(name), items) for name, items in tanks.items()]
        time_constraints["stop_share"][run] = len(self._shares)
