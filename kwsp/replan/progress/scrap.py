"""The materials that scrap has used. Its items leave the plan's past runs, so the project's stocks must lose them."""

from collections.abc import Mapping, Sequence

from kwsp.errors import InfeasibleError
from kwsp.model.bill_of_materials import shortages
from kwsp.model.project import Project
from kwsp.model.resources import Material
from kwsp.model.schedule import Run
from kwsp.model.stocks import Movement, movements
from kwsp.model.usage import TOLERANCE
from kwsp.replan.progress.floor import Floor


def count_waste(floor: Floor, run: Run, items: int) -> None:
    """Scrap has used what its operation consumes, and those before it, and those begun on other branches."""
    own_part = (each for each in floor.lot_of(run) if each.part == run.part and floor.has_begun(each))
    beside = [each for each in own_part if each.start < run.end and run not in floor.upstream(each)]
    for each in {each.operation: each for each in (run, *floor.upstream(run), *beside)}.values():
        for name, amount in floor.plant.step(each).operation.consumes.items():
            if amount:
                floor.waste[name] = floor.waste.get(name, 0) + amount * items


def without_waste(floor: Floor, project: Project) -> Project:
    """Raises InfeasibleError if too little is left for the orders."""
    if not floor.waste:
        return project
    past = movements(floor.plant, floor.begun_runs())
    materials = [
        _reduced(floor, each, past[each.name]) if each.name in floor.waste else each for each in project.materials
    ]
    project = project.model_copy(update={"materials": materials})
    if short := next((each for each in shortages(project) if each.material in floor.waste), None):
        raise InfeasibleError(
            f"The scrap used {floor.waste[short.material]:,.10g} of {short.material}, so {short}. "
            "Add a delivery, and enter the report again."
        )
    return project


def _reduced(floor: Floor, material: Material, past: Sequence[Movement]) -> Material:
    """The waste comes off the opening stock, and off past deliveries where other runs had needed that stock."""
    name, left = material.name, floor.waste[material.name]
    times = [-1, *(time for time, _ in material.deliveries)]
    amounts = [material.stock, *(amount for _, amount in material.deliveries)]
    spare = _spare_after_each_run(material, past)
    # The floor may have gone below the minimum, which only its reported runs are free to do.
    for judged in (list(spare), [each for each in spare if not each[1]]):
        for at in sorted(range(len(times)), key=times.__getitem__):
            limits = (spare[each] for each in judged if each[0] >= times[at])
            if times[at] <= floor.now and (taken := min(left, amounts[at], *limits)) > 0:
                amounts[at], left = round(amounts[at] - taken, 12), left - taken
                spare = {each: rest - taken * (each[0] >= times[at]) for each, rest in spare.items()}
    if (gone := floor.waste[name] - left) > 0:
        floor.notes.append(f"The scrap used {gone:,.10g} of {name}, which is taken off the stock.")
    if left > TOLERANCE:
        floor.notes.append(
            f"The scrap used {left:,.10g} of {name} that came from no stock or delivery, so the plan still counts "
            "on it. Order that much more."
        )
    deliveries = list(zip(times[1:], amounts[1:], strict=True))
    return material.model_copy(update={"stock": amounts[0], "deliveries": deliveries})


def _spare_after_each_run(material: Material, past: Sequence[Movement]) -> Mapping[tuple[int, bool], float]:
    """The stock above the minimum after each taking, by its instant and by whether its run is actual."""
    level, spare = material.stock - material.minimum, {}
    for time, is_taken, amount, run in past:
        level += amount
        if run and is_taken:
            spare[time, run.actual] = level
    return spare
