"""The disjunctive graph as the kernels see it.

Every node has two arcs in and two out, one along its job and one along its machine, so the passes need no inner
loop. Nodes are numbered in this order:

- operations: one lot in one operation of its technology;
- junctions, which take no time and spend their machine arcs on a second predecessor or successor;
- one anchor per machine, which closes its circular list and "ends" when the machine becomes available;
- one node that stands for no neighbour, and one for each release time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwsp.jit import Floats, Ints, Table, inlined, table

# Unsigned, so that compiled code does not test every index for Python's counting from the end.
Nodes = NDArray[np.uint32]

TABU_SLOTS = 2**14


class Graph(NamedTuple):
    """The part of the disjunctive graph that no move changes. Threads share it."""

    operations: int
    first_anchor: int
    machines: int
    flexible: bool
    has_changeovers: bool
    typical_duration: float
    job_before: Nodes
    job_after: Nodes
    fixed_before: Nodes  # the junctions' machine arcs
    fixed_after: Nodes
    fixed_end: Ints  # of anchors and releases
    options_from: Nodes  # an operation's span of the two arrays below
    options_to: Nodes
    option_machine: Nodes
    option_duration: Ints
    changeovers: Ints  # all tables, flat: index by table_of[machine] + row_of[old node] + column_of[new node]
    table_of: Nodes
    row_of: Nodes
    column_of: Nodes


class TabuStatus:
    """The scalars of one tabu search."""

    step: int
    makespan: int
    best: int
    steps_since_best: int
    work_weight: int  # in sixteenths: how much a move to another machine is charged for the work that it adds
    # The move chosen so far in this step: put `node` behind `behind`, which may be a machine's anchor.
    node: int
    behind: int
    score: float
    ties: int
    slot: int  # of the pair that it puts in a new order
    ban: int  # the steps that are left of the ban on it


class TabuArrays(NamedTuple):
    """One thread's schedule. `order` is always a topological order, and `rank` its inverse."""

    status: Table[TabuStatus]
    rng: Ints
    order: Nodes
    rank: Nodes
    machine: Nodes
    machine_before: Nodes
    machine_after: Nodes
    duration: Ints
    changeover: Ints  # before the node, after its present neighbour
    end: Ints  # the earliest end: the head plus the duration
    tail: Ints  # from the node's start to the end of the schedule
    best_order: Nodes
    best_machine: Nodes
    tabu_until: Ints
    repeats: NDArray[np.uint8]  # how often moves have lately put each pair in that order
    path: Nodes
    block_edges: Nodes  # the places in `path` at which its blocks of several operations begin and end
    cursor: Nodes  # per machine, where the last look for a place ended
    price: Floats  # of work on each machine: 1 on average, and higher where the critical path has lately run
    carried: Nodes
    is_carried: Nodes


def new_state(graph: Graph, seed: int) -> TabuArrays:
    size, ordered = len(graph.job_before), graph.first_anchor

    def nodes(length: int) -> Nodes:
        return np.zeros(length, np.uint32)

    return TabuArrays(
        status=table(TabuStatus, 1),
        rng=np.array([seed], np.int64),
        order=nodes(ordered),
        rank=nodes(size),
        machine=nodes(size),
        machine_before=graph.fixed_before.copy(),
        machine_after=graph.fixed_after.copy(),
        duration=np.zeros(size, np.int64),
        changeover=np.zeros(size, np.int64),
        end=graph.fixed_end.copy(),
        tail=np.zeros(size, np.int64),
        best_order=nodes(ordered),
        best_machine=nodes(graph.operations),
        tabu_until=np.zeros(TABU_SLOTS, np.int64),
        repeats=np.zeros(TABU_SLOTS, np.uint8),
        path=nodes(graph.operations),
        block_edges=nodes(graph.operations + 2),
        cursor=nodes(graph.machines),
        price=np.ones(graph.machines),
        carried=nodes(ordered + 1),
        is_carried=nodes(size),
    )


@inlined
def changeover_between(graph: Graph, machine: int, old: int, new: int) -> int:
    if not graph.has_changeovers:
        return 0
    return graph.changeovers[graph.table_of[machine] + graph.row_of[old] + graph.column_of[new]]
