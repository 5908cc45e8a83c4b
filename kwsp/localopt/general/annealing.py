"""Simulated annealing, and the descent that decides between schedules of equal cost."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.costs import guided_cost_of
from kwsp.localopt.general.keeping import after_trial, is_better, tolerance
from kwsp.localopt.general.moves.kinds import draw_kind, make_move
from kwsp.localopt.general.timing.evaluation import evaluate
from kwsp.localopt.general.trial import KEPT, TRIAL, accept, take_back
from kwsp.search.annealing import allowed_rise

_WORK_PER_DRAW, _WORK_PER_TRIAL = 3, 7


@jitable
def anneal(search: Search, temperature: float) -> None:
    """Try one random move. At a temperature of 0 the move must not worsen the tie-break either."""
    progress, kind = search.progress[0], draw_kind(search)
    counts, work_before, former = search.kinds[kind], progress.work, guided_cost_of(search, KEPT)
    rise = allowed_rise(temperature, search.rng) + tolerance(former)
    progress.work += _WORK_PER_DRAW
    if make_move(search, kind, rise):
        progress.work += _WORK_PER_TRIAL
        cost = evaluate(search, former + rise)
        if cost <= former + rise and (temperature > 0 or not _is_worse(search, cost, former)):
            counts.travel += abs(cost - former)
            accept(search)
    if progress.touched_count > 0 or progress.stop_changed > 0:
        take_back(search)
    counts.drawn += 1
    counts.work += progress.work - work_before
    after_trial(search)


@inlined
def _is_worse(search: Search, cost: float, former: float) -> bool:
    return is_better(former, search.totals[KEPT].tie, cost, search.totals[TRIAL].tie)
