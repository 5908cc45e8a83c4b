"""A project's machines, tanks, downtime and changeovers, as the simulator's tables."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import accumulate

import numpy as np

from kwsp.jit import Table, table, table_of
from kwsp.model.project import ChangeoverTable, Project
from kwsp.model.time.spans import merged
from kwsp.sim.build.amounts import scale_for, scaled_down
from kwsp.sim.core import state
from kwsp.sim.core.lookup import changeover_hash, changeover_key
from kwsp.sim.core.state import NEVER, NONE, VOLUME_SCALE


@lru_cache(maxsize=4096)
def scaled_volume(volume: float, *, round_up: bool) -> int:
    exact = Decimal(repr(volume)) * VOLUME_SCALE
    return math.ceil(exact) if round_up else math.floor(exact)


def starts(lengths: Iterable[int]) -> list[int]:
    """Where each of several consecutive ranges begins, and where the last one stops."""
    return list(accumulate(lengths, initial=0))


class PlantTables:
    """The tables of a plant. Machines, tanks and groups are numbered in file order."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.members = [(group, machine) for group in project.groups for machine in group.machines]
        self.machine_names = [machine.name for _, machine in self.members]
        self.machine_index = {name: index for index, name in enumerate(self.machine_names)}
        self.group_index = {group.name: index for index, group in enumerate(project.groups)}
        self.tank_names = [name for group in project.groups for name, _ in group.named_tanks()]
        self.limited_groups = {index for index, group in enumerate(project.groups) if group.store != "unlimited"}
        rooms = [group.load_capacity_of(machine) or 0 for group, machine in self.members]
        self.size_scale = scale_for(max(rooms, default=1))
        # A little more, so that three thirds fit into one.
        self.load_capacities = [scaled_down(room * (1 + 4e-10), self.size_scale) for room in rooms]
        self.groups = self._groups()
        self.tanks = self._tanks()

    def table_of_machine(self, machine: int) -> str | None:
        group, row = self.members[machine]
        return row.changeover or group.changeover

    def _groups(self) -> Table[state.Group]:
        groups = self.project.groups
        machines = starts(len(each.machines) for each in groups)
        tanks = starts(len(each.named_tanks()) for each in groups)
        return table_of(
            state.Group,
            len(groups),
            first_machine=machines[:-1],
            stop_machine=machines[1:],
            first_tank=tanks[:-1],
            stop_tank=tanks[1:],
            has_ovens=[any(map(each.load_capacity_of, each.machines)) for each in groups],
        )

    def _tanks(self) -> Table[state.Tank]:
        tanks = [tank for group in self.project.groups for _, tank in group.named_tanks()] * 3
        return table_of(
            state.Tank,
            len(tanks),
            capacity=[scaled_volume(tank.capacity, round_up=False) for tank in tanks],
            feeds=[NONE if tank.feeds is None else self.machine_index[tank.feeds] for tank in tanks],
            one_family=[tank.one_family for tank in tanks],
        )

    def machines(self, families: dict[str, int]) -> Table[state.Machine]:
        """Adds the machines' initial families to `families`."""
        rows, tables = [machine for _, machine in self.members], self.project.changeovers
        names = [self.table_of_machine(machine) for machine in range(len(rows))]
        number = {name: index for index, name in enumerate(tables)}
        means = {name: _mean_changeover(tables[name]) for name in set(names) if name}
        initial = [machine.initial_family for machine in rows]
        return table_of(
            state.Machine,
            len(rows),
            group=[self.group_index[group.name] for group, _ in self.members],
            available_from=[machine.available_from for machine in rows],
            available_until=[NEVER if each.available_until is None else each.available_until for each in rows],
            changeover_table=[number[name] if name else NONE for name in names],
            default_changeover=[tables[name].default if name else 0 for name in names],
            mean_changeover=[means[name] if name else 0 for name in names],
            initial_family=[families.setdefault(name, len(families)) if name else NONE for name in initial],
            idle_cost=[machine.idle_cost for machine in rows],
            first_in_sequence=NONE,
            load_capacity=self.load_capacities,
            needs_lot=[group.changeover_needs_lot for group, _ in self.members],
        )


def _mean_changeover(changeovers: ChangeoverTable) -> float:
    listed = [time for row in changeovers.times.values() for time in row.values()]
    listed += [changeovers.default] if changeovers.default or not listed else []
    return sum(listed) / len(listed)


def span_table(machines: Table[state.Machine], downtime: Sequence[Iterable[tuple[int, int]]]) -> Table[state.Span]:
    """Each machine's downtime, with its place in the table written into `machines`."""
    spans = [merged(each) for each in downtime]
    edges = starts(map(len, spans))
    machines["first_span"], machines["stop_span"] = edges[:-1], edges[1:]
    begin, end = np.array([span for each in spans for span in each], np.int64).reshape(-1, 2).T
    down_before = [down for each in spans for down in starts(last - first for first, last in each)[:-1]]
    return table_of(state.Span, len(begin), begin=begin, end=end, worked_before=begin - np.array(down_before, np.int64))


def changeover_slots(tables: Mapping[str, ChangeoverTable], families: Mapping[str, int]) -> Table[state.ChangeoverSlot]:
    """A hash table, because a full matrix would grow with the square of the number of families."""
    entries = [
        (number, old, families[new], time)
        for number, each in enumerate(tables.values())
        for old, row in [
            (NONE, each.initial),
            *((families[old], row) for old, row in each.times.items() if old in families),
        ]
        for new, time in row.items()
        if new in families
    ]
    size = 1 << (3 * len(entries)).bit_length()
    keys, times = [0] * size, [0] * size
    for number, old, new, time in entries:
        slot = changeover_hash(number, old, new) & (size - 1)
        while keys[slot]:
            slot = (slot + 1) & (size - 1)
        keys[slot], times[slot] = changeover_key(number, old, new, len(families)), time
    slots = table(state.ChangeoverSlot, size)
    slots["key"], slots["time"] = keys, times
    return slots
