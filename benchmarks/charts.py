"""How fast the workbench's charts answer a key.

    python benchmarks/charts.py

Each figure is the time from a key press until the workbench has made the terminal's escape codes for the frame
that shows the result. The terminal's own drawing is not included. On a busy machine read the processor time.
"""

import asyncio
import inspect
import os
import random
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from typing import Any, NamedTuple

from textual import events

from kwsp.db.workspace.opening import open_store
from kwsp.model.project import Project
from kwsp.screens.shell.app import Workbench
from kwsp.sim.core.loop import simulate_each

SIZES = [(80, 24), (200, 50)]
MACHINES, ORDERS, ROUTES = 50, 2000, 200
PRESSES = 12


class Timing(NamedTuple):
    """In milliseconds."""

    wall: float
    processor: float

    @classmethod
    def now(cls) -> "Timing":
        return cls(1000 * time.perf_counter(), 1000 * time.process_time())


def median(times: list[Timing]) -> Timing:
    return Timing(*map(statistics.median, zip(*times, strict=True)))


class TimedWorkbench(Workbench):
    """Runs without a terminal, but still turns each frame into escape codes."""

    CSS_PATH = Path(inspect.getfile(Workbench)).with_name(str(Workbench.CSS_PATH))
    awaited: "tuple[Callable[[], bool], asyncio.Future[Timing]] | None" = None

    def _display(self, screen: Any, renderable: Any) -> None:
        if renderable is not None and not self._batch_count:
            renderable.render_segments(self.console)
            if self.awaited is not None and self.awaited[0]() and not self.awaited[1].done():
                self.awaited[1].set_result(Timing.now())
        super()._display(screen, renderable)

    async def rest(self) -> None:
        await asyncio.sleep(0.04)
        while self.session.busy:
            await asyncio.sleep(0.04)

    async def answer_time(self, key: str, chart: Any, state: Callable[[], object]) -> Timing:
        """The time until a frame goes out in which `state` has changed and the chart has been drawn for it."""
        await self.rest()
        before, drawn = state(), asyncio.get_running_loop().create_future()
        self.awaited = (lambda: state() != before and chart.is_drawn, drawn)
        pressed = Timing.now()
        self.post_message(events.Key(key, None))
        shown = await asyncio.wait_for(drawn, 30)
        return Timing(shown.wall - pressed.wall, shown.processor - pressed.processor)

    async def visit(self, card: str) -> Any:
        await self.action_visit(card)
        for _ in range(3):
            await self.rest()
        return self.card


def row(what: str, size: tuple[int, int], times: list[Timing], target: int) -> None:
    figures = (
        f"{len(times)} | {median(times).wall:.0f} | {max(times).wall:.0f} | {median(times).processor:.0f} | {target}"
    )
    print(f"| {what} | {size[0]}x{size[1]} | {figures} |", flush=True)


async def change_parameters(size: tuple[int, int]) -> None:
    """Includes simulating, and storing the algorithm and the result in the workspace."""
    app = TimedWorkbench(open_store("chemical-1"))
    async with app.run_test(size=size):
        while app.card_name != "overview":  # where an opened example leads by itself
            await app.rest()
        card = await app.visit("control")
        for what, field, keys in (
            ("lot size", ("lot_size.maximum", None), ["left"] * 6 + ["right"] * 6),
            ("priority rule", ("rule", "reactors"), ["right"]),
        ):
            card.parameters.move_to(*field)
            pressed = islice(cycle(keys), 2 * PRESSES)
            times = [await app.answer_time(key, card.chart, lambda: card.chart.timeline) for key in pressed]
            row(f"Chemical plant: change the {what}", size, times, 100)


def large_job_shop() -> Project:
    draw, names = random.Random(1), [f"M{number}" for number in range(MACHINES)]
    routes = [
        [{"name": name, "group": name, "time": draw.randint(1, 99)} for name in draw.sample(names, MACHINES)]
        for _ in range(ROUTES)
    ]
    return Project.model_validate(
        {
            "groups": [{"name": name, "machines": [name], "changeover": "setup"} for name in names],
            "changeovers": {"setup": {"default": 10}},
            "technologies": [{"name": f"T{number}", "operations": route} for number, route in enumerate(routes)],
            "orders": [
                {"name": f"J{number}", "technology": f"T{number % ROUTES}", "release": 50 * number, "due": 70 * number}
                for number in range(ORDERS)
            ],
        }
    )


async def scroll(project: Project, size: tuple[int, int]) -> None:
    app = TimedWorkbench()
    app.session.store.state = replace(app.session.state, project=project)
    async with app.run_test(size=size):
        chart = (await app.visit("simulate")).chart
        label = f"{len(chart.timeline.runs):,} runs"
        for rows in ("machine", "order"):
            by_zoom = await scroll_at_every_zoom(app, chart)
            slowest = max(by_zoom, key=lambda zoom: median(by_zoom[zoom]).processor)
            everything = [each for times in by_zoom.values() for each in times]
            row(f"{label} by {rows}: scroll, all {len(by_zoom)} zooms", size, everything, 50)
            row(f"{label} by {rows}: scroll, slowest zoom ({slowest}x)", size, by_zoom[slowest], 50)
            chart.action_fit()
            keys = islice(cycle(["right", "down"]), PRESSES)
            times = [await app.answer_time(key, chart, lambda: chart.cursor) for key in keys]
            row(f"{label} by {rows}: move the cursor", size, times, 50)
            chart.action_regroup()


async def scroll_at_every_zoom(app: TimedWorkbench, chart: Any) -> dict[int, list[Timing]]:
    by_zoom: dict[int, list[Timing]] = {}
    # The rows in view have work around the cursor; elsewhere a row by order is empty and cheap to draw.
    while (closer := chart.window.zoomed(2, chart.focus_instant())).scale < chart.window.scale:
        chart.set_window(closer)
        keys = islice(cycle(["shift+right", "shift+right", "shift+left"]), PRESSES // 2)
        by_zoom[round(1 / closer.share)] = [await app.answer_time(key, chart, lambda: chart.window) for key in keys]
    return by_zoom


def main() -> None:
    simulate_each.load()
    print("| Action | Terminal | Presses | Median, ms | Slowest, ms | Median processor time, ms | Target, ms |")
    print("|---|---|--:|--:|--:|--:|--:|")
    project = large_job_shop()
    for measured in (change_parameters, lambda size: scroll(project, size)):
        for size in SIZES:
            with tempfile.TemporaryDirectory() as home:
                os.environ["KWSP_HOME"] = home
                asyncio.run(measured(size))


if __name__ == "__main__":
    main()
