"""The shape of a technology's graph: its operations, each after those that it needs."""

from dataclasses import dataclass
from functools import lru_cache
from graphlib import TopologicalSorter
from heapq import heapify, heappop, heappush

from kwsp.model.project import Technology


@dataclass(frozen=True, eq=False)
class Shape:
    """A precedence graph, with its operations in topological order. `listed` gives their places in the file."""

    listed: list[int]
    predecessors: list[list[int]]
    successors: list[list[int]]


def shape_of(technology: Technology) -> Shape:
    return _shape(tuple([(name, *before) for name, before in technology.predecessors().items()]))


@lru_cache(maxsize=1024)  # routes over different groups often share a shape, as in a job shop
def _shape(graph: tuple[tuple[str, ...], ...]) -> Shape:
    place = {name: at for at, (name, *_) in enumerate(graph)}
    before = [[place[name] for name in names] for _, *names in graph]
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
