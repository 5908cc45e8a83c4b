"""Solves one horizon for the means, and picks among the optimal bases one that can follow the disturbances."""

from typing import NamedTuple

import numpy as np

from kwsp.load_planning.basis import Basis, LimitEntry
from kwsp.load_planning.diagnosis import why_no_optimum
from kwsp.load_planning.highs import Solver
from kwsp.load_planning.programme import Programme, Role
from kwsp.search.progress import Monitor

# Relative sizes, both well above the solver's tolerance. A nudge must fit inside the band.
_BAND, _NUDGE = 1e-4, 1e-6


class Miss(NamedTuple):
    """A closing stock that cannot be reached, and the nearest that can."""

    node: str
    target: float
    reached: float


def solve_for_means(
    programme: Programme, uncertain: list[LimitEntry], stock_prices: np.ndarray | None, monitor: Monitor
) -> tuple[Basis, list[Miss]]:
    """`stock_prices` is what the horizon above would pay for each closing stock."""
    solver = Solver(programme, monitor)
    closing = programme.of_kind(Role.CLOSING_STOCK)
    if stock_prices is not None:
        profit = programme.profit.copy()
        profit[programme.stocks[-1]] += stock_prices
        solver.set_profit(profit)
    targets = reached = programme.lower[closing]
    solved = _solve_to(solver, closing, targets, uncertain)
    if not solved and len(closing):
        reached = _nearest_closing_stocks(programme, closing, monitor)
        solved = _solve_to(solver, closing, reached, uncertain)
    if not solved:
        raise why_no_optimum(programme, monitor)
    misses = [
        Miss(programme.variables[row].owner, float(target), float(stock))
        for row, target, stock in zip(closing, targets, reached, strict=True)
        if abs(stock - target) > 1e-6 * max(solver.unit, target)
    ]
    return Basis(solver), misses


def _solve_to(solver: Solver, closing: np.ndarray, targets: np.ndarray, uncertain: list[LimitEntry]) -> bool:
    """Solve with the closing stocks fixed.

    Those stocks come from a vertex of the horizon above, so the limits that held that plan already imply most of them,
    and the optimum is highly degenerate. Solving first with a narrow band round them, and with the stocks valued as
    the horizon above values them, leaves the implied ones in the basis. Closing the band then changes no plan.
    """
    band = _BAND * np.maximum(solver.unit, targets)
    solver.set_bounds(closing, targets - band, targets + band)
    if not solver.run():
        return False
    _free_pinned_variables(solver, uncertain)
    solver.set_bounds(closing, targets, targets)
    return solver.run()


def _free_pinned_variables(solver: Solver, uncertain: list[LimitEntry]) -> None:
    """Get equalities out of the basis, where the least disturbance would break them, by solving for a nudged b."""
    if not uncertain:
        return
    variables, lower_moves, upper_moves = np.array(uncertain, dtype=int).T
    lower, upper = solver.lower[variables], solver.upper[variables]
    sizes = _NUDGE * np.maximum(solver.unit, np.where(upper_moves, upper, lower))
    nudges = sizes * np.random.default_rng(0).uniform(1, 2, len(sizes))
    for sign in (1, -1):
        if not Basis(solver).pins(uncertain, nudges):
            return
        solver.set_bounds(variables, lower + sign * nudges * lower_moves, upper + sign * nudges * upper_moves)
        solver.run()
        solver.set_bounds(variables, lower, upper)
        if not solver.run():
            return


def _nearest_closing_stocks(programme: Programme, closing: np.ndarray, monitor: Monitor) -> np.ndarray:
    solver = Solver(programme, monitor)
    solver.set_profit(np.zeros(programme.column_count))
    for row in closing:
        for sign in (1.0, -1.0):
            solver.add_remedy(np.array([row]), np.array([sign]))
    if not solver.run():
        raise why_no_optimum(programme, monitor)
    return solver.values()[closing]
