"""The one interface through which every long job gets a budget, reports progress and is stopped."""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass

from kwsp.errors import InputError

COMPILING = "compiling; this happens once"  # a stage of any search


@dataclass(frozen=True)
class Budget:
    """How much a search may spend. With `evaluations` alone, a seed gives the same result every time."""

    seconds: float | None = None
    evaluations: int | None = None
    workers: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        for name, value in (("time", self.seconds), ("evaluations", self.evaluations), ("workers", self.workers)):
            if value is not None and not 0 < value < 2**62:
                raise InputError(f"{name} must be a finite number above 0, not {value}.")
        if self.workers is not None and self.workers > 1024:
            raise InputError(f"workers must be at most 1024, not {self.workers}.")
        if not 0 <= self.seed < 2**62:
            raise InputError(f"seed must be a whole number from 0 to 2^62, not {self.seed}.")

    @property
    def worker_count(self) -> int:
        """The workers asked for, or one per core that this process may use."""
        if self.workers is not None:
            return self.workers
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Progress:
    """Where a job stands. `best` and `bound` are objective values as the user reads them."""

    stage: str = ""
    elapsed: float = 0.0
    evaluations: int = 0
    best: float | None = None
    bound: float | None = None
    fraction: float | None = None


class Monitor:
    """Carries progress out of a job and a request to stop into it. A stopped search returns its best so far."""

    def __init__(self, on_progress: Callable[[Progress], None] | None = None) -> None:
        self._on_progress = on_progress
        self._stop = threading.Event()
        self.was_held_back = False

    def report(self, progress: Progress) -> None:
        """Pass progress on. May be called from any thread."""
        if self._on_progress is not None:
            self._on_progress(progress)

    def note_held_back(self) -> None:
        """The job has had to go on without compiled code, for want of time to wait for it."""
        self.was_held_back = True

    def stop(self) -> None:
        self._stop.set()

    @property
    def stopped(self) -> bool:
        return self._stop.is_set()
