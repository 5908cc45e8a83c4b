"""The priority functions and holds of one or more control algorithms, as the simulator's tables."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from kwsp.errors import InputError, suggestion
from kwsp.jit import table, table_of
from kwsp.model.control import Control, Priority
from kwsp.priority.catalogue import rule_of, weights_of
from kwsp.priority.features import CHANGING, FEATURE_INDEX, FEATURES, MACHINE_SPECIFIC
from kwsp.priority.formula import FormulaStep, parse_formula
from kwsp.priority.program import PUSH_FEATURE, PUSH_NUMBER, Instruction
from kwsp.sim.core import state
from kwsp.sim.core.state import FIRST_WEIGHT, NONE

_CHANGES = np.array([name in CHANGING for name in FEATURES])
_DEPENDS_ON_MACHINE = np.array([name in MACHINE_SPECIFIC for name in FEATURES])


class RuleTables:
    """The rules of some control algorithms. They depend only on the groups' names, so one serves many order books.

    `weights` follow the lot parameters in the simulator's numbers; `slots` maps each named one to its place there.
    """

    def __init__(self, groups: Sequence[str], controls: Sequence[Control]) -> None:
        self.count = len(controls)
        self.slots: dict[str, int] = {}
        self.weights: list[float] = []
        self._rules: list[tuple[int, int, int, int, bool, bool]] = []
        self._terms: list[tuple[int, int]] = []
        self._program: list[tuple[int, int]] = []
        index = {name: at for at, name in enumerate(groups)}
        self.choices = table(state.RuleChoice, len(controls) * len(groups))
        self.choices["hold"] = NONE
        for number, control in enumerate(controls):
            self._add_control(control, index, number * len(groups))
        self.rules = table(state.PriorityRule, len(self._rules))
        self.rules[:] = self._rules  # type: ignore[index]
        features, weight_slots = np.array(self._terms, np.int64).reshape(-1, 2).T
        self.terms = table_of(state.Term, len(features), feature=features, weight_slot=weight_slots)
        self.terms["changes"], self.terms["depends_on_machine"] = _CHANGES[features], _DEPENDS_ON_MACHINE[features]
        codes, operands = np.array(self._program, np.int64).reshape(-1, 2).T
        self.program = table_of(Instruction, len(codes), code=codes, operand=operands)
        self.asks_plugin = bool(self.rules["asks_plugin"][self.choices["priority"]].any())

    def by_name(self) -> dict[str, Any]:
        """The tables, under their names in `Sim`."""
        return {"rules": self.rules, "rule_choices": self.choices, "terms": self.terms, "program": self.program}

    def _add_control(self, control: Control, groups: Mapping[str, int], first: int) -> None:
        priorities, holds = self.choices["priority"], self.choices["hold"]
        own = {name: first + group_named(groups, name, "groups") for name in control.groups}
        priorities[first : first + len(groups)] = self._add_rule("priority", control.priority)
        for name, priority in control.groups.items():
            priorities[own[name]] = self._add_rule(f"groups.{name}", priority)
        for name, text in control.holds.items():
            holds[first + group_named(groups, name, "holds")] = self._add_rule(f"holds.{name}", Priority(formula=text))

    def _add_rule(self, path: str, priority: Priority) -> int:
        try:
            rule, weights = rule_of(priority), weights_of(priority)
            text = priority.formula or "" if rule.kind == "formula" else rule.formula
            steps = [] if text is None else parse_formula(text, weights)
        except InputError as error:
            raise InputError(f"Control algorithm, {path}: {error}") from None
        slots = {name: self._weight(weight) for name, weight in weights.items()}
        if rule.kind != "preset":
            self.slots |= {f"{path}.weights.{name}": slot for name, slot in slots.items()}
        in_formula = {step.operand for step in steps if step.code == PUSH_FEATURE}
        used: Collection[object] = in_formula if steps else weights if rule.is_sum else FEATURES
        first_term, first_instruction = len(self._terms), len(self._program)
        self._terms += [(FEATURE_INDEX[name], slots[name] if rule.is_sum else 0) for name in FEATURES if name in used]
        self._program += [(step.code, self._operand(step, slots)) for step in steps]
        ranges = first_term, len(self._terms), first_instruction, len(self._program)
        self._rules.append((*ranges, rule.is_sum, rule.kind == "plug-in"))
        return len(self._rules) - 1

    def _weight(self, value: float) -> int:
        self.weights.append(value)
        return FIRST_WEIGHT + len(self.weights) - 1

    def _operand(self, step: FormulaStep, slots: dict[str, int]) -> int:
        if step.code == PUSH_FEATURE:
            return FEATURE_INDEX[str(step.operand)]
        if step.code == PUSH_NUMBER:
            return slots[step.operand] if isinstance(step.operand, str) else self._weight(step.operand)
        return 0


def group_named(groups: Mapping[str, int], name: str, place: str) -> int:
    if name not in groups:
        raise InputError(f'Control algorithm, {place}: the plant has no group "{name}".{suggestion(name, groups)}')
    return groups[name]
