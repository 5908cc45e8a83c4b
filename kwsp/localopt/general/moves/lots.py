"""Moves of whole lots, on all their machines at once."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import LotSlots, Search
from kwsp.localopt.general.moves.editing import assign, can_do, place_on_machine, rearrange, send
from kwsp.localopt.general.moves.lot_screening import hoped_gain, is_screened, rise_of_passing, rise_of_taking_place
from kwsp.localopt.general.trial import is_movable, last_part_of
from kwsp.search.rng import random_below, random_fraction
from kwsp.sim.core.state import NONE

_MOST_CHANGEOVER_BIAS = 3.0
_WITH_OTHER_LOTS = 0.4  # of the moves of one lot
_ALONG_THE_LIST = 0.8  # of the moves in a list of whole lots; the others go along one machine, and so move campaigns


@jitable
def move_lots(search: Search, run: int, steps: int, count: int, allowed_rise: float, may_take_order: bool) -> bool:
    """Take the lots of `count` neighbours on the run's machine past the next `steps` lots there.

    With `may_take_order`, a single lot sometimes takes its order's other lots along.
    """
    machine, place, direction = search.runs[run].machine, search.position[run], 1 if steps > 0 else -1
    if search.progress[0].keeps_lots_together and random_fraction(search.rng) < _ALONG_THE_LIST:
        machine = NONE
    target = _place_of_lot(search, place, machine, steps + direction * (count - 1))
    if target == NONE:
        return False
    passed = search.sequence[target]
    if is_screened(search) and _rise_of_block(search, run, passed, machine, direction * count) > allowed_rise:
        return False
    for _ in range(count):
        mover = search.sequence[place]
        if search.nodes[mover].lot != search.nodes[passed].lot and search.destination[mover] == NONE:
            send_lot(search, mover, passed, direction > 0)
        place = _place_of_lot(search, place, machine, direction)
    if may_take_order and count == 1 and random_fraction(search.rng) < _WITH_OTHER_LOTS:
        _send_other_lots(search, run, passed, direction)
    rearrange(search)
    if search.progress[0].keeps_lots_together and random_below(search.rng, 5) > 0:
        _let_new_neighbours_choose(search)
    return search.progress[0].touched_count > 0


@inlined
def _send_other_lots(search: Search, run: int, passed: int, direction: int) -> None:
    """The order's other lots go too, unless they are past that run already."""
    node = search.nodes[run]
    order = search.orders[node.order]
    for lot in range(order.first_lot, order.stop_lot):
        twin = _twin_of(search, run - node.part, search.lots[lot])
        if twin == NONE or lot == search.nodes[passed].lot or not is_movable(search, twin):
            continue
        if search.destination[twin] == NONE and (search.position[passed] - search.position[twin]) * direction > 0:
            send_lot(search, twin, passed, direction > 0)


@inlined
def _rise_of_block(search: Search, run: int, passed: int, machine: int, count: int) -> float:
    """A hopeful guess. The sign of `count` is the direction of the move."""
    rise, place = -hoped_gain(search, run, passed), search.position[run]
    for _ in range(abs(count)):
        mover = search.sequence[place]
        rise += rise_of_taking_place(search, mover, passed) + rise_of_passing(search, mover, passed)
        place = _place_of_lot(search, place, machine, 1 if count > 0 else -1)
    return rise


@jitable
def _place_of_lot(search: Search, place: int, machine: int, steps: int) -> int:
    """A place of the lot so many lots away on the machine, or with NONE for the machine, in a list of whole lots."""
    if machine != NONE:
        return place_on_machine(search, place, machine, steps)
    direction, lot = 1 if steps > 0 else -1, search.nodes[search.sequence[place]].lot
    while steps != 0:
        place += direction
        if not search.parameters[0].first_free <= place < search.progress[0].stop_active:
            return NONE
        run = search.sequence[place]
        if search.nodes[run].lot != lot and search.runs[run].items > 0:
            steps, lot = steps - direction, search.nodes[run].lot
    return place


@inlined
def _let_new_neighbours_choose(search: Search) -> None:
    progress = search.progress[0]
    progress.changeover_bias = _MOST_CHANGEOVER_BIAS * random_fraction(search.rng)
    first, stop = max(progress.first_changed, 1), min(progress.stop_changed + 1, progress.stop_active)
    for place in range(first, stop):
        search.scratch[search.kept_sequence[place]] = search.kept_sequence[place - 1]
    for place in range(first, stop):
        run = search.sequence[place]
        if search.scratch[run] != search.sequence[place - 1]:
            search.moved_in[search.nodes[run].lot] = progress.trial


@jitable
def exchange_lots(search: Search, run: int, machine: int, steps: int, allowed_rise: float) -> bool:
    """Let the run's lot trade places with another near it, and machines too where their routes are alike."""
    place = place_on_machine(search, search.position[run], machine, steps)
    if place == NONE or search.nodes[search.sequence[place]].lot == search.nodes[run].lot:
        return False
    partner = search.sequence[place]
    if is_screened(search):
        rise = rise_of_taking_place(search, run, partner) + rise_of_taking_place(search, partner, run)
        if rise - hoped_gain(search, run, partner) > allowed_rise:
            return False
    send_lot(search, run, partner, False)
    send_lot(search, partner, run, False)
    rearrange(search)
    lot, other_lot = search.lots[search.nodes[run].lot], search.lots[search.nodes[partner].lot]
    for task in range(lot.first_run, lot.stop_run, lot.part_slots):
        twin = _twin_of(search, task, other_lot)
        if twin != NONE:
            own, other = search.runs[task].machine, search.runs[twin].machine
            if own != other and can_do(search, task, other) and can_do(search, twin, own):
                assign(search, task, other)
                assign(search, twin, own)
    return True


@inlined
def _twin_of(search: Search, task: int, other: LotSlots) -> int:
    """The first part of the same step in the other lot's route, if that is made in the same group; else NONE."""
    lot, machines = search.lots[search.nodes[task].lot], search.plant.machines
    step = task - lot.first_run if lot.part_slots == 1 else (task - lot.first_run) // lot.part_slots
    twin = other.first_run + step * other.part_slots
    if twin >= other.stop_run:
        return NONE
    return twin if machines[search.runs[twin].machine].group == machines[search.runs[task].machine].group else NONE


@jitable
def send_lot(search: Search, run: int, guide: int, goes_behind: bool) -> None:
    """Send each task of the run's lot next to its twin in the guide's lot, or else as far as the guide is."""
    lot, other = search.lots[search.nodes[run].lot], search.lots[search.nodes[guide].lot]
    distance = search.position[guide] - search.position[run] + goes_behind
    first_free = search.parameters[0].first_free
    for task in range(lot.first_run, lot.stop_run, lot.part_slots):
        twin = _twin_of(search, task, other)
        if search.progress[0].keeps_lots_together:
            destination = _edge_of(search, other, goes_behind)
        elif twin == NONE:
            destination = min(search.position[task] + distance, search.progress[0].stop_active)
        else:
            destination = search.position[last_part_of(search, twin)] + 1 if goes_behind else search.position[twin]
        for part in range(task, task + lot.part_slots):
            if is_movable(search, part):
                destination = max(destination, first_free, _latest_input(search, part))
                send(search, part, destination)


@inlined
def _edge_of(search: Search, lot: LotSlots, is_end: bool) -> int:
    first, last = len(search.sequence), 0
    for run in range(lot.first_run, lot.stop_run):
        if is_movable(search, run):
            first, last = min(first, search.position[run]), max(last, search.position[run])
    return last + 1 if is_end else first


@inlined
def _latest_input(search: Search, run: int) -> int:
    latest = 0
    for link in range(search.nodes[run].first_input, search.nodes[run].first_output):
        latest = max(latest, search.destination[search.links[link]])
    return latest
