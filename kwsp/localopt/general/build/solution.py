"""A solution as the threads pass it around, and the ways to make one from a schedule."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kwsp.jit import Ints, Table, table
from kwsp.localopt.general import arrays
from kwsp.localopt.general.build.layout import Layout
from kwsp.model.schedule import Run


@dataclass(frozen=True)
class Solution:
    """A list of runs, and the decisions about each run."""

    sequence: Ints
    decisions: Table[arrays.Decision]

    @classmethod
    def of(cls, sequence: Ints, placements: Table[arrays.Placement]) -> "Solution":
        decisions = table(arrays.Decision, len(sequence))
        for name in arrays.Decision.__annotations__:
            decisions[name] = placements[name][: len(sequence)]
        return cls(sequence.copy(), decisions)

    def with_column(self, name: str, column: Any) -> "Solution":
        decisions = self.decisions[:].copy()
        decisions[name] = column
        return replace(self, decisions=decisions)


def listed_as_happening(layout: Layout, placements: Table[arrays.Placement], runs: list[Run], now: int) -> Ints:
    """The nodes of these runs in the order in which they happen, the past first, and then the dormant nodes."""
    indices = layout.indices_of(runs)
    is_oven = layout.simulator.sim.machines["load_capacity"][placements["machine"][indices]] > 0
    keys = np.array(
        [(x.part, x.changeover_start, x.leave, x.end, x.start, not has_begun(x, now)) for x in runs], np.int64
    )
    keys[is_oven, 2] = keys[is_oven, 3]
    keys[is_oven, 1] = -1 - placements["machine"][indices][is_oven]  # which keeps the runs of a load together
    active = _in_route_order(layout, placements, indices[np.lexsort(keys.T)])
    return np.concatenate([active, np.flatnonzero(placements["items"][: layout.size] == 0)])


def has_begun(run: Run, now: int) -> bool:
    return run.start < now or run.actual


def _in_route_order(layout: Layout, placements: Table[arrays.Placement], sequence: Ints) -> Ints:
    """Runs that take no time can tie with their own inputs, and must then be put behind them."""
    nodes, keys = layout.nodes, np.zeros(layout.size)
    keys[sequence] = np.arange(len(sequence))
    for run in np.sort(sequence[placements["start"][sequence] == placements["end"][sequence]]).tolist():
        for source in layout.links[nodes["first_input"][run] : nodes["first_output"][run]].tolist():
            keys[run] = max(keys[run], keys[source] + 1e-6)
    return sequence[np.argsort(keys[sequence], kind="stable")]


def load_labels(machines: Ints, starts: Ints) -> Ints:
    """For each run, the lowest index among the runs that start with it on its machine."""
    _, first, load = np.unique(np.stack([machines, starts]), axis=1, return_index=True, return_inverse=True)
    return first[load.ravel()]
