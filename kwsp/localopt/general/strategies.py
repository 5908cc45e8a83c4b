"""The rules for walking a neighbourhood. Each call of a rule looks at one neighbour."""

import math

from kwsp.jit import Kernel, by_reference, inlined, jitable
from kwsp.localopt.general.arrays import (
    ANNEALING,
    BEST,
    CRITICAL,
    CURRENT,
    FIRST_IMPROVEMENT,
    INSERTION,
    LOT,
    LOT_ORDER,
    MACHINE,
    MIXED,
    TABU,
    Search,
)
from kwsp.localopt.general.decoding import accept_trial, decode, evaluate_trial
from kwsp.localopt.general.lot_moves import change_release, reorder_lots, reweigh_changeovers
from kwsp.localopt.general.moves import (
    exchange_machines,
    make_move,
    random_move,
    subject_count,
    subject_of,
    variant_count,
)
from kwsp.search.annealing import allowed_rise, steered_by_move
from kwsp.search.rng import random_below
from kwsp.sim.core.measuring import measure_parts
from kwsp.sim.core.state import NONE, Sim

WALK, ADOPT_TRIAL, SHOW_BEST = range(3)
# A prime above any count of moves: stepping by it visits each move once, in a scattered order.
_STRIDE = 2_147_483_659
_TABU_SAMPLE, _TENURE = 40, 6
_DRAWS_BEFORE_GIVING_UP = 2000
_COOLING_RATE = 0.05


@Kernel
def run_walk(simulator: Sim, arrays: Search, job: int, evaluations: int, uphill_share: float) -> None:
    """Spend evaluations on the walk, or start it from TRIAL, or leave the best schedule in the simulator's tables."""
    sim, search = by_reference(simulator), by_reference(arrays)
    strategy = search.strategy[0]
    strategy.spent = 0
    if job == SHOW_BEST:
        if decode(sim, search, BEST) < math.inf:
            measure_parts(sim)
    elif job == ADOPT_TRIAL:
        strategy.done = evaluate_trial(sim, search) == math.inf
        if not strategy.done:
            accept_trial(sim, search)
    while job == WALK and strategy.spent < evaluations and not strategy.done:
        if strategy.rule == ANNEALING:
            _anneal(sim, search, uphill_share)
        elif strategy.rule == TABU:
            _search_with_tabu(sim, search)
        else:
            _descend(sim, search)


@jitable
def _descend(sim: Sim, search: Search) -> None:
    """First or best improvement: ends when a whole round of the neighbourhood brings nothing."""
    strategy = search.strategy[0]
    size = subject_count(search, strategy.neighbourhood) * variant_count(strategy.neighbourhood)
    if strategy.scanned >= size:
        strategy.done = strategy.pick == NONE
        _take_pick(sim, search)
        return
    strategy.scanned, strategy.scan_position = strategy.scanned + 1, (strategy.scan_position + _STRIDE) % size
    if not make_move(sim, search, strategy.neighbourhood, strategy.scan_position):
        return
    cost = evaluate_trial(sim, search)
    if cost >= search.candidates[CURRENT].cost:
        return
    if strategy.rule == FIRST_IMPROVEMENT:
        accept_trial(sim, search)
        strategy.scanned = 0
    elif strategy.pick == NONE or cost < strategy.pick_cost:
        strategy.pick, strategy.pick_cost = strategy.scan_position, cost


@jitable
def _take_pick(sim: Sim, search: Search) -> None:
    strategy = search.strategy[0]
    if strategy.pick != NONE:
        make_move(sim, search, strategy.neighbourhood, strategy.pick)
        evaluate_trial(sim, search)
        accept_trial(sim, search)
    strategy.scanned, strategy.pick = 0, NONE


@jitable
def _search_with_tabu(sim: Sim, search: Search) -> None:
    """Take the best of a sample of neighbours. What was moved lately may move again only to beat the record."""
    strategy = search.strategy[0]
    if strategy.scanned == _TABU_SAMPLE:
        strategy.step += 1
        if strategy.pick != NONE:
            moved = subject_of(search, strategy.neighbourhood, strategy.pick)
            search.tabu_until[moved] = strategy.step + _TENURE + random_below(search.rng, _TENURE)
        _take_pick(sim, search)
        return
    strategy.scanned += 1
    move, record = _draw_move(sim, search, strategy.neighbourhood), search.candidates[BEST].cost
    if move == NONE:
        strategy.done = True
        return
    cost = evaluate_trial(sim, search)
    allowed = cost < record or search.tabu_until[subject_of(search, strategy.neighbourhood, move)] <= strategy.step
    if allowed and cost < (math.inf if strategy.pick == NONE else strategy.pick_cost):
        strategy.pick, strategy.pick_cost = move, cost


@jitable
def _draw_move(sim: Sim, search: Search, neighbourhood: int) -> int:
    for _ in range(_DRAWS_BEFORE_GIVING_UP if subject_count(search, neighbourhood) > 0 else 0):
        move = random_move(sim, search, neighbourhood)
        if make_move(sim, search, neighbourhood, move):
            return move
    return NONE


@jitable
def _anneal(sim: Sim, search: Search, uphill_share: float) -> None:
    """The temperature steers itself so that this share of the worse neighbours is taken, whatever the cost's scale."""
    strategy = search.strategy[0]
    if not _propose(sim, search):
        strategy.done = True
        return
    rise = evaluate_trial(sim, search) - search.candidates[CURRENT].cost
    accepted = rise <= 0
    if 0 < rise < math.inf:
        strategy.temperature = strategy.temperature if strategy.temperature > 0 else rise / 20
        accepted = rise < allowed_rise(strategy.temperature, search.rng)
        strategy.temperature = steered_by_move(strategy.temperature, uphill_share, accepted, _COOLING_RATE)
    if accepted:
        accept_trial(sim, search)


@inlined
def _propose(sim: Sim, search: Search) -> bool:
    strategy = search.strategy[0]
    if strategy.neighbourhood != MIXED and strategy.neighbourhood != LOT_ORDER:
        return _draw_move(sim, search, strategy.neighbourhood) != NONE
    for _ in range(_DRAWS_BEFORE_GIVING_UP):
        draw = random_below(search.rng, 100)
        if strategy.rewards_delay and random_below(search.rng, 3) == 0:
            made = change_release(search)
        elif strategy.neighbourhood == LOT_ORDER:
            made = reweigh_changeovers(search) if draw < 2 else reorder_lots(search)
        else:
            made = _try_mixed_move(sim, search, draw)
        if made:
            return True
    return False


@inlined
def _try_mixed_move(sim: Sim, search: Search, percent: int) -> bool:
    if percent < 20:
        return exchange_machines(sim, search, random_below(search.rng, len(search.rank)))
    kind = MACHINE if percent < 35 else LOT if percent < 55 else INSERTION if percent < 65 else CRITICAL
    return subject_count(search, kind) > 0 and make_move(sim, search, kind, random_move(sim, search, kind))
