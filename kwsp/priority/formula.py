"""Turns a typed formula into steps for the stack machine. The text is parsed and never run."""

import ast
import warnings
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from kwsp.errors import InputError, suggestion
from kwsp.priority import program
from kwsp.priority.features import FEATURES, RESERVED

MAX_LENGTH = 2000

_OPERATORS: dict[type[ast.AST], int] = {
    ast.Add: program.ADD,
    ast.Sub: program.SUBTRACT,
    ast.Mult: program.MULTIPLY,
    ast.Div: program.DIVIDE,
    ast.Pow: program.POWER,
    ast.Lt: program.BELOW,
    ast.LtE: program.AT_MOST,
    ast.Gt: program.ABOVE,
    ast.GtE: program.AT_LEAST,
    ast.Eq: program.EQUAL,
    ast.NotEq: program.UNEQUAL,
}
_OF_ONE = {"abs": program.ABSOLUTE, "sqrt": program.ROOT, "exp": program.EXPONENTIAL, "log": program.LOGARITHM}
_OF_MANY = {"min": program.LEAST, "max": program.GREATEST}


class FormulaStep(NamedTuple):
    """One step of a parsed formula. Its operand is a simple function's name, a weight's name or a constant."""

    code: int
    operand: str | float = 0


def parse_formula(text: str, weights: Collection[str] = ()) -> Sequence[FormulaStep]:
    """The steps of a formula over the simple functions and the named `weights`."""
    return _parsed(text, tuple(weights))


# A search evaluates each formula on one batch of books after another.
@lru_cache(maxsize=1024)
def _parsed(text: str, weights: tuple[str, ...]) -> tuple[FormulaStep, ...]:
    if len(text) > MAX_LENGTH:
        raise InputError(f"The formula is longer than {MAX_LENGTH} characters.")
    source = " ".join(text.replace("^", "**").split())
    if not source:
        raise InputError("The formula is empty.")
    try:
        with warnings.catch_warnings(action="ignore"):
            return tuple(_steps(_syntax_tree(source).body, weights))
    except SyntaxError as error:
        place = f"at column {error.offset}" if error.offset else "at its end"
        raise InputError(f'Formula "{source}" cannot be read {place}: {error.msg}.') from None
    except (RecursionError, MemoryError):
        raise InputError("The formula is nested too deeply.") from None
    except (InputError, ValueError) as error:
        raise InputError(f'Formula "{source}": {error}') from None


def undefined_because(steps: Sequence[FormulaStep]) -> str:
    """What can have left this formula without a value."""
    causes = {
        program.DIVIDE: "divides by zero",
        program.ROOT: "takes the root of a negative number",
        program.LOGARITHM: "takes the logarithm of a number that is not positive",
        program.POWER: "raises to a power that is undefined or too large",
        program.EXPONENTIAL: "overflows in exp",
    }
    used = {step.code for step in steps}
    return " or ".join(cause for code, cause in causes.items() if code in used) or "overflows"


def _steps(node: ast.expr, weights: Collection[str]) -> Iterator[FormulaStep]:
    operands, steps = _split(node, weights)
    for operand in operands:
        yield from _steps(operand, weights)
    yield from steps


def _split(node: ast.expr, weights: Collection[str]) -> tuple[list[ast.expr], list[FormulaStep]]:
    """A node's operands, and the steps that follow theirs."""
    match node:
        case ast.Constant(value=int() | float() as value) if abs(value) < 1e300:
            return [], [FormulaStep(program.PUSH_NUMBER, float(value))]
        case ast.Name(id=name):
            return [], [_named(name, weights)]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return [operand], [FormulaStep(program.NEGATE)] if isinstance(sign, ast.USub) else []
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return [left, right], [FormulaStep(_OPERATORS[type(operator)])]
        case ast.Compare(left=left, ops=[comparison], comparators=[right]) if type(comparison) in _OPERATORS:
            return [left, right], [FormulaStep(_OPERATORS[type(comparison)])]
        case ast.IfExp(test=test, body=chosen, orelse=otherwise):
            return [test, chosen, otherwise], [FormulaStep(program.CHOOSE)]
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return arguments, _called(name, len(arguments))
    raise InputError(f'"{ast.unparse(node)}" is not allowed. Use numbers, names, + - * / ^, comparisons and functions.')


def _named(name: str, weights: Collection[str]) -> FormulaStep:
    if name in RESERVED or (name in FEATURES and name not in weights):
        return FormulaStep(program.PUSH_FEATURE, name)
    if name in weights:
        return FormulaStep(program.PUSH_NUMBER, name)
    hint = suggestion(name, [*FEATURES, *weights]) or f" The names are: {', '.join(FEATURES)}."
    raise InputError(f'there is no name "{name}".{hint}')


def _called(name: str, count: int) -> list[FormulaStep]:
    if name in _OF_ONE and count == 1:
        return [FormulaStep(_OF_ONE[name])]
    if name in _OF_MANY and count > 1:
        return [FormulaStep(_OF_MANY[name])] * (count - 1)
    if name in _OF_ONE or name in _OF_MANY:
        raise InputError(f"{name} takes {'one value' if name in _OF_ONE else 'two values or more'}.")
    known = [*_OF_ONE, *_OF_MANY]
    raise InputError(f'there is no function "{name}".{suggestion(name, known) or " Use " + ", ".join(known) + "."}')


def _syntax_tree(text: str) -> ast.Expression:
    """Python 3.11 fails a parse if another thread parses meanwhile, which a second attempt gets over."""
    try:
        return ast.parse(text, mode="eval")
    except SystemError:
        return ast.parse(text, mode="eval")
