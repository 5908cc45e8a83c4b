"""What genetic programming breeds: a shared formula, some groups' own formulas, and holds."""

from collections.abc import Iterator
from typing import NamedTuple

from kwsp.model.control import Control, Priority
from kwsp.priority.catalogue import rule_of, weights_of
from kwsp.priority.expression import NAME, Expression, ranking
from kwsp.priority.notation import expression_of, formula_text

OWN, HOLD = "own", "hold"


class Place(NamedTuple):
    """Where a formula serves: as a group's own priority, as its hold, or as the priority of all other groups."""

    role: str = ""
    group: str = ""


SHARED = Place()


class Genome(NamedTuple):
    """Formulas by their places, in order, with the shared one first."""

    formulas: tuple[tuple[Place, Expression], ...]

    @classmethod
    def of(cls, formulas: dict[Place, Expression]) -> "Genome":
        """Without the formulas that change nothing."""
        shared = ranking(formulas[SHARED])
        kept = {SHARED: shared}
        for place, formula in formulas.items():
            if place.role == OWN and ranking(formula) != shared:
                kept[place] = ranking(formula)
            elif place.role == HOLD and any(part.operator == NAME for part in formula.parts()):
                kept[place] = formula
        return cls(tuple(sorted(kept.items())))

    @property
    def length(self) -> int:
        return sum(formula.length for _, formula in self.formulas)

    @property
    def novel_length(self) -> float:
        """The length in which what a group's own formula repeats of an earlier one counts for little."""
        seen: set[Expression] = set()

        def novel(part: Expression) -> float:
            if part.operands and part in seen:
                return part.length / 3
            return sum(map(novel, part.operands)) if part.length > 1 else 1

        total = 0.0
        for _, formula in self.formulas:
            total += novel(formula)
            seen.update(formula.parts() if len(self.formulas) > 1 else ())
        return total

    def parts(self) -> Iterator[Expression]:
        for _, formula in self.formulas:
            yield from formula.parts()

    def control(self, lots: Control) -> Control:
        """These formulas with the lots of another algorithm."""
        texts = [(place, formula_text(formula)) for place, formula in self.formulas]
        rules = {
            "priority": Priority(formula=texts[0][1]),
            "groups": {place.group: Priority(formula=text) for place, text in texts if place.role == OWN},
            "holds": {place.group: text for place, text in texts if place.role == HOLD},
        }
        return lots.model_copy(update=rules | {"corrections": {}})


def genome_of(control: Control) -> Genome | None:
    """The algorithm's rules as trees, or None if one of them cannot be written as a sound tree."""
    found = {SHARED: _tree_of(control.priority)}
    found |= {Place(OWN, group): _tree_of(priority) for group, priority in control.groups.items()}
    found |= {Place(HOLD, group): expression_of(text) for group, text in control.holds.items()}
    trees = {place: tree for place, tree in found.items() if tree is not None}
    return Genome.of(trees) if len(trees) == len(found) else None


def _tree_of(priority: Priority) -> Expression | None:
    rule, weights = rule_of(priority), weights_of(priority)
    if rule.is_sum:
        return expression_of(" + ".join(f"{weight} * {name}" for name, weight in weights.items() if weight) or "0")
    return None if rule.kind == "plug-in" else expression_of(rule.formula or priority.formula or "", weights)
