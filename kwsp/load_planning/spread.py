"""How far linear functions of the disturbances stray from their means, and how surely they stay above zero."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.special import ndtr, ndtri

from kwsp.load_planning.disturbances import UncertainEntries

BAND_PROBABILITY = 0.9
_CANCELLATION = 1e-8
_COLUMNS_AT_ONCE = 250


class Spread(Protocol):
    @property
    def varies(self) -> np.ndarray:
        """For each row, whether any disturbance reaches it."""

    def measure(self, rows: np.ndarray, means: np.ndarray) -> np.ndarray:
        """The measure of x ≥ 0 for these rows, given their means."""

    def band(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The ends of each row's uncertainty band, counted from its mean."""


def spread_of(response: sparse.csc_array, disturbances: UncertainEntries) -> Spread:
    """`response` has a row for each function and a column for each uncertain entry of b."""
    if disturbances.corners is None:
        return NormalSpread(response, disturbances.weights)
    return FuzzySpread(response, disturbances.weights, disturbances.corners)


class NormalSpread:
    def __init__(self, response: sparse.csc_array, weights: sparse.csr_array) -> None:
        self._response, self._weights = response, weights
        variances = np.zeros(response.shape[0])
        for _, part in _loadings(response, weights):
            variances += _with_data(part, part.data**2) @ np.ones(part.shape[1])
        sds = np.sqrt(variances)
        uncancelled = _uncancelled(response, np.sqrt((weights * weights).sum(axis=1)))
        self.sds = np.where(sds > _CANCELLATION * uncancelled, sds, 0.0)
        self.varies = self.sds > 0

    def measure(self, rows: np.ndarray, means: np.ndarray) -> np.ndarray:
        return ndtr(np.divide(means, self.sds[rows], out=np.full(means.shape, np.inf), where=self.varies[rows]))

    def band(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        reach = ndtri((1 + BAND_PROBABILITY) / 2) * self.sds[rows]
        return -reach, reach

    def loadings(self, rows: np.ndarray) -> sparse.csr_array:
        """F, where the rows stray by F z and z is standard normal. Their covariance is F Fᵀ."""
        return self._response[rows].tocsr() @ self._weights


class FuzzySpread:
    """The spread under fuzzy uncertainty. A sum of trapezoids is one too; a negative weight turns it round."""

    def __init__(self, response: sparse.csc_array, weights: sparse.csr_array, corners: np.ndarray) -> None:
        summed = np.zeros((response.shape[0], 4))
        for sources, part in _loadings(response, weights):
            summed += _with_data(part, np.maximum(part.data, 0)) @ corners[sources]
            summed += _with_data(part, np.minimum(part.data, 0)) @ corners[sources, ::-1]
        uncancelled = _uncancelled(response, abs(weights) @ np.ptp(corners, axis=1))
        self.varies = np.ptp(summed, axis=1) > _CANCELLATION * uncancelled
        self._corners = summed * self.varies[:, None]

    def measure(self, rows: np.ndarray, means: np.ndarray) -> np.ndarray:
        """The share of the membership area that lies at or above zero."""
        low, core_low, core_high, high = np.moveaxis(self._corners[rows], -1, 0)
        zero = np.clip(-means, low, high)
        rising = _area_under_slope(np.clip(zero, low, core_low) - low, core_low - low)
        level = np.clip(zero, core_low, core_high) - core_low
        falling = (high - core_high) / 2 - _area_under_slope(high - np.clip(zero, core_high, high), high - core_high)
        area = (high + core_high - core_low - low) / 2
        return 1 - np.divide(rising + level + falling, area, out=np.zeros(means.shape), where=self.varies[rows])

    def band(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._corners[rows, 0], self._corners[rows, 3]


def _area_under_slope(run: np.ndarray, width: np.ndarray) -> np.ndarray:
    return np.divide(run * run, 2 * width, out=np.zeros(run.shape), where=width > 0)


def _loadings(response: sparse.csc_array, weights: sparse.csr_array) -> Iterator[tuple[slice, sparse.csc_array]]:
    """response @ weights for a few sources at a time, since correlation can fill it in."""
    by_source = weights.tocsc()
    for sources in _slices(weights.shape[1]):
        part = by_source[:, sources]
        # Wider indices would make SciPy copy the whole response for each product.
        part.indices, part.indptr = sparse.safely_cast_index_arrays(part, np.int32)
        yield sources, response @ part


def _uncancelled(response: sparse.csc_array, widths: np.ndarray) -> np.ndarray:
    """Each row's spread if no entries offset each other. Those that cancel exactly leave a trace of it in rounding."""
    total = np.zeros(response.shape[0])
    for entries in _slices(response.shape[1]):
        part = response[:, entries]
        total += _with_data(part, np.abs(part.data)) @ widths[entries]
    return total


def _with_data(matrix: sparse.csc_array, data: np.ndarray) -> sparse.csc_array:
    """SciPy's own element-wise functions sort the indices first, which takes longer than all the rest."""
    return sparse.csc_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def _slices(count: int) -> list[slice]:
    return [slice(start, start + _COLUMNS_AT_ONCE) for start in range(0, count, _COLUMNS_AT_ONCE)]
