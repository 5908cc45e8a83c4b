"""The checker: judges a schedule from anywhere against its project. It shares no logic with the simulator."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from kwsp.checker.lots import broken_lots, broken_parts, gather_parts
from kwsp.checker.machines import broken_machine_rules
from kwsp.checker.stores import broken_store_rules
from kwsp.checker.swaps import swaps
from kwsp.checker.visits import Parts, link
from kwsp.errors import KwspError
from kwsp.model.bulk import collector_paused
from kwsp.model.measures import measure_lines
from kwsp.model.plant_index import PlantIndex, machine_lines
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.model.time.clock import Clock
from kwsp.model.validation import validate

MOST_FAULTS = 100
AnySchedule = TypeVar("AnySchedule", bound=Schedule)


@dataclass(frozen=True)
class Verdict:
    """The checker's result.

    `faults` has up to a hundred broken rules, in words. `measures` is empty unless the runs keep every rule.
    """

    faults: list[str]
    measures: dict[str, int | float]

    @property
    def feasible(self) -> bool:
        return not self.faults


def check(project: Project, schedule: Schedule) -> Verdict:
    """Test every rule of the plant, and the measures that the schedule claims."""
    validate(project)
    with collector_paused():
        plant, lines = PlantIndex(project, schedule.runs), machine_lines(schedule.runs)
        for stage in _stages(plant, schedule, lines):
            if faults := list(islice(stage, MOST_FAULTS)):
                return Verdict(faults, {})
        measures = measure_lines(plant, lines)
    false_claims = [
        f"The schedule gives {name} as {claimed}, but it is {measures[name]}."
        for name, claimed in schedule.measures.items()
        if name in measures and not abs(claimed - measures[name]) <= 1e-6 * max(1, abs(claimed))
    ]
    return Verdict(false_claims, measures)


def verified(project: Project, schedule: AnySchedule) -> AnySchedule:
    """A schedule of our own making, once it has passed. Every search hands its result over through this."""
    if faults := check(project, schedule).faults:
        raise KwspError(f"internal error: KWSP made a schedule that breaks a rule, and withheld it. {faults[0]}")
    return schedule


def _stages(plant: PlantIndex, schedule: Schedule, lines: dict[str, list[Run]]) -> Iterator[Iterator[str]]:
    """Each stage takes for granted what those before it have tested."""
    parts: Parts = {}
    yield gather_parts(plant, schedule.runs, parts)
    yield broken_parts(plant, parts)
    yield broken_lots(plant, parts, schedule)
    clock, linked = Clock(plant.project), link(plant, parts, lines)
    yield broken_machine_rules(plant, linked, clock)
    visits = [visit for line in linked.values() for visit in line]
    yield broken_store_rules(plant, visits, clock)
    yield swaps(plant, visits, clock)
