"""The neighbourhoods and the walks of stage two, after Wala and Gądek-Madeja.

A move is a number here, so that a walk can draw moves at random, go through them all, or make one again.
"""

import math

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.costs import cost_of
from kwsp.localopt.general.keeping import save_if_best, tolerance
from kwsp.localopt.general.moves.lots import move_lots
from kwsp.localopt.general.moves.tasks import move_along_machine, move_to_machine
from kwsp.localopt.general.prices import find_prices
from kwsp.localopt.general.timing.evaluation import evaluate
from kwsp.localopt.general.trial import KEPT, accept, is_movable, last_part_of, take_back
from kwsp.search.annealing import allowed_rise
from kwsp.search.rng import random_below
from kwsp.sim.core.state import NONE

SWAP, INSERTION, CRITICAL, MACHINE, LOT = range(5)
FIRST_IMPROVEMENT, BEST_IMPROVEMENT, TABU, ANNEALING = range(4)

# How many neighbours a task or a lot may pass in one move, and how many machines are on offer to a task.
_REACH, _CRITICAL_REACH, _MOST_MACHINES = 24, 4, 16
_PLACES = 3  # on another machine a task keeps its place in the list, or goes one task sooner or later
_STRIDE = 2_147_483_659  # a prime above any count of moves: stepping by it visits each once, in a scattered order
_TABU_SAMPLE, _TENURE = 40, 6
_DRAWS_BEFORE_GIVING_UP = 5000


@jitable
def walk(search: Search, neighbourhood: int, rule: int, temperature: float) -> None:
    """Look at one neighbour, or end a round by taking the best neighbour seen in it."""
    progress, former = search.progress[0], cost_of(search, KEPT)
    move = _next_move(search, neighbourhood, rule)
    if move == NONE:
        _end_round(search, neighbourhood, rule)
        return
    limit = former + allowed_rise(temperature, search.rng) if rule == ANNEALING else former - tolerance(former)
    if rule == TABU:
        is_tabu = search.tabu_until[move // _variant_count(neighbourhood)] > progress.step
        limit = progress.best_cost - tolerance(former) if is_tabu else math.inf
    limit = limit if progress.pick == NONE else min(limit, progress.pick_cost - tolerance(former))
    cost = evaluate(search, limit)
    if cost <= limit < math.inf or cost < limit:
        if rule == ANNEALING or rule == FIRST_IMPROVEMENT:
            _take(search, neighbourhood)
            return
        progress.pick, progress.pick_cost = move, cost
        save_if_best(search)
    take_back(search)


@inlined
def _next_move(search: Search, neighbourhood: int, rule: int) -> int:
    """Make the next move of the round and return it; NONE if the round is over."""
    progress, variants = search.progress[0], _variant_count(neighbourhood)
    size = len(search.sequence) * variants
    if rule == FIRST_IMPROVEMENT or rule == BEST_IMPROVEMENT:
        while progress.scanned < size:
            progress.scanned, progress.scan_position = progress.scanned + 1, (progress.scan_position + _STRIDE) % size
            if _make(search, neighbourhood, progress.scan_position):
                return progress.scan_position
        return NONE
    progress.scanned += rule == TABU
    for _ in range(_DRAWS_BEFORE_GIVING_UP if progress.scanned <= _TABU_SAMPLE else 0):
        # Short moves are drawn more often, because they succeed more often.
        reach = variants if neighbourhood == MACHINE else min(variants, 2 + random_below(search.rng, variants))
        move = random_below(search.rng, len(search.sequence)) * variants + random_below(search.rng, reach)
        if _make(search, neighbourhood, move):
            return move
    return NONE


@inlined
def _end_round(search: Search, neighbourhood: int, rule: int) -> None:
    progress = search.progress[0]
    progress.step += 1
    if progress.pick == NONE:
        progress.done = rule != TABU or progress.scanned <= _TABU_SAMPLE
        progress.scanned = 0
        return
    moved = progress.pick // _variant_count(neighbourhood)
    search.tabu_until[moved] = progress.step + _TENURE + random_below(search.rng, _TENURE)
    _make(search, neighbourhood, progress.pick)
    evaluate(search, math.inf)
    _take(search, neighbourhood)


@jitable
def _take(search: Search, neighbourhood: int) -> None:
    accept(search)
    save_if_best(search)
    search.progress[0].scanned, search.progress[0].pick = 0, NONE
    find_prices(search)


@inlined
def _variant_count(neighbourhood: int) -> int:
    if neighbourhood == SWAP:
        return 1
    if neighbourhood == MACHINE:
        return _MOST_MACHINES * _PLACES
    return 2 * _CRITICAL_REACH if neighbourhood == CRITICAL else 2 * _REACH


@jitable
def _make(search: Search, neighbourhood: int, move: int) -> bool:
    """Make the trial this neighbour of the kept solution, or say that there is no such neighbour."""
    run, variant = move // _variant_count(neighbourhood), move % _variant_count(neighbourhood)
    node = search.nodes[run]
    if node.part > 0 or not is_movable(search, run):
        return False
    if neighbourhood == MACHINE:
        return move_to_machine(search, run, _machine_on_offer(search, run, variant // _PLACES), variant % _PLACES - 1)
    steps = variant // 2 + 1 if variant % 2 == 0 else -(variant // 2 + 1)
    if neighbourhood == LOT:
        return node.first_output == node.stop_output and move_lots(search, run, steps, 1, math.inf, False)
    if neighbourhood == CRITICAL and search.prices[run].price + search.prices[last_part_of(search, run)].price == 0:
        return False
    return move_along_machine(search, run, steps, 1, False)


@inlined
def _machine_on_offer(search: Search, run: int, option: int) -> int:
    own = search.runs[run].machine
    group = search.plant.groups[search.plant.machines[own].group]
    size = group.stop_machine - group.first_machine
    if option >= size - 1:
        return NONE
    # In a large group the machines on offer differ from task to task.
    offset = 1 + (option + (run if size > _MOST_MACHINES + 1 else 0)) % (size - 1)
    return group.first_machine + (own - group.first_machine + offset) % size
