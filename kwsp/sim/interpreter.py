"""Runs the simulator's source without compiling it: for plug-ins, and for the first runs after installing."""

from types import SimpleNamespace
from typing import Any

from kwsp import plugins
from kwsp.jit import Floats, Ints
from kwsp.jit.interpreting import from_python, to_python
from kwsp.priority.catalogue import weights_of
from kwsp.priority.features import FEATURES
from kwsp.sim.build.control_tables import ControlTables
from kwsp.sim.core.loop import simulate_each_in_full
from kwsp.sim.core.release import size_limits
from kwsp.sim.core.state import Sim
from kwsp.sim.core.tanks import free_room

_RESULTS: tuple[str, ...] = (
    "status",
    "groups",
    "machines",
    "tanks",
    "orders",
    "lots",
    "tasks",
    "runs",
    "shares",
    "queue",
    "measures",
)
_RESULTS += ("lanes", "services", "served", "pauses", "profiles", "levels", "numbers")


def as_python(sim: Sim, tables: ControlTables) -> Any:
    fields: dict[str, Any] = sim._asdict()
    return SimpleNamespace(plugins=_PlugIns(tables), **{name: to_python(array) for name, array in fields.items()})


def interpret(sim: Sim, tables: ControlTables, slots: Ints, rows: Floats, costs: Floats) -> None:
    copy = as_python(sim, tables)
    simulate_each_in_full.interpreted(copy, slots.tolist(), rows.tolist(), costs)
    for name in _RESULTS:
        from_python(getattr(copy, name), getattr(sim, name))


class _PlugIns:
    """Shows the simulator's state to plug-ins in the public terms of `kwsp.plugins`."""

    def __init__(self, tables: ControlTables) -> None:
        self._tables, self._project = tables, tables.plant.project

    def priority(self, sim: Any, task: int, machine: int) -> float:
        tables, row = self._tables, sim.tasks[task]
        operation = tables.work.operation_list[row.operation]
        priority = tables.control.priority_of(operation.group)
        path = f"groups.{operation.group}" if operation.group in tables.control.groups else "priority"
        lot = plugins.WaitingLot(
            order=self._project.orders[row.order].name,
            operation=operation.name,
            machine=tables.plant.machine_names[machine],
            weights={name: sim.numbers[tables.slots[f"{path}.weights.{name}"]] for name in weights_of(priority)},
            values=dict(zip(FEATURES, sim.features, strict=True)),
        )
        return plugins.call("priority", priority.rule, lot)

    def lot_decision(self, sim: Any, order: int, released_size: int) -> float:
        tables, row = self._tables, sim.orders[order]
        technology, group = sim.technologies[row.technology], sim.groups[tables.watched_group]
        minimum, desired, maximum = size_limits(sim, technology)
        decision = plugins.LotDecision(
            order=self._project.orders[order].name,
            now=sim.status[0].now,
            due=self._project.orders[order].due,
            left=row.left,
            size=released_size,
            minimum=minimum,
            desired=desired,
            maximum=maximum,
            queue_length=group.queue_length,
            queued_work=group.queued_work,
            free_room=free_room(sim, tables.watched_group),
            item_time=technology.watched_time,
            item_volume=technology.watched_volume,
            changeover=technology.watched_changeover,
        )
        if released_size:
            return plugins.call("lot_timing", tables.timing.name, decision)
        return plugins.call("lot_size", tables.size.name, decision)
