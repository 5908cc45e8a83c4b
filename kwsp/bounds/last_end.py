"""Bounds on the latest end, or the latest delay, that one set of machines allows."""

from bisect import bisect_left
from heapq import heappop, heappush, nsmallest
from itertools import accumulate

from kwsp.bounds.machine_sets import MachineSet
from kwsp.model.limits import END_OF_TIME
from kwsp.model.time.spans import WorkingTime


def preemptive_bound(jobs: list[tuple[int, int, int]], machines: int) -> int:
    """Jackson's preemptive schedule of (head, work, tail), on one machine that is as fast as all together."""
    waiting: list[list[int]] = []
    now, latest = 0, -END_OF_TIME * machines
    for head, work, tail in [*sorted(jobs), (2**100, 0, 0)]:
        arrival = head * machines
        while waiting and now + waiting[0][1] <= arrival:
            negated_tail, left = heappop(waiting)
            now += left
            latest = max(latest, now - negated_tail * machines)
        if waiting:
            waiting[0][1] -= arrival - now
        now = arrival
        heappush(waiting, [-tail, work])
    return -(-latest // machines)


def load_bound(machines: MachineSet) -> int:
    """Each machine that is used has a head, its share of work and changeovers, and a tail (after Carlier)."""
    tasks, count = machines.tasks, len(machines.members)
    work = sum(task.work for task in tasks)
    opens = sorted(machine.available_from for _, machine in machines.members)
    heads = _smallest([(task.head, task.lots) for task in tasks], count)
    tails = _smallest([(task.tail, task.lots) for task in tasks], count)
    # A machine's first changeover may be done during its head, so each machine is spared the longest one.
    entries = sorted(machines.changeovers()[0], reverse=True)
    changing = sum(entries)
    spared = entries[:count] + [0] * count
    edges = accumulate(max(head, opens[used]) + tails[used] - spared[used] for used, head in enumerate(heads))
    return min(-(-(work + changing + edge) // used) for used, edge in enumerate(edges, 1))


def calendar_bound(machines: MachineSet) -> int:
    """The first instant by which the machines have been open long enough, downtime aside, plus the least tail."""
    if not any(machine.downtime for _, machine in machines.members):
        return 0
    head, work = min(task.head for task in machines.tasks), sum(task.work for task in machines.tasks)
    clocks = [(max(head, machine.available_from), WorkingTime(machine.downtime)) for _, machine in machines.members]

    def capacity(until: int) -> int:
        return sum(clock.between(begin, until) for begin, clock in clocks if begin < until)

    return bisect_left(range(END_OF_TIME), work, key=capacity) + min(task.tail for task in machines.tasks)


def _smallest(repeated: list[tuple[int, int]], count: int) -> list[int]:
    """The `count` smallest values, given as (value, how many times it occurs)."""
    values: list[int] = []
    for value, times in nsmallest(count, repeated):
        values += [value] * min(times, count - len(values))
    return values
