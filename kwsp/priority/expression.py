"""A formula as a tree that knows its length, its dimension and its sign, and is simplified as it is built."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kwsp.priority.features import DIMENSIONS, POSITIVE, SIGNED

Dimension = tuple[int, int]  # the powers of time and of volume
PURE: Dimension = (0, 0)
NUMBER, NAME = "number", "name"
# What is sure about a value.
ANY_SIGN, NOT_NEGATIVE, ABOVE_ZERO = range(3)
_LEAST_POWER, _GREATEST_POWER = 0.2, 4.0


class UnsoundError(ValueError):
    """A formula adds or compares unlike things, such as a time and a count."""


class Expression(NamedTuple):
    """A number, a simple function, or one of + * / ^ max min > on two operands. A divisor is kept above 0.

    `length` counts the names and numbers. A minus is a factor of -1, which does not count.
    """

    operator: str
    operands: tuple["Expression", ...] = ()
    name: str = ""
    value: float = 0.0
    length: int = 1
    dimension: Dimension = PURE
    sign: int = ANY_SIGN

    def parts(self) -> Iterator["Expression"]:
        """Itself and all that is below it."""
        yield self
        for operand in self.operands:
            yield from operand.parts()

    def terms(self) -> Iterator["Expression"]:
        """The terms of a sum, or else itself."""
        rest = self
        while rest.operator == "+":
            term, rest = rest.operands
            yield term
        yield rest

    def replaced(self, old: "Expression", new: "Expression") -> "Expression":
        """With `new` wherever `old` stands."""
        if self == old:
            return new
        if not self.operands or self.length < old.length:
            return self
        left, right = (operand.replaced(old, new) for operand in self.operands)
        return self if (left, right) == self.operands else combine(self.operator, left, right)


def number(value: float) -> Expression:
    """Two significant digits keep a formula readable."""
    rounded = float(f"{value:.2g}") + 0.0
    return Expression(NUMBER, value=rounded, sign=ABOVE_ZERO if value > 0 else NOT_NEGATIVE if value == 0 else ANY_SIGN)


def named(name: str) -> Expression:
    sign = ANY_SIGN if name in SIGNED else ABOVE_ZERO if name in POSITIVE else NOT_NEGATIVE
    return Expression(NAME, name=name, dimension=DIMENSIONS[name], sign=sign)


ZERO, ONE = number(0), number(1)


def factored(expression: Expression) -> tuple[float, Expression]:
    """Its constant factor, and the rest."""
    if expression.operator == NUMBER:
        return expression.value, ONE
    if expression.operator == "*" and expression.operands[0].operator == NUMBER:
        return expression.operands[0].value, expression.operands[1]
    return 1.0, expression


def scaled(factor: float, expression: Expression) -> Expression:
    own, rest = factored(expression)
    constant = number(factor * own)
    if rest == ONE or constant == ZERO:
        return constant
    if constant == ONE:
        return rest
    length = rest.length + (constant.value != -1)
    return Expression("*", (constant, rest), "", 0.0, length, rest.dimension, min(constant.sign, rest.sign))


def combine(operator: str, left: Expression, right: Expression) -> Expression:
    """The simplest form of an operation. Raises UnsoundError if the operands' dimensions do not allow it."""
    if operator in ("*", "/"):
        return _product(left, right) if operator == "*" else _quotient(left, right)
    if operator == "^":
        return _power(left, right)
    # 0 is of any dimension.
    if left.dimension != right.dimension and ZERO not in (left, right):
        raise UnsoundError
    dimension = right.dimension if left == ZERO else left.dimension
    if operator == ">":
        return _node(">", left, right, PURE, NOT_NEGATIVE)
    return total([left, right]) if operator == "+" else _extreme(operator, left, right, dimension)


def ranking(expression: Expression) -> Expression:
    """Without the outer factor and added number, which change no ranking."""
    factor, rest = _normalised(expression)
    if rest.operator == "+" and rest.operands[0].operator == NUMBER:
        return ranking(scaled(factor, rest.operands[1]))
    return scaled(-1.0 if factor < 0 else 1.0, rest)


def _node(operator: str, left: Expression, right: Expression, dimension: Dimension, sign: int) -> Expression:
    return Expression(operator, (left, right), "", 0.0, left.length + right.length, dimension, sign)


def _product(left: Expression, right: Expression) -> Expression:
    (first, left), (second, right) = _normalised(left), _normalised(right)
    if ONE in (left, right):
        return scaled(first * second, right if left == ONE else left)
    for one, other in ((left, right), (right, left)):
        if one.operator == "/" and one.operands[1] == other:
            return scaled(first * second, one.operands[0])
        if one.operator == "/" and one.operands[0] == ONE:
            return scaled(first * second, _quotient(other, one.operands[1]))
    dimension = left.dimension[0] + right.dimension[0], left.dimension[1] + right.dimension[1]
    return scaled(first * second, _node("*", left, right, dimension, min(left.sign, right.sign)))


def _quotient(left: Expression, right: Expression) -> Expression:
    (first, left), (second, right) = _normalised(left), _normalised(right)
    if second == 0:
        raise UnsoundError
    if right in (ONE, left):
        return scaled(first / second, left if right == ONE else ONE)
    if left.operator == "*" and right in left.operands:
        return scaled(first / second, left.operands[left.operands[0] == right])
    dimension = left.dimension[0] - right.dimension[0], left.dimension[1] - right.dimension[1]
    return scaled(first / second, _node("/", left, right, dimension, left.sign))


def total(terms: Sequence[Expression]) -> Expression:
    """The sum of terms of one dimension. Like terms are gathered, and a number comes first."""
    factors = {ONE: 0.0}
    for term in terms:
        outer, inner = factored(term)
        for factor, rest in map(factored, inner.terms()):
            factors[rest] = factors.get(rest, 0.0) + outer * factor
    return _chained([scaled(factor, rest) for rest, factor in factors.items() if factor])


def _chained(terms: list[Expression]) -> Expression:
    chain = terms.pop() if terms else ZERO
    for term in reversed(terms):
        sign = max(term.sign, chain.sign) if min(term.sign, chain.sign) > ANY_SIGN else ANY_SIGN
        chain = _node("+", term, chain, term.dimension, sign)
    return chain


def _normalised(expression: Expression) -> tuple[float, Expression]:
    """Like `factored`, but a sum also gives up the factor of its first term, which saves a number."""
    factor, rest = factored(expression)
    first = abs(factored(rest.operands[0])[0]) if rest.operator == "+" else 1
    if first == 1:
        return factor, rest
    return factor * first, _chained([scaled(1 / first, term) for term in rest.terms()])


def _power(base: Expression, exponent: Expression) -> Expression:
    """Only a pure number that is never negative has powers, and those are moderate."""
    if base.dimension != PURE or base.sign == ANY_SIGN or exponent.operator != NUMBER:
        raise UnsoundError
    factor, base = factored(base)
    power = min(max(exponent.value, _LEAST_POWER), _GREATEST_POWER)
    if base.operator == "^":
        return scaled(factor**power, _power(base.operands[0], number(power * base.operands[1].value)))
    return scaled(
        factor**power, base if base == ONE or power == 1 else _node("^", base, number(power), PURE, base.sign)
    )


def _extreme(operator: str, left: Expression, right: Expression, dimension: Dimension) -> Expression:
    greatest = operator == "max"
    if left.operator == NUMBER:
        left, right = right, left
    (first, one), (second, other) = factored(left), factored(right)
    outer_factor, inside = _normalised(left)
    if right == ZERO and 0 < outer_factor != 1:
        return scaled(outer_factor, _extreme(operator, inside, ZERO, dimension))
    if left == right or (one == other and one.sign > ANY_SIGN):
        return left if (first > second) == greatest else right
    if right.operator == NUMBER and right.value <= 0 and left.sign > ANY_SIGN:
        return left if greatest else right
    for outer, inner in ((left, right), (right, left)):
        if outer.operator in ("max", "min") and inner in outer.operands:
            return outer if outer.operator == operator else inner
    return _node(operator, left, right, dimension, (max if greatest else min)(left.sign, right.sign))
