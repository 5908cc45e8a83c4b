"""How soon the workbench's menu is up, and how a table of 10,000 orders answers to keys.

    python benchmarks/workbench.py

Both are measured from outside, on the real program in a pseudo-terminal of 200x50: from starting the process, or from
sending a key, until the expected text arrives. An empty Textual program is timed beside it. Needs a POSIX system.
"""

import fcntl
import os
import pty
import random
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kwsp.db.files import save
from kwsp.model.project import Project

ORDERS = 10_000
ROUNDS = 7
PATIENCE_SECONDS = 60
KWSP = [sys.executable, "-m", "kwsp"]
EMPTY_PROGRAM = """
from textual.app import App
from textual.widgets import Static
class Empty(App):
    def compose(self):
        yield Static("Ready")
Empty().run()
"""
DOWN, PAGE_DOWN, END, HOME, ESCAPE, UNDO = "\x1b[B", "\x1b[6~", "\x1b[F", "\x1b[H", "\x1b[27u", "\x1a"


class Terminal:
    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor

    def wait_for(self, text: str) -> None:
        seen = b""
        while text.encode() not in seen:
            if not select.select([self.descriptor], [], [], PATIENCE_SECONDS)[0]:
                raise TimeoutError(f"the screen never showed {text!r}")
            seen += os.read(self.descriptor, 1 << 16)

    def wait_until_quiet(self) -> None:
        while select.select([self.descriptor], [], [], 0.3)[0]:
            os.read(self.descriptor, 1 << 16)

    def answer(self, keys: str, text: str) -> float:
        """The seconds from sending `keys` until `text` is drawn."""
        self.wait_until_quiet()
        began = time.perf_counter()
        os.write(self.descriptor, keys.encode())
        self.wait_for(text)
        return time.perf_counter() - began


@contextmanager
def running(command: list[str], home: str) -> Iterator[Terminal]:
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 50, 200, 0, 0))
    settings = {"KWSP_HOME": home, "KWSP_BACKGROUND_COMPILE": "0", "TERM": "xterm-256color", "PYTHONUTF8": "1"}
    environment = {**os.environ, **settings, "COLUMNS": "200", "LINES": "50"}
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
    os.close(theirs)
    try:
        yield Terminal(ours)
    finally:
        process.kill()
        process.wait()
        os.close(ours)


def start_up(command: list[str], text: str, home: str) -> float:
    began = time.perf_counter()
    with running(command, home) as terminal:
        terminal.wait_for(text)
        return time.perf_counter() - began


def large_project() -> Project:
    chance = random.Random(1)
    technologies = [
        {"name": f"product {at}", "operations": [{"name": "make", "group": "line", "time": chance.randint(5, 60)}]}
        for at in range(50)
    ]
    orders = [
        {
            "name": f"Z-{at:05}",
            "technology": chance.choice(technologies)["name"],
            "quantity": chance.randint(1, 20),
            "due": chance.randrange(500_000),
        }
        for at in range(ORDERS)
    ]
    groups = [{"name": "line", "machines": [f"L{at}" for at in range(10)]}]
    document = {"start": "2027-03-01 06:00", "groups": groups, "technologies": technologies, "orders": orders}
    return Project.model_validate(document)


def table_times(home: str) -> dict[str, list[float]]:
    save(large_project(), path := Path(home, "large.kwsp"))
    times: dict[str, list[float]] = {}
    with running([*KWSP, str(path)], home) as terminal:

        def measure(name: str, keys: str, text: str) -> None:
            times.setdefault(name, []).append(terminal.answer(keys, text))

        terminal.wait_for("orders are late")
        measure("first visit to the card", "3", "Z-00040")
        for at in range(ROUNDS):
            measure("cursor down", DOWN, "▸")
            measure("page down", PAGE_DOWN, "▸")
            measure("to the last row", END, "Z-09999")
            terminal.answer(HOME, "Z-00000")
            terminal.answer("/", "to look for")
            measure("filter, one letter typed", "z", f"{ORDERS:,} of")
            terminal.answer(ESCAPE, "Z-00044")
            measure("open an order's form", "e", "Esc cancels")
            terminal.answer(f"edited {at}", f"edited {at}")
            measure("store the edit and redraw", "\r", "Z-00020")
            measure("undo", UNDO, "Z-00000")
        for _ in range(4):
            measure("sort by another column", "s", "▲")
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        starts = {
            "empty Textual program is up": ([sys.executable, "-c", EMPTY_PROGRAM], "Ready"),
            "`kwsp`: the menu is up": (KWSP, "Load planning"),
            "`kwsp chemical-1`: the menu is up": ([*KWSP, "chemical-1"], "Load planning"),
        }
        times = {name: [start_up(*start, home) for _ in range(ROUNDS)] for name, start in starts.items()}
        times |= {f"{ORDERS:,} orders: {name}": each for name, each in table_times(home).items()}
    print("| Step | Median, ms | Slowest, ms |\n|---|--:|--:|")
    for name, seconds in times.items():
        print(f"| {name} | {1000 * statistics.median(seconds):.0f} | {1000 * max(seconds):.0f} |")


if __name__ == "__main__":
    main()
