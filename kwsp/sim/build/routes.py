"""Routes over machine groups, and whether they can deadlock at all."""

from collections.abc import Collection, Iterable
from graphlib import CycleError, TopologicalSorter

from kwsp.model.routes import Shape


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


def can_deadlock(routes: Iterable[Route], never_full: Collection[int]) -> bool:
    """A deadlock needs a circle of groups that wait for each other. One whose store is never full waits for none."""
    waits = set().union(*(route.waits() for route in routes if route.may_block))
    return has_circle((waiting, awaited) for waiting, awaited in waits if waiting not in never_full)


def has_circle(arcs: Iterable[tuple[int, int]]) -> bool:
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for one, other in arcs:
        sorter.add(one, other)
    try:
        sorter.prepare()
    except CycleError:
        return True
    return False
