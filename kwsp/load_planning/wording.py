"""The programme's limits, in the planner's words."""

from kwsp.load_planning.basis import LimitEntry
from kwsp.load_planning.programme import Programme, Role

# Each pair speaks of the lower and of the upper bound.
_FAILURES = {
    Role.STOCK: ("the {owner} stock falls below its minimum", "the {owner} tanks overflow"),
    Role.THROUGHPUT: ("{owner} runs out of work for its {part} regime", ""),
    Role.COMPONENT: ("{part} drops out of {owner}", ""),
    Role.BOUGHT: ("the supply {owner} falls to nothing", ""),
    Role.SOLD: ("the sale {owner} falls to nothing", ""),
    Role.BALANCE: ("more {owner} is made than can be used", "more {owner} is needed than is made"),
    Role.UNIT_TIME: ("", "{owner} runs out of time"),
    Role.QUALITY: ("the {part} of {owner} falls below its limit", "the {part} of {owner} exceeds its limit"),
    Role.SUPPLY_LIMIT: ("the supply {owner} brings more than can be taken", "the supply {owner} falls short"),
    Role.SALE_LIMIT: ("the sale {owner} cannot be met", "the sale {owner} takes less than must be sold"),
    Role.FINAL_STOCK: ("the {owner} stock ends below its closing level", ""),
    Role.CLOSING_STOCK: ("the {owner} stock ends below its target", "the {owner} stock ends above its target"),
}
# The lower bound, the upper bound, and both together.
_ENTRIES = {
    Role.STOCK: ("minimum stock of {owner}", "capacity of {owner}", "stock of {owner}"),
    Role.BALANCE: ("opening stock of {owner}",) * 3,
    Role.UNIT_TIME: ("available time of {owner}",) * 3,
    Role.SUPPLY_LIMIT: ("min of supply {owner}", "max of supply {owner}", "supply {owner}"),
    Role.SALE_LIMIT: ("min of sale {owner}", "max of sale {owner}", "sale {owner}"),
    Role.FINAL_STOCK: ("least closing stock of {owner}",) * 3,
    Role.CLOSING_STOCK: ("closing stock of {owner}",) * 3,
    Role.QUALITY: ("min {part} of {owner}", "max {part} of {owner}", ""),
}


def failure(programme: Programme, margin: int) -> str:
    """What happens when a margin goes below zero: "the naphtha tanks overflow in week 1"."""
    side, index = divmod(margin, len(programme.variables))
    variable = programme.variables[index]
    event = _FAILURES[variable.kind][side].format(owner=variable.owner, part=variable.part)
    return f"{event} in {programme.periods[variable.period].name}"


def with_risk(event: str, risk: float, fuzzy: bool) -> str:
    amount = f"{risk:.2f}" if risk >= 0.01 else f"{risk:.4f}" if risk >= 0.0001 else "under 0.0001"
    return f"{event} with fuzzy share {amount}" if fuzzy else f"{event} with probability {amount}"


def entry_name(programme: Programme, entry: LimitEntry) -> str:
    variable = programme.variables[entry.variable]
    template = _ENTRIES[variable.kind][2 if entry.lower and entry.upper else int(entry.upper)]
    return template.format(owner=variable.owner, part=variable.part)


def amount(value: float, unit: str = "") -> str:
    digits = f"{value:,.0f}" if abs(value) >= 1e5 else f"{value + 0.0:,.6g}"
    return f"{digits} {unit}".rstrip()
