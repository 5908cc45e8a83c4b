"""The gain to expect from a control algorithm on new order books, with its confidence interval."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

FEWEST_BATCHES = 3


class Gain(NamedTuple):
    """The share of a rival's cost that an algorithm saves, and the ends of its 95% confidence interval."""

    expected: float
    low: float
    high: float


def gain_over(rival: Sequence[float], own: Sequence[float]) -> Gain | None:
    """From costs on the same batches; None if they are too few, or one gave no schedule, or the rival costs nothing."""
    theirs, ours = np.array(rival), np.array(own)
    if len(ours) < FEWEST_BATCHES or not np.isfinite([theirs, ours]).all() or theirs.mean() == 0:
        return None
    if np.ptp(theirs) == np.ptp(ours) == 0:
        return None  # The books are all alike, and say nothing about new ones.
    from scipy.special import stdtrit

    scale = abs(float(theirs.mean()))
    expected = float((theirs - ours).mean()) / scale
    # The standard error of a ratio of means, by the delta method.
    residuals = ours - theirs * ours.mean() / theirs.mean()
    margin = float(stdtrit(len(ours) - 1, 0.975) * residuals.std(ddof=1)) / scale / math.sqrt(len(ours))
    return Gain(expected, expected - margin, expected + margin)
