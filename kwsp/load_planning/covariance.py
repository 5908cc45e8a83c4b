"""The covariance of the deviations: what can be wrong with it, and its factor."""

from collections.abc import Iterator

import numpy as np

from kwsp.load_planning.plant import Correlation, Uncertainty
from kwsp.model.faults import Fault

_ROUNDING = 1e-9


def sds_and_correlations(uncertainty: Uncertainty) -> tuple[np.ndarray, np.ndarray]:
    """Standard deviations and the correlation matrix, in whichever form the file gives them."""
    size = len(uncertainty.deviations)
    if uncertainty.covariance is not None:
        covariance = np.array(uncertainty.covariance, dtype=float).reshape(size, size)
        sds = np.sqrt(covariance.diagonal())
        divisors = np.where(sds > 0, sds, 1.0)
        correlations = covariance / divisors[:, None] / divisors
        np.fill_diagonal(correlations, 1.0)
        return sds, correlations
    position = {deviation.of: index for index, deviation in enumerate(uncertainty.deviations)}
    correlations = np.eye(size)
    for pair in uncertainty.correlations:
        first, second = position[pair.first], position[pair.second]
        correlations[first, second] = correlations[second, first] = pair.value
    return np.array([deviation.sd or 0.0 for deviation in uncertainty.deviations]), correlations


def factor(uncertainty: Uncertainty) -> np.ndarray:
    """L with L Lᵀ = covariance. It has no column for a direction without variance, and keeps unrelated groups apart."""
    from scipy.sparse.csgraph import connected_components

    sds, correlations = sds_and_correlations(uncertainty)
    result = np.zeros_like(correlations)
    count, group_of = connected_components(correlations != 0, directed=False)
    for group in range(count):
        members = np.flatnonzero(group_of == group)
        block = np.ix_(members, members)
        variances, directions = np.linalg.eigh(correlations[block])
        result[block] = sds[members, None] * directions * np.sqrt(np.where(variances > _ROUNDING, variances, 0.0))
    return result[:, result.any(axis=0)]


def as_correlations(uncertainty: Uncertainty) -> Uncertainty:
    """The same uncertainty with its covariance matrix spelled out as standard deviations and correlations."""
    if uncertainty.covariance is None:
        return uncertainty
    sds, matrix = sds_and_correlations(uncertainty)
    names = [deviation.of for deviation in uncertainty.deviations]
    deviations = [old.model_copy(update={"sd": float(sd)}) for old, sd in zip(uncertainty.deviations, sds, strict=True)]
    pairs = [
        Correlation(first=names[row], second=names[column], value=float(np.clip(matrix[row, column], -1, 1)))
        for row, column in np.argwhere(np.triu(matrix, 1))
    ]
    return uncertainty.model_copy(update={"deviations": deviations, "correlations": pairs, "covariance": None})


def matrix_faults(uncertainty: Uncertainty) -> list[Fault]:
    """What is wrong with the covariance matrix, cell by cell."""
    return list(_shape_faults(uncertainty)) or list(_cell_faults(uncertainty))


def _shape_faults(uncertainty: Uncertainty) -> Iterator[Fault]:
    matrix, size = uncertainty.covariance, len(uncertainty.deviations)
    if matrix is None:
        return
    if len(matrix) != size:
        yield Fault(
            ("uncertainty", "covariance"), f"needs one row for each of the {size} deviations, not {len(matrix)}."
        )
        return
    for index, row in enumerate(matrix):
        if len(row) != size:
            yield Fault(("uncertainty", "covariance", index), f"needs {size} numbers, not {len(row)}.")
        elif not 0 <= row[index] <= 1e24:
            name = uncertainty.deviations[index].of
            message = f'the variance of "{name}" must lie between 0 and 10^24, not {row[index]:g}.'
            yield Fault(("uncertainty", "covariance", index, index), message)


def _cell_faults(uncertainty: Uncertainty) -> Iterator[Fault]:
    matrix = uncertainty.covariance or []
    for row, cells in enumerate(matrix):
        for column, cell in enumerate(cells[:row]):
            place = ("uncertainty", "covariance", row, column)
            pair = f'"{uncertainty.deviations[row].of}" and "{uncertainty.deviations[column].of}"'
            largest = (cells[row] * matrix[column][column]) ** 0.5
            if abs(cell - matrix[column][row]) > _ROUNDING * largest:
                other = matrix[column][row]
                yield Fault(place, f"the matrix is not symmetric: {pair} have {cell:g} here and {other:g} opposite.")
            elif abs(cell) > largest * (1 + _ROUNDING):
                message = f"the covariance of {pair} is {cell:g}, but their variances allow at most ±{largest:g}."
                yield Fault(place, message)


def contradictions(uncertainty: Uncertainty) -> Iterator[Fault]:
    """Correlations that are possible one by one, but not together."""
    _, correlations = sds_and_correlations(uncertainty)
    if not len(correlations):
        return
    variances, directions = np.linalg.eigh(correlations)
    if variances[0] >= -_ROUNDING:
        return
    weights = np.abs(directions[:, 0])
    involved = np.flatnonzero(weights >= 0.1 * weights.max())
    names = ", ".join(f'"{uncertainty.deviations[index].of}"' for index in involved)
    field = "correlations" if uncertainty.covariance is None else "covariance"
    yield Fault(
        ("uncertainty", field),
        f"the correlations between {names} contradict each other: the matrix is not positive semidefinite "
        f"(it has the eigenvalue {variances[0]:.3g}).",
    )
