"""Bounds that people and tools allow."""

import math
from collections import defaultdict
from collections.abc import Sequence

from kwsp.bounds.last_end import preemptive_bound
from kwsp.bounds.tasks import RelaxedProject, RelaxedTask
from kwsp.model.limits import END_OF_TIME
from kwsp.model.resources import Resource, servers
from kwsp.model.usage import presence

# Amounts are counted in thousandths: down for what is asked, and up for what there is.
_PARTS = 1000
_MOST_POOLS = 50


class Pool:
    """The resources that can meet one need, with all the work that only they can serve."""

    def __init__(self, members: list[Resource], demands: list[tuple[RelaxedTask, float]]) -> None:
        self.members = members
        self.capacity = sum(math.ceil(each.capacity * _PARTS - 1e-6) for each in members)
        self.tasks = [task._replace(work=task.work * math.floor(amount * _PARTS + 1e-9)) for task, amount in demands]
        self.work = sum(task.work for task in self.tasks)

    def preemptive_bound(self, tails: Sequence[int | None]) -> int:
        """The latest end plus the order's own entry of `tails`. Orders with None do not count."""
        jobs = [(t.head, t.work, t.tail + tail) for t in self.tasks if t.work and (tail := tails[t.order]) is not None]
        return preemptive_bound(jobs, self.capacity)

    def calendar_bound(self) -> int:
        """The first instant by which enough of them has been at work, plus the least tail."""
        if not any(each.downtime for each in self.members):
            return 0
        head = min(task.head for task in self.tasks)
        pieces = [piece for each in self.members for piece in presence(each).pieces(head, END_OF_TIME)]
        changes: defaultdict[int, int] = defaultdict(int)
        for begin, end, there in pieces:
            changes[begin] += math.ceil(there * _PARTS - 1e-6)
            changes[end] -= math.ceil(there * _PARTS - 1e-6)
        left, there, since = self.work, 0, head
        for time in sorted(changes):
            if there * (time - since) >= left:
                break
            left, there, since = left - there * (time - since), there + changes[time], time
        return since + -(-left // max(there, 1)) + min(task.tail for task in self.tasks) if there else 0


def busiest_pools(relaxation: RelaxedProject) -> list[Pool]:
    able = servers(relaxation.project.resources)
    names = {need: {each.name for each in able[need]} for need in relaxation.demands}
    largest = sorted(names, key=lambda need: -len(relaxation.demands[need]))[: 4 * _MOST_POOLS]
    pools = [
        Pool(
            able[need], [each for other in largest if names[other] <= names[need] for each in relaxation.demands[other]]
        )
        for need in largest
    ]
    return sorted((each for each in pools if each.work and each.capacity), key=lambda x: -x.work / x.capacity)[
        :_MOST_POOLS
    ]
