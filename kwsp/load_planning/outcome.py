"""Measures a plan: how surely its basis holds, where it is weakest, and how far stocks and profit may stray."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from kwsp.load_planning.basis import Basis
from kwsp.load_planning.disturbances import UncertainEntries
from kwsp.load_planning.joint import joint_measure
from kwsp.load_planning.spread import NormalSpread, spread_of
from kwsp.load_planning.wording import failure, with_risk
from kwsp.search.progress import Monitor

_RISKS_KEPT = 50
_LEAST_RISK = 1e-9


class Measures(NamedTuple):
    """A plan's feasibility measures. Normal uncertainty gives the first four, and fuzzy uncertainty the last."""

    joint: float | None = None
    joint_error: float | None = None
    marginal: float | None = None
    variation: float | None = None
    fuzzy: float | None = None


class Risk(NamedTuple):
    """One way for the basis to fail. `margin` is how far the mean plan is from it."""

    event: str
    sentence: str
    risk: float
    margin: float


@dataclass(frozen=True)
class Assessment:
    """The profit, measures and risks of a plan with one placing of the tanks. Stocks are by period and node."""

    values: np.ndarray
    profit: float
    measures: Measures
    period_measures: np.ndarray
    risks: list[Risk]
    degenerate: int
    stocks: np.ndarray
    capacity: np.ndarray
    shortage: np.ndarray
    overflow: np.ndarray

    @property
    def measure(self) -> float:
        """The measure that switching raises: the marginal or the fuzzy one."""
        return float(self.period_measures.min())

    @property
    def weakest(self) -> str:
        return self.risks[0].sentence if self.risks else "no limit is at risk"


class Assessor:
    """Carries the disturbances through one basis, once. Switching moves the means and leaves the spreads alone."""

    def __init__(self, basis: Basis, disturbances: UncertainEntries) -> None:
        self._basis, programme = basis, basis.programme
        self._fuzzy = disturbances.corners is not None
        self._period_of = np.array([variable.period for variable in programme.variables])
        self.entries = disturbances.entries
        self.response = basis.margin_response(disturbances.entries)
        self.spread = spread_of(self.response, disturbances)
        # A column's lower margin strays just as the column does.
        columns = np.flatnonzero(programme.profit).astype(np.int32)
        places = (self._period_of[columns].astype(np.int32), columns)
        by_period = sparse.csc_array((programme.profit[columns], places), (len(programme.periods), 2 * basis.size))
        profits = (by_period @ self.response).toarray()
        profit_spread = spread_of(sparse.csc_array(np.vstack([profits, profits.sum(axis=0)])), disturbances)
        # For each period, and last for the whole horizon.
        self.profit_band = profit_spread.band(np.arange(len(profits) + 1))
        self.stock_band = self.spread.band(programme.stocks)

    def outcome(self, values: np.ndarray, upper: np.ndarray, seed: int, monitor: Monitor) -> Assessment:
        basis, programme = self._basis, self._basis.programme
        margins = basis.margins(values, upper)
        measures = self.spread.measure(np.arange(len(margins)), margins)
        period_measures = np.ones(len(programme.periods))
        np.minimum.at(period_measures, np.tile(self._period_of, 2), measures)
        weakest = np.argsort(measures.round(12), kind="stable")[:_RISKS_KEPT].tolist()
        return Assessment(
            values=values,
            profit=float(programme.profit @ values[: programme.column_count]),
            measures=self._measures(margins, float(measures.min()), seed, monitor),
            period_measures=period_measures,
            risks=[self._risk(k, 1 - measures[k], margins[k]) for k in weakest if 1 - measures[k] > _LEAST_RISK],
            degenerate=int((self.spread.varies & (margins == 0)).sum()),
            stocks=values[programme.stocks],
            capacity=upper[programme.stocks],
            shortage=1 - measures[programme.stocks],
            overflow=1 - measures[basis.size + programme.stocks],
        )

    def _measures(self, margins: np.ndarray, least: float, seed: int, monitor: Monitor) -> Measures:
        if not isinstance(self.spread, NormalSpread):
            return Measures(fuzzy=least)
        joint, varies = joint_measure(self.spread, margins, seed, monitor), self.spread.varies
        with np.errstate(divide="ignore"):
            variation = float((self.spread.sds[varies] / margins[varies]).max(initial=0.0))
        return Measures(min(joint.value, least), joint.error, least, variation)

    def _risk(self, margin: int, risk: float, distance: float) -> Risk:
        programme = self._basis.programme
        event, scale = failure(programme, margin), programme.variables[margin % self._basis.size].scale
        return Risk(event, with_risk(event, risk, self._fuzzy), float(risk), float(distance / scale))
