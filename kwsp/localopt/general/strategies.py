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
    walk = search.walk[0]
    walk.spent = 0
    if job == SHOW_BEST:
        if decode(sim, search, BEST) < math.inf:
            measure_parts(sim)
    elif job == ADOPT_TRIAL:
        walk.done = evaluate_trial(sim, search) == math.inf
        if not walk.done:
            accept_trial(sim, search)
    while job == WALK and walk.spent < evaluations and not walk.done:
        if walk.rule == ANNEALING:
            _anneal(sim, search, uphill_share)
        elif walk.rule == TABU:
            _search_with_tabu(sim, search)
        else:
            _descend(sim, search)


@jitable
def _descend(sim: Sim, search: Search) -> None:
    """First or best improvement: ends when a whole round of the neighbourhood brings nothing."""
    walk = search.walk[0]
    size = subject_count(search, walk.neighbourhood) * variant_count(walk.neighbourhood)
    if walk.scanned >= size:
        walk.done = walk.pick == NONE
        _take_pick(sim, search)
        return
    walk.scanned, walk.scan_position = walk.scanned + 1, (walk.scan_position + _STRIDE) % size
    if not make_move(sim, search, walk.neighbourhood, walk.scan_position):
        return
    cost = evaluate_trial(sim, search)
    if cost >= search.candidates[CURRENT].cost:
        return
    if walk.rule == FIRST_IMPROVEMENT:
        accept_trial(sim, search)
        walk.scanned = 0
    elif walk.pick == NONE or cost < walk.pick_cost:
        walk.pick, walk.pick_cost = walk.scan_position, cost


@jitable
def _take_pick(sim: Sim, search: Search) -> None:
    walk = search.walk[0]
    if walk.pick != NONE:
        make_move(sim, search, walk.neighbourhood, walk.pick)
        evaluate_trial(sim, search)
        accept_trial(sim, search)
    walk.scanned, walk.pick = 0, NONE


@jitable
def _search_with_tabu(sim: Sim, search: Search) -> None:
    """Take the best of a sample of neighbours. What was moved lately may move again only to beat the record."""
    walk = search.walk[0]
    if walk.scanned == _TABU_SAMPLE:
        walk.step += 1
        if walk.pick != NONE:
            moved = subject_of(search, walk.neighbourhood, walk.pick)
            search.tabu_until[moved] = walk.step + _TENURE + random_below(search.rng, _TENURE)
        _take_pick(sim, search)
        return
    walk.scanned += 1
    move, record = _draw_move(sim, search, walk.neighbourhood), search.candidates[BEST].cost
    if move == NONE:
        walk.done = True
        return
    cost = evaluate_trial(sim, search)
    allowed = cost < record or search.tabu_until[subject_of(search, walk.neighbourhood, move)] <= walk.step
    if allowed and cost < (math.inf if walk.pick == NONE else walk.pick_cost):
        walk.pick, walk.pick_cost = move, cost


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
    walk = search.walk[0]
    if not _propose(sim, search):
        walk.done = True
        return
    rise = evaluate_trial(sim, search) - search.candidates[CURRENT].cost
    accepted = rise <= 0
    if 0 < rise < math.inf:
        walk.temperature = walk.temperature if walk.temperature > 0 else rise / 20
        accepted = rise < allowed_rise(walk.temperature, search.rng)
        walk.temperature = steered_by_move(walk.temperature, uphill_share, accepted, _COOLING_RATE)
    if accepted:
        accept_trial(sim, search)


@inlined
def _propose(sim: Sim, search: Search) -> bool:
    walk = search.walk[0]
    if walk.neighbourhood != MIXED and walk.neighbourhood != LOT_ORDER:
        return _draw_move(sim, search, walk.neighbourhood) != NONE
    for _ in range(_DRAWS_BEFORE_GIVING_UP):
        draw = random_below(search.rng, 100)
        if walk.rewards_delay and random_below(search.rng, 3) == 0:
            made = change_release(search)
        elif walk.neighbourhood == LOT_ORDER:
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
