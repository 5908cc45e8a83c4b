"""Segments: the parts of routes that are booked ahead, because dispatching them step by step could break a rule.

A segment takes its inputs from unlimited stores and leaves its output in them, so a lot that waits for one holds
nothing. Operations are *tied* where output blocks or has a longest wait, and tied operations share a segment.
"""

from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple

import numpy as np

from kwsp.sim.build.routes import Route
from kwsp.sim.build.supply_tables import SupplyTables
from kwsp.sim.build.work_tables import WorkTables
from kwsp.sim.core.state import NEVER, NONE


class Ties:
    """A route's precedence, with its ties as arcs in both directions."""

    def __init__(self, route: Route, max_waits: Sequence[int]) -> None:
        self.before, self.after = route.shape.predecessors, route.shape.successors
        self.tied = [blocks or wait != NEVER for blocks, wait in zip(route.blocks, max_waits, strict=True)]

    def needed_by(self, operations: Iterable[int]) -> set[int]:
        """These, all that come before them, and all that must take their tied output."""
        reached = list(found := set(operations))
        for at in reached:
            new = {*self.before[at], *(self.after[at] if self.tied[at] else ())} - found
            found |= new
            reached += new
        return found

    def segment_of(self, operation: int) -> set[int]:
        """The operations that both need this one and are needed by it."""
        needed, reached = self.needed_by([operation]), list(found := {operation})
        for at in reached:
            new = {*self.after[at], *filter(self.tied.__getitem__, self.before[at])} & needed - found
            found |= new
            reached += new
        return found


class _Reasons(NamedTuple):
    """Per operation of a route, what can make it need booking."""

    max_waits: tuple[int, ...]
    in_oven: tuple[bool, ...]
    takes_intermediate: tuple[bool, ...]
    holds_tool: tuple[bool, ...]


def add_segments(work: WorkTables, supplies: SupplyTables) -> None:
    """Give each operation its head and its turn, and each technology whether it makes an intermediate."""
    operations, technologies, firsts = work.operations, work.technologies, work.first_operations
    holds_tool, takes, makes = _uses_of_supplies(work, supplies)
    in_oven = work.plant.groups["has_ovens"][operations["group"]]
    operations["takes_intermediate"] = takes
    technologies["makes_intermediate"] = np.logical_or.reduceat(makes, firsts[:-1])
    operations["booked_in_this_turn"] = np.arange(len(operations)) - np.repeat(firsts[:-1], np.diff(firsts))
    columns = operations["max_wait"], in_oven, takes, holds_tool
    has_reason = (columns[0] != NEVER) | in_oven | takes | holds_tool
    known: dict[tuple[Route, _Reasons], list[list[int]]] = {}
    values, found = [column.tolist() for column in columns], []
    places: list[int] = []
    for technology in np.flatnonzero(np.logical_or.reduceat(has_reason, firsts[:-1])).tolist():
        first, stop = firsts[technology : technology + 2].tolist()
        key = work.routes[technology], _Reasons(*(tuple(column[first:stop]) for column in values))
        if key not in known:
            known[key] = np.transpose([*_heads(*key), _turns(key[0], key[1].max_waits)]).tolist()
        places += range(first, stop)
        found += known[key]
    for name, column in zip(("head", "head_in_parts", "booked_in_this_turn"), np.transpose(found), strict=False):
        operations[name][places] = column


def _uses_of_supplies(work: WorkTables, supplies: SupplyTables) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Per operation: whether it may hold a tool, consumes an intermediate, and produces one."""

    def any_in(flags: np.ndarray, table: Any, noun: str) -> np.ndarray:
        counts = np.concatenate([[0], np.cumsum(flags)])
        return counts[table[f"stop_{noun}"].astype(int)] > counts[table[f"first_{noun}"].astype(int)]

    may_be_tool = any_in(supplies.resources["is_tool"][supplies.candidates], supplies.needs, "candidate")
    intermediate, sign = supplies.materials["is_intermediate"][supplies.flows["material"]], supplies.flows["sign"]
    return (
        any_in(may_be_tool, work.operations, "need"),
        any_in(intermediate & (sign < 0), work.operations, "flow"),
        any_in(intermediate & (sign > 0), work.operations, "flow"),
    )


def _heads(route: Route, reasons: _Reasons) -> tuple[list[int], list[int]]:
    """Each operation's head, or NONE: for a lot that moves whole, and for one in parts."""
    ties, everything = Ties(route, reasons.max_waits), range(len(route.groups))
    always = [
        at
        for at in everything
        if reasons.in_oven[at]
        or (reasons.max_waits[at] != NEVER and ties.after[at])
        # While it waits for an intermediate, a lot must not hold a machine that the producer may need.
        or (reasons.takes_intermediate[at] and (route.blocks[at] or route.frees_room[at]))
    ]
    in_parts = always + [at for at in everything if reasons.takes_intermediate[at] or reasons.holds_tool[at]]
    if route.may_block and any(ties.before[at] != [at - 1] for at in everything[1:]):
        # On such a route, one branch could hold a machine for as long as another waits to be booked.
        whole = bool(always) or any(reasons.takes_intermediate)
        return [0 if whole else NONE for _ in everything], [0 if in_parts else NONE for _ in everything]
    heads = [NONE for _ in everything]
    for seed in always:
        segment = ties.segment_of(seed) if heads[seed] == NONE else set()
        head = min(segment, default=NONE)
        for at in segment:
            heads[at] = head
    # The earlier operations are booked too, so that the parts can overlap with them.
    together = ties.needed_by(in_parts)
    head = min(together, default=NONE)
    return heads, [head if at in together else NONE for at in everything]


def _turns(route: Route, max_waits: Sequence[int]) -> list[int]:
    """The operations in an order of precedence in which those whose output cannot wait come as late as they can."""
    shape, backwards = route.shape, []
    left = [len(later) for later in shape.successors]
    keys = [(max_waits[at], not route.blocks[at], -at) for at in range(len(left))]
    heapify(ready := [keys[at] for at, count in enumerate(left) if count == 0])
    while ready:
        backwards.append(-heappop(ready)[2])
        for source in shape.predecessors[backwards[-1]]:
            left[source] -= 1
            if left[source] == 0:
                heappush(ready, keys[source])
    return backwards[::-1]
