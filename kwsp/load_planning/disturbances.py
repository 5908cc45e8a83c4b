"""Turns the plant's deviations into uncertain entries of b, each a weighted sum of independent sources."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from kwsp.load_planning.basis import LimitEntry
from kwsp.load_planning.covariance import factor
from kwsp.load_planning.periods import Period
from kwsp.load_planning.plant import Deviation, Uncertainty
from kwsp.load_planning.programme import Programme, Role


@dataclass(frozen=True)
class UncertainEntries:
    """The uncertain entries of b: b - mean(b) = weights @ sources, which are standard normal or fuzzy `corners`."""

    entries: list[LimitEntry]
    weights: sparse.csr_array
    corners: np.ndarray | None


def disturb(programme: Programme) -> tuple[Programme, UncertainEntries]:
    """The programme for the means, and the disturbances around them."""
    uncertainty = programme.plant.uncertainty
    entries, cells = _uncertain_entries(programme)
    if not entries:
        return programme, UncertainEntries(
            [], sparse.csr_array((0, 0)), np.empty((0, 4)) if _is_fuzzy(uncertainty) else None
        )
    scales = sparse.diags_array([programme.variables[entry.variable].scale for entry in entries], dtype=float)
    over_time = _time_weights(programme.periods, uncertainty)
    across = sparse.eye_array(len(uncertainty.deviations)) if _is_fuzzy(uncertainty) else factor(uncertainty)
    weights = sparse.csr_array(scales @ sparse.kron(sparse.coo_array(across), over_time, "csr")[cells])
    weights.eliminate_zeros()
    if not _is_fuzzy(uncertainty):
        return programme, UncertainEntries(entries, weights, None)
    corners = np.repeat([_corners(deviation) for deviation in uncertainty.deviations], over_time.shape[1], axis=0)
    # The average of the corners is the one usual mean that passes through sums: the plan is then the mean of x.
    means = corners.mean(axis=1)
    return _shifted(programme, entries, weights @ means), UncertainEntries(entries, weights, corners - means[:, None])


def _is_fuzzy(uncertainty: Uncertainty) -> bool:
    return uncertainty.kind == "fuzzy"


def _corners(deviation: Deviation) -> list[float]:
    points = deviation.fuzzy or [0.0, 0.0, 0.0]
    return [points[0], points[1], points[-2], points[-1]]


def _uncertain_entries(programme: Programme) -> tuple[list[LimitEntry], list[int]]:
    """The entries, and the place of each in the table of deviations by periods."""
    deviations = programme.plant.uncertainty.deviations
    position = {deviation.of: index for index, deviation in enumerate(deviations)}
    entries, cells = [], []
    for row in programme.of_kind(Role.SUPPLY_LIMIT, Role.SALE_LIMIT, Role.UNIT_TIME).tolist():
        variable = programme.variables[row]
        if variable.owner in position:
            limit = deviations[position[variable.owner]].limit
            # A limit of zero is a shutdown, and that is certain.
            lower = limit != "max" and 0 < programme.lower[row] < math.inf
            upper = limit != "min" and 0 < programme.upper[row] < math.inf
            if lower or upper:
                entries.append(LimitEntry(row, bool(lower), bool(upper)))
                cells.append(position[variable.owner] * len(programme.periods) + variable.period)
    return entries, cells


def _time_weights(periods: list[Period], uncertainty: Uncertainty) -> sparse.csr_array:
    """For how long each draw (column) acts on each period (row)."""
    span = uncertainty.span
    if span is None:
        return sparse.diags_array([period.length for period in periods], format="csr", dtype=float)
    draws: dict[int, int] = {}
    weights = sparse.dok_array((len(periods), 2 * len(periods) + 1))
    for row, period in enumerate(periods):
        start, end = round(period.start / span, 9), round(period.end / span, 9)
        first_whole, last_whole = math.ceil(start), math.floor(end)
        pieces = [(math.floor(start), min(first_whole, end) - start)]
        if last_whole >= first_whole:
            # The spans that lie wholly inside a period act on no other, so one draw can stand for their sum.
            whole = last_whole - first_whole
            pieces += [(first_whole, whole if _is_fuzzy(uncertainty) else math.sqrt(whole))]
            pieces += [(last_whole, end - last_whole)]
        for number, share in pieces:
            if share > 0:
                weights[row, draws.setdefault(number, len(draws))] = share * span
    return weights.tocsr()[:, : len(draws)]


def _shifted(programme: Programme, entries: list[LimitEntry], shifts: np.ndarray) -> Programme:
    lower, upper = programme.lower.copy(), programme.upper.copy()
    for entry, shift in zip(entries, shifts, strict=True):
        lower[entry.variable] += shift * entry.lower
        upper[entry.variable] += shift * entry.upper
    return replace(programme, lower=lower, upper=upper)
