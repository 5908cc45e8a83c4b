"""The least time that items take in an operation, on whichever of its machines and however they are cut."""

import math
from fractions import Fraction

from kwsp.model.project import Group, Operation
from kwsp.model.time.rates import run_duration

_MILLIONTH = Fraction(1, 10**6)


def exact(number: float) -> int | Fraction:
    """The number as it is written."""
    return number if type(number) is int else Fraction(repr(number))


class LeastTime:
    """An operation at the lowest of its machines' times. In an oven, an item takes its share of a load's time."""

    __slots__ = ("_item_share", "_least_per_item", "lot_time", "time")

    def __init__(self, group: Group, operation: Operation, has_ovens: bool) -> None:
        time, lot_time = operation.time, operation.time_per_lot
        self.time = min(time.values()) if isinstance(time, dict) else time
        if isinstance(lot_time, dict):
            lot_time = min(operation.time_per_lot_on(each.name) for each in group.machines_for(operation))
        self.lot_time = lot_time
        # Each run may lose a millionth before it is rounded up, and there are no more runs than items.
        is_whole = type(self.time) is type(lot_time) is int
        self._least_per_item: int | Fraction = int(self.time) if is_whole else exact(self.time) - _MILLIONTH
        rooms = [group.load_capacity_of(each) for each in group.machines_for(operation)] if has_ovens else ()
        largest = max(filter(None, rooms), default=None)
        self._item_share: int | Fraction | None = None
        if largest:
            in_oven = self.of_run(1) * Fraction(exact(operation.size)) / exact(largest)
            self._item_share = in_oven if all(rooms) else min(in_oven, self._per_item_alone)

    @property
    def _per_item_alone(self) -> Fraction:
        return Fraction(max(self._least_per_item, 0))

    @property
    def per_item(self) -> int | Fraction:
        """The machine time that each item takes at least."""
        return max(self._least_per_item, 0) if self._item_share is None else self._item_share

    def of_run(self, items: int, is_first_part: bool = True) -> int:
        return run_duration(self.time, items, self.lot_time if is_first_part else 0)

    def of_lots(self, items: int, lots: int) -> int:
        """The machine time that so many items take in at least so many lots."""
        if self._item_share is not None:
            return math.floor(self._item_share * items)
        return max(math.ceil(self._least_per_item * items + exact(self.lot_time) * lots), 0)
