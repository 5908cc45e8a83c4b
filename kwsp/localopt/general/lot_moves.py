"""Moves for candidates that rank whole lots and leave the machines to choose, and for the release of lots."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import CURRENT, TRIAL, Search, copy_candidate
from kwsp.localopt.general.moves import REACH
from kwsp.search.rng import random_below, random_fraction


@jitable
def reorder_lots(search: Search) -> bool:
    """Move a lot or a few neighbours elsewhere, or trade two lots. Each lot's tasks keep ranks next to each other."""
    rng, lots = search.rng, len(search.earliness)
    reach = lots if random_below(rng, 8) == 0 else 1 + random_below(rng, REACH)
    span = 2 + random_below(rng, min(reach, lots - 1))
    if span > lots:
        return False
    first = search.rank[search.first_task[random_below(rng, lots)]]
    stop = _after_lots(search, first, span)
    copy_candidate(search, CURRENT, TRIAL)
    kind, block = random_below(rng, 3), 1 if random_below(rng, 3) > 0 else 1 + random_below(rng, 4)
    last = search.rank[search.first_task[search.lot[search.ranked[CURRENT, stop - 1]]]]
    if last == first:
        return False
    if kind == 0:
        _exchange(search, first, _after_lots(search, first, 1), last, stop)
    else:
        middle = _after_lots(search, first, min(block, span - 1) if kind == 1 else max(span - block, 1))
        _exchange(search, first, min(middle, last), min(middle, last), stop)
    return True


@inlined
def _after_lots(search: Search, rank: int, lots: int) -> int:
    while lots > 0 and rank < len(search.rank):
        lot = search.lot[search.ranked[CURRENT, rank]]
        rank, lots = rank + search.first_task[lot + 1] - search.first_task[lot], lots - 1
    return rank


@jitable
def _exchange(search: Search, first: int, first_stop: int, second: int, second_stop: int) -> None:
    """Two stretches of ranks trade places; what lies between them stays between."""
    target = _copy_ranks(search, second, second_stop, first)
    target = _copy_ranks(search, first_stop, second, target)
    _copy_ranks(search, first, first_stop, target)


@inlined
def _copy_ranks(search: Search, first: int, stop: int, target: int) -> int:
    for rank in range(first, stop):
        search.ranked[TRIAL, target + rank - first] = search.ranked[CURRENT, rank]
    return target + stop - first


@jitable
def reweigh_changeovers(search: Search) -> bool:
    copy_candidate(search, CURRENT, TRIAL)
    trial = search.candidates[TRIAL]
    trial.changeover_weight = min(trial.changeover_weight * 4 ** (random_fraction(search.rng) - 0.5), 1e9)
    return trial.changeover_weight > 0


@jitable
def change_release(search: Search) -> bool:
    """Holding a lot back can pay where earliness or work in progress counts."""
    rng, lot = search.rng, random_below(search.rng, len(search.earliness))
    earliest, present = search.earliest[lot], search.release[CURRENT, lot]
    scale = search.strategy[0].time_scale * 4 * random_fraction(rng) ** 3
    change = (1 + int(scale)) * (2 * random_below(rng, 2) - 1)
    if search.earliness[lot] != 0 and random_below(rng, 2) == 0:
        change = search.earliness[lot]
    if max(earliest, present + change) == present:
        return False
    copy_candidate(search, CURRENT, TRIAL)
    search.release[TRIAL, lot] = max(earliest, present + change)
    return True
