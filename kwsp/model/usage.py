"""When a schedule uses each person and tool, and how much of each is there."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from kwsp.model.loads import Load
from kwsp.model.plant_index import PlantIndex
from kwsp.model.resources import Resource
from kwsp.model.schedule import Run

# Amounts that differ by less are equal: three times 0.1 fit into 0.3.
TOLERANCE = 1e-9


@dataclass(slots=True)
class Claim:
    """An amount of a resource that is in use from `begin` to `end`. For a load, `run` is the first that asks."""

    begin: int
    end: int
    amount: float
    run: Run
    purpose: Literal["work", "changeover", "tool"]


class StepFunction:
    """A quantity over time. It is `values[i]` from `times[i]` on, and `initial` before the first change."""

    def __init__(self, initial: float, changes: Iterable[tuple[int, float]]) -> None:
        net: defaultdict[int, float] = defaultdict(float)
        for time, change in changes:
            net[time] += change
        self.initial, self.times = initial, sorted(net)
        self.values: list[float] = []
        for time in self.times:
            initial += net[time]
            self.values.append(initial)

    def at(self, time: int) -> float:
        passed = bisect_right(self.times, time)
        return self.values[passed - 1] if passed else self.initial

    def pieces(self, begin: int, end: int) -> Iterator[tuple[int, int, float]]:
        """The spans of constant value between two instants."""
        at, value = bisect_right(self.times, begin), self.at(begin)
        while at < len(self.times) and self.times[at] < end:
            yield begin, self.times[at], value
            begin, value, at = self.times[at], self.values[at], at + 1
        if begin < end:
            yield begin, end, value


def presence(resource: Resource) -> StepFunction:
    """The capacity less what is away, of a resource whose shifts are written out."""
    changes = (change for begin, end, away in resource.absences() for change in ((begin, -away), (end, away)))
    present = StepFunction(resource.capacity, changes)
    present.values = [max(0, round(value, 9)) for value in present.values]
    return present


def in_use(claims: Iterable[Claim]) -> StepFunction:
    return StepFunction(0, (step for each in claims for step in ((each.begin, each.amount), (each.end, -each.amount))))


def served(run: Run, needs: dict[str, float]) -> dict[str, float]:
    """A run's needs by the resources that meet them."""
    if not run.served_by:
        return needs
    amounts: dict[str, float] = {}
    for need, amount in needs.items():
        name = run.served_by.get(need, need)
        amounts[name] = amounts.get(name, 0) + amount
    return amounts


def resource_claims(plant: PlantIndex, loads: Iterable[Load]) -> dict[str, list[Claim]]:
    """The claims on each resource, in no particular order. A need that nobody serves is left out."""
    claims: dict[str, list[Claim]] = {name: [] for name in plant.resources}
    tools = {name for name, resource in plant.resources.items() if resource.kind == "tool"}
    labour = plant.resources.keys() - tools
    held: dict[tuple[str, str, int, str], Claim] = {}
    for load in loads if claims else ():
        for run in load.runs if tools else ():
            for name, amount in served(run, plant.step(run).needs).items():
                if name in tools:
                    claim = Claim(run.changeover_start, run.end, amount, run, "tool")
                    whole_lot = held.setdefault((name, run.order, run.lot, run.operation), claim)
                    whole_lot.begin, whole_lot.end = min(whole_lot.begin, claim.begin), max(whole_lot.end, claim.end)
        for name, claim in _labour_claims(plant, load, labour):
            claims[name].append(claim)
    for (name, *_), claim in held.items():
        claims[name].append(claim)
    return claims


def crew_of(plant: PlantIndex, load: Load, *, changeover: bool) -> dict[str, tuple[float, Run]]:
    """What a load, or its changeover, uses of each resource: the most that any of its runs asks, and that run."""
    crew: dict[str, tuple[float, Run]] = {}
    for run in load.runs if load.changeover or not changeover else ():
        step = plant.step(run)
        for name, amount in served(run, step.changeover_needs if changeover else step.needs).items():
            if name not in crew or amount > crew[name][0]:
                crew[name] = amount, run
    return crew


def _labour_claims(plant: PlantIndex, load: Load, labour: set[str]) -> Iterator[tuple[str, Claim]]:
    for changeover in (False, True):
        if crew := crew_of(plant, load, changeover=changeover):
            for begin, end in load.changeover_spans() if changeover else load.work_spans():
                for name, (amount, run) in crew.items():
                    if name in labour:
                        yield name, Claim(begin, end, amount, run, "changeover" if changeover else "work")
