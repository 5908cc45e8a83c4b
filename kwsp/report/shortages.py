"""The shortages of a project, and the orders that would cover them, in words and as data."""

from typing import Any

from kwsp.db.sheets.grid import Sheet
from kwsp.model.bill_of_materials import Shortage
from kwsp.model.fields import whole
from kwsp.model.project import Order
from kwsp.model.proposals import Proposal
from kwsp.model.time.clock import Clock
from kwsp.report.text import counted


def shortage_lines(found: list[Shortage], proposal: Proposal) -> list[str]:
    if not found:
        return ["Nothing is short: stocks, deliveries and the orders' own output cover all orders."]
    clock = Clock(proposal.project)
    lines = [f"{each}: {each.needed:,.10g} needed, {each.available:,.10g} available." for each in found]
    if proposal.orders:
        lines += ["", f"{counted(len(proposal.orders), 'order')} would make what can be made here:"]
        lines += [f"  {order_in_words(order, clock)}" for order in proposal.orders]
    if proposal.to_buy:
        lines += ["", "To buy, as a delivery:", *(f"  {each}" for each in proposal.to_buy)]
    return lines


def order_in_words(order: Order, clock: Clock) -> str:
    due = "" if order.due is None else f", due {clock.format_deadline(order.due)}"
    return f"{order.name}: {order.quantity:,} of {order.technology}{due}"


def shortages_document(found: list[Shortage], proposal: Proposal) -> dict[str, Any]:
    def entry(shortage: Shortage) -> dict[str, Any]:
        orders = {order.name: _rounded(amount) for order, amount in shortage.orders}
        return {"material": shortage.material, "short": _rounded(shortage.amount), "orders": orders}

    return {
        "shortages": list(map(entry, found)),
        "proposed_orders": [order.model_dump(exclude_defaults=True) for order in proposal.orders],
        "to_buy": list(map(entry, proposal.to_buy)),
    }


def shortages_sheet(found: list[Shortage], proposal: Proposal) -> Sheet:
    """A row for each order that lacks something: now, or once the proposed orders have been added."""
    clock, to_buy = Clock(proposal.project), {each.material for each in proposal.to_buy}
    listed = [
        *((each, "make") for each in found if each.material not in to_buy),
        *((x, "buy") for x in proposal.to_buy),
    ]
    rows = [
        [
            shortage.material,
            _rounded(amount),
            order.name,
            None if order.due is None else clock.format_deadline(order.due),
            remedy,
        ]
        for shortage, remedy in listed
        for order, amount in shortage.orders
    ]
    return Sheet("Shortages", ["material", "short by", "order", "due", "remedy"], rows)


def _rounded(amount: float) -> float:
    return whole(float(f"{amount:.10g}"))
