"""Amounts and fractions of time as whole numbers, so that adding and taking away is exact.

What is asked for is rounded up, and what there is, down. What there is also gets a little under half of the checker's
tolerance, so that three thirds still fit into one.
"""

import math
from decimal import Context, Decimal
from functools import lru_cache

from kwsp.sim.core.state import TIME_FRACTIONS

_LARGEST_SCALE, _LARGEST_SUM = 10**12, 10**17
_TOLERANCE = 4e-10
_EXACT = Context(prec=60)


def scale_for(largest: float) -> int:
    """The finest power of ten in which amounts up to `largest` can be added without overflow."""
    scale = _LARGEST_SCALE
    while scale > 1 and largest * scale > _LARGEST_SUM:
        scale //= 10
    return scale


@lru_cache(maxsize=4096)
def scaled_up(amount: float, scale: int) -> int:
    return min(math.ceil(_EXACT.multiply(Decimal(repr(amount)), scale)), 2 * _LARGEST_SUM)


@lru_cache(maxsize=4096)
def scaled_down(amount: float, scale: int) -> int:
    return min(math.floor(_EXACT.multiply(Decimal(repr(amount)), scale)), 2 * _LARGEST_SUM)


def tolerance(scale: int) -> int:
    return int(_TOLERANCE * scale)


@lru_cache(maxsize=4096)
def whole_and_fraction(time: float) -> tuple[int, int]:
    """A time as whole units and TIME_FRACTIONS of a unit."""
    return divmod(math.ceil(_EXACT.multiply(Decimal(repr(time)), TIME_FRACTIONS)), TIME_FRACTIONS)
