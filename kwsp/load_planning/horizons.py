"""Plans every horizon, longest first, each shorter one ending with the stocks that the one above planned."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kwsp.load_planning.disturbances import disturb
from kwsp.load_planning.highs import StoppedError
from kwsp.load_planning.optimum import Miss, solve_for_means
from kwsp.load_planning.outcome import Assessment, Assessor
from kwsp.load_planning.periods import periods_of
from kwsp.load_planning.plant import Horizon, Plant
from kwsp.load_planning.programme import Programme, build_programme
from kwsp.load_planning.ranges import Sensitivity, ranges
from kwsp.load_planning.switching import Switcher, TankLoan
from kwsp.load_planning.tanks import TankFarm
from kwsp.load_planning.validation import validate
from kwsp.model.bulk import collector_paused
from kwsp.search.progress import Monitor, Progress

Scope = Literal["each", "first", "none"]


@dataclass(frozen=True)
class HorizonPlan:
    """One horizon's plan, before and after switching tanks. Bands are counted from the mean."""

    programme: Programme
    before: Assessment
    after: Assessment
    moves: list[TankLoan]
    farm: TankFarm
    ranges: list[Sensitivity]
    misses: list[Miss]
    stock_band: tuple[np.ndarray, np.ndarray]
    profit_band: tuple[np.ndarray, np.ndarray]
    stock_prices: np.ndarray

    @property
    def name(self) -> str:
        return self.programme.horizon.name

    def stocks_at(self, instant: float) -> np.ndarray:
        """The stocks planned with every tank at home. Rates are steady in a period, so stocks change evenly."""
        plant = self.programme.plant
        edges = [plant.start, *(period.end for period in self.programme.periods)]
        levels = np.vstack([[node.stock for node in plant.nodes], self.before.stocks])
        planned = [np.interp(instant, edges, column) for column in levels.T]
        return np.clip(planned, 0.0, [node.capacity for node in plant.nodes])

    def stock_prices_at(self, instant: float) -> np.ndarray:
        """What one more unit in each node is worth in the period that ends at, or spans, this instant."""
        ends = [period.end for period in self.programme.periods]
        return self.stock_prices[min(int(np.searchsorted(ends, instant)), len(ends) - 1)]


@dataclass(frozen=True)
class LoadPlan:
    """The plans of all horizons. If `stopped`, the work was cut short: horizons, moves or ranges may be missing."""

    plant: Plant
    horizons: list[HorizonPlan]
    stopped: bool = False


def plan(plant: Plant, switch: Scope = "each", seed: int = 0, monitor: Monitor | None = None) -> LoadPlan:
    """Plan, measure and switch. The seed serves only the sampling of the joint measure."""
    validate(plant)
    monitor = monitor or Monitor()
    done: list[HorizonPlan] = []
    for horizon in sorted(plant.horizons, key=lambda horizon: -horizon.length):
        try:
            with collector_paused():
                done.append(_plan_horizon(plant, horizon, done[-1] if done else None, switch, seed, monitor))
        except StoppedError:
            if not done:
                raise
        if monitor.stopped:
            break
    return LoadPlan(plant, done, monitor.stopped)


def _plan_horizon(
    plant: Plant, horizon: Horizon, above: HorizonPlan | None, switch: Scope, seed: int, monitor: Monitor
) -> HorizonPlan:
    def announce(step: str) -> None:
        monitor.report(Progress(stage=f"{horizon.name}: {step}"))

    announce("solving")
    end = periods_of(horizon, plant.start)[-1].end
    closing, prices = (above.stocks_at(end).tolist(), above.stock_prices_at(end)) if above else (None, None)
    programme, disturbances = disturb(build_programme(plant, horizon, closing))
    basis, misses = solve_for_means(programme, disturbances.entries, prices, monitor)

    announce("measuring")
    assessor = Assessor(basis, disturbances)
    before = assessor.outcome(basis.values, basis.upper, seed, monitor)

    announce("switching tanks")
    switcher = Switcher(basis, assessor.spread)
    for period in range({"each": len(programme.periods), "first": 1, "none": 0}[switch]):
        switcher.switch(period, monitor)
    after = assessor.outcome(switcher.values, switcher.upper, seed, monitor) if switcher.moves else before

    announce("finding the ranges")
    return HorizonPlan(
        programme=programme,
        before=before,
        after=after,
        moves=switcher.moves,
        farm=switcher.farm,
        ranges=ranges(basis, assessor, switcher.values, switcher.upper, monitor),
        misses=misses,
        stock_band=assessor.stock_band,
        profit_band=assessor.profit_band,
        stock_prices=basis.prices[programme.node_balances],
    )
