"""Random changes to TRIAL."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.flow_shop.arrays import CURRENT, TRIAL, UNDECIDED, Permutation
from kwsp.search.rng import random_below, random_fraction
from kwsp.sim.core.state import Sim

_REACH, _LONGEST_BLOCK, _MOST_CHANGEOVER_BIAS = 60, 9, 3.0
# Shares of the moves: that may reach anywhere, that change machines, that swap, and of the rest, that move a block.
_FAR, _OTHER_MACHINES, _SWAPS, _BLOCKS = 0.04, 0.2, 0.33, 0.6


@jitable
def change_trial(sim: Sim, listing: Permutation) -> None:
    rng, flow = listing.rng, listing.flow[0]
    flow.changeover_bias = _MOST_CHANGEOVER_BIAS * random_fraction(rng)
    first, stop = _random_stretch(listing)
    flow.first_changed, flow.stop_changed = first, min(stop + 1, len(listing.items))
    kind = random_fraction(rng)
    if kind < _OTHER_MACHINES and _change_turns(sim, listing, first):
        return
    if kind < _OTHER_MACHINES + _SWAPS:
        _swap(listing, first, stop)
        return
    block = 2 + random_below(rng, _LONGEST_BLOCK - 1) if random_fraction(rng) < _BLOCKS else 1
    block = min(block, stop - first - 1)
    _rotate(listing, first, stop, block if random_below(rng, 2) == 0 else stop - first - block)


@inlined
def _random_stretch(listing: Permutation) -> tuple[int, int]:
    """Two places or more, short ones more often. The ends of the list get their fair share."""
    rng, count = listing.rng, len(listing.items)
    reach = count if random_fraction(rng) < _FAR else 1 + random_below(rng, _REACH)
    span = 2 + random_below(rng, min(reach, count - 1))
    overhang = span // 8
    first = min(max(random_below(rng, count - span + 1 + 2 * overhang) - overhang, 0), count - span)
    return first, first + span


@inlined
def _change_turns(sim: Sim, listing: Permutation, first: int) -> bool:
    """Other machines in one group: for a lot, for two, or for all from here on."""
    rng, item = listing.rng, listing.items[listing.lots[TRIAL, first]]
    operation = sim.operations[item.first_operation + random_below(rng, item.stop_operation - item.first_operation)]
    group = operation.group
    size = sim.groups[group].stop_machine - sim.groups[group].first_machine
    if size == 1:
        return False
    stop = listing.flow[0].stop_changed = min(first + 1 + random_below(rng, 3), len(listing.items))
    for place in (first, stop - 1):
        lot = listing.lots[TRIAL, place]
        listing.turns[TRIAL, lot, group] = (listing.turns[CURRENT, lot, group] + 1 + random_below(rng, size - 1)) % size
    return True


@inlined
def _swap(listing: Permutation, first: int, stop: int) -> None:
    """Two lots trade places and machines."""
    one, other = listing.lots[CURRENT, first], listing.lots[CURRENT, stop - 1]
    listing.lots[TRIAL, first], listing.lots[TRIAL, stop - 1] = other, one
    for group in range(listing.turns.shape[2]):
        listing.turns[TRIAL, one, group] = listing.turns[CURRENT, other, group]
        listing.turns[TRIAL, other, group] = listing.turns[CURRENT, one, group]


@inlined
def _rotate(listing: Permutation, first: int, stop: int, leading: int) -> None:
    """The leading lots of a stretch go to its end. A lot that follows another than before chooses machines afresh."""
    for place in range(first, stop):
        source = place + leading
        listing.lots[TRIAL, place] = listing.lots[CURRENT, source if source < stop else source - (stop - first)]
    for place in (first, stop - leading, stop):
        for group in range(listing.turns.shape[2] if place < len(listing.items) else 0):
            listing.turns[TRIAL, listing.lots[TRIAL, place], group] = UNDECIDED


@inlined
def copy_places(listing: Permutation, source: int, target: int, first: int, stop: int) -> None:
    for place in range(first, stop):
        lot = listing.lots[target, place] = listing.lots[source, place]
        for group in range(listing.turns.shape[2]):
            listing.turns[target, lot, group] = listing.turns[source, lot, group]
