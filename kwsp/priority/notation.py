"""Expression trees written as formulas, and formulas read back as trees."""

from collections.abc import Mapping

from kwsp.priority import program
from kwsp.priority.expression import (
    ABOVE_ZERO,
    NAME,
    NUMBER,
    ONE,
    PURE,
    Expression,
    UnsoundError,
    combine,
    factored,
    named,
    number,
    scaled,
)
from kwsp.priority.features import DIMENSIONS
from kwsp.priority.formula import parse_formula

_OPERATORS = {
    program.ADD: "+",
    program.MULTIPLY: "*",
    program.DIVIDE: "/",
    program.POWER: "^",
    program.GREATEST: "max",
    program.LEAST: "min",
    program.ABOVE: ">",
}


def formula_text(expression: Expression) -> str:
    """A formula that has a value for every lot of every order book, since no divisor can reach 0."""
    operator = expression.operator
    if operator in (NUMBER, NAME):
        return expression.name or f"{expression.value:g}"
    left, right = expression.operands
    if operator in ("max", "min"):
        return f"{operator}({', '.join(_arguments(operator, expression))})"
    if operator == "+":
        rest = formula_text(right)
        return f"{formula_text(left)} " + (f"- {rest[1:]}" if rest[0] == "-" else f"+ {rest}")
    if operator == "/":
        return f"{_factor_text(left)} / {_divisor_text(right)}"
    if operator == "^":
        base = f"({formula_text(left)})" if left.operator in ("*", "/") else _factor_text(left)
        return f"{base} ^ {formula_text(right)}"
    if operator == ">":
        return f"{formula_text(left)} > {formula_text(right)}"
    factor, rest_of_product = factored(expression)
    if left.operator == NUMBER and right.operator == "/" and right.operands[0] == ONE:
        return f"{formula_text(left)} / {_divisor_text(right.operands[1])}"
    return f"-{_factor_text(rest_of_product)}" if factor == -1 else f"{_factor_text(left)} * {_factor_text(right)}"


def _arguments(operator: str, expression: Expression) -> list[str]:
    if expression.operator != operator:
        return [formula_text(expression)]
    return [text for operand in expression.operands for text in _arguments(operator, operand)]


def _factor_text(expression: Expression) -> str:
    return f"({formula_text(expression)})" if expression.operator in ("+", ">") else formula_text(expression)


def _divisor_text(divisor: Expression) -> str:
    if divisor.sign == ABOVE_ZERO:
        return f"({formula_text(divisor)})" if divisor.operator in ("*", "/") else _factor_text(divisor)
    # Times are whole numbers, so half a unit is below any that is not 0.
    least = "0.01" if divisor.dimension[0] == 0 else "0.5" if divisor.dimension[0] > 0 else "1e-9"
    return f"max({', '.join(_arguments('max', divisor))}, {least})"


def expression_of(text: str, weights: Mapping[str, float] | None = None) -> Expression | None:
    """The tree of a formula, with rounded numbers; None if it is unsound or needs more than a tree can hold."""
    stack: list[Expression] = []
    try:
        for code, operand in parse_formula(text, weights or ()):
            if code == program.PUSH_NUMBER:
                stack.append(number((weights or {})[operand] if isinstance(operand, str) else operand))
            elif code == program.PUSH_FEATURE and operand in DIMENSIONS:
                stack.append(named(str(operand)))
            elif code == program.NEGATE:
                stack.append(scaled(-1, stack.pop()))
            elif code in _OPERATORS or code == program.SUBTRACT:
                right = scaled(-1, stack.pop()) if code == program.SUBTRACT else stack.pop()
                stack.append(_read(_OPERATORS.get(code, "+"), stack.pop(), right))
            else:
                return None
    except UnsoundError:
        return None
    return stack[0]


def _read(operator: str, left: Expression, right: Expression) -> Expression:
    """The floor that keeps a divisor above 0 is no part of the tree."""
    is_floor = operator == "max" and right.operator == NUMBER and 0 < right.value <= 1 and left.dimension != PURE
    return left if is_floor else combine(operator, left, right)
