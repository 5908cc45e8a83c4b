"""A formula in words: which lots it favours."""

from collections.abc import Iterator

from kwsp.priority.expression import ANY_SIGN, NAME, Expression, factored

_NOUNS = {
    "volume": "tank room needed",
    "time": "processing time",
    "changeover": "changeover time",
    "time_to_due": "time to the due date",
    "critical_ratio": "time to the due date per unit of work",
    "order_priority": "priority",
    "remaining_operations": "operations left",
    "time_in_queue": "time in the queue",
    "age": "time since release",
    "next_queue": "work queued at the next group",
    "free_room": "free tank room",
    "weight_per_time": "weight per unit of time",
    "tardiness_cost": "apparent tardiness cost",
    "next_time": "time in the next operation",
    "operation_slack": "slack for this operation",
    "queues_ahead": "work queued along the route",
    "next_free_in": "time until the next group is free",
    "changeover_ahead": "changeover time further on",
    "partner_ready": "readiness of their partners",
    "partner_wait": "waiting for their partners",
    "queue_length": "lots in the queue",
    "queue_work": "work in the queue",
}
_UP, _DOWN, _EITHER = 1, -1, 0


def in_words(expression: Expression, verb: str = "Favours") -> str:
    """Such as "Favours lots with more weight, and less processing time." """
    seen: dict[str, int] = {}
    for name, direction in _directions(expression, _UP):
        seen[name] = direction if seen.get(name, direction) == direction else _EITHER
    more, less, mixed = (
        _listed([_NOUNS.get(name, name.replace("_", " ")) for name in seen if seen[name] == direction])
        for direction in (_UP, _DOWN, _EITHER)
    )
    sides = [f"{word} {nouns}" for word, nouns in (("more", more), ("less", less)) if nouns]
    sentences = [f"{verb} lots with {'; and with '.join(sides)}."] if sides else []
    sentences += [f"The effect of {mixed} depends on the rest."] if mixed else []
    return " ".join(sentences) or "Treats all lots alike."


def _directions(expression: Expression, direction: int) -> Iterator[tuple[str, int]]:
    """Each name, with the way in which the whole moves as it grows."""
    factor, expression = factored(expression)
    direction *= _UP if factor > 0 else _DOWN
    if expression.operator == NAME:
        yield expression.name, direction
    elif expression.operands:
        left, right = expression.operands
        # A factor of unknown sign can turn the other one round.
        of_left = _EITHER if expression.operator == "*" and right.sign == ANY_SIGN else direction
        of_right = _EITHER if expression.operator in ("*", "/") and left.sign == ANY_SIGN else direction
        yield from _directions(left, of_left)
        yield from _directions(right, -of_right if expression.operator in ("/", ">") else of_right)


def _listed(nouns: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(nouns[:-1]), *nouns[-1:]]))
