"""Printing: results go to standard output, and progress and errors to standard error."""

import _thread
import math
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console

from kwsp.report.text import figure, printable
from kwsp.search.progress import COMPILING, Monitor, Progress

_SECONDS_BETWEEN_LINES = {True: 0.1, False: 2.0}
_SPARKLINE_WIDTH = 20
# Reading a kernel from the cache takes less.
_SECONDS_OF_LOADING = 3.0
_HELD_BACK = (
    "The compiler held this search back, so more time would have given a better result. This happens only after "
    "installing; `kwsp compile` gets it over with."
)


def console(*, stderr: bool = False) -> Console:
    """A console that takes users' text as text, and survives an output encoding that lacks its characters."""
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def print_lines(*lines: str, stderr: bool = False) -> None:
    """Print each line unwrapped, with its control characters spelled out."""
    console(stderr=stderr).print("\n".join(map(printable, lines)), soft_wrap=True)


def print_error(message: str | None) -> None:
    if message is not None:
        print_lines(*f"kwsp: {message}".split("\n"), stderr=True)


@contextmanager
def watching(seconds: float | None = None) -> Iterator[Monitor]:
    """A monitor that prints progress and turns the first Ctrl-C into a stop that keeps the best so far.

    `seconds` stops a job that keeps no clock of its own.
    """
    line = _ProgressLine()
    monitor = Monitor(line.show)

    def stop(*_: object) -> None:
        monitor.stop()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    on_main_thread = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGINT, stop) if on_main_thread else None
    ended = threading.Event()
    threading.Thread(target=_watch_compiler, args=(monitor, ended), daemon=True).start()
    timer = threading.Timer(min(seconds or 0, threading.TIMEOUT_MAX), monitor.stop)
    try:
        if seconds is not None:
            timer.start()
        yield monitor
    finally:
        timer.cancel()
        ended.set()
        if previous is not None:
            signal.signal(signal.SIGINT, previous)
        line.clear()
        if monitor.was_held_back:
            print_error(_HELD_BACK)


def _watch_compiler(monitor: Monitor, ended: threading.Event) -> None:
    """Report that the compiler is at work, and interrupt it on a stop, since it never looks at the monitor."""
    from kwsp.jit.kernel import is_compiling

    idle_at = time.monotonic()
    while not ended.wait(0.25):
        if not is_compiling() or monitor.was_held_back:
            idle_at = time.monotonic()
        elif time.monotonic() - idle_at > _SECONDS_OF_LOADING:
            if monitor.stopped:
                idle_at = time.monotonic()
                _thread.interrupt_main()
            else:
                monitor.report(Progress(COMPILING))


class _ProgressLine:
    def __init__(self) -> None:
        self._on_terminal = sys.stderr.isatty()
        self._shown_at = 0.0
        self._stage = ""
        self._history: list[float] = []

    def show(self, progress: Progress) -> None:
        is_too_soon = time.monotonic() - self._shown_at < _SECONDS_BETWEEN_LINES[self._on_terminal]
        says_compiling = progress.stage == COMPILING
        if (says_compiling and self._stage == COMPILING) or (is_too_soon and not says_compiling):
            return
        self._shown_at, self._stage = time.monotonic(), progress.stage
        facts = [f"{progress.elapsed:.1f} s" if progress.elapsed else "", printable(progress.stage)]
        facts += [f"{progress.evaluations:,} evaluations" if progress.evaluations else ""]
        figures = {"best": progress.best, "bound": progress.bound}
        facts += [f"{name} {figure(value)}" for name, value in figures.items() if value is not None]
        text = "  ".join(filter(None, facts))
        if self._on_terminal:
            self._history += [progress.best] if progress.best is not None and math.isfinite(progress.best) else []
            # A line that wrapped could not be overwritten.
            text = "\r\x1b[K" + f"{text}  {self._sparkline()}"[: shutil.get_terminal_size().columns - 1]
        sys.stderr.write(text if self._on_terminal else f"{text}\n")
        sys.stderr.flush()

    def _sparkline(self) -> str:
        """The best value over the whole search so far."""
        points = self._history[:: len(self._history) // _SPARKLINE_WIDTH + 1]
        plain = os.environ.get("KWSP_ASCII") or "--ascii" in sys.argv or "utf" not in sys.stderr.encoding.lower()
        bars, low, high = "_.-=*#" if plain else "▁▂▃▄▅▆▇█", min(points, default=0), max(points, default=0)
        return "".join(bars[round((point - low) / (high - low or 1) * (len(bars) - 1))] for point in points)

    def clear(self) -> None:
        if self._on_terminal and self._shown_at:
            sys.stderr.write("\r\x1b[K")
