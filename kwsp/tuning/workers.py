"""Workers turn a batch of rows into results, one simulation a row. They draw nothing at random and decide nothing,
so the answer of a search cannot depend on how many there are or where they run.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np

from kwsp.jit import Kernel
from kwsp.jit.background import is_pending
from kwsp.jit.tables import Floats
from kwsp.model.project import Project
from kwsp.search.compiling import make_ready
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.search.slicer import TimeSlicer
from kwsp.sim.core.loop import simulate_each
from kwsp.sim.kernels import kernel_for
from kwsp.tuning.batches import BatchEvaluation, Rows, Workers, evaluate_here

# Bounds the memory of a batch, however fast the simulations are.
_MOST_NUMBERS_IN_A_SLICE = 500_000
_ROWS_WORTH_A_PIECE = 200
_PIECES_PER_THREAD = 4


class Threads:
    """Workers on this computer. The kernel releases the GIL, so threads use all cores."""

    slice_seconds = 0.1
    trouble: str | None = None

    def __init__(self, count: int) -> None:
        self.count = count
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="kwsp-tuning")

    def run(self, job: BatchEvaluation, rows: Rows) -> Floats:
        # More pieces than threads, so that a thread on a busy core does not hold up the others.
        each = 1 if self.count == 1 else min(_PIECES_PER_THREAD, 1 + len(rows) // (self.count * _ROWS_WORTH_A_PIECE))
        pieces = np.array_split(rows, min(len(rows), self.count * each))
        return np.concatenate(list(self._pool.map(evaluate_here, [job] * len(pieces), pieces)))

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def prepare_simulator(project: Project | None, budget: Budget, monitor: Monitor | None) -> None:
    """Under a time limit, see to it that simulations are interpreted rather than wait for the compiler."""
    if budget.seconds is not None:
        make_ready([_kernel_of(project)], Meter(budget, monitor))


def _kernel_of(project: Project | None) -> Kernel[Any, Any]:
    return simulate_each if project is None else kernel_for(project)


class Runner:
    """Feeds the workers in short slices, so that a search keeps to its time and can be stopped."""

    def __init__(self, workers: Workers, meter: Meter, project: Project | None = None) -> None:
        self.workers = workers
        self.meter = meter
        self.slicer = TimeSlicer()
        self._kernel = _kernel_of(project)
        prepare_simulator(project, meter.budget, meter.monitor)

    @property
    def interrupted(self) -> bool:
        return self.meter.monitor.stopped or self.meter.seconds_left <= 0

    def slice_size(self, width: int = 1) -> int:
        """How many rows of this many numbers to send at once. It follows the clock, so no result may depend on it."""
        seconds = min(self.workers.slice_seconds, max(self.meter.seconds_left, 0))
        size = min(self.slicer.size(seconds), _MOST_NUMBERS_IN_A_SLICE // max(width, 1))
        # Interpreted simulations are slow, and threads cannot run them at once.
        return max(size, 1 if is_pending(self._kernel) else self.workers.count)

    def run(self, job: BatchEvaluation, rows: Rows) -> Floats:
        """The results of the rows, or of the first ones (one at least) if the search is interrupted."""
        results: list[Floats] = []
        done = 0

        def run_slice() -> int:
            results.append(self.workers.run(job, rows[done : done + self.slice_size()]))
            return len(results[-1])

        while done < len(rows) and not (done and self.interrupted):
            done += self.slicer.run(run_slice, self.workers.slice_seconds)
        return np.concatenate(results)


@contextmanager
def open_workers(budget: Budget, monitor: Monitor | None = None, cluster: str | None = None) -> Iterator[Workers]:
    """Threads, or the Dask cluster at an address."""
    threads = Threads(budget.worker_count)
    try:
        if cluster is None:
            yield threads
        else:
            from kwsp.tuning.cluster import connect

            with connect(cluster, threads, monitor or Monitor()) as remote:
                yield remote
    finally:
        threads.close()
