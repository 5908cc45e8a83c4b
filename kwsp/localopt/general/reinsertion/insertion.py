"""The best places for one lot's runs in the network, by branch and bound.

A choice of places is scored by the longest path through the lot: how far it puts any order past its deadline.
"""

import math

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import LotSlots, Search
from kwsp.localopt.general.reinsertion.network import changeover_between, distance, put_in, releaser_of
from kwsp.localopt.general.reinsertion.rows import Insertion
from kwsp.localopt.general.trial import anchor_of, is_anchor
from kwsp.sim.core.lookup import item_time, work_time
from kwsp.sim.core.state import NONE

_MOST_STEPS = 1500
_ENDLESS = 10**9
# What becomes of a place: it is taken, or passed over, or passed over with all later ones on its machine.
_TAKEN, _TOO_SOON, _TOO_LATE = range(3)


@jitable
def insert_lot(search: Search, lot: LotSlots, bound: float, restless: int) -> bool:
    """Put the lot in where it scores least, if that is below the bound. The run `restless` must change its place."""
    count, level, found = lot.stop_run - lot.first_run, 0, False
    _prepare(search, lot)
    search.insertions[0].machine = NONE
    for _ in range(_MOST_STEPS):
        if not _next_place(search, lot, level, bound, restless):
            level -= 1
            if level < 0:
                break
        elif level + 1 < count:
            level += 1
            search.insertions[level].machine = NONE
        else:
            bound, found = search.insertions[level].score, True
            for each in range(count):
                step = search.insertions[each]
                step.best_previous, step.best_duration = step.previous, step.duration
        search.progress[0].work += 6
    for level in range(count - 1 if found else NONE, NONE, -1):
        search.vertices[lot.first_run + level].duration = search.insertions[level].best_duration
        put_in(search, lot.first_run + level, search.insertions[level].best_previous)
    return found


@inlined
def _prepare(search: Search, lot: LotSlots) -> None:
    """The work that remains after each run, at the durations that the runs had."""
    for run in range(lot.stop_run - 1, lot.first_run - 1, -1):
        node, step = search.nodes[run], search.insertions[run - lot.first_run]
        step.remaining = -search.deadlines[node.order]
        for link in range(node.first_output, node.stop_output):
            later = search.links[link]
            least = 0 if search.nodes[later].is_flexible else search.vertices[later].duration
            step.remaining = max(
                step.remaining, node.min_wait + least + search.insertions[later - lot.first_run].remaining
            )


@inlined
def _next_place(search: Search, lot: LotSlots, level: int, bound: float, restless: int) -> bool:
    """Advance to the next place for this level's run that may beat the bound."""
    step, run = search.insertions[level], lot.first_run + level
    if level > 0 and search.insertions[level - 1].score >= bound:
        return False
    if step.machine == NONE:
        _note_inputs(search, lot, level)
    verdict = _TOO_LATE if step.machine == NONE else _TOO_SOON
    while verdict != _TAKEN:
        if verdict == _TOO_SOON and not is_anchor(search, step.following):
            step.previous = step.following
        elif not _next_machine(search, step, run):
            return False
        step.following = search.vertices[step.previous].following
        if run == restless and step.previous == search.runs[run].previous:
            verdict = _TOO_SOON
        else:
            verdict = _judge(search, lot, level, bound)
    return True


@inlined
def _note_inputs(search: Search, lot: LotSlots, level: int) -> None:
    step, node = search.insertions[level], search.nodes[lot.first_run + level]
    step.ready, step.offset, step.inherited_tail = max(node.release, search.parameters[0].now), 0.0, -math.inf
    step.latest_offset = 1.0 * _ENDLESS * level * level
    for link in range(node.first_input, node.first_output):
        source = search.insertions[search.links[link] - lot.first_run]
        least, longest = (
            source.duration + search.nodes[search.links[link]].min_wait,
            search.nodes[search.links[link]].max_wait,
        )
        step.ready, step.offset = max(step.ready, source.start + least), max(step.offset, source.offset + least)
        # A wait with no limit counts as very long, so that the limits before and after it still add up.
        most = source.duration + min(longest, _ENDLESS)
        step.latest_offset = source.latest_offset + most
        step.inherited_tail = max(step.inherited_tail, source.tail - most)
        if search.nodes[search.links[link]].has_no_store:
            step.inherited_tail = max(step.inherited_tail, source.following_tail)


@inlined
def _next_machine(search: Search, step: Insertion, run: int) -> bool:
    plant, node = search.plant, search.nodes[run]
    operation = plant.operations[node.operation]
    group = plant.groups[operation.group]
    for machine in range(max(step.machine + 1, group.first_machine), group.stop_machine):
        if item_time(plant, operation, machine) != NONE:
            step.machine, step.previous = machine, anchor_of(search, machine)
            step.duration = work_time(plant, operation, machine, search.runs[run].items, True)
            return True
    return False


@inlined
def _judge(search: Search, lot: LotSlots, level: int, bound: float) -> int:
    step, run = search.insertions[level], lot.first_run + level
    step.following_tail = -math.inf
    if not is_anchor(search, step.following):
        if search.position[step.following] < search.parameters[0].first_free:
            return _TOO_SOON
        step.changeover_after = changeover_between(search, step.machine, run, step.following)
        step.following_tail = step.changeover_after + search.vertices[step.following].tail
    fixed_tail = max(step.duration + step.remaining, step.inherited_tail)
    step.tail = max(fixed_tail, step.duration + step.following_tail)
    if step.ready + step.tail >= bound:
        return _TOO_SOON
    step.releaser, step.lead = releaser_of(search, step.previous)
    free = search.runs[step.previous].end if is_anchor(search, step.previous) else search.vertices[step.releaser].head
    if free + step.lead + fixed_tail >= bound:
        return _TOO_LATE
    step.lead += changeover_between(search, step.machine, step.previous, run)
    step.start = max(step.ready, free + step.lead)
    verdict = _judge_paths(search, lot, level)
    step.score = max(step.start + step.tail, search.insertions[level - 1].score if level > 0 else -math.inf)
    return _TOO_SOON if verdict == _TAKEN and step.score >= bound else verdict


@inlined
def _judge_paths(search: Search, lot: LotSlots, level: int) -> int:
    """Follow the paths that leave the lot at one run and return at another. One that goes back is a deadlock."""
    step = search.insertions[level]
    if step.duration + step.changeover_after + distance(search, step.following, step.releaser) + step.lead > 0:
        return _TOO_SOON  # waits hold the two neighbours too close together
    for earlier in range(level - 1, NONE, -1):
        other, node = search.insertions[earlier], search.nodes[lot.first_run + earlier]
        onward = other.changeover_after + distance(search, other.following, step.releaser) + step.lead
        taker = search.links[node.first_output] - lot.first_run if node.has_no_store else NONE
        if (taker >= level and onward >= 0) or other.duration + onward > step.latest_offset - other.latest_offset:
            return _TOO_LATE
        left_at = search.insertions[taker].start if NONE < taker < level else other.start + other.duration
        step.start = max(step.start, left_at + onward)
        back = step.duration + step.changeover_after + distance(search, step.following, other.releaser) + other.lead
        if step.offset - other.offset + back > 0:
            return _TOO_SOON
    return _TAKEN
