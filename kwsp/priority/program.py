"""The stack machine that runs a parsed formula. Whatever is undefined comes out as NaN."""

import math

from kwsp.jit import Floats, Table, jitable

PUSH_NUMBER, PUSH_FEATURE, CHOOSE = range(3)
NEGATE, ABSOLUTE, ROOT, EXPONENTIAL, LOGARITHM = range(3, 8)
ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, LEAST, GREATEST = range(8, 15)
BELOW, AT_MOST, ABOVE, AT_LEAST, EQUAL, UNEQUAL = range(15, 21)

_LARGEST_EXPONENT = 700.0


class Instruction:
    code: int
    operand: int


@jitable
def run_program(
    program: Table[Instruction], first: int, stop: int, numbers: Floats, features: Floats, stack: Floats
) -> float:
    top = -1
    for position in range(first, stop):
        code, operand = program[position].code, program[position].operand
        if code <= PUSH_FEATURE:
            top += 1
            stack[top] = numbers[operand] if code == PUSH_NUMBER else features[operand]
        elif code == CHOOSE:
            top -= 2
            if not math.isnan(stack[top]):
                stack[top] = stack[top + 1] if stack[top] != 0 else stack[top + 2]
        elif code < ADD:
            stack[top] = _of_one(code, stack[top])
        else:
            top -= 1
            stack[top] = _of_two(code, stack[top], stack[top + 1])
    return stack[0]


@jitable
def _of_one(code: int, value: float) -> float:
    if code == NEGATE:
        return -value
    if code == ABSOLUTE:
        return abs(value)
    if code == ROOT:
        return math.sqrt(value) if value >= 0 else math.nan
    if code == EXPONENTIAL:
        return math.exp(value) if value < _LARGEST_EXPONENT else math.nan
    return math.log(value) if value > 0 else math.nan


@jitable
def _of_two(code: int, left: float, right: float) -> float:
    if code == ADD:
        return left + right
    if code == SUBTRACT:
        return left - right
    if code == MULTIPLY:
        return left * right
    if code == DIVIDE:
        return left / right if right != 0 else math.nan
    if math.isnan(left) or math.isnan(right):
        return math.nan
    if code == POWER:
        return _power(left, right)
    if code == LEAST:
        return min(left, right)
    if code == GREATEST:
        return max(left, right)
    return 1.0 if _compared(code, left, right) else 0.0


@jitable
def _power(base: float, exponent: float) -> float:
    if base == 0:
        return math.nan if exponent < 0 else math.pow(base, exponent)
    if (base < 0 and exponent % 1 != 0) or not math.log(abs(base)) * exponent < _LARGEST_EXPONENT:
        return math.nan
    return math.pow(base, exponent)


@jitable
def _compared(code: int, left: float, right: float) -> bool:
    if code == BELOW:
        return left < right
    if code == AT_MOST:
        return left <= right
    if code == ABOVE:
        return left > right
    if code == AT_LEAST:
        return left >= right
    return (left == right) == (code == EQUAL)
