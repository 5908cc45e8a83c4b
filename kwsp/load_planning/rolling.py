"""Rolls the horizons forward: a later start, from the stocks that are actually there."""

from collections.abc import Mapping

from kwsp.errors import InputError, known
from kwsp.load_planning.highs import StoppedError
from kwsp.load_planning.horizons import LoadPlan, plan
from kwsp.load_planning.plant import Plant
from kwsp.load_planning.wording import amount
from kwsp.model.limits import MAX_NUMBER
from kwsp.search.progress import Monitor


def roll_forward(plant: Plant, elapsed: float, stocks: Mapping[str, float], monitor: Monitor | None = None) -> Plant:
    """Like `rolled`, but a node that is not named has the stock that was planned for it."""
    later = rolled(plant, elapsed, stocks)
    if not elapsed or len(stocks) == len(plant.nodes):
        return later
    former = plan(plant, "none", monitor=monitor)
    if former.stopped:
        raise StoppedError()
    return rolled(plant, elapsed, {**planned_stocks(former, elapsed), **stocks})


def planned_stocks(former: LoadPlan, elapsed: float) -> dict[str, float]:
    """Each node's stock after `elapsed`, by the finest horizon that reaches so far."""
    reaching = [each for each in former.horizons if elapsed <= each.programme.horizon.length * (1 + 1e-12)]
    if not reaching:
        length = amount(former.horizons[0].programme.horizon.length)
        raise InputError(f"The longest horizon ends after {length}. To roll further, give every node's stock.")
    stocks = reaching[-1].stocks_at(former.plant.start + elapsed).tolist()
    return {
        node.name: min(float(f"{stock:.12g}"), node.capacity)
        for node, stock in zip(former.plant.nodes, stocks, strict=True)
    }


def rolled(plant: Plant, elapsed: float, stocks: Mapping[str, float]) -> Plant:
    """The plant `elapsed` later, with these opening stocks. Horizons keep their lengths, changes their times."""
    if not 0 <= elapsed <= MAX_NUMBER - plant.start:
        raise InputError(f"The time to roll forward must lie between 0 and 10^12, not {elapsed:g}.")
    capacity = {node.name: node.capacity for node in plant.nodes}
    for name, stock in stocks.items():
        known("node", name, capacity)
        if not 0 <= stock <= capacity[name] * (1 + 1e-12):
            advice = " If it holds a borrowed tank, add that to its tanks." if stock > 0 else ""
            raise InputError(
                f'The stock of "{name}" must lie between 0 and its capacity, {amount(capacity[name])}, '
                f"not {amount(stock)}.{advice}"
            )
    nodes = [node.model_copy(update={"stock": stocks.get(node.name, node.stock)}) for node in plant.nodes]
    return plant.model_copy(update={"start": round(plant.start + elapsed, 9), "nodes": nodes})
