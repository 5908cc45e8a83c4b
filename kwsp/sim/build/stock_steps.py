"""A sequence in which all the work can be done, one run at a time, without a stock falling below its minimum.

Where materials go round or orders wait for each other, a greedy start can use up what a producer needs. The simulator
then makes only starts after which the rest of this sequence still works. Finding one is a depth-first search.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from kwsp.jit import Table, table
from kwsp.sim.core.claim_state import StockStep
from kwsp.sim.core.state import Sim

# Counted in steps looked at.
_EFFORT = 3_000_000


class _Step(NamedTuple):
    """One operation of one order."""

    operation: int
    quantity: int
    inputs: list[int]  # steps
    awaited: list[int]  # the steps of earlier orders, which must be complete
    flows: list[tuple[int, int]]  # intermediates, and what an item adds to their stock
    is_harmless: bool  # it leaves no stock lower than it was


def stock_steps(sim: Sim) -> Table[StockStep]:
    """The sequence, as a table; empty if none was found."""
    steps = _steps(sim)
    moves, done, rows = _Search(steps, _final_supplies(sim)).moves(), [0] * len(steps), []
    for step, items in moves:
        done[step] += items
        if steps[step].flows:
            rows.append((step, steps[step].operation, done[step] - items, done[step]))
    found: Any = table(StockStep, len(rows))
    found[:] = rows
    return found


def _final_supplies(sim: Any) -> list[int]:
    return [
        int(each["stock"] + sim.deliveries["amount"][each["first_delivery"] : each["stop_delivery"]].sum())
        for each in sim.materials
    ]


def _steps(sim: Any) -> list[_Step]:
    counts = sim.technologies["operation_count"][sim.orders["technology"]].tolist()
    firsts = sim.orders["first_step"].tolist()
    steps: list[_Step] = []
    for order, count in zip(sim.orders, counts, strict=True):
        earlier = sim.order_links[order["first_earlier"] : order["first_later"]].tolist()
        awaited = [step for other in earlier for step in range(firsts[other], firsts[other] + counts[other])]
        first = int(sim.technologies["first_operation"][order["technology"]])
        for index in range(first, first + count):
            operation = sim.operations[index]
            inputs = (len(steps) + sim.links[operation["first_predecessor"] : operation["first_successor"]]).tolist()
            own = sim.flows[operation["first_flow"] : operation["stop_flow"]].tolist()
            flows = [(at, sign * amount) for at, amount, sign in own if sim.materials["is_intermediate"][at]]
            harmless = all(sum(change for other, change in flows if other == at) >= 0 for at, _ in flows)
            steps.append(_Step(index, int(order["quantity"]), inputs, [] if inputs else awaited, flows, harmless))
    return steps


class _Search:
    """A move makes some items of a step. Harmless moves are made at once; the others downstream first."""

    def __init__(self, steps: list[_Step], stocks: list[int]) -> None:
        self._steps, self._stocks, self._done = steps, stocks, [0] * len(steps)
        self._left = sum(step.quantity for step in steps)

    def moves(self) -> list[tuple[int, int]]:
        made: list[tuple[int, int]] = []
        choices, seen = [self._choices()], set()
        for _ in range(_EFFORT // max(len(self._steps), 30)):
            if not self._left or not choices:
                break
            if (move := next(choices[-1], None)) is None:
                choices.pop()
                self._make(*made.pop(), sign=-1) if made else None
                continue
            self._make(*move)
            if (state := hash(tuple(self._done))) in seen:
                self._make(*move, sign=-1)
                continue
            seen.add(state)
            made.append(move)
            choices.append(self._choices())
        return [] if self._left else made

    def _choices(self) -> Iterator[tuple[int, int]]:
        possible = [(at, items) for at in range(len(self._steps)) if (items := self._most_items(at)) > 0]
        harmless = [move for move in possible if self._steps[move[0]].is_harmless]
        possible.sort(key=lambda move: not self._steps[move[0]].inputs)
        return iter(harmless[:1] or [*possible, *((at, 1) for at, items in possible if items > 1)])

    def _most_items(self, at: int) -> int:
        step, done = self._steps[at], self._done
        items = min([step.quantity, *(done[source] for source in step.inputs)]) - done[at]
        if items == 0 or any(done[other] < self._steps[other].quantity for other in step.awaited):
            return 0
        return min([items, *(self._stocks[material] // -change for material, change in step.flows if change < 0)])

    def _make(self, at: int, items: int, sign: int = 1) -> None:
        self._done[at] += sign * items
        self._left -= sign * items
        for material, change in self._steps[at].flows:
            self._stocks[material] += sign * items * change
