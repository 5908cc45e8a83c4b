"""Moves of single tasks and of short blocks: along a machine, to another machine, or in exchange for another."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.moves.choosing import random_sign, random_steps
from kwsp.localopt.general.moves.editing import assign, can_do, place_on_machine, shift
from kwsp.localopt.general.trial import is_movable, last_part_of
from kwsp.search.rng import random_below
from kwsp.sim.core.state import FOR_RESOURCE, NONE

_MACHINE_DRAWS = 6
_FAMILY_REACH = 12  # tasks of the group that may lie between a task and the nearest of its family


@jitable
def move_along_machine(search: Search, run: int, steps: int, count: int, spares_others: bool) -> bool:
    """Take `count` neighbouring tasks, from this one on in the direction of the move, past `steps` others."""
    first, last = run - search.nodes[run].part, last_part_of(search, run)
    if not is_movable(search, first):
        return False
    passed = steps + (count - 1 if steps > 0 else 1 - count)
    target = place_on_machine(search, search.position[last if steps > 0 else first], search.runs[run].machine, passed)
    if target != NONE:
        shift(search, first, count, target, spares_others)
    return target != NONE


@jitable
def overtake(search: Search, run: int, spares_others: bool) -> bool:
    """Put a run that waited before those that it waited for, or put the one before it further back."""
    previous, cause = search.runs[run].previous, search.runs[run].cause
    if search.runs[run].waited_for == FOR_RESOURCE and cause != NONE and is_movable(search, cause):
        mover, passed = (run, cause) if random_below(search.rng, 2) == 0 else (cause, run)
        shift(search, mover, 1, search.position[passed], spares_others)
        return True
    if random_below(search.rng, 2) == 0 and is_movable(search, previous):
        return move_along_machine(search, previous, random_steps(search), 1, spares_others)
    return move_along_machine(search, run, -random_steps(search), 1, spares_others)


@jitable
def move_in_list(search: Search, run: int, spares_others: bool) -> bool:
    """Change the run's turn for people, tools and materials, whether or not it passes any run on its machine."""
    reach = search.parameters[0].look_spacing * random_steps(search)
    target = search.position[run] + random_sign(search) * (1 + random_below(search.rng, reach))
    target = min(max(target, search.parameters[0].first_free), search.progress[0].stop_active - 1)
    if target != search.position[run]:
        shift(search, run, 1, target, spares_others)
    return search.progress[0].touched_count > 0


@jitable
def other_machine(search: Search, run: int) -> int:
    """A random other machine that can do the run, or NONE."""
    plant, node = search.plant, search.nodes[run]
    operation = plant.operations[node.operation]
    group, options = plant.groups[operation.group], operation.stop_option - operation.first_option
    for _ in range(_MACHINE_DRAWS if node.is_flexible else 0):
        if options > 0:
            machine = plant.options[operation.first_option + random_below(search.rng, options)].machine
        else:
            machine = group.first_machine + random_below(search.rng, group.stop_machine - group.first_machine)
        if machine != search.runs[run].machine:
            return machine
    return NONE


@jitable
def move_to_machine(search: Search, run: int, machine: int, steps: int) -> bool:
    """Give the task to a machine, at its own place in the list or so many tasks later or earlier."""
    if machine == NONE or not can_do(search, run, machine):
        return False
    assign(search, run, machine)
    if steps != 0:
        move_along_machine(search, run, steps, 1, False)
    return True


@jitable
def exchange(search: Search, run: int, machine: int) -> bool:
    """Let the task trade places with one near it on this machine, which may be its own."""
    if machine == NONE:
        return False
    own, run = search.runs[run].machine, run - search.nodes[run].part
    steps = random_sign(search) * (random_steps(search) + (machine == own))
    place = place_on_machine(search, search.position[run], machine, steps)
    if place == NONE:
        return False
    partner = search.sequence[place] - search.nodes[search.sequence[place]].part
    if partner == run or not (is_movable(search, run) and is_movable(search, partner)):
        return False
    if machine != own:
        if not can_do(search, partner, own):
            return False
        assign(search, run, machine)
        assign(search, partner, own)
    early, late = (run, partner) if search.position[run] < search.position[partner] else (partner, run)
    target = search.position[late]
    shift(search, late, 1, search.position[early], False)
    if search.position[early] < target:
        shift(search, early, 1, target, False)
    return True


@jitable
def join_family(search: Search, run: int) -> bool:
    """Put the task next to one of its family that is near in the list, on that one's machine."""
    run -= search.nodes[run].part
    kin = _kin_of(search, run, random_sign(search), random_steps(search)) if is_movable(search, run) else NONE
    if kin == NONE:
        return False
    machine, direction = search.runs[kin].machine, 1 if search.position[kin] > search.position[run] else -1
    if machine != search.runs[run].machine:
        assign(search, run, machine)
    target = search.position[kin] - direction * random_below(search.rng, 2)
    if target != search.position[run]:
        shift(search, run, 1, target, False)
    return True


@inlined
def _kin_of(search: Search, run: int, direction: int, skipped: int) -> int:
    plant, place, reach = search.plant, search.position[run] + direction, _FAMILY_REACH
    own = search.runs[run].machine
    group = plant.groups[plant.machines[own].group]
    reach *= group.stop_machine - group.first_machine
    while search.parameters[0].first_free <= place < search.progress[0].stop_active and reach > 0:
        other = search.sequence[place]
        machine = search.runs[other].machine
        if group.first_machine <= machine < group.stop_machine and search.runs[other].items > 0:
            reach -= 1
            if search.nodes[other].family == search.nodes[run].family and (
                machine == own or can_do(search, run, machine)
            ):
                skipped -= 1
                if skipped == 0:
                    break
        place += direction
    search.progress[0].work += abs(place - search.position[run]) // 8
    return search.sequence[place] if skipped == 0 else NONE


@jitable
def trade_machines(search: Search, run: int) -> bool:
    """From this task on, for a few tasks or for all, two machines do each other's work."""
    own, other = search.runs[run].machine, other_machine(search, run)
    if other == NONE:
        return False
    left = len(search.sequence) if random_below(search.rng, 2) == 0 else 1 + 2 * random_steps(search)
    for place in range(search.position[run], search.progress[0].stop_active):
        task = search.sequence[place]
        machine = search.runs[task].machine
        if (machine == own or machine == other) and search.nodes[task].part == 0 and search.runs[task].items > 0:
            if can_do(search, task, own + other - machine):
                assign(search, task, own + other - machine)
            left -= 1
            if left == 0:
                break
    return search.progress[0].touched_count > 0
