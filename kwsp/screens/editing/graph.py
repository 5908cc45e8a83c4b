"""A technology drawn as boxes and arrows, from left to right.

An operation stands in the first column after its predecessors. Its output keeps a lane until the last successor
has taken it, and every branch has its own upright between two columns, so no stroke can be read in two ways.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import count

from rich.cells import cell_len, set_cell_size

from kwsp.report.text import printable

_WIDEST_LABEL = 18
LANE_HEIGHT = 3
# Keyed by the sides that a cell joins: up, down, left, right.
_JOINTS = {
    "": " ", "lr": "─", "ud": "│", "dl": "╮", "dr": "╭", "ul": "╯", "ur": "╰",
    "dlr": "┬", "ulr": "┴", "udl": "┤", "udr": "├", "udlr": "┼",
}  # fmt: skip


@dataclass
class Drawing:
    """A drawn technology. `boxes` gives each operation's left edge, top edge and width, in cells."""

    lines: list[str] = field(default_factory=list)
    boxes: dict[str, tuple[int, int, int]] = field(default_factory=dict)


def draw(predecessors: Mapping[str, Sequence[str]], captions: Mapping[str, str], marked: str | None = None) -> Drawing:
    before = {
        name: [each for each in dict.fromkeys(inputs) if each in predecessors] for name, inputs in predecessors.items()
    }
    try:
        layers = _layers(before)
    except CycleError:
        return Drawing(["The operations form a cycle."])
    canvas = _Canvas(Counter(each for inputs in before.values() for each in inputs))
    for depth, layer in enumerate(layers):
        if depth == 0:
            canvas.lane_of = {name: lane for lane, name in enumerate(layer)}
        else:
            canvas.connect(layer, before)
        canvas.add_boxes(layer, captions, marked, arrows=depth > 0)
    return Drawing([line.rstrip() for line in canvas.lines], canvas.boxes)


def _layers(before: Mapping[str, Sequence[str]]) -> list[list[str]]:
    sorter, layers = TopologicalSorter(before), []
    sorter.prepare()
    while ready := set(sorter.get_ready()):
        layers.append([name for name in before if name in ready])
        sorter.done(*ready)
    return layers


class _Canvas:
    """A drawing in progress, which grows to the right in horizontal lanes."""

    def __init__(self, successors_left: Counter[str]) -> None:
        self.successors_left = successors_left
        self.lane_of: dict[str, int] = {}
        self.live: set[int] = set()  # lanes with a stroke at the right edge
        self.lines: list[str] = []
        self.width = 0
        self.boxes: dict[str, tuple[int, int, int]] = {}

    def connect(self, layer: list[str], before: Mapping[str, Sequence[str]]) -> None:
        taken = set(self.live)
        # The last to take an output goes straight on, so the one listed first is served last.
        for name in reversed(layer):
            sources = {self.lane_of[each] for each in before[name]}
            self.successors_left.subtract(before[name])
            ending = {self.lane_of[each] for each in before[name] if not self.successors_left[each]}
            lane = min(ending) if ending else next(free for free in count() if free not in taken)
            self.lane_of[name] = lane
            taken.add(lane)
            if len(ending) > 1:
                self._add_upright(ending, lane, self.live - ending | {lane})
            for source in sorted(sources - ending):
                self._add_upright({source}, lane, self.live | {lane})
        self._add_strokes(1)

    def add_boxes(self, layer: list[str], captions: Mapping[str, str], marked: str | None, arrows: bool) -> None:
        inner = (
            min(max(cell_len(printable(text)) for name in layer for text in (name, captions[name])), _WIDEST_LABEL) + 2
        )
        width = inner + 2 + arrows
        cells = {lane * LANE_HEIGHT + 1: "─" * width for lane in self.live}
        for name in layer:
            lane, goes_on = self.lane_of[name], self.successors_left[name] > 0
            rows = _box(name, captions[name], inner, name == marked, goes_on)
            for row, (text, arrow) in enumerate(zip(rows, " ▶ ", strict=True)):
                cells[lane * LANE_HEIGHT + row] = arrow * arrows + text
            self.boxes[name] = (self.width + arrows, lane * LANE_HEIGHT, inner + 2)
            self.live = self.live | {lane} if goes_on else self.live - {lane}
        self._add(cells, width)

    def _add_strokes(self, width: int) -> None:
        self._add({lane * LANE_HEIGHT + 1: "─" * width for lane in self.live}, width)

    def _add_upright(self, sources: set[int], target: int, live_after: set[int]) -> None:
        self._add_strokes(1)
        joined = sources | {target}
        top, bottom = min(joined) * LANE_HEIGHT + 1, max(joined) * LANE_HEIGHT + 1
        cells = dict.fromkeys(range(top, bottom), "│")
        # A lane that only crosses the upright passes in front of it.
        cells |= {lane * LANE_HEIGHT + 1: "─" for lane in self.live}
        for lane in joined:
            row = lane * LANE_HEIGHT + 1
            sides = zip("udlr", (row > top, row < bottom, lane in self.live, lane in live_after), strict=True)
            cells[row] = _JOINTS["".join(side for side, present in sides if present)]
        if joined <= self.live & live_after:  # both lanes go on, so only an arrow can tell which feeds which
            cells |= {bottom - 1: "▼"} if max(joined) == target else {top + 1: "▲"}
        self.live = live_after
        self._add(cells, 1)

    def _add(self, cells: Mapping[int, str], width: int) -> None:
        self.lines += [" " * self.width] * (max(cells, default=0) + 1 - len(self.lines))
        self.lines = [line + cells.get(row, " " * width) for row, line in enumerate(self.lines)]
        self.width += width


def _box(name: str, caption: str, inner: int, marked: bool, goes_on: bool) -> list[str]:
    top_left, top_right, bottom_left, bottom_right, level, side, outlet = "╔╗╚╝═║╟" if marked else "╭╮╰╯─│├"
    label = f" {_shortened(caption, inner - 2)} "
    return [
        top_left + level * inner + top_right,
        side + set_cell_size(f" {_shortened(name, inner - 2)}", inner) + (outlet if goes_on else side),
        bottom_left + label + level * (inner - cell_len(label)) + bottom_right,
    ]


def _shortened(text: str, width: int) -> str:
    text = printable(text)
    return text if cell_len(text) <= width else set_cell_size(text, width - 1) + "…"
