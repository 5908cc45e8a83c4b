"""The checker: judges a schedule from anywhere against its project. It shares no logic with the simulator."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeVar

from kwsp.checker.lots import broken_lots, broken_parts, gather_parts
from kwsp.checker.machines import broken_machine_rules
from kwsp.checker.routes import broken_route_rules
from kwsp.checker.stores import broken_store_rules
from kwsp.checker.supplies import broken_resource_rules, broken_stock_rules, unserved_needs
from kwsp.checker.swaps import swaps
from kwsp.checker.visits import Parts, link
from kwsp.errors import KwspError
from kwsp.model.bulk import collector_paused
from kwsp.model.loads import Load, machine_loads
from kwsp.model.measures import measure_loads
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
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
        plant = PlantIndex(project, schedule.runs)
        lines: dict[str, list[Load]] = {}
        for stage in _stages(plant, schedule, lines):
            if faults := list(islice(stage, MOST_FAULTS)):
                return Verdict(faults, {})
        measures = measure_loads(plant, lines)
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


def _stages(plant: PlantIndex, schedule: Schedule, lines: dict[str, list[Load]]) -> Iterator[Iterator[str]]:
    """Each stage takes for granted what those before it have tested. On the way, `lines` is filled."""
    parts: Parts = {}
    yield gather_parts(plant, schedule.runs, parts)
    yield broken_parts(plant, parts)
    yield broken_lots(plant, parts, schedule)
    lines |= machine_loads(plant, schedule.runs)
    clock, now, visits = Clock(plant.project), schedule.now or 0, link(plant, parts, lines)
    yield chain(broken_machine_rules(plant, lines, clock), broken_route_rules(plant, visits, now, clock))
    yield broken_store_rules(plant, visits, clock)
    yield swaps(plant, visits, clock)
    loads = [load for line in lines.values() for load in line]
    yield unserved_needs(plant, loads)
    yield chain(broken_resource_rules(plant, loads, now, clock), broken_stock_rules(plant, schedule.runs, now, clock))
