"""Moves among the loads of an oven: a run joins a load, trades loads or starts its own, or a load moves."""

from kwsp.jit import inlined, jitable, optional
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.moves.choosing import random_sign, random_steps
from kwsp.localopt.general.moves.editing import assign, can_do, lift, place_on_machine, shift
from kwsp.localopt.general.moves.tasks import other_machine
from kwsp.localopt.general.trial import is_movable, new_stamp
from kwsp.search.rng import random_below
from kwsp.sim.core.state import NONE

_NEAR = 12  # runs on the oven


@optional
def change_loads(search: Search, run: int) -> bool:
    machine = search.runs[run].machine
    if search.plant.machines[machine].load_capacity == 0:
        return False
    if search.nodes[run].is_flexible and random_below(search.rng, 3) == 0:
        machine = other_machine(search, run)
    steps = random_sign(search) * random_steps(search) * (1 + random_below(search.rng, _NEAR))
    place = NONE if machine == NONE else place_on_machine(search, search.position[run], machine, steps)
    if place == NONE or not is_movable(search, search.sequence[place]):
        return False
    other, draw = search.sequence[place], random_below(search.rng, 10)
    if machine == search.runs[run].machine and search.runs[other].start == search.runs[run].start:
        return draw < 3 and _start_own_load(search, run, other)
    if draw < 2:
        return _move_load(search, run, other) if draw == 0 else _start_own_load(search, run, other)
    if search.nodes[other].family != search.nodes[run].family:
        return False
    return (
        _join(search, run, other)
        if _room_beside(search, other) >= _size(search, run) and draw < 8
        else _trade(search, run, other)
    )


@inlined
def _size(search: Search, run: int) -> int:
    return search.plant.operations[search.nodes[run].operation].size * search.runs[run].items


@inlined
def _places_of_load(search: Search, run: int) -> tuple[int, int]:
    """The first and the last place of the run's load."""
    first = last = search.position[run]
    while search.runs[search.sequence[first]].joins:
        first -= 1
    while last + 1 < len(search.sequence) and search.runs[search.sequence[last + 1]].joins:
        last += 1
    return first, last


@jitable
def _room_beside(search: Search, run: int) -> int:
    first, last = _places_of_load(search, run)
    room = search.plant.machines[search.runs[run].machine].load_capacity
    for place in range(first, last + 1):
        room -= _size(search, search.sequence[place])
    return room


@jitable
def _go_beside(search: Search, run: int, other: int, load: int, passes: bool) -> None:
    """Give the run this label, and put it at the near edge of the other's load, or past that load."""
    first, last = _places_of_load(search, other)
    if search.runs[other].machine != search.runs[run].machine:
        assign(search, run, search.runs[other].machine)
    lift(search, run)
    search.runs[run].load = load
    if search.position[run] < first:
        target = last if passes else first - 1
    elif search.position[run] > last:
        target = first if passes else last + 1
    else:
        target = first if passes else last
    if target != search.position[run]:
        shift(search, run, 1, target, False)


@inlined
def _join(search: Search, run: int, other: int) -> bool:
    _go_beside(search, run, other, search.runs[other].load, False)
    return True


@inlined
def _start_own_load(search: Search, run: int, other: int) -> bool:
    _go_beside(search, run, other, len(search.nodes) + new_stamp(search), random_below(search.rng, 2) == 0)
    return True


@inlined
def _trade(search: Search, run: int, other: int) -> bool:
    own, theirs, difference = search.runs[run], search.runs[other], _size(search, other) - _size(search, run)
    if difference > _room_beside(search, run) or -difference > _room_beside(search, other):
        return False
    if own.machine != theirs.machine:
        if not can_do(search, other, own.machine):
            return False
        machine = own.machine
        assign(search, run, theirs.machine)
        assign(search, other, machine)
    lift(search, run)
    lift(search, other)
    own.load, theirs.load = theirs.load, own.load
    early, late = (run, other) if search.position[run] < search.position[other] else (other, run)
    target = search.position[late]
    shift(search, late, 1, search.position[early], False)
    if search.position[early] < target:
        shift(search, early, 1, target, False)
    return True


@inlined
def _move_load(search: Search, run: int, other: int) -> bool:
    if search.runs[other].machine != search.runs[run].machine:
        return False
    (first, last), (other_first, other_last) = _places_of_load(search, run), _places_of_load(search, other)
    if other_first > last:
        shift(search, search.sequence[first], last - first + 1, other_last, False)
    else:
        shift(search, search.sequence[last], last - first + 1, other_first, False)
    return True
