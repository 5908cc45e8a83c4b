"""A list of lots, and the plant as it stands before each place in it."""

from typing import NamedTuple

from kwsp.jit import Floats, Ints, Ints2D, Ints3D, Table

# The rows of `lots` and `turns`.
CURRENT, TRIAL, BEST = range(3)
# A lot's turn in a group says how many machines further on it runs than the group's previous lot. Changing one turn
# so trades the machines of all that follows, and what follows a move keeps its pattern.
UNDECIDED = -1
# A state is one row of numbers: these two, two per machine, two per group, and then the tanks' slots.
LAST_END, MOST_LATE, MACHINES = range(3)


class Flow:
    """The scalars of one permutation search."""

    groups_at: int  # per group: its latest machine, and when output last entered its tanks
    slots_at: int  # per slot: until when it is taken, and by what volume
    slots_per_tank: int
    orders_are_split: bool
    cost: float
    best_cost: float
    temperature: float
    changeover_bias: float
    # The places that the trial has changed
    first_changed: int
    stop_changed: int


class ListedLot:
    """A lot."""

    first_operation: int
    stop_operation: int
    first_task: int
    items: int
    release: int
    order: int
    due: int
    weight: float  # its share of its order's


class Placed:
    """An operation of the lot that is being placed."""

    machine: int
    end: int
    taken: int


class Permutation(NamedTuple):
    flow: Table[Flow]
    items: Table[ListedLot]
    lots: Ints2D  # [row, place]
    turns: Ints3D  # [row, lot, group]
    ends: Ints2D  # [CURRENT or TRIAL, place]
    states: Ints2D  # [place], before it, for CURRENT
    sums: Floats  # the cost that adds up over lots, before each place
    slopes: Floats  # what a unit of delay from each place on would cost
    state: Ints
    placed: Table[Placed]
    machine_of_task: Ints2D  # [CURRENT or BEST, task]
    order_ends: Ints
    final_machines: Ints  # those on which lots end
    rng: Ints
