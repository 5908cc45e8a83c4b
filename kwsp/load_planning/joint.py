"""The joint measure: the probability that all the margins stay above zero at once.

The margins are mean + F z with z standard normal, so their covariance F Fᵀ is never factorised and may be singular.
Along a line through the mean the probability is exact, a chi distribution, and only the line's direction is sampled.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import chdtr, ndtr

from kwsp.load_planning.spread import NormalSpread
from kwsp.search.progress import Monitor

TARGET_ERROR = 0.002
_NEGLIGIBLE_RISK = 1e-5
_WEAKEST_FEW = 100
_STANDARD_ERRORS = 3
_FEWEST_LINES, _MOST_LINES = 2000, 600_000
_MOST_WORK = 1e9
_CELLS_AT_ONCE = 2_000_000


class Estimate(NamedTuple):
    """A sampled probability. The true one lies within `error` of `value`, with a confidence of 99.7 %."""

    value: float
    error: float


def joint_measure(spread: NormalSpread, margins: np.ndarray, seed: int, monitor: Monitor) -> Estimate:
    risks = 1 - spread.measure(np.arange(len(margins)), margins)
    by_risk = np.argsort(risks)
    safe = int(np.searchsorted(np.cumsum(risks[by_risk]), _NEGLIGIBLE_RISK))
    risky, left_out = by_risk[safe:], float(risks[by_risk[:safe]].sum())
    rng = np.random.default_rng(seed)
    if len(risky) > _WEAKEST_FEW:
        # The weakest margins alone give an upper bound, and in a long horizon that is often next to nothing.
        ceiling = sum(_measure_of(spread, margins, risky[-_WEAKEST_FEW:], rng, monitor))
        if ceiling <= TARGET_ERROR:
            return Estimate(0.0, ceiling)
    estimate = _measure_of(spread, margins, risky, rng, monitor)
    return Estimate(estimate.value, estimate.error + left_out)


def _measure_of(
    spread: NormalSpread, margins: np.ndarray, risky: np.ndarray, rng: np.random.Generator, monitor: Monitor
) -> Estimate:
    scores = margins[risky] / spread.sds[risky]
    loadings = sparse.csr_array(sparse.diags_array(1 / spread.sds[risky]) @ spread.loadings(risky))
    value, ceiling = 1.0, 1.0
    groups = _independent_groups(loadings)
    for done, rows in enumerate(groups):
        # A group's error is multiplied by all that came before, so once the product is small, little care is needed.
        spare = max(TARGET_ERROR - (ceiling - value), TARGET_ERROR / 4)
        wanted = spare / max(ceiling, 1e-300) / min(len(groups) - done, 2)
        group = _group_measure(scores[rows], loadings[rows], wanted, rng, monitor)
        value, ceiling = value * group.value, ceiling * (group.value + group.error)
    return Estimate(value, ceiling - value)


def _independent_groups(loadings: sparse.csr_array) -> list[np.ndarray]:
    """Rows that share no source are independent, and their probabilities multiply. Smallest group first."""
    rows = loadings.shape[0]
    if not rows:
        return []
    links = sparse.block_array([[None, loadings], [sparse.csr_array((loadings.shape[1], rows)), None]])
    group_of = connected_components(links, directed=False)[1][:rows]
    order = np.argsort(group_of, kind="stable")
    return sorted(np.split(order, np.flatnonzero(np.diff(group_of[order])) + 1), key=len)


def _group_measure(
    scores: np.ndarray, loadings: sparse.csr_array, wanted: float, rng: np.random.Generator, monitor: Monitor
) -> Estimate:
    """P(scores + loadings z ≥ 0), where each row of the loadings has length one."""
    singly = ndtr(scores)
    # Whatever the correlations are, the answer lies between these two.
    least, most = max(0.0, 1 - float((1 - singly).sum())), float(singly.min())
    if most - least < 1e-9:
        return Estimate(most, most - least)
    matrix = _compact(loadings)
    if matrix.shape[1] == 1:
        return Estimate(float(_along_lines(scores, sparse.csr_array(matrix).toarray(), 1)[0]), 0.0)
    if most - least <= 2 * wanted:
        return Estimate((least + most) / 2, (most - least) / 2)
    estimate = _sample(scores, matrix, wanted, rng, monitor)
    return Estimate(min(max(estimate.value, least), most), min(estimate.error, most - least))


def _compact(loadings: sparse.csr_array) -> np.ndarray | sparse.csr_array:
    """Loadings with the same covariance and as few columns as can be had cheaply."""
    used = loadings[:, np.flatnonzero(np.bincount(loadings.indices))]
    if used.shape[0] * used.shape[1] * min(used.shape) > 2e8:
        return used.toarray() if used.nnz > 0.05 * used.shape[0] * used.shape[1] else used
    directions, lengths, _ = np.linalg.svd(used.toarray(), full_matrices=False)
    return (directions * lengths)[:, lengths > 1e-9 * lengths[0]]


def _sample(
    scores: np.ndarray, matrix: np.ndarray | sparse.csr_array, wanted: float, rng: np.random.Generator, monitor: Monitor
) -> Estimate:
    dimensions = matrix.shape[1]
    batch = max(1, min(_FEWEST_LINES, _CELLS_AT_ONCE // max(matrix.shape)))
    work = matrix.size / (10 if isinstance(matrix, np.ndarray) else 1) + 20 * sum(matrix.shape)
    most_lines = min(_MOST_LINES, max(_FEWEST_LINES, _MOST_WORK / work))
    count, total, squares = 0, 0.0, 0.0
    while True:
        directions = rng.standard_normal((dimensions, batch))
        directions /= np.sqrt(np.einsum("ij,ij->j", directions, directions))
        shares = _along_lines(scores, matrix @ directions, dimensions)
        count, total, squares = count + batch, total + float(shares.sum()), squares + float(shares @ shares)
        mean = total / count
        # The second term covers directions too rare to have been drawn yet.
        error = max(_STANDARD_ERRORS * (max(squares / count - mean**2, 0.0) / count) ** 0.5, 3 / count)
        if monitor.stopped or count >= most_lines or (count >= _FEWEST_LINES and error <= wanted):
            return Estimate(mean, error)


def _along_lines(scores: np.ndarray, slopes: np.ndarray, dimensions: int) -> np.ndarray:
    """For each line (column), the probability of lying on its feasible stretch, given the margins' slopes along it."""
    nearness = slopes / np.maximum(scores, 1e-100)[:, None]
    both_ways = np.maximum([nearness.max(axis=0), -nearness.min(axis=0)], 1e-100)
    return chdtr(dimensions, both_ways**-2.0).mean(axis=0)
