"""Says why a plant with people, tools, materials, ovens or longest waits gave no schedule."""

from collections.abc import Callable, Iterator

from kwsp.model.limits import END_OF_TIME
from kwsp.model.resources import servers
from kwsp.sim.core.claims.serving import serve
from kwsp.sim.core.claims.stocks import materials_ready
from kwsp.sim.core.lookup import fits_into
from kwsp.sim.core.state import NEVER, NONE, OUT_OF_TIME, WAIT_BROKEN
from kwsp.sim.core.timing import duration_of
from kwsp.sim.failures import Failure
from kwsp.sim.obstacles import Attendance, lasting_obstacle

# Of the tasks that were left waiting, only so many are examined.
_MOST_EXAMINED = 50


class ClaimFailure(Failure):
    """The diagnosis of a failed simulation that kept claims. Causes that no control can lift come first."""

    def _unmet_claim(self) -> str | None:
        status = self._sim.status[0]
        if status.outcome == WAIT_BROKEN:
            return self._fixed_work(status.culprit)
        waiting = [task for task in self._unfinished() if self._has_inputs(task)][:_MOST_EXAMINED]
        causes: tuple[Callable[[int], str | None], ...] = (
            self._too_big,
            self._expired,
            self._no_setter,
            self._no_window,
            self._no_material,
        )
        causes += (self._never_served, self._no_way)
        found = (text for cause in causes for task in waiting for each in self._segment(task) if (text := cause(each)))
        if text := lasting_obstacle(self._project) or next(found, None):
            return text
        if status.outcome == OUT_OF_TIME and status.culprit == NONE:
            status.culprit = (waiting or self._unfinished())[0]
        return None

    def _has_inputs(self, task: int) -> bool:
        sim, row = self._sim, self._sim.tasks[task]
        operation, order = sim.operations[row.operation], sim.orders[row.order]
        links = sim.links[operation.first_predecessor : operation.first_successor]
        return order.awaited == 0 and all(sim.tasks[task + link].started > row.started for link in links)

    def _segment(self, task: int) -> Iterator[int]:
        """The task, and what is still to be booked together with it."""
        sim = self._sim
        head, lot = sim.tasks[task].head, sim.lots[sim.tasks[task].lot]
        others = range(task + 1, lot.stop_task) if head != NONE else ()
        yield task
        yield from (
            each for each in others if sim.tasks[each].head == head and sim.tasks[each].started < sim.tasks[each].parts
        )

    def _next_run(self, task: int) -> int:
        return int(self._sim.tasks[task].first_run + self._sim.tasks[task].started)

    def _fixed_work(self, task: int) -> str:
        if task == NONE:
            return "No times were found for these sequences that keep every longest wait and give up every machine."
        if self._operation(task).max_wait is None:
            return f"{self._name(task)} has begun, and cannot make way for the work that is fixed after it."
        return self._cannot_wait(task)

    def _cannot_wait(self, task: int) -> str:
        wait = self._clock.format_duration(self._operation(task).max_wait or 0)
        return (
            f"The output of {self._name(task)} may wait at most {wait}, but its next operation cannot start so soon. "
            "Raise its longest wait, or make the lot again."
        )

    def _too_big(self, task: int) -> str | None:
        sim, row, operation = self._sim, self._sim.tasks[task], self._operation(task)
        items, index = sim.runs[self._next_run(task)].items, self._work.plant.machine_index
        machines = (
            [index[each.name] for each in self._machines_for(operation)] if row.machine == NONE else [row.machine]
        )
        if any(fits_into(sim.machines[each], sim.operations[row.operation], items) for each in machines):
            return None
        names = ", ".join(self._work.plant.machine_names[each] for each in machines)
        return (
            f"{self._name(task)} has {items} items of size {operation.size:g} at once, too many for {names}. "
            "Lower the smallest lot of its technology, or let its lots move in parts."
        )

    def _expired(self, task: int) -> str | None:
        sim, row = self._sim, self._sim.tasks[task]
        operation = sim.operations[row.operation]
        for source in (task + link for link in sim.links[operation.first_predecessor : operation.first_successor]):
            if sim.tasks[source].started > row.started and self._operation(source).max_wait is not None:
                return self._cannot_wait(source)
        return None

    def _no_setter(self, task: int) -> str | None:
        operation = self._operation(task)
        needs = self._project.groups[self._work.plant.group_index[operation.group]].changeover_needs(operation)
        if not needs or self._sim.settings[0].last_instant == END_OF_TIME:
            return None
        cause = Attendance(self._project).unmet(operation, needs)
        return cause and f"The changeover to {self._name(task)} can never be done: {cause}."

    def _no_window(self, task: int) -> str | None:
        closes = all(each.available_until is not None for each in self._machines_for(self._operation(task)))
        return self._closed_machines() if closes else None

    def _no_material(self, task: int) -> str | None:
        time, material = materials_ready(
            self._sim, self._next_run(task), max(self._sim.settings[0].frozen_until, self._sim.status[0].now)
        )
        made_on_the_way = any(
            self._project.materials[material].name in self._operation(each).produces
            for each in range(self._sim.lots[self._sim.tasks[task].lot].first_task, task)
            if time == NEVER and self._sim.tasks[each].started == 0
        )
        if time != NEVER or made_on_the_way:
            return None
        return (
            f"{self._name(task)} lacks {self._project.materials[material].name}, and no order of work was found in "
            "which it is made in time. Raise its stock, or add a delivery."
        )

    def _never_served(self, task: int) -> str | None:
        """A run that finds no time on any of its machines, even with no changeover and nothing else to wait for."""
        sim, run, operation = self._sim, self._next_run(task), self._operation(task)
        row, now = sim.runs[run], max(sim.settings[0].frozen_until, sim.status[0].now)
        if sim.tasks[task].started > 0 or materials_ready(sim, run, now)[0] == NEVER:
            return None
        for machine in (self._work.plant.machine_index[each.name] for each in self._machines_for(operation)):
            row.duration, row.changeover = duration_of(sim, sim.tasks[task], machine, row.items, True), 0
            if serve(sim, run, sim.machines[machine], now, now):
                return None
        needs = self._project.groups[self._work.plant.group_index[operation.group]].needs(operation)
        if not needs:
            return (
                None if operation.pausable else f"No shift is long enough for {self._name(task)}, which may not pause."
            )
        pause = "" if operation.pausable else ", and it may not pause"
        return f"{self._name(task)} never has its machine together with {', '.join(needs)} for long enough{pause}."

    def _tool_of(self, task: int) -> str | None:
        operation, able = self._operation(task), servers(self._project.resources)
        needs = self._project.groups[self._work.plant.group_index[operation.group]].needs(operation)
        return next((need for need in needs if able[need][0].kind == "tool"), None)

    def _advice(self, task: int) -> str:
        """What to look at when the successors of a task cannot follow it in time."""
        sim = self._sim
        operation = sim.operations[sim.tasks[task].operation]
        for link in sim.links[operation.first_successor : operation.stop_successor]:
            group = self._project.groups[sim.operations[sim.tasks[task + link].operation].group]
            if group.changeover_needs_lot and any(each.changeover or group.changeover for each in group.machines):
                return f'The changeovers of group "{group.name}" wait for the lot, so they count towards that.'
        return "Check the times, changeovers and shifts of the operations that follow."

    def _no_way(self, task: int) -> str | None:
        """A lot that had the plant to itself and still found no times."""
        sim = self._sim
        row = sim.operations[sim.tasks[task].operation]
        if row.max_wait != NEVER and row.stop_successor > row.first_successor and sim.tasks[task].head != NONE:
            output, wait = f"the output of {self._name(task)}", self._clock.format_duration(row.max_wait)
            return f"No times were found at which {output} waits at most {wait}. {self._advice(task)}"
        if sim.tasks[task].parts > 1 and (tool := self._tool_of(task)):
            return (
                f"{self._name(task)} holds {tool} until its last part ends, and no times were found at which it can. "
                "Let its lots move whole, or allow smaller ones."
            )
        return None
