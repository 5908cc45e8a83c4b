"""The priority functions that a control algorithm can name."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from typing import Literal

from kwsp import plugins
from kwsp.errors import InputError, known, suggestion
from kwsp.model.control import Priority
from kwsp.priority.features import FEATURES, SAME_FOR_ALL


@dataclass(frozen=True)
class Rule:
    """A named priority function. A preset has fixed weights or a formula; a composite's weights are defaults."""

    name: str
    kind: Literal["preset", "composite", "formula", "plug-in"]
    title: str
    words: str
    weights: Mapping[str, float] = field(default_factory=dict)
    formula: str | None = None

    @property
    def is_sum(self) -> bool:
        return self.kind in ("preset", "composite") and self.formula is None

    def is_quick(self, slow_features: Set[str]) -> bool:
        """Whether it avoids these. Where any is slow, so is a formula, which ranks the whole queue at each choice."""
        return slow_features.isdisjoint(self.weights) if self.is_sum else not slow_features


def _preset(name: str, title: str, feature: str, weight: int) -> Rule:
    words = f"{'Highest' if weight > 0 else 'Lowest'} first: {FEATURES[feature]}."
    return Rule(name, "preset", f"{title} ({name})", words, {feature: weight})


def _published(name: str, title: str, words: str, formula: str | None = None, **weights: float) -> Rule:
    return Rule(name, "preset", f"{title} ({name})", words, weights, formula)


def _composite(name: str, title: str, **weights: float) -> Rule:
    words = f"Highest first: a weighted sum of {', '.join(feature.replace('_', ' ') for feature in weights)}."
    return Rule(name, "composite", f"{title} ({name})", words, weights)


_ANY_SUM = {name: 0 for name in FEATURES if name not in SAME_FOR_ALL} | {"time_in_queue": 1}
# These came after release 0.1, so a plug-in of the same name comes first.
_PUBLISHED = [
    _published(
        "covert",
        "Cost over time",
        "Highest first: weight over time, scaled down to 0 as the slack grows to twice the remaining work.",
        "weight_per_time * max(1 - max(slack, 0) / max(2 * remaining_work, 1), 0)",
    ),
    _published(
        "mod",
        "Modified operation due date",
        "Lowest first: the operation's own due date, or its earliest end if that is later.",
        "-max(operation_due, now + time)",
    ),
    _published(
        "wmod",
        "Weighted modified operation due date",
        "Highest first: weight over the time to the operation's own due date, or over its time if that is longer.",
        "weight / max(operation_due - now, time, 0.5)",
    ),
    _published(
        "cr+spt",
        "Critical ratio and shortest time",
        "Highest first: weight over time, divided by the critical ratio where that is above 1.",
        "weight_per_time / max(critical_ratio, 1)",
    ),
    _published(
        "pt+winq", "Time and next queue", "Lowest first: time plus the work queued next.", time=-1, next_queue=-1
    ),
    _published(
        "2pt+winq+npt",
        "Time, next queue and next time",
        "Lowest first: twice the time, plus the work queued next, plus the next operation's time.",
        time=-2,
        next_queue=-1,
        next_time=-1,
    ),
    _published(
        "pt+winq+sl",
        "Time, next queue and slack",
        "Lowest first: time, plus the work queued next, plus the slack where that is negative.",
        "-time - next_queue - min(slack, 0)",
    ),
]
_RULES = [
    _preset("fifo", "First in, first out", "time_in_queue", 1),
    _preset("spt", "Shortest time", "time", -1),
    _preset("lpt", "Longest time", "time", 1),
    _preset("wspt", "Weighted shortest time", "weight_per_time", 1),
    _preset("edd", "Earliest due date", "due", -1),
    _preset("slack", "Least slack", "slack", -1),
    _preset("cr", "Critical ratio", "critical_ratio", -1),
    _preset("mwkr", "Most work remaining", "remaining_work", 1),
    _preset("mopnr", "Most operations remaining", "remaining_operations", 1),
    _preset("atcs", "Apparent tardiness cost", "tardiness_cost", 1),
    _preset("least-changeover", "Shortest changeover", "changeover", -1),
    *_PUBLISHED,
    _composite("H1", "Process", time=-1, volume=0, changeover=-1),
    _composite("H2", "Due dates", time_to_due=0, slack=-1, critical_ratio=0, order_priority=1),
    _composite("H3", "Work content", remaining_work=1, remaining_operations=0, time=-1),
    _composite("H4", "Waiting", time_in_queue=1, age=1, order_priority=1),
    _composite("H5", "Look-ahead", next_queue=-1, free_room=0, changeover=-1),
    _composite("H6", "Cost", weight_per_time=0, tardiness_cost=1, order_priority=1),
    Rule("sum", "composite", "Any weighted sum", "Highest first: a weighted sum of any simple functions.", _ANY_SUM),
    Rule("formula", "formula", "Formula", "Highest first: a formula such as weight / (time + 2 * changeover)."),
]
BUILT_IN = {rule.name: rule for rule in _RULES}
PRESETS = [rule.name for rule in _RULES if rule.kind == "preset"]
_BY_FOLDED_NAME = {rule.name.casefold(): rule for rule in _RULES}
_RESERVED_NAMES = _BY_FOLDED_NAME.keys() - {rule.name for rule in _PUBLISHED}


def rules() -> dict[str, Rule]:
    """Every rule on offer, plug-ins last."""
    added = {
        name: Rule(name, "plug-in", f"{name} (plug-in)", plugins.summary(function))
        for name, function in plugins.registered("priority").items()
        if name.casefold() not in _RESERVED_NAMES
    }
    return BUILT_IN | added


def rule_of(priority: Priority) -> Rule:
    name, advice = priority.rule, " If it is a plug-in, load it with --plugin FILE."
    if name.casefold() not in _RESERVED_NAMES and name in plugins.registered("priority"):
        return rules()[name]
    return _BY_FOLDED_NAME.get(name.casefold()) or rules()[known("priority rule", name, rules(), advice)]


def weights_of(priority: Priority) -> dict[str, float]:
    """The weights in force. Once any is given, those of a composite that are not listed are 0."""
    rule = rule_of(priority)
    if rule.kind in ("formula", "plug-in"):
        return dict(priority.weights)
    if rule.kind == "preset" and priority.weights:
        raise InputError(f'The preset {rule.name} takes no weights. Use H1…H6, or "sum".')
    for name in priority.weights:
        if name not in rule.weights:
            hint = suggestion(name, rule.weights) or f" It has: {', '.join(rule.weights)}."
            raise InputError(f'{rule.name} has no weight "{name}".{hint}')
    return {name: priority.weights.get(name, 0.0) for name in rule.weights} if priority.weights else dict(rule.weights)


def priority_from_text(text: str) -> Priority:
    """What `--rule` means: a rule's name, or else a formula."""
    is_name = text.replace("-", "_").isidentifier() and not set(text.split("-")) <= FEATURES.keys()
    if text.casefold() in _BY_FOLDED_NAME or text in rules() or is_name:
        return Priority(rule=rule_of(Priority(rule=text)).name)
    return Priority(rule="formula", formula=text)
