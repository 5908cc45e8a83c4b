"""The kinds of move that annealing draws from."""

import math

from kwsp.jit import inlined, jitable, optional
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.moves.choosing import any_run, critical_run, random_sign, random_steps, tight_run
from kwsp.localopt.general.moves.delays import change_delay, release_overtakers
from kwsp.localopt.general.moves.justifying import justify
from kwsp.localopt.general.moves.loads import change_loads
from kwsp.localopt.general.moves.lots import exchange_lots, move_lots
from kwsp.localopt.general.moves.routing import reroute_lot
from kwsp.localopt.general.moves.segments import cross_segments, swap_segments
from kwsp.localopt.general.moves.sizes import resize_lots
from kwsp.localopt.general.moves.tasks import (
    exchange,
    join_family,
    move_along_machine,
    move_in_list,
    move_to_machine,
    other_machine,
    overtake,
    trade_machines,
)
from kwsp.localopt.general.reinsertion.move import reinsert_lots
from kwsp.search.rng import random_below, random_fraction
from kwsp.sim.core.state import NONE

# The first three are screened, and need the propagating pass. The next six are for the sweep.
SWAP_CRITICAL, SWAP_ANY, CROSS = range(3)
SHIFT, EXCHANGE, CHANGE_MACHINE, EXCHANGE_MACHINES, CHANGE_TURN, CHANGE_LOADS = range(3, 9)
OVERTAKE, JOIN_FAMILY, TRADE_MACHINES, MOVE_LOTS, EXCHANGE_LOTS, REROUTE, RESIZE, DELAY = range(9, 17)
# These two look ahead, in a simpler picture of the plant.
REINSERT, JUSTIFY = range(17, 19)
KIND_COUNT = 19

_LONGEST_BLOCK = 8
_REACH, _SHORTEST_REACH = 0.7, 12  # of a lot: as a share of all lots, and in lots
# Estimates are rough, so a move is tried up to this multiple of the allowed rise.
_SCREENING_MARGIN, _MARGIN_WHEN_AIMING = 1.6, 1.1


@inlined
def draw_kind(search: Search) -> int:
    draw, kind = random_fraction(search.rng), 0
    while search.kinds[kind].threshold < draw:
        kind += 1
    return kind


@jitable
def make_move(search: Search, kind: int, allowed_rise: float) -> bool:
    """Change the trial by a random move of this kind, if one can be found."""
    if kind == REINSERT:
        return reinsert_lots(search, allowed_rise)
    if kind == JUSTIFY:
        return justify(search, allowed_rise)
    run = _subject(search, kind)
    if run == NONE:
        return False
    if kind <= CROSS:
        margin = _MARGIN_WHEN_AIMING if search.progress[0].aims else _SCREENING_MARGIN
        limit = margin * allowed_rise if search.parameters[0].is_predictable else math.inf
        if kind == CROSS:
            made = cross_segments(search, run, other_machine(search, run), limit)
        else:
            made = swap_segments(search, run, limit)
    else:
        made = _move_in_sweep(search, kind, run) if kind < OVERTAKE else _move_run(search, kind, run, allowed_rise)
    if made and kind != DELAY and search.parameters[0].rewards_delay:
        release_overtakers(search)
    return made


@inlined
def _subject(search: Search, kind: int) -> int:
    if kind == SWAP_CRITICAL or kind == OVERTAKE:
        return critical_run(search, True)
    if kind == DELAY:
        return any_run(search)
    if kind == SWAP_ANY or kind == SHIFT or random_below(search.rng, 2) == 0:
        return tight_run(search)
    return critical_run(search, False)


@optional
def _move_in_sweep(search: Search, kind: int, run: int) -> bool:
    if kind == CHANGE_LOADS:
        return change_loads(search, run)
    if kind == CHANGE_TURN:
        return move_in_list(search, run, random_below(search.rng, 2) == 0)
    if kind == SHIFT:
        count = 1 if random_below(search.rng, 4) > 0 else 1 + random_steps(search)
        steps = random_sign(search) * random_steps(search)
        return move_along_machine(search, run, steps, count, random_below(search.rng, 2) == 0)
    if kind == CHANGE_MACHINE:
        steps = 0 if search.progress[0].keeps_lots_together else random_sign(search) * (random_steps(search) - 1)
        return move_to_machine(search, run, other_machine(search, run), steps)
    return exchange(search, run, search.runs[run].machine if kind == EXCHANGE else other_machine(search, run))


@inlined
def _move_run(search: Search, kind: int, run: int, allowed_rise: float) -> bool:
    if kind == OVERTAKE:
        return overtake(search, run, search.parameters[0].sweeps and random_below(search.rng, 2) == 0)
    if kind == JOIN_FAMILY:
        return join_family(search, run)
    if kind == TRADE_MACHINES:
        return trade_machines(search, run)
    if kind == REROUTE:
        return reroute_lot(search, run)
    if kind == RESIZE:
        return resize_lots(search, run)
    if kind == DELAY:
        return change_delay(search, run)
    return _move_lot(search, kind, run, allowed_rise)


@inlined
def _move_lot(search: Search, kind: int, run: int, allowed_rise: float) -> bool:
    steps = random_sign(search) * _steps_for_a_lot(search)
    machine = other_machine(search, run) if random_below(search.rng, 2) == 0 else NONE
    if kind == MOVE_LOTS:
        return move_lots(search, run, steps, _block_of_lots(search), allowed_rise, True)
    return exchange_lots(search, run, search.runs[run].machine if machine == NONE else machine, steps, allowed_rise)


@inlined
def _steps_for_a_lot(search: Search) -> int:
    """In an overloaded plant an order may have to go back a long way, so far moves are tried at every scale."""
    if random_below(search.rng, 3) == 0:
        return random_steps(search)
    reach = max(_SHORTEST_REACH, _REACH * len(search.lots))
    return int(2 * math.exp(random_fraction(search.rng) * math.log(reach / 2)))


@inlined
def _block_of_lots(search: Search) -> int:
    if search.progress[0].keeps_lots_together:
        return 1 if random_below(search.rng, 2) == 0 else 2 + random_below(search.rng, _LONGEST_BLOCK - 1)
    return 1 if random_below(search.rng, 3) > 0 else 1 + random_steps(search)
