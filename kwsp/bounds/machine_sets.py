"""Sets of machines, each with the tasks that no machine outside it can do."""

from dataclasses import dataclass
from functools import cached_property

from kwsp.bounds.tasks import RelaxedProject, RelaxedTask
from kwsp.model.project import ChangeoverTable, Group, Machine

# These keep the bounds to a small part of the time that one simulation's result takes to build.
_MOST_SETS = 300
_MOST_TASKS = 30_000


@dataclass
class MachineSet:
    relaxation: RelaxedProject
    bits: int
    tasks: list[RelaxedTask]

    @cached_property
    def members(self) -> list[tuple[Group, Machine]]:
        return [member for number, member in enumerate(self.relaxation.machines) if self.bits >> number & 1]

    def changeovers(self) -> tuple[list[int], list[int]]:
        """Per family of the tasks, the least time to enter it: from another family, and as a machine's first lot."""
        project, families = self.relaxation.project, {task.family for task in self.tasks}
        names = {machine.changeover or group.changeover for group, machine in self.members}
        tables = {name: project.changeovers[name] for name in names if name is not None}
        if None in names:
            return [], []
        present = {task.family for bits, tasks in self.relaxation.tasks.items() if bits & self.bits for task in tasks}
        entries = [_entry_times(table, present) for table in tables.values()]
        starts = {(machine.changeover or group.changeover, machine.initial_family) for group, machine in self.members}
        return (
            [min(entry[family] for entry in entries) for family in families],
            [min(_first_time(tables[name], old, family) for name, old in starts if name) for family in families],
        )


def busiest_sets(relaxation: RelaxedProject) -> list[MachineSet]:
    """The operations' own sets and the whole groups, those with the most work per machine first."""
    work = {bits: sum(task.work for task in tasks) for bits, tasks in relaxation.tasks.items()}
    own = sorted(work, key=lambda bits: -work[bits] / bits.bit_count())[:_MOST_SETS]
    groups = [bits for bits in relaxation.groups.values() if bits not in work][:_MOST_SETS]
    inside = {bits: [other for other in work if other | bits == bits] for bits in own + groups}
    sets, size = [], 0
    for bits in sorted(
        filter(inside.get, inside), key=lambda bits: -sum(map(work.__getitem__, inside[bits])) / bits.bit_count()
    ):
        sets.append(MachineSet(relaxation, bits, [task for other in inside[bits] for task in relaxation.tasks[other]]))
        size += len(sets[-1].tasks)
        if size > _MOST_TASKS:
            break
    return sets


def _entry_times(table: ChangeoverTable, present: set[str]) -> dict[str, int]:
    listed: dict[str, list[int]] = {family: [] for family in present}
    for old in present & table.times.keys():
        for new, time in table.times[old].items():
            if new != old and new in listed:
                listed[new].append(time)
    return {
        family: min(times) if times and len(times) == len(present) - 1 else min([table.default, *times])
        for family, times in listed.items()
    }


def _first_time(table: ChangeoverTable, old: str | None, new: str) -> int:
    if old is None:
        return table.initial.get(new, 0)
    return table.times.get(old, {}).get(new, 0 if old == new else table.default)
