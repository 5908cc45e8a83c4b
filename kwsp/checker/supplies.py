"""Checks of people, tools and materials. What lies before the plan's `now` has happened, and is not judged."""

from collections.abc import Iterator, Sequence

from kwsp.checker.visits import label
from kwsp.model.faults import shortened
from kwsp.model.loads import Load
from kwsp.model.plant_index import PlantIndex
from kwsp.model.schedule import Run
from kwsp.model.stocks import movements
from kwsp.model.time.clock import Clock
from kwsp.model.usage import TOLERANCE, Claim, StepFunction, crew_of, in_use, presence, resource_claims

_MOST_NAMED = 4
# Of a stock's turnover: the rounding error that a long sum may gather.
_DRIFT = 1e-13


def unserved_needs(plant: PlantIndex, loads: list[Load]) -> Iterator[str]:
    for load in loads if plant.resources else ():
        for run in load.runs:
            step = plant.step(run)
            for need in (*step.needs, *step.changeover_needs) if load.changeover else step.needs:
                name = run.served_by.get(need, need) if run.served_by else need
                if name not in plant.resources and name == need:
                    yield f'{label(run)}: served_by does not say who meets its need of "{need}".'
                elif name not in plant.resources:
                    yield f'{label(run)}: there is no resource "{shortened(name)}".'
                elif name != need and need not in plant.resources[name].skills:
                    yield f'{label(run)}: "{name}" does not have the skill "{need}".'


def broken_resource_rules(plant: PlantIndex, loads: list[Load], now: int, clock: Clock) -> Iterator[str]:
    present = {name: presence(resource) for name, resource in plant.resources.items()}
    for load in loads:
        if load.runs[0].pauses and not load.runs[0].actual:
            yield from _needless_pauses(plant, load, present, clock)
    for name, claims in resource_claims(plant, loads).items():
        yield from _overloads(name, claims, present[name], now, clock)


def broken_stock_rules(plant: PlantIndex, runs: Sequence[Run], now: int, clock: Clock) -> Iterator[str]:
    moved = movements(plant, runs)
    for material in plant.project.materials:
        level = turnover = material.stock
        for time, is_taken, amount, run in moved[material.name]:
            level, turnover = level + amount, turnover + abs(amount)
            slack = TOLERANCE * max(1, -amount) + _DRIFT * turnover
            if run and is_taken and time >= now and level < material.minimum - slack:
                yield (
                    f"{label(run)}: at {clock.format_instant(time)} it takes the stock of {material.name} to "
                    f"{level:.10g}, below its minimum of {material.minimum:.10g}."
                )


def _needless_pauses(plant: PlantIndex, load: Load, present: dict[str, StepFunction], clock: Clock) -> Iterator[str]:
    run = load.runs[0]
    crew = crew_of(plant, load, changeover=False) | crew_of(plant, load, changeover=True)
    labour = [present[name] for name in crew if plant.resources[name].kind == "labour"]
    for begin, _ in run.pauses or ():
        someone_leaves = any(each.at(begin) < each.at(begin - 1) for each in labour)
        if not (someone_leaves or load.machine.working.touches_downtime(begin)):
            yield (
                f"{label(run)}: it pauses at {clock.format_instant(begin)}, when none of its labour leaves "
                "and its machine is not down."
            )


def _overloads(name: str, claims: list[Claim], present: StepFunction, now: int, clock: Clock) -> Iterator[str]:
    """One fault for each stretch of time in which more is in use than there is."""
    used, was_over = in_use(claims), False
    for time in sorted({now, *used.times, *present.times}) if claims else ():
        is_over = time >= now and used.at(time) > present.at(time) + TOLERANCE
        if is_over and not was_over:
            users = [label(each.run) for each in claims if each.begin <= time < each.end]
            named = "; ".join(users[:_MOST_NAMED]) + ("; and more" if len(users) > _MOST_NAMED else "")
            yield (
                f"At {clock.format_instant(time)} there is {present.at(time):.10g} of {name}, "
                f"but {used.at(time):.10g} is in use: {named}."
            )
        was_over = is_over
