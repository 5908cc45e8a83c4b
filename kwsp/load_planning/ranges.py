"""The range of each entry of b over which the basis holds, while the other entries keep their means."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from kwsp.load_planning.basis import Basis, LimitEntry
from kwsp.load_planning.outcome import Assessor
from kwsp.load_planning.programme import Role
from kwsp.load_planning.wording import entry_name
from kwsp.search.progress import Monitor

_ENTRIES_AT_ONCE = 500
_AT_THE_LIMIT = 1e-100
_LIMITS = (Role.SUPPLY_LIMIT, Role.SALE_LIMIT, Role.UNIT_TIME, Role.STOCK, Role.FINAL_STOCK, Role.CLOSING_STOCK)


class Sensitivity(NamedTuple):
    """The range of one entry of b. Between `low` and `high`, each unit more adds `worth` to the profit."""

    entry: str
    period: int
    uncertain: bool
    value: float
    low: float
    high: float
    worth: float


def ranges(
    basis: Basis, assessor: Assessor, values: np.ndarray, upper: np.ndarray, monitor: Monitor
) -> list[Sensitivity]:
    """Period by period, the uncertain entries first."""
    nearness = 1 / np.maximum(basis.margins(values, upper), _AT_THE_LIMIT)
    found = list(_ranges_of(basis, assessor.entries, assessor.response, nearness, upper, uncertain=True))
    certain = sorted(set(_certain_entries(basis, upper, assessor.entries)) - set(assessor.entries))
    for start in range(0, len(certain), _ENTRIES_AT_ONCE):
        if monitor.stopped:
            break
        part = certain[start : start + _ENTRIES_AT_ONCE]
        found += _ranges_of(basis, part, basis.margin_response(part), nearness, upper, uncertain=False)
    return sorted(found, key=lambda each: each.period)


def _ranges_of(
    basis: Basis,
    entries: list[LimitEntry],
    response: sparse.csc_array,
    nearness: np.ndarray,
    upper: np.ndarray,
    uncertain: bool,
) -> Iterator[Sensitivity]:
    for entry, (start, end) in zip(entries, pairwise(response.indptr.tolist()), strict=True):
        # The share of each margin that one more unit of the entry adds.
        shares = response.data[start:end] * nearness.take(response.indices[start:end])
        down, up = _reach(float(shares.max(initial=0))), _reach(-float(shares.min(initial=0)))
        variable = basis.programme.variables[entry.variable]
        value = float((upper if entry.upper else basis.lower)[entry.variable])
        mean, low, high = (level / variable.scale for level in (value, value - down, value + up))
        worth = float(basis.prices[entry.variable]) * variable.scale if basis.holds(entry) else 0.0
        yield Sensitivity(entry_name(basis.programme, entry), variable.period, uncertain, mean, low, high, worth)


def _reach(share: float) -> float:
    return 1 / share if share > 0 else math.inf


def _certain_entries(basis: Basis, upper: np.ndarray, uncertain: list[LimitEntry]) -> Iterator[LimitEntry]:
    programme = basis.programme
    moving_together = {entry.variable for entry in uncertain if entry.lower and entry.upper}
    one_sided = {entry.variable for entry in uncertain} - moving_together
    for index in [*programme.node_balances[0].tolist(), *programme.of_kind(*_LIMITS).tolist()]:
        if index in moving_together or basis.allowance[index] == np.inf:
            continue
        is_stock = programme.variables[index].kind is Role.STOCK
        if basis.lower[index] == upper[index] and not is_stock and index not in one_sided:
            yield LimitEntry(index, True, True)
            continue
        if basis.lower[index] > -np.inf:
            yield LimitEntry(index, True, False)
        if upper[index] < np.inf:
            yield LimitEntry(index, False, True)
