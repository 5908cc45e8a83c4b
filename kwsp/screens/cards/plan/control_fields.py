"""A control algorithm as a list of parameters, and a changed parameter as a new algorithm."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median
from typing import Any

from kwsp.errors import InputError
from kwsp.lotsize.catalogue import (
    CAMPAIGN_PARAMETERS,
    CAMPAIGN_WORDS,
    LOAD_PARAMETERS,
    LOAD_WORDS,
    Procedure,
    lot_sizes,
    lot_timings,
)
from kwsp.model.control import Campaigns, Control, LoadRule, LotSize, LotTiming, Priority
from kwsp.model.limits import MAX_QUANTITY, MAX_TIME
from kwsp.model.project import Project
from kwsp.priority.catalogue import rules
from kwsp.priority.features import FEATURES
from kwsp.priority.formula import parse_formula
from kwsp.report.algorithm import (
    known_procedure,
    known_rule,
    known_weights,
    transfer_text,
    used_parameters,
    watches_a_group,
    weighted_sum,
)
from kwsp.screens.widgets.fields import (
    ChoiceField,
    Field,
    NumberField,
    ParsedField,
    TextField,
    WholeField,
)
from kwsp.screens.widgets.parameter_list import ParameterRow

FieldValue = tuple[Field, Any]
_FORMULA_WORDS = f"The highest value goes first. Names: {', '.join(FEATURES)}."
_PARTS = "parts"
_STEPS = {"w13": 0.01, "w14": 0.5, "w15": 0.1, "w23": 0.25, "w25": 0.5, "c7": 0.1, "c8": 0.1}
_SPELLED_OUT = ("minimum", "desired", "maximum", "ahead")


@dataclass(kw_only=True)
class LimitField(NumberField):
    """A field for an upper limit. Stepping up from `top`, the largest value that matters, removes the limit."""

    top: float

    def stepped(self, value: Any, direction: int) -> Any:
        if value is None:
            return None if direction > 0 else max(self.top - self.step, self.minimum or 0)
        return None if direction > 0 and value >= self.top else super().stepped(value, direction)


@dataclass(kw_only=True)
class WholeLimitField(LimitField, WholeField):
    pass


@dataclass(frozen=True)
class ProjectFacts:
    """The facts about the project that decide which fields are offered, and their steps."""

    groups: list[str]
    on_every_route: set[str]
    largest_order: int
    time_step: int
    has_ovens: bool = False

    @classmethod
    def of(cls, project: Project) -> "ProjectFacts":
        ordered = {order.technology for order in project.orders}
        routes = [technology.operations for technology in project.technologies if technology.name in ordered]
        stated = (operation.time for route in routes for operation in route)
        times = [max(time.values(), default=0) if isinstance(time, dict) else time for time in stated]
        groups = [group.name for group in project.groups]
        everywhere = set(groups).intersection(*({operation.group for operation in route} for route in routes))
        largest = max((order.quantity for order in project.orders), default=1)
        has_ovens = any(group.load_capacity_of(each) for group in project.groups for each in group.machines)
        return cls(groups, everywhere, largest, 10 ** (len(str(int(median(times or [1])))) - 1), has_ovens)


def parameters_of(facts: ProjectFacts, control: Control) -> list[ParameterRow]:
    """The parameters in use. Those likeliest to matter come first, as a small terminal shows few rows."""
    pulled = control.campaigns is not None and control.campaigns.group in facts.on_every_route
    release = [*(() if pulled else _lots(facts, control)), *_transfer(control), *_loads(facts, control)]
    release += _campaigns(facts, control)
    lots = [ParameterRow(field, value) for field, value in release]
    options = [(rule.title, rule.name) for rule in rules().values()]
    common = [ParameterRow(ChoiceField("rule", "Priority", options), known_rule(control.priority).name)]
    common += [ParameterRow(field, value) for field, value in _weights(control.priority)]
    priorities = []
    # A group that the plant lacks, as in an imported algorithm, is listed so that its rule can be dropped.
    for group in dict.fromkeys([*facts.groups, *control.groups]):
        own = control.groups.get(group)
        field = ChoiceField("rule", f"Rule at {group}", [("the common rule", None), *options])
        priorities.append(ParameterRow(field, own and known_rule(own).name, group))
        priorities += [ParameterRow(field, value, group) for field, value in (_weights(own) if own else ())]
    if control.corrections:
        priorities.append(
            ParameterRow(ChoiceField("corrections", "Corrections", [("kept", True), ("none", False)]), True)
        )
    if control.holds:
        priorities.append(ParameterRow(ChoiceField("holds", "Holds", [("kept", True), ("none", False)]), True))
    if facts.largest_order == 1:
        return common + priorities + lots
    return lots + priorities + common if control.groups.keys() >= set(facts.groups) else common + lots + priorities


def _weights(priority: Priority) -> Iterator[FieldValue]:
    rule = known_rule(priority)
    if rule.kind == "formula":
        yield TextField("formula", "  formula", help=_FORMULA_WORDS), priority.formula
    if rule.kind in ("formula", "plug-in"):
        label, names = "  named weights", list(priority.weights) or None
        yield ParsedField("names", label, parse=_names, format=", ".join, optional=True, placeholder="none"), names
    if rule.kind != "preset":
        for name, weight in known_weights(priority).items():
            yield NumberField(f"weight.{name}", "  " + name.replace("_", " "), step=0.5), weight


def _names(text: str) -> list[str]:
    names = list(dict.fromkeys(text.replace(",", " ").split()))
    for name in names:
        if not name.isidentifier() or name in FEATURES:
            raise InputError(f'"{name}" cannot name a weight.')
    return names


def _lots(facts: ProjectFacts, control: Control) -> Iterator[FieldValue]:
    size, timing = control.lot_size, control.lot_timing
    yield from _procedure(facts, "lot_size", "Lot size", size, lot_sizes())
    yield ChoiceField("lot_size.unit", "  sizes given as", [("items", "items"), ("volume", "volume")]), size.unit
    yield from _procedure(facts, "lot_timing", "Lot timing", timing, lot_timings())
    if watches_a_group(control):
        groups: list[tuple[str, str | None]] = [("the busiest", None), *((group, group) for group in facts.groups)]
        yield ChoiceField("watched_group", "Watched group", groups), control.watched_group


def _procedure(
    facts: ProjectFacts, section: str, title: str, part: LotSize | LotTiming, offered: dict[str, Procedure]
) -> Iterator[FieldValue]:
    procedure = known_procedure(part)
    options = [(each.title, each.name) for each in offered.values()]
    yield ChoiceField(f"{section}.procedure", title, options), procedure.name
    for name in used_parameters(part):
        key = f"{section}.{name}"
        label = f"  {name}" if name in _SPELLED_OUT else f"  {name} {procedure.parameters[name]}"
        field: Field
        if name not in _SPELLED_OUT:
            field = NumberField(key, label, step=_STEPS.get(name, facts.time_step if name.startswith("w2") else 1))
        elif isinstance(part, LotTiming):
            optional = name != "minimum"
            field = WholeField(key, label, minimum=0, step=facts.time_step, optional=optional, placeholder="not set")
        elif part.unit == "volume":
            field = NumberField(key, label, minimum=0, optional=True, placeholder="not set")
        elif name == "maximum":
            top = facts.largest_order
            field = WholeLimitField(key, label, minimum=1, top=top, optional=True, placeholder="as large as allowed")
        else:
            field = WholeField(key, label, minimum=1, optional=True, placeholder="not set")
        yield field, getattr(part, name)


def _transfer(control: Control) -> Iterator[FieldValue]:
    in_parts = control.transfer not in (None, "lot", 1)
    modes = [*((transfer_text(mode), mode) for mode in (None, "lot", 1)), ("in parts", _PARTS)]
    yield ChoiceField("transfer", "Transfer", modes), _PARTS if in_parts else control.transfer
    if in_parts:
        yield WholeField("part", "  items in a part", minimum=2, maximum=MAX_QUANTITY), control.transfer


def _loads(facts: ProjectFacts, control: Control) -> Iterator[FieldValue]:
    if facts.has_ovens or control.loads:
        rule = control.loads or LoadRule()
        yield NumberField("loads.minimum_fill", "Oven fills to", step=0.1, minimum=0, maximum=1), rule.minimum_fill
        wait = WholeField("loads.longest_wait", "  waits at most", step=facts.time_step, minimum=0, maximum=MAX_TIME)
        yield wait, rule.longest_wait


def _campaigns(facts: ProjectFacts, control: Control) -> Iterator[FieldValue]:
    campaigns = control.campaigns
    pulled: list[tuple[str, str | None]] = [("none", None), *((f"pulled by {group}", group) for group in facts.groups)]
    yield ChoiceField("campaigns", "Campaigns", pulled), campaigns and campaigns.group
    for name in CAMPAIGN_PARAMETERS if campaigns else ():
        key, label = f"campaigns.{name}", f"  {name} {CAMPAIGN_PARAMETERS[name]}".replace("ahead ", "", 1)
        whole = WholeField(key, label, minimum=1, maximum=MAX_QUANTITY)
        yield whole if name == "ahead" else NumberField(key, label, step=_STEPS.get(name, 1)), getattr(campaigns, name)


def _shown_priority(control: Control, scope: str | None) -> Priority:
    return control.priority if scope is None else control.priority_of(scope)


def edited(control: Control, scope: str | None, key: str, value: Any) -> Control:
    """The algorithm with one field changed. `scope` is the group that a priority field belongs to, if any."""
    section, _, name = key.partition(".")
    update: dict[str, Any]
    if section in ("rule", "formula", "names", "weight"):
        if scope is None:
            update = {"priority": _edited_priority(control.priority, section, name, value)}
        elif key == "rule" and value is None:
            update = {"groups": {group: own for group, own in control.groups.items() if group != scope}}
        else:
            priority = _edited_priority(control.priority_of(scope), section, name, value)
            update = {"groups": {**control.groups, scope: priority}}
    elif section == "loads":
        loads = (control.loads or LoadRule()).model_copy(update={name: value})
        update = {"loads": None if loads == LoadRule() else loads}
    elif name:
        update = {section: getattr(control, section).model_copy(update={name: value})}
    elif key in ("transfer", "part"):
        update = {"transfer": 2 if value == _PARTS else value}
    elif key == "campaigns":
        kept = control.campaigns or Campaigns(group=value or "-")
        update = {key: value and kept.model_copy(update={"group": value})}
    else:
        update = {key: {} if key in ("corrections", "holds") else value}
    return control.model_copy(update=update)


def with_starting_indicator(control: Control, facts: ProjectFacts) -> Control:
    """Start a lot size by load at the largest lot. With every weight 0 it would break orders into single items."""
    size = control.lot_size
    if "w11" not in known_procedure(size).parameters or any((size.w11, size.w12, size.w13, size.w14, size.w15)):
        return control
    largest = size.maximum if size.maximum and size.unit == "items" else facts.largest_order
    return edited(control, None, "lot_size.w11", float(largest))


def _edited_priority(priority: Priority, section: str, name: str, value: Any) -> Priority:
    rule, weights = known_rule(priority), known_weights(priority)
    if section == "rule":
        # A formula starts as the rule that it replaces, so the schedule stays until the planner edits it.
        start = weighted_sum(weights) if rule.is_sum else rule.formula or "time_in_queue"
        return Priority(rule=value, formula=start if value == "formula" else None)
    formula = value if section == "formula" else priority.formula
    if section == "names":
        weights = {each: weights.get(each, 1.0) for each in value or ()}
    elif section == "weight":
        weights = weights | {name: value}
    if rule.kind == "formula":
        parse_formula(formula or "", weights)
    return Priority(rule=rule.name, weights=weights, formula=formula)


def explanation(control: Control, scope: str | None, key: str) -> str:
    """What a field means, and the formula that it is part of."""
    section, _, name = key.partition(".")
    rule = known_rule(_shown_priority(control, scope))
    if section in ("lot_size", "lot_timing") and name != "unit":
        procedure = known_procedure(getattr(control, section))
        return _with_meaning(name, procedure.parameters.get(name), procedure.words)
    if section == "campaigns":
        return _with_meaning(name, CAMPAIGN_PARAMETERS.get(name), CAMPAIGN_WORDS)
    if section == "loads":
        return _with_meaning(name, LOAD_PARAMETERS.get(name), LOAD_WORDS)
    if section == "weight":
        return _with_meaning(name, FEATURES.get(name), rule.words)
    if key == "rule" and scope is None and control.groups:
        return f"The common rule, for the groups that have none of their own. {rule.words}"
    if key == "rule":
        return rule.words
    return _WORDS.get(key, "")


def _with_meaning(name: str, meaning: str | None, words: str) -> str:
    return f"{name}: {meaning}. {words}" if meaning else words


_WORDS = {
    "saved": "The saved algorithms. s saves this one under a name, i imports one and x exports it.",
    "formula": _FORMULA_WORDS,
    "names": "Names for weights of your own, such as a, b. Each gets a field, and the rule can use it.",
    "lot_size.unit": "A volume becomes as many whole items as fit in it at the watched group, and at least one.",
    "watched_group": "The group whose queue, store and times the lot procedures look at; normally the bottleneck.",
    "transfer": "Whether a lot goes on to its next operation whole, or in parts as they are made.",
    "part": "How many items go on to the next operation together.",
    "holds": "Formulas by which groups leave lots waiting. Ctrl+Z brings them back once dropped.",
    "corrections": "Bonuses that a search gave to single operations. Ctrl+Z brings them back once dropped.",
}
