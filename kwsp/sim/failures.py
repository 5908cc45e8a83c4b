"""Says why a simulation gave no schedule."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from kwsp.errors import InfeasibleError, InputError, KwspError
from kwsp.model.control import Priority
from kwsp.model.limits import END_OF_TIME
from kwsp.model.project import Machine, Operation
from kwsp.model.time.clock import Clock
from kwsp.model.time.rates import run_duration
from kwsp.priority.catalogue import weights_of
from kwsp.priority.formula import parse_formula, undefined_because
from kwsp.sim.build.control_tables import ControlTables
from kwsp.sim.core.lookup import changeover_time
from kwsp.sim.core.state import (
    LOT_IMPOSSIBLE,
    NONE,
    OUT_OF_TIME,
    STOPPED,
    TOO_MANY_RUNS,
    UNDEFINED_HOLD,
    UNDEFINED_PRIORITY,
    Sim,
)
from kwsp.sim.interpreter import as_python

_LONGEST_CHAIN = 8
_IN_ITS_OWN_WAY = (
    "no way was found for even the smallest lot to pass through the empty plant, because it needs machines or tanks "
    "that it still occupies itself"
)


class Failure:
    """The diagnosis of a failed simulation, read from the tables as it left them."""

    def __init__(self, sim: Sim, tables: ControlTables, lot_numbers: Sequence[int] | None) -> None:
        self._sim: Any = as_python(sim, tables)
        self._tables, self._work, self._project = tables, tables.work, tables.plant.project
        self._lot_numbers, self._clock = lot_numbers, Clock(self._project)

    def error(self) -> KwspError:
        status = self._sim.status[0]
        if status.outcome in (UNDEFINED_PRIORITY, UNDEFINED_HOLD):
            return InputError(self._undefined_formula(status.culprit, status.outcome == UNDEFINED_HOLD))
        if status.outcome == TOO_MANY_RUNS:
            order = self._project.orders[status.culprit].name
            return InputError(f"Order {order} can pass the plant only in lots so small that they are too many.")
        if status.outcome == LOT_IMPOSSIBLE:
            return InfeasibleError(self._impossible_lot(status.culprit))
        if status.outcome == STOPPED:
            return InfeasibleError("The simulation was stopped before it had made a schedule.")
        if cause := self._unmet_claim():
            return InfeasibleError(cause)
        if status.outcome == OUT_OF_TIME:
            return InfeasibleError(self._out_of_time(status.culprit))
        return InfeasibleError(self._closed_machines() or self._deadlock())

    def _unmet_claim(self) -> str | None:
        """Only a plant that keeps claims has such causes."""
        return None

    def _operation(self, task: int) -> Operation:
        return self._work.operation_list[self._sim.tasks[task].operation]

    def _name(self, task: int) -> str:
        row = self._sim.tasks[task]
        number = self._sim.lots[row.lot].number if self._lot_numbers is None else self._lot_numbers[row.lot]
        return f"{self._operation(task).name} of order {self._project.orders[row.order].name} (lot {number})"

    def _machines_for(self, operation: Operation) -> list[Machine]:
        return self._project.groups[self._work.plant.group_index[operation.group]].machines_for(operation)

    def _undefined_formula(self, task: int, is_hold: bool) -> str:
        control, group = self._tables.control, self._operation(task).group
        priority = Priority(formula=control.holds[group]) if is_hold else control.priority_of(group)
        cause = undefined_because(parse_formula(priority.formula or "", weights_of(priority)))
        when = self._clock.format_instant(self._sim.status[0].now)
        return f'Formula "{priority.formula}" {cause} for {self._name(task)} at {when}. max(…, 1) keeps a value off 0.'

    def _out_of_time(self, task: int) -> str:
        if self._sim.settings[0].last_instant < END_OF_TIME and not self._operation(task).pausable:
            return f"No shift is long enough for {self._name(task)}, which may not pause. Make its lots smaller."
        return f"The schedule runs past the last instant that can be planned, at {self._name(task)}."

    def _impossible_lot(self, order: int) -> str:
        technology = self._sim.orders[order].technology
        cause = self._crowded_assembly(technology) or self._blocked_changeover(technology) or _IN_ITS_OWN_WAY
        name = self._work.technology_list[technology].name
        return f'Order {self._project.orders[order].name} cannot be made: in technology "{name}", {cause}.'

    def _crowded_assembly(self, technology: int) -> str | None:
        operations, route = self._work.operations_of(technology), self._work.routes[technology]
        for operation, inputs in zip(operations, route.shape.predecessors, strict=True):
            held = Counter(operations[source].group for source in inputs if route.blocks[source])
            for group, count in held.items():
                crowd = [operations[source] for source in inputs if operations[source].group == group]
                machines = sorted({machine.name for each in crowd for machine in self._machines_for(each)})
                if count > len(machines):
                    return (
                        f"{operation.name} needs {' and '.join(each.name for each in crowd)} at once, but they can "
                        f'only wait on {", ".join(machines)}, and the store of "{group}" cannot take them'
                    )
        return None

    def _blocked_changeover(self, technology: int) -> str | None:
        sim, operations, route = self._sim, self._work.operations_of(technology), self._work.routes[technology]
        first = sim.technologies[technology].first_operation
        for at, inputs in enumerate(route.shape.predecessors):
            for source in filter(route.blocks.__getitem__, inputs):
                names = {each.name for step in (source, at) for each in self._machines_for(operations[step])}
                machine = sim.machines[self._work.plant.machine_index[min(names)]]
                families = sim.operations[first + source].family, sim.operations[first + at].family
                if len(names) == 1 and changeover_time(sim, machine, *families) > 0:
                    return (
                        f"{operations[at].name} needs a changeover on {min(names)}, which the output of "
                        f"{operations[source].name} blocks, having no store to go to"
                    )
        return None

    def _unfinished(self) -> list[int]:
        tasks = self._sim.tasks[: self._sim.status[0].task_count]
        return [index for index, task in enumerate(tasks) if task.started < task.parts]

    def _closed_machines(self) -> str | None:
        for task in self._unfinished():
            row, operation = self._sim.tasks[task], self._operation(task)
            machines = (
                self._machines_for(operation) if row.machine == NONE else [self._work.plant.members[row.machine][1]]
            )
            if any(each.available_until is None for each in machines) or self._waits_for_its_turn(task):
                continue
            closing = ", ".join(
                f"{each.name} at {self._clock.format_instant(each.available_until or 0)}" for each in machines
            )
            message = f"No window is left for {self._name(task)} before its machines close ({closing})."
            if all(self._is_too_short(each, task) for each in self._machines_for(operation)):
                return f"{message} The window is too short for this order under any algorithm."
            return (
                message if self._lot_numbers else f"{message} Another rule or lot size, or kwsp solve, may find room."
            )
        return None

    def _waits_for_its_turn(self, task: int) -> bool:
        row = self._sim.tasks[task]
        if not (self._sim.task_constraints and self._sim.task_constraints[task].in_sequence):
            return False
        return self._obstacle(task) is not None and row.machine != NONE

    def _is_too_short(self, machine: Machine, task: int) -> bool:
        operation, order = self._operation(task), self._project.orders[self._sim.tasks[task].order]
        time = operation.time_on(machine.name) or 0
        items = -(-order.quantity // len(self._machines_for(operation)))
        earliest_end = max(order.release, machine.available_from) + run_duration(
            time, items, operation.time_per_lot_on(machine.name)
        )
        return machine.available_until is not None and earliest_end > machine.available_until

    def _deadlock(self) -> str:
        """Follow what waits for what until it comes round."""
        unfinished = self._unfinished()
        if not unfinished:
            return "No line is open for the batches that are left."
        task, steps = unfinished[0], {}
        while task not in steps and (obstacle := self._obstacle(task)) is not None:
            steps[task], task = obstacle
        if task not in steps:
            return self._no_way_forward(task)
        circle = list(steps.values())[list(steps).index(task) :]
        listed = circle if len(circle) <= _LONGEST_CHAIN else [*circle[: _LONGEST_CHAIN - 2], "…", circle[-1]]
        return f"The lots would wait for each other for ever: {'; '.join(listed)}."

    def _no_way_forward(self, task: int) -> str:
        lot = self._sim.lots[self._sim.tasks[task].lot]
        usable = [each for other in range(task, lot.stop_task) for each in self._machines_for(self._operation(other))]
        closing = sorted({each.name for each in usable if each.available_until is not None})
        cause = f" without {', '.join(closing)}, whose window is too short for it" if closing else ""
        return f"No safe way forward was found for {self._name(task)}{cause}. Another rule or smaller lots may help."

    def _obstacle(self, task: int) -> tuple[str, int] | None:
        """What keeps a task's next part from starting, in words, and the task that would have to go on first."""
        sim, row = self._sim, self._sim.tasks[task]
        operation = sim.operations[row.operation]
        for link in sim.links[operation.first_predecessor : operation.first_successor]:
            if sim.tasks[task + link].started <= row.started:
                return f"{self._name(task)} needs {self._operation(task + link).name} first", task + link
        if row.machine == NONE:
            return None
        machine, name = sim.machines[row.machine], self._work.plant.machine_names[row.machine]
        if row.started == 0 and machine.next_in_sequence not in (NONE, task):
            ahead = machine.next_in_sequence
            return f"{self._name(task)} comes after {self._name(ahead)} on {name}", ahead
        if machine.task == NONE:
            return None
        holder = sim.tasks[machine.task]
        made = sim.operations[holder.operation]
        for link in sim.links[made.first_successor : made.stop_successor] if machine.blocked else ():
            if sim.tasks[machine.task + link].started < holder.started:
                return f"{self._name(task)} needs {name}, which {self._name(machine.task)} blocks", machine.task + link
        if machine.task != task and holder.started < holder.parts:
            cause = f"{self._name(task)} needs {name}, which {self._name(machine.task)} has not finished with"
            return cause, machine.task
        return None
