"""Checks of stores: output must have somewhere to wait, and a tank holds only so much."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from kwsp.checker.visits import Visit, label
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Tank
from kwsp.model.time.clock import Clock

# Volumes are counted in whole grains, so that filling and emptying a tank leaves no rounding error behind.
_GRAINS = 2**64
# Three items of 0.1 fit a tank of 0.3, though their floating-point sum is larger.
_TOLERANCE = 1e-9


def volume(visit: Visit, tank: str) -> int:
    return visit.tanks[tank] * int(visit.step.operation.volume * _GRAINS)


def capacity(tank: Tank) -> int:
    return int(tank.capacity * (1 + _TOLERANCE) * _GRAINS)


def broken_store_rules(plant: PlantIndex, visits: list[Visit], clock: Clock) -> Iterator[str]:
    stays: defaultdict[str, list[Visit]] = defaultdict(list)
    for visit in visits:
        if cause := _misplaced(plant, visit, clock):
            yield f"{label(visit.run)}: {cause}."
        elif visit.run.leave < visit.taken:
            for name in visit.tanks:
                stays[name].append(visit)
    for name, stored in stays.items():
        yield from _overfilled(name, plant.tanks[name][1], stored, clock)


def _misplaced(plant: PlantIndex, visit: Visit, clock: Clock) -> str | None:
    run, when = visit.run, clock.format_instant
    if run.leave > visit.taken:
        event = "its last successor starts" if visit.takers else "its last operation ends"
        return f"it leaves the machine at {when(run.leave)}, after {event} at {when(visit.taken)}"
    if not visit.tanks:
        has_no_place = run.leave < visit.taken and not visit.has_unlimited_store
        return f"its output has nowhere to wait from {when(run.leave)} to {when(visit.taken)}" if has_no_place else None
    for name, items in visit.tanks.items():
        if name not in plant.tanks or plant.tanks[name][0].name != visit.step.operation.group:
            return f'group {visit.step.operation.group} has no tank "{name}"'
        if items < 1:
            return f"it puts {items} items into tank {name}"
        fed = plant.tanks[name][1].feeds
        if fed and not (visit.takers and all(taker.run.machine == fed for taker in visit.takers)):
            return f"tank {name} feeds only {fed}"
    if sum(visit.tanks.values()) != run.items:
        return f"{sum(visit.tanks.values())} items go into tanks, but it has {run.items} and must leave whole"
    return None


def _overfilled(name: str, tank: Tank, stored: list[Visit], clock: Clock) -> Iterator[str]:
    stored.sort(key=lambda visit: visit.run.leave)
    inside: list[tuple[int, int]] = []
    families: Counter[str] = Counter()
    level, limit = 0, capacity(tank)
    for number, visit in enumerate(stored):
        while inside and inside[0][0] <= visit.run.leave:
            gone = stored[heappop(inside)[1]]
            level -= volume(gone, name)
            families[gone.step.family] -= 1
        heappush(inside, (visit.taken, number))
        level += volume(visit, name)
        families[visit.step.family] += 1
        if level > limit:
            cause = f"would hold {level / _GRAINS:.10g}, over its capacity of {tank.capacity:.10g}"
        elif tank.one_family and families[visit.step.family] < len(inside):
            cause = f"takes one family at a time, but would mix {visit.step.family} with another"
        else:
            continue
        yield f"{label(visit.run)}: at {clock.format_instant(visit.run.leave)} tank {name} {cause}."
