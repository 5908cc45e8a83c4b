import math
from copy import copy
from itertools import product

import pytest

from kwsp.checker.check import check
from kwsp.errors import InfeasibleError
from kwsp.exact.beam_search import BeamSearch
from kwsp.exact.incumbent import Incumbent
from kwsp.exact.paper import PaperSearch, PaperSettings
from kwsp.exact.pricing import Pricing
from kwsp.exact.problem import Counts, problem_of
from kwsp.exact.relaxation import relaxation_of
from kwsp.exact.solve import solve_exactly
from kwsp.localopt.parallel_machines.shop import ParallelShop
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget
from tests.exact.tiny import plain_case, solved_case

AMPLE = Budget(evaluations=10**9, workers=1)
MEMORY = 2**30
SEEDS = range(220)
EVERY_SETTING = [
    PaperSettings(*choices)
    for choices in product(("fifo", "lifo", "least-bound"), (None, 1, 2), *[(True, False)] * 3)
    if choices[1] != 2 or all(choices[2:])
]


def searchable(cases):
    """The cases in which each job fits somewhere on its own, as the searches require."""
    for project, optimum in cases:
        shop = ParallelShop(project)
        problem = problem_of(shop)
        if problem.least_costs[0].max() < math.inf:
            yield shop, problem, optimum


def test_the_default_equals_brute_force():
    infeasible = 0
    for seed in SEEDS:
        project, optimum = solved_case(seed)
        if optimum == math.inf:
            infeasible += 1
            with pytest.raises(InfeasibleError, match="Proven infeasible"):
                solve_exactly(project, AMPLE)
            continue
        outcome = solve_exactly(project, AMPLE)
        assert outcome.cost == pytest.approx(optimum), seed
        assert outcome.schedule.optimal and outcome.schedule.lower_bound == outcome.cost, seed
        assert check(project, outcome.schedule).faults == [], seed
    assert 20 < infeasible < len(SEEDS) / 2


def test_the_papers_algorithm_equals_brute_force_under_every_setting():
    removed = dict.fromkeys(("exhausted", "dominated", "sounded"), 0)
    for shop, problem, optimum in searchable(map(solved_case, SEEDS)):
        blank = Incumbent(shop, problem)
        for settings in EVERY_SETTING:
            incumbent = copy(blank)
            counts = PaperSearch(problem, incumbent, settings).run(Meter(AMPLE), MEMORY)
            assert incumbent.is_settled and math.isclose(incumbent.cost, optimum, abs_tol=1e-6), settings
            assert counts.most_held <= (settings.states_per_stage or math.inf) * len(shop.jobs)
            for name, is_on in zip(removed, (settings.exhaustion, settings.dominance, settings.sounding), strict=True):
                assert is_on or getattr(counts, name) == 0
                removed[name] += getattr(counts, name)
    assert all(removed.values())


@pytest.mark.parametrize("price_steps", [0, 15])
def test_beams_find_the_optimum_unaided_and_narrow_ones_give_valid_bounds(price_steps):
    """With no first schedule from the annealing, which would hide a state that was wrongly dropped."""
    cases = [*map(solved_case, SEEDS), *(solved_case(seed, 6) for seed in range(30)), *map(plain_case, range(30))]
    for shop, problem, optimum in searchable(cases):
        relaxed = relaxation_of(problem)
        pricing = Pricing(relaxed)
        for _ in range(price_steps):
            pricing.step(optimum + 1)
        pricing.write_tables()
        assert pricing.bound <= optimum * (1 + 1e-9) + 1e-6
        for width in (1, 10_000):
            incumbent = Incumbent(shop, problem)
            BeamSearch(problem, relaxed, incumbent, Counts(), width, MEMORY).run(Meter(AMPLE))
            assert incumbent.bound <= optimum * (1 + 1e-9) + 1e-6
        assert incumbent.is_settled and incumbent.cost == pytest.approx(optimum)


@pytest.mark.parametrize("selection", ["fifo", "lifo", "least-bound"])
def test_an_early_stop_of_the_papers_algorithm_keeps_its_error_bound(selection):
    unsettled = 0
    for shop, problem, optimum in searchable(solved_case(seed, 6) for seed in range(30)):
        incumbent = Incumbent(shop, problem)
        PaperSearch(problem, incumbent, PaperSettings(selection)).run(Meter(Budget(evaluations=60)), MEMORY)
        assert incumbent.bound - 1e-6 <= optimum <= incumbent.cost + 1e-6
        unsettled += not incumbent.is_settled
    assert unsettled > 5
