"""The terms of a calm plan: what may not move, and what a move costs."""

from dataclasses import dataclass

from kwsp.errors import InputError
from kwsp.localopt.freedom import Calm, Freedom
from kwsp.model.limits import MAX_NUMBER
from kwsp.model.plan import Plan


@dataclass(frozen=True)
class CalmTerms:
    """How much a search may disturb the floor. Prices are in units of the objective. By default, anything goes."""

    frozen: int = 0  # the runs that begin within so long from now stay
    move_price: float = 0.0
    machine_price: float = 0.0
    tolerance: int = 0  # a start that differs by no more than this has not moved

    def __post_init__(self) -> None:
        for name, price in (("a move", self.move_price), ("another machine", self.machine_price)):
            if not 0 <= price <= MAX_NUMBER:
                raise InputError(f"The price of {name} must be from 0 to {MAX_NUMBER:,}, not {price}.")

    def freedom(self, plan: Plan, may_resize: bool) -> Freedom:
        """The same terms for the general search. `plan` is the one that the floor knows."""
        is_priced = self.move_price or self.machine_price
        calm = Calm(plan, self.move_price, self.machine_price, self.tolerance) if is_priced else None
        return Freedom(may_resize, frozen_until=plan.now + self.frozen if self.frozen else 0, calm=calm)


ANYTHING_GOES = CalmTerms()
