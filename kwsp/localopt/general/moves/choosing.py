"""Which run a move is about: any, or one on a critical chain, the chain of waits that ends in a costly order."""

from kwsp.jit import inlined, jitable, lowest_bit
from kwsp.localopt.general.arrays import Search
from kwsp.search.rng import random_below
from kwsp.sim.core.state import NONE

_DRAWS, _TRIES_FOR_A_TIGHT_RUN = 12, 8
_TIGHT = 0.3  # slack, in typical durations


@inlined
def random_steps(search: Search) -> int:
    """1, 2, 3 and so on, each half as likely as the last: short moves succeed more often."""
    return 1 + lowest_bit(random_below(search.rng, 2**20) | 2**20)


@inlined
def random_sign(search: Search) -> int:
    return 2 * random_below(search.rng, 2) - 1


@jitable
def any_run(search: Search) -> int:
    """A random run that can move, or NONE."""
    first = search.parameters[0].first_free
    for _ in range(_DRAWS):
        run = search.sequence[first + random_below(search.rng, search.progress[0].stop_active - first)]
        if search.runs[run].items > 0:
            return run
    return NONE


@jitable
def tight_run(search: Search) -> int:
    """A random run; in a search that aims, by preference one with little slack. The sweep does not know the slack."""
    parameters, run = search.parameters[0], any_run(search)
    for _ in range(_TRIES_FOR_A_TIGHT_RUN if search.progress[0].aims and not parameters.sweeps else 0):
        if run == NONE or search.prices[run].price > 0 or search.prices[run].slack < _TIGHT * parameters.time_scale:
            break
        run = any_run(search)
    return run


@inlined
def critical_run(search: Search, must_have_waited: bool) -> int:
    """A random critical run, or any run if none is. It can be asked to be one that waited for another lot."""
    progress = search.progress[0]
    count = progress.waiting_count if must_have_waited else progress.critical_count
    if count == 0:
        return any_run(search)
    run = search.critical[random_below(search.rng, count)]
    if progress.aims:
        other = search.critical[random_below(search.rng, count)]
        run = other if search.prices[other].price > search.prices[run].price else run
    return run if search.runs[run].items > 0 else NONE
