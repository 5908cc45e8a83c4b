"""Runs linked to their neighbours along the route and on the machine."""

from collections.abc import Sequence
from dataclasses import dataclass

from kwsp.model.faults import shortened
from kwsp.model.loads import Load
from kwsp.model.plant_index import PlantIndex, RouteStep
from kwsp.model.schedule import Run

# For each order, lot and part, its runs by operation.
Parts = dict[tuple[str, int, int], dict[str, Run]]


@dataclass(slots=True, eq=False)
class Visit:
    """A lot's visit to a machine: a run, linked to its neighbours along the route and on that machine."""

    run: Run
    step: RouteStep
    load: Load
    tanks: dict[str, int]  # empty behind an unlimited store, whatever the run says
    has_unlimited_store: bool
    taken: int  # when its last successor takes its output, or else when it ends
    inputs: Sequence["Visit"] = ()
    takers: Sequence["Visit"] = ()
    previous: Sequence["Visit"] = ()  # those of the load before its own

    @property
    def is_handed_over(self) -> bool:
        """Whether its output goes straight from its machine to the next ones."""
        return bool(self.takers) and not self.tanks and not self.has_unlimited_store


def label(run: Run) -> str:
    part = f", part {run.part}" if run.part != 1 else ""
    return f"{shortened(run.order)} (lot {run.lot}{part}) {shortened(run.operation)} on {shortened(run.machine)}"


def link(plant: PlantIndex, parts: Parts, lines: dict[str, list[Load]]) -> list[Visit]:
    """The visits, machine by machine and in turn. Every part must have all its operations."""
    unlimited = {group.name for group in plant.project.groups if group.store == "unlimited"}
    of_run: dict[int, Visit] = {}
    no_tanks: dict[str, int] = {}
    for line in lines.values():
        previous: list[Visit] = []
        for load in line:
            together = []
            for run in load.runs:
                step = plant.step(run)
                is_free = step.operation.group in unlimited
                tanks = no_tanks if is_free else run.tanks or no_tanks
                of_run[id(run)] = visit = Visit(run, step, load, tanks, is_free, run.end, (), (), previous)
                together.append(visit)
            previous = together
    for runs in parts.values():
        visits = {name: of_run[id(run)] for name, run in runs.items()}
        for visit in visits.values():
            if before := visit.step.before:
                visit.inputs = tuple(map(visits.__getitem__, before))
            if after := visit.step.after:
                visit.takers = takers = tuple(map(visits.__getitem__, after))
                visit.taken = takers[0].run.start if len(takers) == 1 else max(each.run.start for each in takers)
    return list(of_run.values())
