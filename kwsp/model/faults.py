"""A fault in a document, and the message that lists several."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from kwsp.errors import InputError

Place = tuple[str | int, ...]

MOST_FAULTS_SHOWN = 20
_LONGEST_NAME = 60


class Fault(NamedTuple):
    """Something wrong in a document.

    `path` leads to the value, as in ("orders", 3, "technology"); indices count from 0.
    """

    path: Place
    message: str


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_NAME else f"{text[:_LONGEST_NAME]}..."


def place_in(document: Any, path: Place) -> str:
    """The path as people read it, with the names on the way: `orders[3] "Z-17", technology`."""
    steps: list[str] = []
    for step in path:
        document = _child(document, step)
        if isinstance(step, int):
            name = _child(document, "name")
            label = f' "{shortened(name)}"' if isinstance(name, str) else ""
            steps.append(f"{steps.pop() if steps else ''}[{step}]{label}")
        else:
            steps.append(shortened(step))
    return ", ".join(steps)


def refusal(faults: Sequence[Fault], document: Any, source: object = "") -> InputError:
    """One error that lists the faults of a model or of its JSON document, each with its file and place."""
    lines = [
        ": ".join(filter(None, (str(source), place_in(document, fault.path), fault.message)))
        for fault in faults[:MOST_FAULTS_SHOWN]
    ]
    if len(faults) > MOST_FAULTS_SHOWN:
        lines.append("There are more faults after these.")
    return InputError("\n".join(lines))


def _child(parent: Any, step: str | int) -> Any:
    if isinstance(parent, dict):
        return parent.get(step)
    if isinstance(step, int):
        return parent[step] if isinstance(parent, list | tuple) and step < len(parent) else None
    return getattr(parent, step, None)
