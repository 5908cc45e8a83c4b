"""A control algorithm in words, with only the parameters that its procedures use."""

from collections.abc import Callable, Mapping

from kwsp.errors import InputError
from kwsp.lotsize.catalogue import CAMPAIGN_PARAMETERS, Procedure, lot_size_named, lot_timing_named
from kwsp.model.control import Control, LotSize, LotTiming, Priority
from kwsp.priority.catalogue import Rule, rule_of, weights_of

_NOT_LOADED = "This plug-in is not loaded. Start KWSP with --plugin FILE."


def known_rule(priority: Priority) -> Rule:
    """The priority's rule, or a stand-in if its plug-in is absent, so that a stored algorithm stays readable."""
    try:
        return rule_of(priority)
    except InputError:
        return Rule(priority.rule, "plug-in", priority.rule, _NOT_LOADED)


def known_weights(priority: Priority) -> dict[str, float]:
    try:
        return weights_of(priority)
    except InputError:
        return dict(priority.weights)


def known_procedure(part: LotSize | LotTiming) -> Procedure:
    named: Callable[[str], Procedure] = lot_size_named if isinstance(part, LotSize) else lot_timing_named
    try:
        return named(part.procedure)
    except InputError:
        return Procedure(part.procedure, -1, part.procedure, _NOT_LOADED, {})


def used_parameters(part: LotSize | LotTiming) -> list[str]:
    """The parameters that matter. A minimum size always does: a remainder up to it leaves as one lot."""
    used = list(known_procedure(part).parameters)
    unlisted = isinstance(part, LotSize) and part.minimum is not None and "minimum" not in used
    return ["minimum", *used] if unlisted else used


def watches_a_group(control: Control) -> bool:
    procedures = (known_procedure(control.lot_size), known_procedure(control.lot_timing))
    return control.lot_size.unit == "volume" or any(procedure.watches_group for procedure in procedures)


def number(value: float | None) -> str:
    if value is None:
        return "none"
    return str(int(value)) if abs(value) < 1e15 and value == int(value) else f"{value:.6g}"


def weighted_sum(weights: Mapping[str, float]) -> str:
    """Such as `-time + 2*volume`."""
    terms = [
        ("- " if weight < 0 else "+ ") + (name if abs(weight) == 1 else f"{number(abs(weight))}*{name}")
        for name, weight in weights.items()
        if weight
    ]
    text = " ".join(terms) or "0"
    return text.removeprefix("+ ") if text[0] != "-" else "-" + text[2:]


def priority_text(priority: Priority) -> str:
    rule, weights = known_rule(priority), known_weights(priority)
    if rule.kind == "preset":
        return rule.name
    if rule.kind == "composite":
        return f"{rule.name}: {weighted_sum(weights)}"
    given = "".join(f", {name}={number(weight)}" for name, weight in weights.items())
    return (priority.formula or "" if rule.kind == "formula" else rule.name) + given


def transfer_text(transfer: str | int | None) -> str:
    if transfer is None:
        return "as the technologies say"
    return {"lot": "whole lots", 1: "item by item"}.get(transfer, f"in parts of {transfer}")


def parameters(control: Control | None, groups: list[str] | None = None) -> dict[str, str]:
    """Label and value of all that shapes the schedule. With `groups`, each of them gets a line for its priority."""
    if control is None:
        return {}
    listed = list(control.groups) if groups is None else groups
    found = {f"Priority, {group}": priority_text(control.priority_of(group)) for group in listed}
    if groups is None:
        found["Priority, others" if listed else "Priority"] = priority_text(control.priority)
    found |= {f"Hold at {group} while": formula for group, formula in control.holds.items()}
    for title, short, part in (("Lot size", "Size", control.lot_size), ("Lot timing", "Timing", control.lot_timing)):
        procedure = known_procedure(part)
        found[title] = procedure.title
        found |= {f"{short} {name}": number(getattr(part, name)) for name in used_parameters(part)}
    if control.lot_size.unit == "volume":
        found["Sizes given as"] = "volume"
    if control.watched_group is not None and watches_a_group(control):
        found["Watched group"] = control.watched_group
    found["Transfer"] = transfer_text(control.transfer)
    if (campaigns := control.campaigns) is not None:
        found["Campaigns pulled by"] = campaigns.group
        found |= {f"Campaign {name}": number(getattr(campaigns, name)) for name in CAMPAIGN_PARAMETERS}
    if (loads := control.loads) is not None:
        found |= {"Oven fills to": number(loads.minimum_fill), "Oven waits at most": number(loads.longest_wait)}
    for order, bonuses in control.corrections.items():
        found[f"Correction, {order}"] = ", ".join(f"{name} {bonus:+g}" for name, bonus in bonuses.items())
    return found


def side_by_side(one: Control | None, other: Control | None, groups: list[str]) -> list[tuple[str, str, str]]:
    """The label and the two values of each parameter."""
    by_group = groups if any(control and control.groups for control in (one, other)) else None
    mine, theirs = parameters(one, by_group), parameters(other, by_group)
    return [(label, mine.get(label, "-"), theirs.get(label, "-")) for label in mine | theirs]


def differences(one: Control | None, other: Control | None, groups: list[str]) -> list[tuple[str, str, str]]:
    return [row for row in side_by_side(one, other, groups) if row[1] != row[2]]


def brief(control: Control | None) -> str:
    """One line for a table: the name, and whatever departs from the defaults."""
    if control is None:
        return ""
    facts = []
    if (campaigns := control.campaigns) is not None:
        facts.append("campaigns " + " ".join(number(getattr(campaigns, f"c{index}")) for index in range(1, 9)))
    for part in (control.lot_size, control.lot_timing):
        procedure = known_procedure(part)
        if procedure.name != type(part)().procedure:
            facts.append(procedure.title.partition("(")[2].rstrip(")").replace("plug-in", "") or procedure.name)
        for name in used_parameters(part):
            if getattr(part, name):
                label = name if name[0] == "w" else f"{name[:3]} {'lot' if part is control.lot_size else 'interval'}"
                facts.append(f"{label} {number(getattr(part, name))}")
    facts += [] if control.transfer is None else [transfer_text(control.transfer)]
    first, *others = dict.fromkeys(map(priority_text, control.groups.values() or [control.priority]))
    shared = first.partition(": ")[0] + ": "
    facts.append(" / ".join([first, *(text.removeprefix(shared) for text in others)]))
    facts += [f"ovens fill to {number(control.loads.minimum_fill)}"] if control.loads else []
    facts += ["with holds"] if control.holds else []
    facts += ["with corrections"] if control.corrections else []
    return (f"{control.name}: " if control.name else "") + ", ".join(facts)
