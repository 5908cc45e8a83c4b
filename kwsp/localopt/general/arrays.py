"""The tables of the general search.

A solution is a list of all runs, with a machine, a number of items and a delay for each. The timing pass starts the
runs in list order, each as early as it can. Lots that could be split have spare runs, which are *dormant*: they hold
no items and take no time. After the runs comes an *anchor* for each machine, which stands for its state at the start.
"""

from typing import NamedTuple

from kwsp.jit import Floats, Ints, Singles, Table
from kwsp.localopt.general.reinsertion.rows import Arc, Insertion, Vertex
from kwsp.localopt.general.timing.rows import (
    Checkpoint,
    Claim,
    Demand,
    Level,
    LoadNeed,
    Profile,
    Stay,
    Stretch,
    TankShare,
)
from kwsp.sim.core.state import Sim

# The family of a stay that stands for several of different families.
MIXED = -2
# What the sweep can answer in place of a run that must go first: there is no way on, or an earlier run was pushed.
DEADLOCK, BACKTRACK = -2, -3


class Node:
    """What no move changes about a run. Its inputs and outputs are ranges of `links`."""

    operation: int
    family: int
    order: int
    lot: int
    part: int  # from 0; the parts of a task are neighbours in the table
    first_input: int
    first_output: int
    stop_output: int
    release: int
    earliest_changeover: int
    min_wait: int
    max_wait: int
    first_share: int
    first_need: int
    need_count: int
    first_served: int
    has_supplies: bool  # it uses resources, or consumes or produces materials
    waits_for_orders: bool
    pausable: bool
    blocks: bool  # its output waits on the machine or in a tank
    has_no_store: bool  # it blocks, and there are no tanks
    is_last_slot: bool  # there is no room for another part after it
    is_interchangeable: bool  # its machines differ in nothing that a list could plan for, such as changeovers
    is_flexible: bool  # it may be given to another machine
    has_left: bool  # its output left the machine before now
    pinned_start: int  # NONE unless it must start just then
    pinned_previous: int  # NONE unless its changeover has begun, and so it must follow this run
    planned_start: int  # in the plan that it should not leave lightly, or NONE
    planned_machine: int


class Placement:
    """Where and when a run is made. The first five fields are decisions, and the rest follows from them."""

    machine: int
    items: int
    delay: int  # it starts no sooner
    push: int  # nor sooner than this, which the sweep sets for the sake of a later run
    load: int  # a label that the runs of one load share

    duration: int
    previous: int  # on its machine; NONE while it is lifted out
    following: int
    changeover: int
    start: int
    end: int
    ready: int
    worked_ready: int  # these two are by the working clock of its machine
    worked_end: int
    cause: int  # the run that it waited for last, or NONE
    waited_for: int
    span: int  # the downtime near it, where the next look into the calendar begins
    stored_at: int  # when its output moved into tanks, or NEVER
    share_count: int
    joins: bool  # it is in one load with the run before it
    busy: int  # in the sweep: the duration of its load, or 0 if it joins one
    changeover_start: int  # NEVER unless its people or tools decide it
    swept_in: int
    push_count: int
    violation: int  # by how long it misses its pin or its machine's closing time
    cost: float
    guide: float  # of a last run: what the guide charges for its own end


class Price:
    """What a delay of one run costs: `price` for each unit, and `further` more for each unit beyond the slack."""

    price: float
    slack: int
    further: float


class Decision:
    """The decisions about one run of the best solution."""

    machine: int
    items: int
    delay: int
    push: int
    load: int


class Record:
    """The rest of what a schedule file says about a run."""

    changeover_start: int
    leave: int
    ready: int
    waited_for: int
    is_stored: bool
    first_pause: int
    stop_pause: int


class LotSlots:
    """The runs of a lot: `part_slots` for each of its operations, in an order that respects precedence."""

    first_run: int
    stop_run: int
    part_slots: int
    part_size: int
    min_lot: int
    max_lot: int
    may_resize: bool
    has_fixed_runs: bool


class OrderCosts:
    """An order's lots, its last runs (a range of `links`), and what the objective charges for its end."""

    first_lot: int
    stop_lot: int
    first_final: int
    stop_final: int
    release: int
    due: int  # NEVER where there is none
    flow_rate: float
    late_rate: float
    late_cost: float
    early_rate: float
    share_of_item: float  # among all the items of its last runs
    tie_rate: float  # decides between schedules of equal cost


class Totals:
    """The sums over a whole solution."""

    additive: float  # the terms that add up over runs and orders
    overall: float  # the terms that need a look at the whole schedule
    guide: float  # no part of the cost
    tie: float
    violation: int


class Parameters:
    """What holds for a whole search. The table has one row."""

    sweeps: bool  # the plant has shared state, so a change cannot be followed along arcs alone
    has_run_costs: bool
    has_last_instant: bool  # the calendar is written out only so far
    has_overall_costs: bool
    has_longest_waits: bool
    sums_over_orders: bool  # the objective adds up charges for the ends of orders
    first_free: int  # the runs before this place in the list have begun
    now: int
    time_scale: int  # a typical duration
    rewards_delay: bool
    is_predictable: bool  # the cost follows from when orders end and from changeovers, so prices tell it
    penalty: float  # for a unit of violation
    move_price: float
    machine_price: float
    tolerance: int
    stays_per_tank: int
    levels: int  # in one layer
    lead_in: int  # how far before a change the sweep must begin
    checkpoint_spacing: int
    look_spacing: int  # how often a sweep asks whether the trial is hopeless


class SearchStatus:
    """The changing scalars of one thread. The table has one row."""

    stamp: int  # tells this use of `marks` from earlier ones
    trial: int
    touched_count: int
    lifted_count: int
    first_changed: int  # the places in the list that the trial has changed
    stop_changed: int
    first_sent: int  # the places that the next rearrangement will change
    stop_sent: int
    sweep: int  # the stamp of the present sweep
    first_checkpoint: int  # the one that it began at
    backtrack_to: int
    stop_of_load: int
    keeps_pushes: bool  # the move has worked them out, so the sweep need not
    has_long_history: bool
    has_moved_a_run: bool  # so far in this sweep, against the kept solution
    is_out_of_room: bool
    pause_count: int
    looked_at: int  # where the sweep last asked whether the trial is hopeless; the two sums run from there
    weighed_shift: float
    weight_of_shifts: float
    last_dirty: int
    forecast: float  # the sum of `forecasts`
    priced_at: int
    stop_active: int  # after this place there are dormant runs only
    makespan: int  # these two are as they were when the solution was priced
    max_tardiness: int
    critical_count: int
    waiting_count: int  # the critical runs that waited for another lot
    is_priced: bool  # the kept solution has not changed since it was priced
    work: int  # counted in runs timed, so that no choice depends on the clock
    sorted_at: int
    saved_at: int
    ramp: float  # these two set the strength of the guide
    lot_weight: float
    best_cost: float
    best_tie: float
    keeps_lots_together: bool  # the list has one lot after another, and is not sorted by time
    aims: bool  # moves go by preference to the dearest and the tightest runs
    stores_at_once: bool  # output moves into tanks before its machine is needed
    changeover_bias: float  # in the sweep's choice of machines
    arc_count: int
    # The walks of stage two
    neighbourhood: int
    rule: int
    scanned: int
    scan_position: int
    pick: int
    pick_cost: float
    step: int
    done: bool


class MoveKind:
    """How often one kind of move is drawn, and what it has achieved since the counts were last cleared."""

    threshold: float  # the sum of the chances of this kind and those before it
    drawn: int
    travel: float  # the sum of the changes of cost that were taken, up or down
    work: int


class Search(NamedTuple):
    """All the tables of one search thread. Those down to `past_claims` never change, so threads share them."""

    plant: Sim
    parameters: Table[Parameters]
    nodes: Table[Node]
    links: Ints
    lots: Table[LotSlots]
    orders: Table[OrderCosts]
    past_claims: Table[Claim]
    # The trial solution, which equals the kept one between trials
    sequence: Ints
    position: Ints
    runs: Table[Placement]
    shares: Table[TankShare]
    served: Ints  # the resource that meets each need of each run
    order_ends: Ints
    order_guides: Floats
    totals: Table[Totals]  # the trial's, then the kept solution's
    # The kept solution and the best one
    kept_sequence: Ints
    kept_runs: Table[Placement]
    kept_shares: Table[TankShare]
    kept_served: Ints
    kept_order_ends: Ints
    kept_order_guides: Floats
    best_sequence: Ints
    best: Table[Decision]
    records: Table[Record]
    # The shared state of the plant: the working layer, then two for each checkpoint
    checkpoints: Table[Checkpoint]
    resumptions: Ints  # for each layer, the place in the list at which it was saved
    last_on: Ints
    stays: Table[Stay]
    profiles: Table[Profile]
    levels: Table[Level]
    # Working space
    progress: Table[SearchStatus]
    need: Table[LoadNeed]
    demands: Table[Demand]
    stretches: Table[Stretch]
    pauses: Table[Stretch]  # empty except while the result is worked out
    kinds: Table[MoveKind]
    rng: Ints
    touched: Ints
    touched_in: Ints  # the trial that last touched each run
    moved_in: Ints  # the trial that last let each lot choose its machines
    stand_ins: Ints  # for each machine, the one that does its work in the rest of this sweep
    lifted: Ints
    marks: Ints
    destination: Ints
    arrivals: Ints
    next_arrival: Ints
    scratch: Ints
    expected_ends: Ints
    keys: Ints  # by which runs are sorted
    machine_needed_at: Ints  # in the backward pass of a justification
    prices: Table[Price]
    forecasts: Floats  # for each dirty run: what the shift that it is expected to inherit would cost
    dirty: Ints  # a bit for each place in the list
    critical: Ints
    tabu_until: Ints
    removed: Ints
    vertices: Table[Vertex]
    arcs: Table[Arc]
    insertions: Table[Insertion]
    distances: Singles
    deadlines: Floats
