"""Tuning: one search, on one or more order books, judged against the presets on those and on books held out."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kwsp.checker.check import verified
from kwsp.errors import InfeasibleError, InputError
from kwsp.model.control import Control
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.simulate import simulate
from kwsp.tuning.auto import refine_chosen, run_auto
from kwsp.tuning.evol import Story, run_evol
from kwsp.tuning.genetic.guarded import Discovery, discover
from kwsp.tuning.parameters import ParameterSet
from kwsp.tuning.presets import Baselines, baseline_title, cost_of, measure_presets, try_out
from kwsp.tuning.ranges import parse_ranges
from kwsp.tuning.request import TuningRequest, checked_books, is_guarded
from kwsp.tuning.search import evolve, monte_carlo
from kwsp.tuning.space import Range, Space
from kwsp.tuning.spaces import space_over, tidied
from kwsp.tuning.trials import SearchStage, Trials
from kwsp.tuning.workers import Runner, open_workers, prepare_simulator

# Before and after it, besides one for each book. They matter while the simulator is interpreted.
_SIMULATIONS_OUTSIDE_SEARCH = 3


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
    discovery: Discovery | None = None


def tune(request: TuningRequest, budget: Budget, monitor: Monitor | None = None) -> Tuned:
    everything = checked_books(request)
    books, start = everything[: len(request.books)], request.start
    objective = Objective.parse(books[0].objective)
    for book in everything:
        prepare_simulator(book, budget, monitor)
    began = time.monotonic()
    try_out(books[0], start)
    outside_search = (time.monotonic() - began) * (_SIMULATIONS_OUTSIDE_SEARCH + len(everything))
    space, guarded = _space(request, books), is_guarded(request, books)
    story = discovery = None
    with open_workers(budget, monitor, request.cluster) as workers:
        trials = Trials(Runner(workers, Meter(budget, monitor), books[0]), objective)
        trials.meter.keep_back(min(outside_search, (budget.seconds or 0) / 2))
        baselines = measure_presets(everything, start, trials.runner)
        if guarded:
            discovery = discover(books, baselines, trials, with_lots=request.method == "auto")
        else:
            story = _search(request, books, space, baselines, trials)
        seconds = trials.meter.elapsed
    if discovery is None:
        control, kept = _winner(request, space, baselines, trials)
    else:
        control, kept = _recommendation(request, books, discovery, baselines, trials)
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
        discovery=discovery,
    )


def _space(request: TuningRequest, books: Sequence[Project]) -> Space | None:
    if request.method in ("evol", "genetic") or (request.method == "auto" and not request.vary):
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
        return rival, baseline_title(rival, request.start)
    if (control := trials.best_control) is None:
        failed = (
            request.start if space is None else space.control_with(space.values_at(np.full(len(space.ranges), 0.5)))
        )
        for book in request.books:
            simulate(book.project, failed)  # raises with the cause
        raise InfeasibleError("No trial gave a schedule.")
    return tidied(control, request.books[0].project).model_copy(update={"name": f"Tuned ({request.method})"}), None


def _recommendation(
    request: TuningRequest, books: Sequence[Project], discovery: Discovery, baselines: Baselines, trials: Trials
) -> tuple[Control, str | None]:
    """The winner must pass the test on resampled books. It must also beat the presets on the given books, unless there
    is only one, which is weaker evidence than that test.
    """
    rival, rival_cost = baselines.ranked(len(books))[0]
    winner = None if discovery.is_disproved else discovery.winner
    trusts_test = len(books) == 1 and discovery.test_books > 0
    if winner is not None:
        cost = _mean_cost(books, winner.control)
        if cost < (math.inf if trusts_test and winner.gain else rival_cost):
            trials.note_leader(cost)
            return winner.control.model_copy(update={"name": f"Tuned ({request.method})"}), None
    if trusts_test and math.isfinite(cost := _mean_cost(books, discovery.rival)):
        rival, rival_cost = discovery.rival, cost
    for book in books if math.isinf(rival_cost) else ():
        simulate(book, rival)  # raises with the cause
    trials.note_leader(rival_cost)
    return rival, baseline_title(rival, request.start)


def _mean_cost(books: Sequence[Project], control: Control) -> float:
    return sum(cost_of(book, control) for book in books) / len(books)
