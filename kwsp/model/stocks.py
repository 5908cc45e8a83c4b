"""What a schedule does to the stock of each material."""

from collections.abc import Iterable
from operator import itemgetter
from typing import NamedTuple

from kwsp.model.plant_index import PlantIndex
from kwsp.model.schedule import Run


class Movement(NamedTuple):
    """A change of a stock: a delivery, which has no run, or what a run produces or consumes."""

    time: int
    is_taken: bool
    amount: float  # negative where it is taken
    run: Run | None


def movements(plant: PlantIndex, runs: Iterable[Run]) -> dict[str, list[Movement]]:
    """Each material's movements in turn. At one instant, what arrives counts before what is taken."""
    found = {
        material.name: [Movement(time, False, amount, None) for time, amount in material.deliveries]
        for material in plant.project.materials
    }
    for run in runs if found else ():
        operation = plant.step(run).operation
        for name, amount in operation.produces.items():
            if amount:
                found[name].append(Movement(run.end, False, amount * run.items, run))
        for name, amount in operation.consumes.items():
            if amount:
                found[name].append(Movement(run.start, True, -amount * run.items, run))
    for each in found.values():
        each.sort(key=itemgetter(0, 1))
    return found
