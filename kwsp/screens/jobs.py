"""Work off the interface's thread. Every callback comes back on that thread."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from kwsp.progress import Monitor, Progress

T = TypeVar("T")
Post = Callable[[Callable[[], None]], object]
Failed = Callable[[Exception], object]


@dataclass
class Job:
    """Long work that reports progress and can be stopped."""

    title: str
    monitor: Monitor = field(default_factory=Monitor)
    progress: Progress = field(default_factory=Progress)
    started: float = field(default_factory=time.monotonic)


def in_background(work: Callable[[], T], done: Callable[[T], object], failed: Failed, post: Post) -> None:
    def run() -> None:
        outcome: Any
        try:
            outcome, callback = work(), done
        except Exception as error:
            outcome, callback = error, failed  # type: ignore[assignment]

        def deliver() -> None:
            callback(outcome)

        post(deliver)

    # A daemon, so that a kernel that is still compiling cannot keep the process from ending.
    threading.Thread(target=run, name="kwsp-job", daemon=True).start()


class Lane:
    """Runs one piece of short work at a time. A newer request replaces one that waits, and silences one that runs."""

    def __init__(self, post: Post) -> None:
        self.busy = False
        self._post = post
        self._waiting: tuple[Callable[[], Any], Callable[[Any], object], Failed] | None = None

    def request(self, work: Callable[[], T], done: Callable[[T], object], failed: Failed) -> None:
        self._waiting = (work, done, failed)
        if not self.busy:
            self._start()

    def _start(self) -> None:
        assert self._waiting is not None
        (work, done, failed), self._waiting, self.busy = self._waiting, None, True
        in_background(work, lambda result: self._end(done, result), lambda error: self._end(failed, error), self._post)

    def _end(self, callback: Callable[[Any], object], outcome: Any) -> None:
        self.busy = False
        if self._waiting is None:
            callback(outcome)
        else:
            self._start()
