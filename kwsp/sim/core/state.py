"""The tables that the simulator works on. In each row, the fields after the blank line change during a run.

A task is one lot in one operation, and a run is one part of a task. A lot's tasks are neighbours in their table,
in an order that respects precedence, and so are a task's runs. Ranges go from `first_x` up to `stop_x`.
"""

from typing import NamedTuple

from kwsp.jit import Floats, Ints, Table
from kwsp.priority.program import Instruction
from kwsp.sim.core.claim_state import Booking, Change, Level, Pause, Profile, Service, StockStep
from kwsp.sim.core.supply_state import CapacityStep, Delivery, Flow, Material, Need, Resource

NONE = -1
NEVER = 2**61
# Task.head of the work that a partial schedule has booked first
FIXED = -2
# Volumes are whole millionths, so that filling and emptying a tank is exact.
VOLUME_SCALE = 10**6
# A fractional time is kept as whole units and so many parts of a unit.
TIME_FRACTIONS = 10**18

# Status.outcome
GOING, FINISHED, STUCK, LOT_IMPOSSIBLE, TOO_MANY_RUNS, UNDEFINED_PRIORITY, OUT_OF_TIME, TRACED, STOPPED = range(9)
UNDEFINED_HOLD, OUT_OF_ROOM, WAIT_BROKEN = range(9, 12)
# Run.waited_for; after the first, in the order of WAIT_REASONS
NO_WAIT, FOR_MACHINE, FOR_CHANGEOVER, FOR_WORKING_TIME, FOR_SAFETY, FOR_PLAN, FOR_HOLD = range(7)
FOR_RESOURCE, FOR_MATERIAL, FOR_MIN_WAIT, FOR_LOAD, FOR_EARLIER_ORDER, FOR_ROOM_AHEAD = range(7, 13)
# Each tank has three rows: as it is, as it will be once the starts decided so far have happened, and empty.
ACTUAL, RESERVED, EMPTY_PLANT = range(3)
# Positions in Sim.numbers. The weights of the priority functions follow.
SIZE_MINIMUM, SIZE_DESIRED, SIZE_MAXIMUM, W11 = 0, 1, 2, 3
TIME_MINIMUM, TIME_DESIRED, TIME_MAXIMUM, W21 = 8, 9, 10, 11
C1, BATCHES_AHEAD = 16, 24
MINIMUM_FILL, LONGEST_LOAD_WAIT = 25, 26
RULE_SET, FIRST_WEIGHT = 27, 28  # the first says which block of Sim.rule_choices is in force


class SimSettings:
    """The switches and sizes that hold for a whole simulation. The table has one row."""

    guarded: bool  # the routes can deadlock
    has_windows: bool
    keeps_claims: bool  # it has resources, materials, ovens or longest waits
    has_waits: bool  # shortest waits or linked orders
    stop_asked: bool  # set from another thread
    lots_are_given: bool  # by a partial schedule
    sizes_are_volumes: bool
    size_procedure: int
    timing_procedure: int
    watched_group: int
    campaign_group: int
    tank_count: int
    family_count: int
    horizon: int
    last_instant: int  # shifts are written out only this far
    last_stated: int  # after this, the calendars repeat week by week, apart from holidays
    longest_lull: int  # what finds no time for so long after that never will
    frozen_until: int  # only pinned work may begin earlier
    traced_task: int  # stop just before this task is taken
    traced_attempt: int
    fallback: int  # how many simulations have failed before this one
    hours_per_unit: float
    resource_scale: float


class Status:
    """The clock, the counters and the outcome of a simulation. The table has one row."""

    outcome: int
    culprit: int  # the task that an outcome is about; an order for LOT_IMPOSSIBLE and TOO_MANY_RUNS
    culprit_machine: int
    attempt: int
    now: int
    lot_count: int
    task_count: int
    run_count: int
    share_count: int
    started_count: int
    event_count: int
    decision_count: int
    agenda_count: int
    unloading_count: int
    resident_count: int
    cleared_count: int
    look_ahead_count: int
    safe_sequence_length: int
    effort_left: int
    entries_refused: int  # to the machine that is choosing
    changeover_total: int
    tank_layer: int  # the one that the guard's trials use
    withholding: bool
    thorough: bool
    avoids_closing: bool
    urgent_first: bool
    lines_may_pull: bool
    has_holds: bool
    holding: bool  # some lot has been held since the last start or event
    holds_lifted: bool  # until the next start
    needs_more_calendar: bool  # some run was refused because it would end after the last instant
    tries_left: int  # to the machine that is choosing
    contender_count: int
    served_count: int
    pause_count: int
    claimed_until: int  # the latest end of any claim that has one
    set_up_at: int  # these two belong to the run that was timed last
    free_at: int
    # The trial that is being made
    trial: int
    listed_count: int
    change_count: int
    delay_learnt: int
    immovable: int  # a run that would have to start later and cannot
    kept_shares: int
    kept_pauses: int
    kept_changeovers: int
    pending_count: int


class Group:
    """A group of machines, with its tanks, its priority function and its queue."""

    first_machine: int
    stop_machine: int
    first_tank: int
    stop_tank: int
    first_lane: int
    stop_lane: int
    has_uneven_times: bool  # some operation's time depends on the machine
    has_ovens: bool

    is_sum: bool
    keeps_heap: bool
    is_holding: bool
    on_agenda: bool
    may_unload: bool
    withheld: bool
    rule: int
    hold: int  # a rule, or NONE
    latest_task: int  # that it started
    task_before_latest: int
    queue_length: int
    queued_work: int
    queued_for_any: int  # tasks that every machine of the group can do


class Lane:
    """A part of a group's queue, for operations with like needs. Most groups have one."""

    first_in_queue: int
    operation: int  # one whose needs are those of all its lots, or NONE
    items: int  # that will pass through it

    length: int
    items_begun: int


class Machine:
    """A machine: its calendar and changeovers, and what it is doing."""

    group: int
    available_from: int
    available_until: int
    first_span: int
    stop_span: int
    changeover_table: int
    default_changeover: int
    mean_changeover: float
    initial_family: int
    initial_colour: int
    initial_grade: int
    idle_cost: float
    first_in_sequence: int
    load_capacity: int  # in the scale of the operations' sizes; 0 unless it is an oven
    needs_lot: bool

    blocked: bool
    run: int  # changing over, working or blocking; NONE while the machine is empty
    task: int  # the latest that was given to it
    next_in_sequence: int
    family: int
    empty_since: int
    queued_for_it: int  # tasks that name it among the machines that can do them
    last_end: int
    processed: int
    wake_at: int
    campaign_order: int
    batches_unreleased: int
    batches_waiting: int
    colour: int
    grade: int
    # Where the plant keeps claims
    was_booked: bool
    contends: bool
    first_booking: int
    last_booking: int
    latest_run: int  # before its first booking
    retry_at: int
    offer: int  # the task that it would take
    offer_position: int
    offer_priority: float
    offered_after: int  # so many starts


class Span:
    """A span of downtime. A machine's spans are sorted and do not touch."""

    begin: int
    end: int
    worked_before: int


class ChangeoverSlot:
    """An entry of the hash table of listed changeovers."""

    key: int
    time: int


class Tank:
    """A tank and its contents, in one of the three layers."""

    capacity: int
    feeds: int
    one_family: bool

    level: int
    outputs: int
    family: int
    booked_until: int


class Technology:
    """A product's route and its limits on lots."""

    first_operation: int
    operation_count: int
    min_lot: int
    max_lot: int
    transfer: int  # 0 where lots move whole
    watched_time: float
    watched_volume: float
    watched_changeover: int
    route_item_time: float  # along its longest branch
    route_lot_time: int
    campaign_offset: int
    colour: int
    grade: int
    deadline: int  # when the last machine for one of its operations closes
    may_block: bool
    revisits_group: bool
    is_open_chain: bool  # a chain in which no output blocks the group of the next operation
    makes_intermediate: bool

    largest_proven_lot: int
    largest_possible_lot: int


class Operation:
    """One operation of a technology."""

    group: int
    family: int
    time: int  # NONE where it depends on the machine
    time_per_lot: int  # the mean where it depends on the machine
    mean_time: float
    first_predecessor: int  # in Sim.links, which holds distances between tasks
    first_successor: int
    stop_successor: int
    first_option: int
    stop_option: int
    lane: int
    pausable: bool
    blocks: bool  # its output waits on the machine or in a tank
    frees_room: bool  # a predecessor blocks
    has_open_machine: bool  # one that never closes
    has_plain_times: bool  # they are whole, all machines have one time per lot, and none is an oven
    takes_intermediate: bool
    volume: int
    remaining_item_time: float
    remaining_lot_time: int
    remaining_operations: int
    min_wait: int
    max_wait: int  # NEVER where there is none
    first_need: int
    stop_need: int
    first_flow: int
    stop_flow: int
    size: int  # of an item, in an oven
    time_fraction: int
    lot_fraction: int
    head: int  # the offset of the first operation of its segment; NONE if it is not booked ahead
    head_in_parts: int  # the same for a lot that moves in parts
    booked_in_this_turn: int  # the offset of the operation that a trial places where this one stands


class Option:
    """A machine that can do an operation, with its times."""

    machine: int
    time: int
    time_fraction: int
    time_per_lot: int
    lot_fraction: int


class Order:
    """An order, and how much of it is yet to be released."""

    technology: int
    quantity: int
    release: int
    due: int  # far off where there is none
    has_due: bool
    weight: float
    priority: float
    first_step: int
    most_lots: int  # that the tables have room for
    first_earlier: int  # in Sim.order_links: the orders that must be complete first, then those that wait for this one
    first_later: int
    stop_later: int

    left: int
    lot_count: int
    end: int
    open_to_lines: bool
    has_opened_others: bool
    unplaced: int  # items times operations that have no times yet
    awaited: int  # earlier orders with such work
    opens_at: int
    last_given: int  # its last lot in the partial schedule


class OrderOperation:
    """One operation of one order."""

    bonus: float
    time_factor: float

    items_begun: int


class Lot:
    """Items of one order that are released together."""

    order: int
    technology: int
    number: int
    items: int
    first_task: int
    stop_task: int
    released: int
    obstacle: int  # the task for which the guard last found no machine
    previous_given: int  # of the same order
    cleared: bool  # the guard has shown that it can leave


class Task:
    """One lot in one operation."""

    priority: float
    joined: int
    order: int
    lot: int
    operation: int
    step: int
    items: int
    parts: int
    first_run: int
    started: int  # parts whose start has been decided
    machine: int
    head: int  # the first task of its segment; NONE if it is dispatched, or FIXED
    tied_by: int  # the run whose tank feeds only that machine
    work: int
    withheld: bool
    held: bool
    needs_look_ahead: bool  # to prove its start safe


class Run:
    """One part of a task, with its times."""

    task: int
    items: int
    missing: int  # inputs and releases that it still waits for
    unclaimed: int  # successors whose start is not decided
    untaken: int  # successors that have not started
    ready: int
    changeover: int
    changeover_start: int
    start: int
    end: int
    leave: int
    duration: int
    first_share: int
    stop_share: int
    resident_slot: int
    drawn_on_at: int  # when a successor last took its share while others had yet to
    sequence: int
    waited_for: int


class Share:
    """The items of one run that lie in one tank."""

    tank: int
    items: int


class Event:
    """An entry in a heap of machine events or of lot decisions."""

    time: int
    code: int


class PriorityRule:
    """A priority function or a hold: the simple functions that it uses and, for a formula, its instructions."""

    first_term: int
    stop_term: int
    first_instruction: int
    stop_instruction: int
    is_sum: bool
    asks_plugin: bool


class RuleChoice:
    """The rules of one group under one control algorithm."""

    priority: int
    hold: int


class Term:
    """A simple function that a group's priority uses, with the place of its weight."""

    feature: int
    weight_slot: int
    changes: bool  # it can rank two waiting lots one way now and the other way later
    depends_on_machine: bool


class TrialMove:
    """A move in the guard's search, and what taking it back needs."""

    slot: int
    option: int
    run: int
    former_task: int
    former_machine: int
    forced: bool


class LookAheadMove:
    """A lot steps onto its next machine, on trial, to get out of the others' way."""

    task: int
    machine: int
    former_task: int
    former_machine: int


class GivenLot:
    """A lot of a partial schedule."""

    order: int
    items: int
    release: int
    transfer: int


class TaskConstraints:
    """What a partial schedule says about a task. One fixed in sequence waits at its machine, not in the queue."""

    priority: float
    machine: int
    next_in_sequence: int
    previous_in_sequence: int
    in_sequence: bool
    is_booked_first: bool


class TimeConstraints:
    """What a partial schedule says about the times and tanks of one run."""

    earliest_start: int
    earliest_leave: int
    changeover_start: int
    first_share: int
    stop_share: int
    first_pause: int
    stop_pause: int
    first_served: int
    actual_end: int
    pinned: bool
    actual: bool  # a report from the floor, which keeps its times whatever the project says
    keeps_tanks: bool  # it uses the given shares, and no tank if there are none


class Sim(NamedTuple):
    """All the tables of one simulator."""

    settings: Table[SimSettings]
    groups: Table[Group]
    lanes: Table[Lane]
    machines: Table[Machine]
    spans: Table[Span]
    changeovers: Table[ChangeoverSlot]
    tanks: Table[Tank]
    technologies: Table[Technology]
    operations: Table[Operation]
    options: Table[Option]
    links: Ints
    orders: Table[Order]
    order_links: Ints
    steps: Table[OrderOperation]
    resources: Table[Resource]
    capacity_steps: Table[CapacityStep]
    needs: Table[Need]
    candidates: Ints
    materials: Table[Material]
    deliveries: Table[Delivery]
    flows: Table[Flow]
    stock_steps: Table[StockStep]
    # The control algorithm and the objective
    numbers: Floats
    rules: Table[PriorityRule]
    rule_choices: Table[RuleChoice]
    terms: Table[Term]
    program: Table[Instruction]
    objective: Floats
    # The partial schedule, if there is one
    given_lots: Table[GivenLot]
    task_constraints: Table[TaskConstraints]
    time_constraints: Table[TimeConstraints]
    given_shares: Table[Share]
    given_pauses: Table[Pause]
    given_servers: Ints
    fixed_runs: Ints
    fixed_lots: Ints
    # The course of one simulation
    status: Table[Status]
    lots: Table[Lot]
    tasks: Table[Task]
    runs: Table[Run]
    shares: Table[Share]
    queue: Ints
    events: Table[Event]
    decisions: Table[Event]
    agenda: Ints
    residents: Ints
    cleared: Ints
    trail: Table[TrialMove]
    look_ahead: Table[LookAheadMove]
    safe_sequence: Table[LookAheadMove]
    features: Floats
    stack: Floats
    measures: Floats
    # Its claims and bookings
    profiles: Table[Profile]
    levels: Table[Level]
    pauses: Table[Pause]
    services: Table[Service]
    served: Ints
    bookings: Table[Booking]
    listed: Ints
    journal: Table[Change]
    contenders: Ints
    pending: Ints
