"""Which order a line takes for its next campaign, and how many batches (Gądek-Madeja and Wala, 1984)."""

from kwsp.jit import Floats, jitable
from kwsp.lotsize.procedures import rounded_up


@jitable
def campaign_priority(
    weights: Floats, first: int, colour: int, grade: int, left: int, last_colour: int, last_grade: int
) -> float:
    """The terms of c1…c5, which begin at `first`. Colour or grade 0 means that there is none."""
    value = weights[first] * -colour + weights[first + 1] * left
    if last_grade > 0 and grade == last_grade:
        value += weights[first + 2]
    if last_colour > 0 and colour == last_colour:
        value += weights[first + 3]
    elif last_colour > 0:
        value += weights[first + 4] * (1 if colour > last_colour else -1) / (abs(colour - last_colour) + 1)
    return value


@jitable
def campaign_size(weights: Floats, first: int, left: int, cleaning_hours: float) -> int:
    """The rule of c6…c8, with c1 at `first`. The paper does not print it; this one is ours."""
    return rounded_up(weights[first + 5] + weights[first + 6] * left + weights[first + 7] * cleaning_hours, 1, left)
