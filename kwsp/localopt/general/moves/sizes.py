"""Moves that split an order's lots, merge them, or shift items from one to another."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import LotSlots, Search
from kwsp.localopt.general.moves.choosing import random_steps
from kwsp.localopt.general.moves.editing import lift, rearrange, send
from kwsp.localopt.general.moves.tasks import other_machine
from kwsp.localopt.general.timing.evaluation import put_to_sleep, set_duration
from kwsp.localopt.general.trial import last_part_of, new_stamp
from kwsp.search.rng import random_below
from kwsp.sim.core.state import NONE


@jitable
def resize_lots(search: Search, run: int) -> bool:
    """Give some or all items of the run's lot to another lot of its order. If that one is dormant, this is a split."""
    order, source = search.orders[search.nodes[run].order], search.nodes[run].lot
    target = order.first_lot + random_below(search.rng, order.stop_lot - order.first_lot)
    giver, taker = search.lots[source], search.lots[target]
    if source == target or not (giver.may_resize and taker.may_resize):
        return False
    had, has = _items_of(search, giver), _items_of(search, taker)
    moved = min(_draw_items(search, had), taker.max_lot - has)
    small = _count_small_lots(search, order.first_lot, order.stop_lot) - _is_small(giver, had) - _is_small(taker, has)
    if (
        moved <= 0
        or (moved == had and has == 0)
        or small + _is_small(giver, had - moved) + _is_small(taker, has + moved) > 1
    ):
        return False
    _grow(search, taker, has + moved, giver)
    _set_items(search, giver, had - moved)
    return True


@inlined
def _draw_items(search: Search, items: int) -> int:
    draw = random_below(search.rng, 4)
    if draw == 0:
        return items
    if draw == 1:
        return min(random_steps(search), items)
    return items // 2 if draw == 2 else 1 + random_below(search.rng, items)


@jitable
def _items_of(search: Search, lot: LotSlots) -> int:
    items = 0
    for run in range(lot.first_run, lot.first_run + lot.part_slots):
        items += search.runs[run].items
    return items


@inlined
def _is_small(lot: LotSlots, items: int) -> int:
    return 1 if 0 < items < lot.min_lot else 0


@inlined
def _count_small_lots(search: Search, first: int, stop: int) -> int:
    """An order may have one lot below the minimum: its remainder."""
    count = 0
    for index in range(first, stop if search.lots[first].min_lot > 1 else first):
        count += _is_small(search.lots[index], _items_of(search, search.lots[index]))
    return count


@inlined
def _grow(search: Search, lot: LotSlots, items: int, model: LotSlots) -> None:
    """New parts go behind the lot's others. A new lot goes behind the model, in part on other machines."""
    is_new, spreads = search.runs[lot.first_run].items == 0, random_below(search.rng, 2) == 0
    for task in range(lot.first_run, lot.stop_run, lot.part_slots):
        leader = model.first_run + (task - lot.first_run) // lot.part_slots * model.part_slots if is_new else task
        machine = other_machine(search, leader) if is_new and spreads else NONE
        machine = search.runs[leader].machine if machine == NONE else machine
        destination = search.position[last_part_of(search, leader)] + 1
        for run in range(task, task + (items + lot.part_size - 1) // lot.part_size):
            if search.runs[run].items == 0:
                _wake(search, run, machine, destination)
    _set_items(search, lot, items)
    rearrange(search)


@inlined
def _wake(search: Search, run: int, machine: int, destination: int) -> None:
    send(search, run, destination)
    search.runs[run].machine, search.runs[run].delay = machine, search.parameters[0].now
    search.runs[run].load, search.runs[run].push = len(search.nodes) + new_stamp(search), 0
    if not search.parameters[0].sweeps:
        search.lifted[search.progress[0].lifted_count] = run
        search.progress[0].lifted_count += 1


@jitable
def _set_items(search: Search, lot: LotSlots, items: int) -> None:
    for run in range(lot.first_run, lot.stop_run):
        share = min(max(items - search.nodes[run].part * lot.part_size, 0), lot.part_size)
        if share != search.runs[run].items:
            lift(search, run)
            search.runs[run].items = share
            if share == 0:
                put_to_sleep(search, run)
            else:
                set_duration(search, run)
