import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kwsp.checker.check import check
from kwsp.db.files import load
from kwsp.errors import InfeasibleError
from kwsp.model.control import Control, Priority
from kwsp.model.objective import Objective
from kwsp.report.tuning.result import gain, tuning_document
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.simulate import simulate
from kwsp.tuning.auto import search_controls
from kwsp.tuning.request import METHODS, Book, TuningRequest
from kwsp.tuning.search import Evolution, evolve
from kwsp.tuning.space import Range, Space
from kwsp.tuning.trials import Trials
from kwsp.tuning.tune import tune
from kwsp.tuning.workers import Runner, Threads, open_workers
from tests.tuning.plants import batch_plant, one_machine

# Genetic programming chooses on resampled books, so it promises nothing about one given book.
FITTING = [method for method in METHODS if method != "genetic"]


def tuned(project, method="auto", evaluations=300, workers=1, seed=0, monitor=None, **more):
    budget = Budget(evaluations=evaluations, workers=workers, seed=seed)
    return tune(TuningRequest([Book("week", project)], method=method, **more), budget, monitor)


class Bowl(Space):
    """The cost is the squared distance from (1, 2), so a test can follow the search without a plant."""

    def prepare(self):
        return lambda rows: ((rows - [1, 2]) ** 2).sum(axis=1)


def evolution_by_the_paper(space, seed, total, first, keep, edge):
    """One trial at a time. Gives the size of each stage and the best cost."""
    rng, cost_at = np.random.default_rng(seed), lambda point: space.prepare()(space.values_at(point[None]))[0]
    kept = [(cost_at(point), point) for point in rng.random((first, 3))[:, 1:]]
    sizes = [first]
    while sum(sizes) < total:
        kept, drawn = sorted(kept, key=lambda each: each[0])[:keep], []
        while sum(sizes) + len(drawn) < total and not (drawn and drawn[-1][0] < kept[0][0]):
            choice, *offset = rng.random(3)
            point = (kept[int(choice * keep)][1] + edge * (np.array(offset) - 0.5)).clip(0, 1)
            drawn.append((cost_at(point), point))
        sizes.append(len(drawn))
        kept += drawn
    return sizes, min(cost for cost, _ in kept)


@pytest.mark.parametrize("workers", [1, 3])
def test_evolution_in_batches_equals_the_paper_s_one_trial_at_a_time(workers):
    space = Bowl([], Control(), [Range("x", -5, 5), Range("y", -5, 5)])
    budget = Budget(evaluations=400, workers=workers, seed=7)
    with open_workers(budget) as threads:
        trials = Trials(Runner(threads, Meter(budget)), Objective.parse("makespan"))
        evolve(space, trials, Evolution(first=10, keep=3, edge=0.2))
    sizes, best = evolution_by_the_paper(space, 7, 400, first=10, keep=3, edge=0.2)
    assert len(sizes) > 4
    assert ([stage.size for stage in trials.stages], trials.best_cost) == (sizes, best)
    assert trials.improvements[-1] == (sum(sizes[:-1]), best)


@pytest.mark.parametrize("method", METHODS)
def test_the_answer_depends_on_the_seed_and_not_on_workers_or_batches(method, monkeypatch):
    project = batch_plant()
    expected = tuning_document(tuned(project, method))
    assert tuning_document(tuned(project, method, seed=1)) != expected
    assert tuning_document(tuned(project, method, workers=2)) == expected
    monkeypatch.setattr(Threads, "slice_seconds", 1e-4)
    assert tuning_document(tuned(project, method, workers=3)) == expected


@settings(max_examples=12)
@given(st.integers(0, 1000), st.sampled_from(FITTING), st.sampled_from(["tardiness", "idle_time + makespan"]))
def test_the_result_is_feasible_reproducible_and_no_worse_than_its_start(seed, method, objective):
    project = batch_plant(seed, orders=5).model_copy(update={"objective": objective})
    result = tuned(project, method, evaluations=100)
    (book,) = result.comparisons
    assert check(project, result.schedule).faults == []
    assert simulate(project, Control.model_validate_json(result.control.model_dump_json())).runs == result.schedule.runs
    assert book.tuned == min(result.overall.best, book.start, math.inf if method == "evol" else book.preset_cost)
    assert book.tuned <= book.start
    assert result.overall.size == 100 or method == "evol"


@pytest.mark.parametrize("evaluations", [1, 2, 13, 4100])
def test_auto_spends_exactly_its_budget(evaluations):
    assert tuned(batch_plant(orders=4), evaluations=evaluations).schedule.evaluations == evaluations


@pytest.mark.parametrize("unit", [1, 86_400])
@pytest.mark.parametrize("method", ["auto", "evolution"])
def test_the_default_ranges_work_in_days_and_in_seconds(method, unit):
    assert gain(tuned(batch_plant(orders=12, unit=unit), method, evaluations=1000).comparisons) > 0.1


def test_auto_chooses_lots_and_campaigns():
    lots = search_controls(load("chemical-1"), Budget(evaluations=1000))
    assert max(run.lot for run in simulate(load("chemical-1"), lots.control).runs) > 1
    assert lots.cost == simulate(load("chemical-1"), lots.control).measures["makespan"]
    assert search_controls(load("polystyrene"), Budget(evaluations=30)).control.campaigns.group == "lines"


def test_chosen_ranges_hold_even_where_a_preset_does_better():
    result = tuned(load("chemical-1"), "monte-carlo", 20, vary=["lot_size.maximum=1:2", "w21=500:600"])
    assert result.control.lot_size.maximum in (1, 2)
    assert 500 <= result.control.lot_timing.w21 <= 600
    assert result.kept is None
    assert gain(result.comparisons) < 0


@pytest.mark.parametrize("resample", [True, False])
def test_books_held_out_are_judged_and_never_seen(resample):
    books = [Book(f"week {seed}", batch_plant(seed)) for seed in (1, 2, 3)]
    budget = Budget(evaluations=200)
    judged, alone = (tune(TuningRequest(books[:2], held, resample=resample), budget) for held in (books[2:], ()))
    assert judged.control == alone.control
    assert judged.overall.best == (judged.comparisons[0].tuned + judged.comparisons[1].tuned) / 2
    last, project = judged.comparisons[2], books[2].project
    assert last.held_out
    assert last.tuned == simulate(project, judged.control).measures["tardiness"]
    assert last.preset_cost == simulate(project, Control(priority=Priority(rule=last.preset))).measures["tardiness"]
    assert tuning_document(judged)["held_out_gain"] == (last.preset_cost - last.tuned) / last.preset_cost


@pytest.mark.parametrize("method", FITTING)
def test_a_stop_keeps_the_best(method):
    seen = []

    def note(progress):
        seen.append(progress.best)
        if progress.evaluations >= 10:
            monitor.stop()

    monitor = Monitor(note)
    result = tuned(batch_plant(), method, evaluations=10**9, monitor=monitor)
    assert 10 <= result.overall.size < 10**5
    assert result.schedule.measures["tardiness"] <= seen[-1] == result.overall.best


def test_trials_that_divide_by_zero_are_counted_and_passed_over():
    start = Control(priority=Priority(rule="formula", formula="time / (k > 0)", weights={"k": 1}))
    result = tuned(one_machine([3, 1, 2]), "monte-carlo", 50, start=start, vary=["k=-1:1"])
    assert 10 < result.overall.failed < 40
    assert result.control.priority.weights["k"] > 0
    assert math.isfinite(result.overall.mean)


@pytest.mark.parametrize("method", METHODS)
def test_a_project_that_cannot_be_made_says_why(method):
    project = one_machine([3, 4], groups=[{"name": "saw", "machines": [{"name": "S", "available_until": 5}]}])
    with pytest.raises(InfeasibleError, match="S at 5"):
        tuned(project, method, evaluations=20)
