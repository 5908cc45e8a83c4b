"""The lots that a run beat in the queue, found by simulating again up to the instant at which it was chosen."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.model.schedule import Run
from kwsp.sim.core.dispatch import is_eligible
from kwsp.sim.core.queues import goes_before
from kwsp.sim.core.scoring import score
from kwsp.sim.core.state import FINISHED, NONE, TRACED
from kwsp.sim.interpreter import as_python
from kwsp.sim.simulator import Simulator


@dataclass(frozen=True)
class Rival:
    """A lot in the queue. `priority` is None if it cannot run on the machine; `note` says why a better one lost."""

    order: str
    lot: int
    operation: str
    priority: float | None
    chosen: bool = False
    note: str = ""


def rivals(project: Project, control: Control | None, run: Run) -> list[Rival]:
    """The queue from which the run's lot was taken, best first. Empty if this control does not make the run."""
    simulator = Simulator(project, control, engine="auto")
    simulator.run()
    task = _task_of(simulator, run)
    if task is None:
        return []
    simulator.sim.settings["traced_task"] = task
    simulator.sim.settings["traced_attempt"] = simulator.sim.status["attempt"]
    simulator.run()
    return _queue(simulator, task) if simulator.sim.status["outcome"][0] == TRACED else []


def _task_of(simulator: Simulator, run: Run) -> int | None:
    sim, names = simulator.sim, [order.name for order in simulator.project.orders]
    if sim.status["outcome"][0] != FINISHED or run.order not in names:
        return None
    lots = sim.lots[: sim.status["lot_count"][0]]
    for lot in lots[(lots["order"] == names.index(run.order)) & (lots["number"] == run.lot)]:
        for task in range(lot["first_task"], lot["stop_task"]):
            first_run = sim.tasks["first_run"][task]
            starts = sim.runs["start"][first_run : first_run + sim.tasks["parts"][task]]
            if simulator.work.operation_list[sim.tasks["operation"][task]].name == run.operation:
                return task if np.any(starts == run.start) else None
    return None


def _has_claims(sim: Any, task: Any) -> bool:
    operation = sim.operations[task.operation]
    return task.head != NONE or operation.stop_need > operation.first_need or operation.stop_flow > operation.first_flow


def _queue(simulator: Simulator, chosen: int) -> list[Rival]:
    sim = as_python(simulator.sim, simulator.tables)
    machine, now = sim.status[0].culprit_machine, sim.status[0].now
    group = sim.groups[sim.machines[machine].group]
    ranked = []
    lanes = sim.lanes[group.first_lane : group.stop_lane]
    for task in (task for lane in lanes for task in sim.queue[lane.first_in_queue : lane.first_in_queue + lane.length]):
        row, eligible = sim.tasks[task], is_eligible(sim, task, machine)
        note = "" if eligible else "cannot run on this machine"
        if eligible and task != chosen and goes_before(sim, task, chosen):
            note = "withheld: could deadlock the plant" if row.withheld else "does not fit on this machine now"
            note = (
                "lacks a person, tool, material or room ahead" if _has_claims(sim, row) and not row.withheld else note
            )
            note = "held back by the control algorithm" if row.held else note
        rival = Rival(
            order=simulator.project.orders[row.order].name,
            lot=sim.lots[row.lot].number,
            operation=simulator.work.operation_list[row.operation].name,
            priority=score(sim, group, task, machine, now) if eligible else None,
            chosen=task == chosen,
            note=note,
        )
        ranked.append(((not eligible, -row.priority, row.joined, row.order, task), rival))
    return [rival for _, rival in sorted(ranked, key=lambda pair: pair[0])]
