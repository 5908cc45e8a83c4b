"""The shape of a technology's graph, and whether a plant's routes can deadlock at all."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from heapq import heapify, heappop, heappush

from kwsp.model.project import Technology


@dataclass(frozen=True, eq=False)
class Shape:
    """A precedence graph, with its operations in topological order. `listed` gives their places in the file."""

    listed: list[int]
    predecessors: list[list[int]]
    successors: list[list[int]]


class Shapes:
    """A cache of shapes, since routes over different groups often share one, as in a job shop."""

    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], Shape] = {}

    def of(self, technology: Technology) -> Shape:
        key = tuple([(each.name, None if each.after is None else tuple(each.after)) for each in technology.operations])
        if key not in self._known:
            self._known[key] = _shape(technology)
        return self._known[key]


def _shape(technology: Technology) -> Shape:
    place = {operation.name: at for at, operation in enumerate(technology.operations)}
    before = [[place[name] for name in names] for names in technology.predecessors().values()]
    listed = _in_file_order_where_possible(before)
    number = {at: position for position, at in enumerate(listed)}
    predecessors = [sorted(number[at] for at in before[each]) for each in listed]
    successors: list[list[int]] = [[] for _ in listed]
    for operation, inputs in enumerate(predecessors):
        for source in inputs:
            successors[source].append(operation)
    return Shape(listed, predecessors, successors)


def _in_file_order_where_possible(before: list[list[int]]) -> list[int]:
    if all(source < at for at, sources in enumerate(before) for source in sources):
        return list(range(len(before)))
    sorter = TopologicalSorter(dict(enumerate(before)))
    sorter.prepare()
    ready, order = list(sorter.get_ready()), []
    heapify(ready)
    while ready:
        order.append(heappop(ready))
        sorter.done(order[-1])
        for freed in sorter.get_ready():
            heappush(ready, freed)
    return order


class Route:
    """A shape laid over machine groups, some of which have limited stores."""

    def __init__(self, shape: Shape, groups: tuple[int, ...], limited: Collection[int]) -> None:
        self.shape, self.groups = shape, groups
        self.blocks = [group in limited and bool(later) for group, later in zip(groups, shape.successors, strict=True)]
        self.may_block = any(self.blocks)
        self.frees_room = [self.may_block and any(self.blocks[at] for at in inputs) for inputs in shape.predecessors]
        self.revisits_group = self.may_block and len(set(groups)) < len(groups)
        self.is_open_chain = self.may_block and all(
            shape.predecessors[at] == [at - 1] and not (self.blocks[at - 1] and groups[at - 1] == groups[at])
            for at in range(1, len(groups))
        )

    def waits(self) -> set[tuple[int, int]]:
        """Pairs of groups such that output of the first may keep its room until the second has done something."""
        shape, found = self.shape, set()
        upstream: list[set[int]] = []
        for operation, inputs in enumerate(shape.predecessors):
            upstream.append({self.groups[operation]}.union(*(upstream[source] for source in inputs)))
            for source in filter(self.blocks.__getitem__, inputs):
                awaited = {self.groups[operation]}.union(*(upstream[other] for other in inputs if other != source))
                if len(shape.successors[source]) > 1:
                    # Parts of a forked lot can hold one branch's machine while they wait for the other branch.
                    awaited.add(self.groups[source])
                found |= {(self.groups[source], group) for group in awaited}
        return found


def can_deadlock(routes: Iterable[Route]) -> bool:
    """A deadlock needs a circle of groups that wait for each other."""
    return has_circle(set().union(*(route.waits() for route in routes if route.may_block)))


def has_circle(arcs: Iterable[tuple[int, int]]) -> bool:
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for one, other in arcs:
        sorter.add(one, other)
    try:
        sorter.prepare()
    except CycleError:
        return True
    return False
