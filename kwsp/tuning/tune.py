"""Tuning: one search, on one or more order books, judged against the presets on those and on books held out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kwsp.checker.check import verified
from kwsp.errors import InfeasibleError, InputError, known
from kwsp.model.control import Control
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.simulate import simulate
from kwsp.tuning.auto import refine_chosen, run_auto
from kwsp.tuning.evol import Evol, Story, run_evol
from kwsp.tuning.parameters import ParameterSet
from kwsp.tuning.presets import Baselines, cost_of, measure_presets, try_out
from kwsp.tuning.ranges import parse_ranges
from kwsp.tuning.search import Evolution, evolve, monte_carlo
from kwsp.tuning.space import Range, Space
from kwsp.tuning.spaces import space_over, tidied
from kwsp.tuning.trials import SearchStage, Trials
from kwsp.tuning.workers import Runner, open_workers

METHODS = {"auto": "Automatic", "monte-carlo": "Monte Carlo", "evolution": "Evolutionary search", "evol": "EVOL"}


class Book(NamedTuple):
    """A plant with one set of orders, such as a week's."""

    name: str
    project: Project


@dataclass(frozen=True)
class TuningRequest:
    """What to tune, and how. The first book's objective holds for all; `vary` has texts for `parse_ranges`."""

    books: Sequence[Book]
    held_out: Sequence[Book] = ()
    method: str = "auto"
    start: Control = field(default_factory=Control)
    vary: Sequence[str] = ()
    evolution: Evolution = field(default_factory=Evolution)
    evol: Evol = field(default_factory=Evol)
    cluster: str | None = None


class BookCosts(NamedTuple):
    """Costs on one book. The preset is the best on this very book, which a planner could know only afterwards."""

    book: str
    held_out: bool
    start: float
    preset: str
    preset_cost: float
    tuned: float


@dataclass(frozen=True)
class Tuned:
    """The result of tuning, with the first book's schedule. `kept` names a preset or start that no trial beat."""

    method: str
    project: Project
    objective: Objective
    control: Control
    schedule: Schedule
    ranges: Sequence[Range]
    overall: SearchStage
    stages: Sequence[SearchStage]
    improvements: Sequence[tuple[int, float]]
    comparisons: Sequence[BookCosts]
    all_presets_tried: bool
    seconds: float
    kept: str | None = None
    story: Story | None = None
    trouble: str | None = None


def tune(request: TuningRequest, budget: Budget, monitor: Monitor | None = None) -> Tuned:
    everything = _checked_books(request)
    books, start = everything[: len(request.books)], request.start
    objective = Objective.parse(books[0].objective)
    try_out(books[0], start)
    space = _space(request, books)
    with open_workers(budget, monitor, request.cluster) as workers:
        trials = Trials(Runner(workers, Meter(budget, monitor)), objective)
        baselines = measure_presets(everything, start, trials.runner)
        story = _search(request, books, space, baselines, trials)
        seconds = trials.meter.elapsed
    control, kept = _winner(request, space, baselines, trials)
    schedule = verified(books[0], simulate(books[0], control)).model_copy(update={"evaluations": trials.overall.size})
    costs = [objective.cost(schedule.measures), *(cost_of(book, control) for book in everything[1:])]
    comparisons = [
        BookCosts(book.name, index >= len(books), float(baselines.costs[0, index]), *baselines.best_preset(index), cost)
        for index, (book, cost) in enumerate(zip([*request.books, *request.held_out], costs, strict=True))
    ]
    return Tuned(
        method=request.method,
        project=books[0],
        objective=objective,
        control=control,
        schedule=schedule,
        ranges=space.ranges if space else (),
        overall=trials.overall,
        stages=trials.stages,
        improvements=trials.improvements,
        comparisons=comparisons,
        all_presets_tried=baselines.complete,
        seconds=seconds,
        kept=kept,
        story=story,
        trouble=workers.trouble,
    )


def _checked_books(request: TuningRequest) -> list[Project]:
    """The books to tune on, then those held out, all under one objective."""
    known("method", request.method, METHODS, f" There are: {', '.join(METHODS)}.")
    first, *others = [*request.books, *request.held_out]
    if request.method == "evol" and others:
        raise InputError(
            "EVOL corrects the priorities of single orders, so it takes one order book and holds none out."
        )
    if request.method == "evol" and request.vary:
        raise InputError("EVOL varies no parameters: it corrects the priorities of single operations.")
    if not any(book.project.orders for book in request.books):
        raise InputError(f"{first.name}: there are no orders to tune on.")
    groups = {group.name for group in first.project.groups}
    for book in others:
        if differing := sorted(groups ^ {group.name for group in book.project.groups}):
            raise InputError(
                f'{book.name} and {first.name} are not of one plant: only one has the group "{differing[0]}".'
            )
        if book.project.time_unit != first.project.time_unit:
            raise InputError(
                f"{book.name} counts time in {book.project.time_unit}, and {first.name} in {first.project.time_unit}."
            )
    for book in request.held_out:
        for seen in request.books:
            if (book.project.orders, book.project.technologies) == (seen.project.orders, seen.project.technologies):
                raise InputError(f"{book.name} cannot be held out: it has the same orders as {seen.name}.")
    objective = {"objective": first.project.objective}
    return [first.project, *(book.project.model_copy(update=objective) for book in others)]


def _space(request: TuningRequest, books: Sequence[Project]) -> Space | None:
    if request.method == "evol" or (request.method == "auto" and not request.vary):
        return None
    tunables = ParameterSet(books, request.start)
    ranges = parse_ranges(request.vary, tunables) if request.vary else tunables.usual()
    if not ranges:
        raise InputError(
            "No parameter of this algorithm can change the schedule. Start from another, or use the method auto."
        )
    return space_over(tunables, ranges)


def _search(
    request: TuningRequest, books: Sequence[Project], space: Space | None, baselines: Baselines, trials: Trials
) -> Story | None:
    if request.method == "evol":
        return run_evol(books[0], request.start, trials, request.evol)
    if space is None:
        run_auto(books, baselines, trials)
    elif request.method == "auto":
        refine_chosen(space, trials)
    elif request.method == "evolution":
        evolve(space, trials, request.evolution)
    else:
        monte_carlo(space, trials)
    return None


def _winner(
    request: TuningRequest, space: Space | None, baselines: Baselines, trials: Trials
) -> tuple[Control, str | None]:
    """Where the planner chose what to vary, the result stays within that choice even if a preset does better."""
    rival, rival_cost = baselines.ranked(len(request.books))[0]
    if not request.vary and request.method != "evol" and math.isfinite(rival_cost) and rival_cost <= trials.best_cost:
        return rival, "the algorithm that it started from" if rival is request.start else f"the preset {rival.name}"
    if (control := trials.best_control) is None:
        failed = (
            request.start if space is None else space.control_with(space.values_at(np.full(len(space.ranges), 0.5)))
        )
        for book in request.books:
            simulate(book.project, failed)  # raises with the cause
        raise InfeasibleError("No trial gave a schedule.")
    return tidied(control, request.books[0].project).model_copy(update={"name": f"Tuned ({request.method})"}), None
