"""A control algorithm, checked against its project and written into the simulator's tables."""

from collections.abc import Collection

import numpy as np

from kwsp.errors import InputError
from kwsp.jit import Table, table_of
from kwsp.lotsize.catalogue import lot_size_named, lot_timing_named
from kwsp.lotsize.procedures import PLUG_IN
from kwsp.model.control import Control
from kwsp.model.project import ChangeoverTable
from kwsp.sim.build.rule_tables import RuleTables, group_named
from kwsp.sim.build.work_tables import WorkTables
from kwsp.sim.core import state
from kwsp.sim.core.state import NONE, VOLUME_SCALE
from kwsp.sim.parameters import NUMBERED_FIELDS, check_limits


class ControlTables:
    """The tables of a control algorithm. `slots` maps each parameter's path to its place in `numbers`."""

    def __init__(self, work: WorkTables, control: Control) -> None:
        self.work, self.plant, self.control = work, work.plant, control
        check_limits(control)
        self.size = lot_size_named(control.lot_size.procedure)
        self.timing = lot_timing_named(control.lot_timing.procedure)
        self.slots: dict[str, int] = {}
        self._numbers: list[float] = []
        self._add_lot_parameters()
        self._number(0)  # RULE_SET
        self.rules = RuleTables(list(self.plant.group_index), [control])
        self.slots |= self.rules.slots
        self.numbers = np.array(self._numbers + self.rules.weights, np.float64)
        self._note_uneven_times()
        self.uses_plugins = PLUG_IN in (self.size.code, self.timing.code) or self.rules.asks_plugin
        if control.transfer is not None:
            work.technologies["transfer"] = 0 if control.transfer == "lot" else control.transfer
        self.watched_group = self._watch()
        self.campaign_group = self._add_campaigns()
        self.steps = self._steps()

    def _group(self, name: str, place: str) -> int:
        return group_named(self.plant.group_index, name, place)

    def _number(self, value: float, path: str | None = None) -> int:
        if path is not None:
            self.slots[path] = len(self._numbers)
        self._numbers.append(value)
        return len(self._numbers) - 1

    def _add_lot_parameters(self) -> None:
        for part, fields in NUMBERED_FIELDS.items():
            values = getattr(self.control, part)
            for field in fields:
                value = getattr(values, field, None)
                self._number(NONE if value is None else value, None if values is None else f"{part}.{field}")

    def _note_uneven_times(self) -> None:
        groups, operations = self.plant.groups, self.work.operations
        groups["has_uneven_times"] = (
            np.bincount(operations["group"][operations["time"] == NONE], minlength=len(groups)) > 0
        )

    def _first_visits(self, group: int) -> tuple[np.ndarray, np.ndarray]:
        """The technologies that visit a group, and the first operation of each there."""
        places = np.flatnonzero(self.work.operations["group"] == group)
        technologies, first = np.unique(
            np.searchsorted(self.work.first_operations, places, "right") - 1, return_index=True
        )
        return technologies, places[first]

    def _watch(self) -> int:
        name, work = self.control.watched_group, self.work
        group = self._busiest_group() if name is None else self._group(name, "watched_group")
        visitors, places = self._first_visits(group)
        work.technologies["watched_volume"] = 1
        work.technologies["watched_volume"][visitors] = work.operations["volume"][places] / VOLUME_SCALE
        work.technologies["watched_time"][visitors] = work.operations["mean_time"][places]
        if (work.orders["quantity"] > 1).any():
            longest = self._longest_changeovers(group)
            work.technologies["watched_changeover"][visitors] = longest[work.operations["family"][places]]
        return group

    def _busiest_group(self) -> int:
        work, groups = self.work, self.plant.groups
        load = work.items_per_operation() * work.operations["mean_time"]
        per_group = np.bincount(work.operations["group"], load, len(groups))
        per_machine = per_group / np.maximum(groups["stop_machine"] - groups["first_machine"], 1)
        return int(np.argmax(per_machine)) if len(groups) else 0

    def _longest_changeovers(self, group: int) -> np.ndarray:
        """Per family: the longest changeover to it, from anything that the group's machines can have run."""
        work, groups = self.work, self.plant.groups
        names, machines = list(work.families), range(groups["first_machine"][group], groups["stop_machine"][group])
        present = {names[family] for family in np.unique(work.operations["family"][work.operations["group"] == group])}
        earlier = present | {name for machine in machines if (name := self.plant.members[machine][1].initial_family)}
        longest = np.zeros(len(names), np.int64)
        for table in filter(None, {self.plant.table_of_machine(machine) for machine in machines}):
            for name, time in _longest_into(self.plant.project.changeovers[table], earlier, present).items():
                longest[work.families[name]] = max(longest[work.families[name]], time)
        return longest

    def _add_campaigns(self) -> int:
        if self.control.campaigns is None:
            return NONE
        group, technologies = self._group(self.control.campaigns.group, "campaigns"), self.work.technologies
        visitors, places = self._first_visits(group)
        for technology in visitors[technologies["min_lot"][visitors] > 1]:
            name = self.work.technology_list[technology].name
            raise InputError(f'Campaigns are made of one-item lots, but technology "{name}" has a min_lot above 1.')
        technologies["campaign_offset"][visitors] = places - technologies["first_operation"][visitors]
        return group

    def _steps(self) -> Table[state.OrderOperation]:
        """Corrections for orders that are not in this project are passed over, so that the algorithm can be reused."""
        work = self.work
        count = int(work.technologies["operation_count"][work.orders["technology"]].sum())
        steps = table_of(state.OrderOperation, count, time_factor=1)
        for index, order in enumerate(self.plant.project.orders if self.control.corrections else ()):
            if bonuses := self.control.corrections.get(order.name):
                operations = work.operations_of(work.orders["technology"][index])
                first = work.orders["first_step"][index]
                steps["bonus"][first : first + len(operations)] = [bonuses.get(each.name, 0) for each in operations]
        return steps


def _longest_into(table: ChangeoverTable, earlier: Collection[str], present: Collection[str]) -> dict[str, int]:
    longest = {name: table.initial.get(name, 0) for name in present}
    unlisted = dict.fromkeys(present, len(earlier) - 1)
    for old, row in table.times.items():
        for new, time in row.items() if old in earlier else ():
            if new in longest:
                longest[new] = max(longest[new], time)
                unlisted[new] -= old != new
    return {name: max(time, table.default if unlisted[name] else 0) for name, time in longest.items()}
