"""Lot decisions: how large an order's next lot is, and when the one after it follows."""

from typing import Any

from kwsp.jit import inlined, jitable, python_only
from kwsp.lotsize.procedures import (
    CAPPED_INTERVAL,
    FIXED_SIZE,
    PLUG_IN,
    indicator,
    interval_from_indicator,
    interval_from_work,
    items_within,
    lot_size,
    rounded_up,
)
from kwsp.model.limits import MAX_QUANTITY, MAX_TIME
from kwsp.sim.core.events import add_decision, run_code
from kwsp.sim.core.lots import make_lot, possible_size, release_lot
from kwsp.sim.core.runs import supply
from kwsp.sim.core.state import (
    NONE,
    SIZE_DESIRED,
    SIZE_MAXIMUM,
    SIZE_MINIMUM,
    TIME_DESIRED,
    TIME_MAXIMUM,
    TIME_MINIMUM,
    W11,
    W21,
    Sim,
    Technology,
)
from kwsp.sim.core.tanks import free_room


@jitable
def decide(sim: Sim, code: int, now: int) -> None:
    if code >= run_code(sim, 0):
        supply(sim, code - run_code(sim, 0), now)
    elif sim.settings[0].lots_are_given:
        release_lot(sim, sim.lots[code], now)
    elif sim.technologies[sim.orders[code].technology].campaign_offset != NONE:
        sim.orders[code].open_to_lines = sim.status[0].lines_may_pull = True
    else:
        _release_next_lot(sim, code, now)


@inlined
def _release_next_lot(sim: Sim, order: int, now: int) -> None:
    row = sim.orders[order]
    technology = sim.technologies[row.technology]
    size = possible_size(sim, order, 1 if row.left == 1 else _wanted_size(sim, order, technology))
    lot = make_lot(sim, order, size, now) if size > 0 else NONE
    if lot == NONE:
        return
    release_lot(sim, sim.lots[lot], now)
    row.left -= size
    if row.left > 0:
        add_decision(sim, now + _interval(sim, order, technology, size), order)


@jitable
def size_limits(sim: Sim, technology: Technology) -> tuple[int, int, int]:
    """Minimum, desired and maximum size in items. The technology's own limits win."""
    maximum = _size_limit(sim, technology, sim.numbers[SIZE_MAXIMUM], MAX_QUANTITY)
    minimum = min(_size_limit(sim, technology, sim.numbers[SIZE_MINIMUM], 1), maximum)
    desired = _size_limit(sim, technology, sim.numbers[SIZE_DESIRED], (minimum + maximum) // 2)
    return minimum, min(max(desired, minimum), maximum), maximum


@inlined
def _size_limit(sim: Sim, technology: Technology, given: float, otherwise: int) -> int:
    item_volume = technology.watched_volume if sim.settings[0].sizes_are_volumes else 1.0
    items = otherwise if given < 0 else items_within(given, item_volume, MAX_QUANTITY)
    return min(max(items, technology.min_lot), technology.max_lot)


@inlined
def _wanted_size(sim: Sim, order: int, technology: Technology) -> int:
    left, procedure = sim.orders[order].left, sim.settings[0].size_procedure
    minimum, desired, maximum = size_limits(sim, technology)
    if left <= minimum:
        return left
    indicated = 0.0
    if procedure == PLUG_IN:
        indicated = _ask_plugin(sim, order, 0)
    elif procedure != FIXED_SIZE:
        indicated = _watched_indicator(sim, technology, W11)
    return min(left, lot_size(procedure, minimum, desired, maximum, indicated))


@inlined
def _interval(sim: Sim, order: int, technology: Technology, size: int) -> int:
    procedure, numbers = sim.settings[0].timing_procedure, sim.numbers
    if procedure == PLUG_IN:
        return rounded_up(_ask_plugin(sim, order, size), 0, MAX_TIME)
    if procedure <= CAPPED_INTERVAL:
        return interval_from_work(procedure, numbers[W21], numbers[W21 + 2], size * technology.watched_time)
    maximum = MAX_TIME if numbers[TIME_MAXIMUM] < 0 else int(numbers[TIME_MAXIMUM])
    minimum = min(int(max(numbers[TIME_MINIMUM], 0.0)), maximum)
    desired = minimum if numbers[TIME_DESIRED] < 0 else min(max(int(numbers[TIME_DESIRED]), minimum), maximum)
    return interval_from_indicator(procedure, minimum, desired, maximum, _watched_indicator(sim, technology, W21))


@jitable
def _watched_indicator(sim: Sim, technology: Technology, first_weight: int) -> float:
    watched = sim.settings[0].watched_group
    group, room = sim.groups[watched], free_room(sim, watched)
    return indicator(
        sim.numbers, first_weight, group.queue_length, group.queued_work, room, technology.watched_changeover
    )


@python_only
def _ask_plugin(sim: Any, order: int, released_size: int) -> float:
    """A plug-in's lot size if no lot was just released, and otherwise its interval."""
    return sim.plugins.lot_decision(sim, order, released_size)
