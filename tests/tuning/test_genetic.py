"""Genetic programming, and its guard against overfitting."""

import math
from random import Random
from statistics import fmean

import numpy as np
import pytest

from kwsp import Control, Priority, Project, check
from kwsp.jit import Kernel
from kwsp.model.validation import validate
from kwsp.priority.catalogue import PRESETS
from kwsp.priority.expression import NAME, NUMBER, PURE, ZERO
from kwsp.priority.features import DIMENSIONS
from kwsp.priority.notation import formula_text
from kwsp.report.tuning.front import forecast_text
from kwsp.report.tuning.result import tuning_document
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.simulator import Simulator
from kwsp.tuning.genetic.arena import twin
from kwsp.tuning.genetic.breeding import MOST_LENGTH, Breeder, shortenings
from kwsp.tuning.genetic.fitting import rescaled, steps_of
from kwsp.tuning.genetic.forecast import gain_over
from kwsp.tuning.genetic.genome import SHARED, Genome
from kwsp.tuning.genetic.resampling import Resampler
from kwsp.tuning.genetic.vocabulary import Vocabulary
from kwsp.tuning.presets import cost_of
from kwsp.tuning.request import Book, TuningRequest
from kwsp.tuning.scales import PlantScales
from kwsp.tuning.tune import tune
from tests.sim.claim_plants import makeable_plant
from tests.sim.plants import random_plant
from tests.tuning.plants import batch_plant, job_shop, one_machine


def tuned(books, evaluations=600, monitor=None, **more):
    request = TuningRequest([Book(f"week {at}", book) for at, book in enumerate(books)], **more)
    return tune(request, Budget(evaluations=evaluations, workers=1), monitor)


def descendants(project, seed, count):
    """A line of children, each bred from an earlier one."""
    rng, vocabulary = Random(seed), Vocabulary([project], PlantScales([project]))
    breeder, genomes = Breeder(vocabulary, rng), [Genome.of({SHARED: each}) for each in vocabulary.seeds()]
    for _ in range(count):
        child, _ = breeder.child(rng.choice(genomes[-6:]), rng.choice(genomes))
        genomes += [child, rescaled(child, np.random.default_rng(seed).normal(size=len(steps_of(child))))]
    return genomes


def dimension(tree):
    """Worked out afresh, to test what the trees carry."""
    if tree.operator in (NAME, NUMBER):
        return np.array(DIMENSIONS[tree.name] if tree.name else PURE)
    left, right = map(dimension, tree.operands)
    if tree.operator in "*/":
        return left + right if tree.operator == "*" else left - right
    assert ZERO in tree.operands or (left == right).all()
    return np.array(PURE) if tree.operator == ">" else right if tree.operands[0] == ZERO else left


def value(tree, values):
    if not tree.operands:
        return values[tree.name] if tree.name else tree.value
    left, right = (value(operand, values) for operand in tree.operands)
    if tree.operator in ("max", "min"):
        return max(left, right) if tree.operator == "max" else min(left, right)
    if tree.operator == "/" and right < 0.5:
        return math.nan
    return eval(f"({left!r}) {tree.operator.replace('^', '**')} ({right!r})", {"nan": math.nan})


@pytest.mark.parametrize("seed", range(12))
def test_children_are_sound_short_and_give_a_schedule_in_any_plant(seed):
    project = random_plant(Random(seed), surely_makeable=True)
    for genome in descendants(project, seed, 12):
        for _, formula in genome.formulas:
            assert tuple(dimension(formula)) == formula.dimension
            assert sum(part.operator == NAME for part in formula.parts()) <= MOST_LENGTH
        assert math.isfinite(cost_of(project, genome.control(Control())))
    assert all(shorter.length < genome.length for shorter in shortenings(genome))


def test_a_formula_s_text_means_what_its_tree_does():
    rng, compared = Random(1), 0
    for genome in descendants(batch_plant(), 1, 60):
        for _, formula in genome.formulas:
            values = {name: rng.uniform(1, 3) for name in sorted(DIMENSIONS)}
            if not any(math.isnan(value(part, values)) for part in formula.parts()):
                written = eval(formula_text(formula).replace("^", "**"), values)
                assert written == pytest.approx(value(formula, values))
                compared += 1
    assert compared > 100


def test_a_resampled_book_keeps_the_dates_and_draws_whole_orders_from_all_books():
    books = [job_shop(1), job_shop(2)]

    def demands(book):
        routes = {each.name: [(step.group, step.time) for step in each.operations] for each in book.technologies}
        return [(routes[order.technology], order.weight, order.due - order.release) for order in book.orders]

    drawn = Resampler(books, 0).book(3)
    validate(drawn)
    assert [order.release for order in drawn.orders] == [order.release for order in books[1].orders]
    assert {tuple(each in demands(book) for book in books) for each in demands(drawn)} == {(True, False), (False, True)}
    assert drawn == Resampler(books, 0).book(3) != Resampler(books, 1).book(3)


def test_orders_that_are_linked_or_use_materials_stay_in_their_book():
    document = job_shop(1, orders=8).model_dump(exclude_defaults=True) | {"materials": [{"name": "steel", "stock": 1}]}
    document["technologies"][0]["operations"][0]["consumes"] = {"steel": 1}
    document["orders"][2]["after"] = ["O1"]
    resampler = Resampler([Project.model_validate(document)], 0)
    for book in map(resampler.book, range(10)):
        validate(book)
        made = [order.technology for order in book.orders]
        assert (made[:3], book.orders[2].after) == (["T0", "T1", "T2"], ["O1"])
        assert not {"T0", "T1", "T2"} & set(made[3:])


def test_the_interval_holds_the_true_gain_about_95_times_in_100():
    rng, held = np.random.default_rng(0), 0
    for _ in range(400):
        rival = rng.uniform(50, 150, 12)
        gain = gain_over(rival, 0.8 * rival + rng.normal(0, 10, 12))
        held += gain.low < 0.2 < gain.high
    assert 364 < held < 394
    assert gain_over([5, 6], [1, 1]) is gain_over([5, 6, 7], [1, 1, math.inf]) is gain_over([0] * 3, [0] * 3) is None


def test_what_is_found_on_several_books_beats_every_preset_on_new_ones():
    result = tuned([job_shop(seed) for seed in range(3)], 600)
    weeks = [job_shop(seed) for seed in range(10, 40)]
    gain, front = result.discovery.winner.gain, result.discovery.front
    assert result.kept is None and 0 < gain.low < gain.expected < gain.high
    assert [each.length for each in front] == sorted({each.length for each in front})
    presets = [
        Control(priority=Priority(rule=name)) for name in PRESETS if name in ("atcs", "covert", "cr+spt", "wmod")
    ]
    ours, *theirs = (fmean(cost_of(week, control) for week in weeks) for control in (result.control, *presets))
    assert ours < min(theirs)
    assert result.improvements[-1][1] == result.overall.best == fmean(each.tuned for each in result.comparisons)


def test_the_preset_is_recommended_where_nothing_can_beat_it():
    result = tuned([one_machine(times, objective="flow_time") for times in ([3, 9, 4, 1], [7, 2, 8, 5])], 300)
    assert (result.kept, result.control.priority) == ("the preset spt", Priority(rule="spt"))
    assert forecast_text(result).endswith("Use the preset spt.")
    assert tuning_document(result)["forecast"]["gain"] is None


@pytest.mark.parametrize("evaluations", [1, 30, 150, 400])
def test_any_budget_is_kept_and_gives_no_worse_than_the_best_preset(evaluations):
    books = [batch_plant(1, orders=4), batch_plant(2, orders=4)]
    result = tuned(books, evaluations)
    assert result.overall.size == evaluations
    assert check(books[0], result.schedule).faults == []
    best = min(fmean(cost_of(book, Control(priority=Priority(rule=name))) for book in books) for name in PRESETS)
    assert result.overall.best <= best


@pytest.mark.parametrize("seed", range(4))
def test_plants_with_people_ovens_and_materials_are_tuned_alike_on_any_workers(seed):
    request = TuningRequest([Book("week", makeable_plant(Random(seed)))], resample=True)
    one, three = (tune(request, Budget(evaluations=260, workers=workers)) for workers in (1, 3))
    assert check(one.project, one.schedule).faults == []
    assert tuning_document(one) == tuning_document(three)


def test_a_simulator_s_twin_has_its_own_tables_and_the_same_kernel(monkeypatch):
    monkeypatch.setattr(Kernel, "__deepcopy__", lambda *_: pytest.fail("a kernel was copied"), raising=False)
    original = Simulator(makeable_plant(Random(0)))
    copied = twin(original)
    assert not any(np.shares_memory(*pair) for pair in zip(original.sim, copied.sim, strict=True))
    assert copied.project is original.project and copied.work.orders is copied.sim.orders
    assert copied.run() == original.run()


def test_a_stop_keeps_the_leader_and_claims_no_gain():
    monitor = Monitor(lambda progress: progress.stage == "fitting" and monitor.stop())
    result = tuned([job_shop(1), job_shop(2)], 10**6, monitor)
    assert result.overall.size < 10**4 and result.discovery.test_books == 0
    assert "Expected gain" not in forecast_text(result)


def test_one_book_is_resampled_only_on_request():
    assert tuned([job_shop(1)], 20).discovery is tuned([job_shop(1), job_shop(2)], 20, resample=False).discovery is None
    assert tuned([job_shop(1)], 20, resample=True).discovery is not None
