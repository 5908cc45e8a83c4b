"""A candidate solution, and the state of a walk among candidates.

A candidate ranks all tasks, may tie each to a machine, and may delay lots. The simulator makes a schedule of it.
"""

from typing import NamedTuple

from kwsp.jit import Ints, Ints2D, Table, jitable

# The rows of the candidate arrays.
CURRENT, TRIAL, BEST = range(3)
# How ranks are read: each machine works strictly in rank order, or takes the best-ranked lot that waits for it.
IN_SEQUENCE, BY_PRIORITY = range(2)
SWAP, INSERTION, CRITICAL, MACHINE, LOT, MIXED, LOT_ORDER = range(7)
FIRST_IMPROVEMENT, BEST_IMPROVEMENT, TABU, ANNEALING = range(4)


class Candidate:
    cost: float
    decoding_mode: int
    changeover_weight: float  # ranks that a unit of changeover costs, where machines choose


class Strategy:
    neighbourhood: int
    rule: int
    can_deadlock: bool
    has_windows: bool
    rewards_delay: bool
    changeover_slot: int
    time_scale: int
    most_repairs: int  # of one trial; each costs a simulation
    done: bool
    critical_count: int
    promoted_lot: int  # the one that the last move put ahead
    spent: int
    # A scan of the neighbourhood
    scanned: int
    scan_position: int
    pick: int
    pick_cost: float
    step: int
    temperature: float


class Search(NamedTuple):
    strategy: Table[Strategy]
    candidates: Table[Candidate]
    ranked: Ints2D  # [row, rank] is a task
    machine: Ints2D  # [row, task]
    release: Ints2D  # [row, lot]
    earliest: Ints  # release of each lot
    rank: Ints  # of each task in CURRENT
    operation: Ints  # of each task
    lot: Ints  # of each task
    pinned: Ints  # 1 for a task that must stay where it is
    first_task: Ints  # of each lot, and one more
    lot_order: Ints  # the order of each lot
    earliness: Ints  # of each lot's order in CURRENT
    critical: Ints
    tabu_until: Ints
    scratch: Ints
    by_sequence: Ints
    rng: Ints


@jitable
def copy_candidate(search: Search, source: int, target: int) -> None:
    for index in range(len(search.rank)):
        search.ranked[target, index] = search.ranked[source, index]
    for index in range(len(search.rank)):
        search.machine[target, index] = search.machine[source, index]
    for lot in range(len(search.earliness)):
        search.release[target, lot] = search.release[source, lot]
    old, new = search.candidates[source], search.candidates[target]
    new.cost, new.decoding_mode, new.changeover_weight = old.cost, old.decoding_mode, old.changeover_weight
