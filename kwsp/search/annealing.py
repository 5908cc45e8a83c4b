"""The annealing schedule. It plans the share of moves that go uphill, so it suits costs of any scale."""

import math

from kwsp.jit import Ints, inlined
from kwsp.search.rng import random_fraction


def cooled(first: float, last: float, progress: float) -> float:
    """A value that falls geometrically from `first` to `last` as `progress` goes from 0 to 1."""
    return first * (last / first) ** min(max(progress, 0), 1)


def steered(temperature: float, wanted: float, taken: float) -> float:
    """The temperature after a stretch of the search in which so many uphill moves were wanted, and so many taken."""
    return temperature * min(max((wanted + 4) / (taken + 4), 0.25), 4) ** 0.5


@inlined
def steered_by_move(temperature: float, uphill_share: float, went_uphill: bool, gain: float) -> float:
    """The same after a single move, for kernels that steer as they go."""
    return temperature * (1 + gain * (uphill_share - went_uphill))


@inlined
def allowed_rise(temperature: float, rng: Ints) -> float:
    """Metropolis's rule, drawn ahead of the move, so that its evaluation can stop once it costs more than this."""
    return -temperature * math.log(random_fraction(rng))
