"""Reading and replacing a part of a frozen project by its path, such as ("groups", 2, "machines")."""

import re
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from pydantic import BaseModel

from kwsp.model.faults import Place

T = TypeVar("T")
_NUMBER_AT_END = re.compile(r"(.*?)([0-9]{1,18})", re.DOTALL)


def part_at(whole: Any, path: Place) -> Any:
    for step in path:
        whole = getattr(whole, str(step)) if isinstance(whole, BaseModel) else whole[step]
    return whole


def with_part(whole: T, path: Place, part: Any) -> T:
    """A copy that shares everything off the path."""
    if not path:
        return part
    step: Any = path[0]
    child = with_part(part_at(whole, path[:1]), path[1:], part) if len(path) > 1 else part
    if isinstance(whole, BaseModel):
        return whole.model_copy(update={step: child})
    copy = whole.copy()  # type: ignore[attr-defined]
    copy[step] = child
    return copy


def with_each(whole: Any, pattern: str, change: Callable[[Any], Any]) -> Any:
    """Apply `change` wherever a pattern such as "groups.*.changeover" leads. What stays equal stays the same object."""
    step, _, rest = pattern.partition(".")
    if not step:
        changed = change(whole)
        return whole if changed == whole else changed
    if step != "*":
        if whole is None or (isinstance(whole, dict) and step not in whole):
            return whole
        old = part_at(whole, (step,))
        new = with_each(old, rest, change)
        return whole if new is old else with_part(whole, (step,), new)
    if not isinstance(whole, list | dict):
        return whole  # a store without tanks, or one time for all machines
    parts = list(whole.values()) if isinstance(whole, dict) else whole
    changed = [with_each(part, rest, change) for part in parts]
    if all(new is old for new, old in zip(changed, parts, strict=True)):
        return whole
    return dict(zip(whole, changed, strict=True)) if isinstance(whole, dict) else changed


def next_name(name: str, taken: Collection[str]) -> str:
    """Z-09 becomes Z-10 and "mixer" becomes "mixer 2", skipping what is taken."""
    numbered = _NUMBER_AT_END.fullmatch(name)
    stem, digits = numbered.groups() if numbered else (f"{name} ", "1")
    number = int(digits) + 1
    while (candidate := f"{stem}{number:0{len(digits)}}") in taken:
        number += 1
    return candidate
