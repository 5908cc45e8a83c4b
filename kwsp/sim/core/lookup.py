"""Times that depend on the machine: processing, changeovers and the working clock."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.state import NONE, Machine, Operation, Option, Sim

# Fractions of time are multiplied in two halves of nine digits, so that nothing overflows.
_HALF = 10**9
_MILLIONTH = _HALF // 10**6


@inlined
def item_time(sim: Sim, operation: Operation, machine: int) -> int:
    """The whole units per item on a machine of the operation's group, or NONE if that machine cannot do it."""
    if operation.time != NONE:
        return operation.time
    option = _option_of(sim, operation, machine)
    return option.time if option.machine == machine else NONE


@inlined
def _option_of(sim: Sim, operation: Operation, machine: int) -> Option:
    """The machine's option, if it has one."""
    low, high = operation.first_option, operation.stop_option - 1
    while low < high:
        middle = (low + high) >> 1
        if sim.options[middle].machine < machine:
            low = middle + 1
        else:
            high = middle
    return sim.options[low]


@inlined
def work_time(sim: Sim, operation: Operation, machine: int, items: int, is_first_part: bool) -> int:
    """How long a run works on a machine that can do it. In an oven every part counts the time per lot."""
    if operation.has_plain_times:
        return item_time(sim, operation, machine) * items + (operation.time_per_lot if is_first_part else 0)
    return _rounded_time(sim, operation, machine, items, int(is_first_part or sim.machines[machine].load_capacity > 0))


@jitable
def _rounded_time(sim: Sim, operation: Operation, machine: int, items: int, lots: int) -> int:
    """The exact time, less a millionth, rounded up."""
    whole = operation.time * items + operation.time_per_lot * lots
    per_item, per_lot = operation.time_fraction, operation.lot_fraction * lots
    if operation.time == NONE:
        option = _option_of(sim, operation, machine)
        whole = option.time * items + option.time_per_lot * lots
        per_item, per_lot = option.time_fraction, option.lot_fraction * lots
    low = per_item % _HALF * items + per_lot % _HALF
    high = per_item // _HALF * items + per_lot // _HALF + (low + _HALF - 1) // _HALF
    return whole + (high - _MILLIONTH + _HALF - 1) // _HALF


@inlined
def fits_into(machine: Machine, operation: Operation, items: int) -> bool:
    """Whether so many items fit into one load of the machine. They always do if it is no oven."""
    return machine.load_capacity == 0 or operation.size == 0 or items <= machine.load_capacity // operation.size


@inlined
def changeover_key(table: int, old: int, new: int, family_count: int) -> int:
    """Above 0, which marks an empty slot."""
    return (table * (family_count + 1) + old + 1) * family_count + new + 1


@inlined
def changeover_hash(table: int, old: int, new: int) -> int:
    return ((old + 2) * 2654435761 + new * 2246822519 + table * 3266489917) >> 12


@inlined
def changeover_time(sim: Sim, machine: Machine, old: int, new: int) -> int:
    if machine.changeover_table == NONE:
        return 0
    key = changeover_key(machine.changeover_table, old, new, sim.settings[0].family_count)
    mask = len(sim.changeovers) - 1
    slot = changeover_hash(machine.changeover_table, old, new) & mask
    while sim.changeovers[slot].key != 0:
        if sim.changeovers[slot].key == key:
            return sim.changeovers[slot].time
        slot = (slot + 1) & mask
    if old == NONE:
        return 0
    return 0 if old == new else machine.default_changeover


@jitable
def span_after(sim: Sim, machine: Machine, time: int) -> int:
    """The first downtime that ends after `time`, or the machine's `stop_span`."""
    low, high = machine.first_span, machine.stop_span
    while low < high:
        middle = (low + high) >> 1
        if sim.spans[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return low


@jitable
def worked_by(sim: Sim, machine: Machine, time: int) -> int:
    """The working clock: time since 0, less downtime."""
    span = span_after(sim, machine, time)
    if span < machine.stop_span and sim.spans[span].begin <= time:
        return sim.spans[span].worked_before
    return time if span == machine.first_span else sim.spans[span - 1].worked_before + time - sim.spans[span - 1].end


@jitable
def last_instant_at(sim: Sim, machine: Machine, worked: int) -> int:
    """The latest instant at which the working clock shows `worked`. The machine is up just after it."""
    low, high = machine.first_span, machine.stop_span
    while low < high:
        middle = (low + high) >> 1
        if sim.spans[middle].worked_before <= worked:
            low = middle + 1
        else:
            high = middle
    return worked if low == machine.first_span else sim.spans[low - 1].end + worked - sim.spans[low - 1].worked_before


@inlined
def after_working(sim: Sim, machine: Machine, begin: int, duration: int) -> int:
    """When work of this duration ends."""
    if duration == 0 or machine.first_span == machine.stop_span:
        return begin + duration
    return last_instant_at(sim, machine, worked_by(sim, machine, begin) + duration - 1) + 1


@inlined
def before_working(sim: Sim, machine: Machine, end: int, duration: int) -> int:
    """The latest beginning for work of this duration."""
    if duration == 0 or machine.first_span == machine.stop_span:
        return end - duration
    return last_instant_at(sim, machine, worked_by(sim, machine, end) - duration)


@inlined
def next_working_instant(sim: Sim, machine: Machine, time: int) -> int:
    if machine.first_span == machine.stop_span:
        return time
    return last_instant_at(sim, machine, worked_by(sim, machine, time))
