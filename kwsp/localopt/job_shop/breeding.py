"""Starting points for the tabu search: random ones, and children that lie between two elites.

Each is a key per node that rises along every job, so sorting by it gives a topological order: no repair is needed.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kwsp.jit import Floats
from kwsp.localopt.job_shop.arrays import Nodes
from kwsp.localopt.job_shop.layout import Layout
from kwsp.search.pool import Elite

Solution = tuple[Nodes, Nodes]  # the order of the nodes, and each operation's machine

_SHARES = 0.3, 0.7


@dataclass(eq=False)
class TabuElite(Elite):
    """A solution, and the setting of the tabu search that found it, which its children inherit."""

    machine: Any
    order: Nodes
    work_weight: int


def newcomer(layout: Layout, rng: np.random.Generator) -> Solution:
    """The lots begin at random moments, and each operation takes the quicker of two random machines."""
    graph, steps = layout.graph, np.bincount(layout.lot)
    keys = rng.random(len(steps))[layout.lot] + layout.step / steps[layout.lot]
    one, other = rng.integers(graph.options_from, graph.options_to, (2, graph.operations))
    quicker = np.where(graph.option_duration[one] <= graph.option_duration[other], one, other)
    return _sorted_by(keys), graph.option_machine[quicker]


def child(layout: Layout, mother: TabuElite, father: TabuElite, rng: np.random.Generator) -> Solution:
    """A blend of the parents' ranks, the mother's beginning with the father's ending, or whole lots of each."""
    hers, his, share = _ranks(mother.order), _ranks(father.order), rng.uniform(*_SHARES)
    match rng.integers(3):
        case 0:
            from_father = rng.random(len(hers)) < share
            keys = hers + share * (his - hers)
        case 1:
            from_father = hers >= share * len(hers)
            keys = np.where(from_father, his + len(hers), hers)
        case _:
            from_father = (rng.random(layout.lot.max() + 1) < share)[layout.lot]
            keys = np.where(from_father, his, hers)
    return _sorted_by(keys), np.where(from_father[: len(mother.machine)], father.machine, mother.machine)


def _ranks(order: Nodes) -> Floats:
    ranks = np.empty(len(order))
    ranks[order] = np.arange(len(order))
    return ranks


def _sorted_by(keys: Floats) -> Nodes:
    return np.argsort(keys, kind="stable").astype(np.uint32)
