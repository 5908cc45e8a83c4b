"""From a candidate to a schedule, and from that schedule back to a candidate."""

import math

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import (
    BEST,
    BY_PRIORITY,
    CRITICAL,
    CURRENT,
    IN_SEQUENCE,
    LOT_ORDER,
    MIXED,
    TRIAL,
    Search,
    copy_candidate,
)
from kwsp.localopt.general.critical import find_critical_tasks
from kwsp.localopt.general.repair import promote_stuck_task
from kwsp.sim.core.loop import simulate_once
from kwsp.sim.core.state import NONE, Sim


@jitable
def decode(sim: Sim, search: Search, row: int) -> float:
    """Simulate a candidate and note its cost."""
    strategy, candidate = search.strategy[0], search.candidates[row]
    strategy.spent += 1
    in_sequence = candidate.decoding_mode == IN_SEQUENCE
    sim.settings[0].guarded = strategy.can_deadlock and not in_sequence
    sim.settings[0].has_windows = strategy.has_windows and not in_sequence
    sim.numbers[strategy.changeover_slot] = -candidate.changeover_weight
    for machine in range(len(sim.machines)):
        sim.machines[machine].first_in_sequence = NONE
    for rank in range(len(search.rank) - 1, -1, -1):
        task = search.ranked[row, rank]
        choice = sim.task_constraints[task]
        choice.priority, choice.in_sequence = -rank, in_sequence or search.pinned[task] == 1
        if not search.pinned[task]:
            choice.machine = search.machine[row, task]
        if choice.in_sequence:
            choice.next_in_sequence = sim.machines[choice.machine].first_in_sequence
            sim.machines[choice.machine].first_in_sequence = task
    for lot in range(len(sim.given_lots)):
        sim.given_lots[lot].release = search.release[row, lot]
    candidate.cost = simulate_once(sim)
    for run in range(len(sim.time_constraints)):
        if sim.time_constraints[run].pinned and sim.runs[run].start != sim.time_constraints[run].earliest_start:
            candidate.cost = math.inf
    return candidate.cost


@jitable
def evaluate_trial(sim: Sim, search: Search) -> float:
    """The trial's cost. Sequences that deadlock are repaired or, failing that, decoded as priorities."""
    trial, lot = search.candidates[TRIAL], search.strategy[0].promoted_lot
    repairs = 0
    while decode(sim, search, TRIAL) == math.inf and trial.decoding_mode == IN_SEQUENCE:
        repairs += 1
        if repairs > search.strategy[0].most_repairs or not promote_stuck_task(sim, search, lot):
            trial.decoding_mode = BY_PRIORITY
    if trial.cost < search.candidates[BEST].cost:
        copy_candidate(search, TRIAL, BEST)
    return trial.cost


@jitable
def accept_trial(sim: Sim, search: Search) -> None:
    """Make the trial current. Its schedule must still be in the simulator's tables."""
    strategy = search.strategy[0]
    copy_candidate(search, TRIAL, CURRENT)
    if strategy.neighbourhood != LOT_ORDER:
        _read_sequences(sim, search)
    for rank in range(len(search.rank)):
        search.rank[search.ranked[CURRENT, rank]] = rank
    for lot in range(len(search.earliness) if strategy.rewards_delay else 0):
        order = sim.orders[search.lot_order[lot]]
        search.earliness[lot] = order.due - order.end if order.has_due else 0
    if strategy.neighbourhood == CRITICAL or strategy.neighbourhood == MIXED:
        find_critical_tasks(sim, search)


@inlined
def _read_sequences(sim: Sim, search: Search) -> None:
    """Rank the tasks in the order in which they were started, so that near in rank means near in time."""
    for sequence in range(sim.status[0].run_count):
        search.by_sequence[sequence] = NONE
    for task in range(len(search.rank)):
        search.by_sequence[sim.runs[sim.tasks[task].first_run].sequence] = task
        search.machine[CURRENT, task] = sim.tasks[task].machine
    rank = 0
    for sequence in range(sim.status[0].run_count):
        if search.by_sequence[sequence] != NONE:
            search.ranked[CURRENT, rank] = search.by_sequence[sequence]
            rank += 1
    search.candidates[CURRENT].decoding_mode, search.candidates[CURRENT].changeover_weight = IN_SEQUENCE, 0.0
