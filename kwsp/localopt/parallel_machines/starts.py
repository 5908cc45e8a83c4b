"""First sequences, built in about linear time."""

from heapq import heappop, heappush

import numpy as np

from kwsp.jit import Ints
from kwsp.localopt.parallel_machines.costs import CANNOT
from kwsp.localopt.parallel_machines.shop import JobSequence, ParallelShop


def first_fit(shop: ParallelShop, order: Ints) -> list[JobSequence]:
    """Each job in turn on the machine where it would end first, were there no changeovers and no closing times."""
    if len(shop.machines) == 1:
        return shop.sequences([order])
    job_lists: list[list[int]] = [[] for _ in shop.times]
    free, releases = shop.machines["opens"].tolist(), shop.jobs["release"][order].tolist()
    for job, release, times in zip(order.tolist(), releases, shop.times.T[order].tolist(), strict=True):
        end, machine = min((max(free[m], release) + time, m) for m, time in enumerate(times) if time != CANNOT)
        job_lists[machine].append(job)
        free[machine] = end
    return shop.sequences(job_lists)


def by_due_date(shop: ParallelShop) -> Ints:
    return np.lexsort([shop.jobs["release"], shop.jobs["due"]])


def by_apparent_cost(shop: ParallelShop, look_ahead: float) -> Ints:
    """The apparent tardiness cost rule on all machines pooled, `look_ahead` being a share of the whole work."""
    jobs, machine_count = shop.jobs, len(shop.machines)
    lengths = np.mean(shop.times, axis=0, where=shop.times != CANNOT)
    urgencies = np.log(jobs["delay_rate"] + jobs["flow_rate"] + 1e-30) - np.log(lengths + 1e-9)
    latest_starts = np.where(jobs["flow_rate"] > 0, 0, jobs["due"] - lengths)
    queue = _Queue(urgencies.tolist(), latest_starts.tolist(), look_ahead * lengths.sum() / machine_count + 1e-9)
    unreleased, releases = np.argsort(-jobs["release"], kind="stable").tolist(), jobs["release"].tolist()
    now, steps = float(shop.machines["opens"].mean()), (lengths / machine_count).tolist()
    for taken in range(len(steps)):
        if taken + len(unreleased) == len(steps):
            now = max(now, releases[unreleased[-1]])
        while unreleased and releases[unreleased[-1]] <= now:
            queue.add(unreleased.pop())
        now += steps[queue.take(now)]
    return np.array([*queue.taken], np.int64)


class _Queue:
    """The released jobs, in two heaps: those with slack keep their order as time passes, and so do those without."""

    def __init__(self, urgencies: list[float], latest_starts: list[float], reach: float) -> None:
        self._urgencies, self._latest_starts, self._reach = urgencies, latest_starts, reach
        self._with_slack: list[tuple[float, int]] = []
        self._without_slack: list[tuple[float, int]] = []
        self._by_latest_start: list[tuple[float, int]] = []
        self.taken: dict[int, None] = {}

    def add(self, job: int) -> None:
        heappush(self._with_slack, (self._latest_starts[job] / self._reach - self._urgencies[job], job))
        heappush(self._by_latest_start, (self._latest_starts[job], job))

    def take(self, now: float) -> int:
        early, late = self._with_slack, self._without_slack
        while self._by_latest_start and self._by_latest_start[0][0] <= now:
            if (job := heappop(self._by_latest_start)[1]) not in self.taken:
                heappush(late, (-self._urgencies[job], job))
        while early and self._latest_starts[early[0][1]] <= now:
            heappop(early)
        job = heappop(late if not early or (late and late[0][0] <= early[0][0] - now / self._reach) else early)[1]
        self.taken[job] = None
        return job
