"""A flow shop as its kernels see it. A *job* is a lot, and a *stage* is a step of the one route."""

from typing import NamedTuple

from kwsp.jit import Floats, Ints, Table, inlined
from kwsp.localopt.general.arrays import OrderCosts


class FlowStage:
    """One step of the route: its machines, and what may happen to a job between this step and the next."""

    first_machine: int
    stop_machine: int
    blocks: bool
    min_wait: int
    max_wait: int  # NEVER where there is none


class FlowStatus:
    """The sizes of the shop and the scalars of one thread. The table has one row."""

    machines: int
    changeover_stride: int  # the number of machines, or 0 if there are no changeovers
    has_waits: bool
    has_blocking: bool
    makespan_rate: float
    max_tardiness_rate: float
    time_scale: float  # a typical duration
    makespan: int  # of the kept schedule of a hybrid shop
    length: int  # of the order, while jobs are taken out
    known_heads: int  # the rows of `heads`, and of `tails`, that are up to date
    known_tails: int
    cost: float
    best_cost: float


class Flow(NamedTuple):
    """The tables of one thread."""

    status: Table[FlowStatus]
    stages: Table[FlowStage]
    jobs: Table[OrderCosts]
    times: Ints  # by job, then machine; huge where the machine cannot do it
    changeovers: Ints  # by the job before, then job, then machine; the job after the last stands for none
    openings: Ints  # of each machine
    order: Ints
    kept: Ints
    best: Ints
    heads: Ints  # for each place and stage: when the machine is free of the jobs before that place
    tails: Ints  # for each place from the end and stage: the time from that job's start there to the makespan
    trial_heads: Ints
    sums: Floats  # the cost of the jobs before each place
    trial_sums: Floats
    slopes: Floats  # what delaying all jobs from each place on by one unit would cost
    ends: Ints  # of each job, as far as it has been timed
    trial_ends: Ints
    picks: Ints  # the jobs that iterated greedy takes out, in turn
    rng: Ints
    # For a hybrid shop
    ready: Ints  # of each job, for its next stage
    free: Ints  # of each machine
    last: Ints  # the job that each machine did last
    # These are by stage, and then by job or by place
    keys: Ints  # before a pass, the times by which the jobs take turns; after it, their ends
    queues: Ints
    chosen: Ints  # the machine
    kept_keys: Ints
    kept_queues: Ints
    best_ends: Ints
    best_chosen: Ints


@inlined
def changeovers_at(flow: Flow, previous: int, job: int) -> int:
    """Where the row of changeovers between these two jobs begins."""
    return (previous * (len(flow.jobs) + 1) + job) * flow.status[0].changeover_stride


@inlined
def copy_order(source: Ints, target: Ints, first: int, stop: int) -> None:
    for place in range(first, stop):
        target[place] = source[place]
