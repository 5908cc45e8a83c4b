"""Says why a programme has no optimum, by solving two related programmes that always have one."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from kwsp.errors import InfeasibleError, InputError, KwspError
from kwsp.load_planning.basis import LimitEntry
from kwsp.load_planning.highs import Solver, numerical_trouble
from kwsp.load_planning.programme import Programme, Role, Variable
from kwsp.load_planning.wording import amount, entry_name
from kwsp.search.progress import Monitor

_MOST_LINES = 30
_FLOWS = (Role.THROUGHPUT, Role.COMPONENT, Role.BOUGHT, Role.SOLD)


def why_no_optimum(programme: Programme, monitor: Monitor) -> KwspError:
    """Closing stocks set by a longer horizon are left out of account."""
    if entries := _conflicting_entries(programme, monitor):
        return _conflict(programme, entries)
    if growing := _endless_flows(programme, monitor):
        return _missing_limit(programme, growing)
    return numerical_trouble(programme)


def _conflict(programme: Programme, conflicting: list[LimitEntry]) -> InfeasibleError:
    by_limit: dict[str, list[LimitEntry]] = defaultdict(list)
    for entry in conflicting:
        variable = programme.variables[entry.variable]
        # That flows are not negative and that material is conserved goes without saying.
        is_conservation = variable.kind is Role.BALANCE and (variable.period > 0 or not variable.nodes)
        if variable.kind not in _FLOWS and not is_conservation:
            by_limit[entry_name(programme, entry)].append(entry)
    lines = [f"  {name}{_levels(programme, entries)}" for name, entries in by_limit.items()]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"  and {len(lines) - _MOST_LINES} more"]
    heading = f'Horizon "{programme.horizon.name}" has no feasible plan.'
    return InfeasibleError("\n".join([f"{heading} These limits conflict:", *lines]) if lines else heading)


def _missing_limit(programme: Programme, growing: list[Variable]) -> InputError:
    roles = {Role.BOUGHT: "supply", Role.SOLD: "sale"}
    lines = {
        f'  stream "{variable.part}" has no max in the {roles[variable.kind]} "{variable.owner}"': None
        for variable in growing
        if variable.kind in roles
    }
    heading = f'The profit of horizon "{programme.horizon.name}" is unbounded.'
    if lines:
        return InputError("\n".join([f"{heading} Limit one of these:", *lines]))
    circling = ", ".join(sorted({f'"{variable.part}"' for variable in growing}))
    return InputError(f"{heading} The streams {circling} go round between blends whose cost is negative.")


def _conflicting_entries(programme: Programme, monitor: Monitor) -> list[LimitEntry]:
    """Bounds that cannot hold together, none of them idle.

    One extra column makes up all that a plant at a standstill fails to do. The bounds with a price, when as little of
    it as possible is used, are the ones that keep it from zero.
    """
    lower, upper, columns = programme.lower.copy(), programme.upper.copy(), programme.column_count
    if len(crossed := np.flatnonzero(lower > upper)):
        return [LimitEntry(int(crossed[0]), True, False), LimitEntry(int(crossed[0]), False, True)]
    closing = programme.of_kind(Role.CLOSING_STOCK)
    lower[closing], upper[closing] = -np.inf, np.inf
    standstill = np.zeros(columns)
    standstill[programme.stocks] = [max(node.stock, node.minimum) for node in programme.plant.nodes]
    rows = programme.matrix @ standstill
    lacking = np.clip(rows, lower[columns:], upper[columns:]) - rows
    if not lacking.any():
        return []
    solver = Solver(replace(programme, profit=np.zeros(columns), lower=lower, upper=upper), monitor)
    solver.add_remedy(columns + np.flatnonzero(lacking), lacking[lacking != 0] / np.abs(lacking).max())
    if not solver.run() or solver.scaled_objective() > -1e-9:
        return []
    prices = solver.prices()
    rows_first = sorted(_support(prices).tolist(), key=lambda index: index < columns)
    return [LimitEntry(index, bool(prices[index] < 0), bool(prices[index] > 0)) for index in rows_first]


def _endless_flows(programme: Programme, monitor: Monitor) -> list[Variable]:
    """The flows that can earn money without using up any limit."""
    lower, upper = (np.where(np.isfinite(bounds), 0.0, bounds) for bounds in (programme.lower, programme.upper))
    columns = programme.column_count
    upper[:columns] = np.minimum(upper[:columns], 1.0)
    solver = Solver(replace(programme, lower=lower, upper=upper), monitor)
    if not solver.run() or solver.scaled_objective() <= 0:
        return []
    return [programme.variables[column] for column in _support(solver.values()[:columns])]


def _support(weights: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.abs(weights) > 1e-9 * np.abs(weights).max())


def _levels(programme: Programme, entries: list[LimitEntry]) -> str:
    """ ": 30 t in week 1", or for a limit that takes part in many periods, its sum over them."""
    plant, first = programme.plant, programme.variables[entries[0].variable]
    numbers = [programme.variables[entry.variable].period for entry in entries]
    when = _period_list(programme, numbers)
    if first.kind is Role.QUALITY:
        return f" in {when}"
    levels = [(programme.upper if entry.upper else programme.lower)[entry.variable] / first.scale for entry in entries]
    unit = plant.time_unit if first.kind is Role.UNIT_TIME else plant.quantity_unit
    if first.kind is Role.BALANCE:
        return f": {amount(levels[0], unit)}"
    if first.kind is Role.STOCK or len(entries) == 1:
        return f": {amount(levels[0], unit)} in {when}"
    return f": {amount(sum(levels), unit)} over {when}"


def _period_list(programme: Programme, numbers: list[int]) -> str:
    names = [programme.periods[number].name for number in numbers]
    unbroken = len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1
    return f"{names[0]} to {names[-1]}" if unbroken else ", ".join(names)
