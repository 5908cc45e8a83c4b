"""Threads for background work. Every callback comes back on the UI thread."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from kwsp.errors import KwspError
from kwsp.search.progress import Monitor, Progress

T = TypeVar("T")
Post = Callable[[Callable[[], object]], object]
Failed = Callable[[Exception], object]


class Stopped(KwspError):
    """The error with which short work ends when the user stops it. It needs no dialog."""


@dataclass
class BackgroundJob:
    """Long work that reports progress and can be stopped."""

    title: str
    monitor: Monitor = field(default_factory=Monitor)
    progress: Progress = field(default_factory=Progress)
    started: float = field(default_factory=time.monotonic)
    on_project: bool = False  # whether its figures are values of the open project's objective


def message_of(error: Exception) -> str:
    """The words of an error that is meant for the user. Any other error is raised again."""
    if not isinstance(error, KwspError):
        raise error
    return error.message


def in_background(work: Callable[[], T], done: Callable[[T], object], failed: Failed, post: Post) -> None:
    def run() -> None:
        outcome: Any
        try:
            outcome, callback = work(), done
        except Exception as error:
            outcome, callback = error, failed  # type: ignore[assignment]
        post(partial(callback, outcome))

    # A daemon, so that a kernel that is still compiling cannot keep the process from ending.
    threading.Thread(target=run, name="kwsp-job", daemon=True).start()


class Lane:
    """A queue of short work that answers only its newest request, and runs one piece of work at a time."""

    def __init__(self, post: Post) -> None:
        self.busy_since: float | None = None
        self._post = post
        self._running: object = None
        self._failed: Failed | None = None
        self._interrupt: Callable[[], object] | None = None
        self._waiting: tuple[Callable[[], Any], Callable[[Any], object], Failed] | None = None

    @property
    def busy(self) -> bool:
        return self.busy_since is not None

    def request(
        self,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Failed,
        interrupt: Callable[[], object] | None = None,
    ) -> None:
        """`interrupt` asks the work to end early, once its result is no longer wanted."""
        self._interrupt_latest()
        self._waiting, self._failed, self._interrupt = (work, done, failed), failed, interrupt
        if not self.busy:
            self.busy_since = time.monotonic()
            self._start()

    def give_up(self) -> None:
        """Do not wait for the work to end, and drop its result."""
        if self.busy and self._failed is not None:
            self._interrupt_latest()
            self.busy_since = self._waiting = self._running = None
            self._failed(Stopped("Stopped."))

    def _interrupt_latest(self) -> None:
        if self.busy and self._interrupt is not None:
            self._interrupt()

    def _start(self) -> None:
        assert self._waiting is not None
        request, self._waiting = self._waiting, None
        self._running = work, done, failed = request
        in_background(work, partial(self._end, request, done), partial(self._end, request, failed), self._post)

    def _end(self, request: object, callback: Callable[[Any], object], outcome: Any) -> None:
        if request is not self._running:
            return
        if self._waiting is None:
            self.busy_since = None
            callback(outcome)
        else:
            self._start()
