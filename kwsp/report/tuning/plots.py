"""Plots of a search in characters. Each is a Rich renderable, and so fits the width that it is given."""

import math
from bisect import bisect_right
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from kwsp.model.time.clock import Clock
from kwsp.report.charts.glyphs import BLOCKED_COLOUR, CHANGEOVER_COLOUR, WORKING_COLOUR, Glyphs, fitted, glyphs_for
from kwsp.report.tuning.text import line, number
from kwsp.tuning.evol import Story
from kwsp.tuning.tune import Tuned

_HEIGHT = 5
_WIDEST_NAME = 14
_MOST_GROUPS = 30


@dataclass
class Convergence:
    """A plot of the best value so far against the trial's number, on a logarithmic scale."""

    tuned: Tuned
    ascii_only: bool = False

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        tuned, levels = self.tuned, glyphs_for(self.ascii_only or options.ascii_only).levels
        if len(tuned.improvements) < 2:
            return
        trials = [trial for trial, _ in tuned.improvements]
        values = [tuned.objective.value_of_cost(cost) for _, cost in tuned.improvements]
        low, high, last = min(values), max(values), tuned.overall.size
        labels = [number(high), *[""] * (_HEIGHT - 2), number(low)]
        margin = max(map(len, labels)) + 1
        width, steps = max(min(options.max_width, 100) - margin, 2), len(levels) - 1
        reached = (bisect_right(trials, round(last ** (cell / (width - 1)))) for cell in range(width))
        heights = [1 + (values[at - 1] - low) / (high - low) * (_HEIGHT * steps - 1) if at else 0 for at in reached]
        for row, label in enumerate(labels, 1):
            bars = "".join(levels[min(max(round(each) - (_HEIGHT - row) * steps, 0), steps)] for each in heights)
            yield Text.assemble((f"{label:>{margin - 1}} ", "dim"), (bars, WORKING_COLOUR))
        yield Text(" " * margin + _ends("1", "best so far, by trial (logarithmic)", f"{last:,}", width), "dim")


@dataclass
class Loads:
    """A plot of each group's load y(t) before and after EVOL, on one axis of time."""

    story: Story
    clock: Clock
    ascii_only: bool = False

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        glyphs = glyphs_for(self.ascii_only or options.ascii_only)
        before, after = self.story.loads_before, self.story.loads_after
        end = max(int(load.times[-1]) for load in (*before.values(), *after.values()))
        margin = min(max(map(cell_len, before)), _WIDEST_NAME)
        width = max(options.max_width - margin - len(" before ") - len(" +9999"), 4)
        yield line("Load y(t): lots ready less machines free", "bold")
        for group in list(before)[:_MOST_GROUPS]:
            means = [load.means(width, end) for load in (before[group], after[group])]
            top = max(*(each.max() for each in means), 1)
            for name, when, load, row in zip((group, ""), ("before", "after"), (before, after), means, strict=True):
                cells = math.ceil(width * load[group].times[-1] / max(end, 1))
                text = Text.assemble(fitted(name, margin, glyphs), (f" {when:<6} ", "dim"))
                for mean in row[:cells].tolist():
                    text.append(*_load_cell(mean, top, glyphs))
                yield text.append(f"{' ' * (width - cells)} {load[group].values.max():+}", "dim")
        if len(before) > _MOST_GROUPS:
            yield line(f"and {len(before) - _MOST_GROUPS} more groups, which --json has")
        instants = self.clock.format_instant(0), "", self.clock.format_instant(end)
        yield Text(" " * (margin + len(" before ")) + _ends(*instants, width) + " peak", "dim")
        queue = glyphs.levels[1] + glyphs.levels[4] + glyphs.levels[-1]
        yield Text(f"{queue} lots queue   {glyphs.changeover} machines starve   {glyphs.closed} in balance", "dim")


def _load_cell(mean: float, top: float, glyphs: Glyphs) -> tuple[str, str]:
    if abs(mean) < 0.5:
        return glyphs.closed, "dim"
    if mean < 0:
        return glyphs.changeover, CHANGEOVER_COLOUR
    return glyphs.levels[min(math.ceil(mean / top * (len(glyphs.levels) - 1)), len(glyphs.levels) - 1)], BLOCKED_COLOUR


def _ends(left: str, middle: str, right: str, width: int) -> str:
    room = max(width - len(left) - len(right), 1)
    return left + (middle if len(middle) + 2 <= room else "").center(room) + right
