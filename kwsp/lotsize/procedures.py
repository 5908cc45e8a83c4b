"""WIELKOŚĆ 1–3 and CZAS 1–4 of Wala and Gądek-Madeja, as functions of numbers alone."""

import math

from kwsp.jit import Floats, jitable
from kwsp.model.limits import MAX_TIME

PLUG_IN = 0
FIXED_SIZE, INDICATED_SIZE, THREE_SIZES = 1, 2, 3
LINEAR_INTERVAL, CAPPED_INTERVAL, INDICATED_INTERVAL, THREE_INTERVALS = 1, 2, 3, 4

# 0.1 × 30 is a little over 3 in floating point, and must not round up to 4.
_TOLERANCE = 1e-9


@jitable
def rounded_up(value: float, least: int, most: int) -> int:
    if value >= most:
        return most
    return least if value <= least else math.ceil(value - _TOLERANCE)


@jitable
def indicator(
    weights: Floats, first: int, queue_length: int, queued_work: int, free_room: float, changeover: int
) -> float:
    """The paper's x or y, from the five weights that begin at `first`."""
    value = weights[first] + weights[first + 1] * queue_length + weights[first + 2] * queued_work
    return value + weights[first + 3] * free_room + weights[first + 4] * changeover


@jitable
def items_within(volume: float, item_volume: float, most: int) -> int:
    """MINPA, POZPA or MAXPA as a number of items."""
    if volume >= item_volume * most:
        return most
    return max(1, math.floor(volume / item_volume + _TOLERANCE))


@jitable
def lot_size(procedure: int, minimum: int, desired: int, maximum: int, indicated: float) -> int:
    if procedure == FIXED_SIZE:
        return maximum
    if procedure == THREE_SIZES:
        return _one_of_three(indicated, minimum, desired, maximum)
    return rounded_up(indicated, minimum, maximum)


@jitable
def interval_from_work(procedure: int, constant: float, factor: float, work: float) -> int:
    """CZAS 1 and CZAS 2. `work` is the released lot's time at the watched group."""
    scaled = factor * work
    return rounded_up(constant + scaled if procedure == LINEAR_INTERVAL else min(constant, scaled), 0, MAX_TIME)


@jitable
def interval_from_indicator(procedure: int, minimum: int, desired: int, maximum: int, indicated: float) -> int:
    """CZAS 3 and CZAS 4."""
    if procedure == THREE_INTERVALS:
        return _one_of_three(indicated, minimum, desired, maximum)
    return rounded_up(indicated, minimum, maximum)


@jitable
def _one_of_three(indicated: float, minimum: int, desired: int, maximum: int) -> int:
    if indicated >= maximum - _TOLERANCE:
        return maximum
    return minimum if indicated <= minimum + _TOLERANCE else desired
