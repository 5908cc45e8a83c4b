"""A schedule's runs as their machines do them: load by load, each with its changeover and its working time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter

from kwsp.model.plant_index import PlantIndex, ResolvedMachine, machine_lines
from kwsp.model.schedule import Run
from kwsp.model.time.spans import Span


@dataclass(slots=True, eq=False)
class Load:
    """The runs that a machine works on at once. Only an oven's load has more than one."""

    runs: list[Run]
    machine: ResolvedMachine
    changeover: int  # the working time that the changeover before it takes
    duration: int  # the working time that it takes, or that it took if it is a report from the floor

    def work_spans(self) -> list[Span]:
        first = self.runs[0]
        return self.machine.working.stretches(first.start, first.end, first.pauses)

    def changeover_spans(self) -> list[Span]:
        """A changeover is worked from its start on, so one that is done ahead ends before the load starts."""
        first, left, spans = self.runs[0], self.changeover, []
        for begin, end in self.machine.working.stretches(first.changeover_start, first.start, first.pauses):
            if left > 0:
                spans.append((begin, min(end, begin + left)))
            left -= end - begin
        return spans


def machine_loads(plant: PlantIndex, runs: Iterable[Run]) -> dict[str, list[Load]]:
    """Each machine's loads in turn. The runs must name the project's orders, operations and machines."""
    return {name: list(_loads(plant, plant.machines[name], line)) for name, line in machine_lines(runs).items()}


def _loads(plant: PlantIndex, machine: ResolvedMachine, line: list[Run]) -> Iterator[Load]:
    family, is_oven = machine.machine.initial_family, machine.load_capacity is not None
    together = (list(runs) for _, runs in groupby(line, attrgetter("start"))) if is_oven else ([run] for run in line)
    for runs in together:
        first, step = runs[0], plant.step(runs[0])
        if first.actual:
            duration = machine.working.worked(first.start, first.end, first.pauses)
        elif is_oven:
            duration = max(plant.step(run).duration(run, in_oven=True) or 0 for run in runs)
        else:
            duration = step.duration(first) or 0
        yield Load(
            runs, machine, machine.changeover(family, step.family) if is_oven or first.part == 1 else 0, duration
        )
        family = step.family
