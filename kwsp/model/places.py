"""Reading and replacing parts of a frozen model or of its JSON document.

A path such as ("groups", 2, "machines") leads to one part. A pattern such as "groups.*.machines" leads to many:
each of its steps is a field's name, a position in a pair, EACH or KEYS.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain, repeat
from operator import attrgetter
from typing import Any, TypeVar

from pydantic import BaseModel

from kwsp.model.faults import Place

T = TypeVar("T")
EACH = "*"  # the items of a list, or the values of a map
KEYS = "#"  # the keys of a map
_SCALARS = {int, float, type(None)}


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
    copy: Any = dict(whole) if isinstance(whole, dict) else list(whole)  # type: ignore[call-overload]
    copy[step] = child
    return tuple(copy) if isinstance(whole, tuple) else copy  # type: ignore[return-value]


def children(whole: Any, step: str) -> Iterable[tuple[Any, Any]]:
    """The keys and values that one step of a pattern leads to. There are none where `whole` has another shape."""
    if isinstance(whole, dict):
        if step in (EACH, KEYS):
            return whole.items() if step == EACH else zip(whole, whole, strict=True)
        return [(step, whole[step])] if step in whole else ()
    if isinstance(whole, list | tuple):
        if step == EACH:
            return enumerate(whole)
        return [(int(step), whole[int(step)])] if step.isdecimal() and int(step) < len(whole) else ()
    return [(step, getattr(whole, step))] if step in getattr(whole, "__dict__", ()) else ()


def entries_at(whole: Any, pattern: str) -> list[tuple[Place, Any]]:
    """The paths and values that a pattern leads to. A key has the path of its map."""
    found: list[tuple[Place, Any]] = [((), whole)]
    for step in filter(None, pattern.split(".")):
        found = [
            (path if step == KEYS else (*path, key), child)
            for path, each in found
            for key, child in children(each, step)
        ]
    return found


def values_at(whole: Any, pattern: str) -> list[Any]:
    """The values that a pattern leads to, except None. This is several times faster than `entries_at`."""
    return values_in([whole], pattern)


def values_in(found: list[Any], pattern: str) -> list[Any]:
    """The values that a pattern leads to from each of several records."""
    for step in filter(None, pattern.split(".")):
        if step.isidentifier():
            found = _fields(found, step)
        elif (types := set(map(type, found))) <= _SCALARS:
            return []
        elif step == KEYS:
            found = [key for each in filter(None, found) if isinstance(each, dict) for key in each]
        elif step == EACH and types == {list}:
            found = list(chain.from_iterable(found))
        else:
            found = [
                child for each in filter(None, found) if type(each) is not int for _, child in children(each, step)
            ]
    return [each for each in found if each is not None]


def _fields(records: list[Any], name: str) -> list[Any]:
    if records and isinstance(records[0], BaseModel):
        with suppress(AttributeError):  # the usual case, in which all are models, is much quicker so
            return list(map(attrgetter(name), records))
    with suppress(TypeError):  # and so is that in which all are objects of a JSON document
        return list(map(dict.get, records, repeat(name)))
    return [each.get(name) if isinstance(each, dict) else getattr(each, name, None) for each in records]


def find(whole: Any, pattern: str, wanted: Callable[[Any], object]) -> list[tuple[Place, Any]]:
    """The entries with a wanted value. Paths are worked out only if there is one, which keeps a sound project quick."""
    if not any(map(wanted, values_at(whole, pattern))):
        return []
    return [(path, value) for path, value in entries_at(whole, pattern) if value is not None and wanted(value)]


def with_each(whole: Any, pattern: str, change: Callable[[Any], Any]) -> Any:
    """Apply `change` wherever a pattern leads. What stays equal stays the same object."""
    step, _, rest = pattern.partition(".")
    if not step:
        changed = change(whole)
        return whole if changed == whole else changed
    old = dict(children(whole, step))
    new = {key: with_each(child, rest, change) for key, child in old.items()}
    if all(new[key] is child for key, child in old.items()):
        return whole
    if step == KEYS:
        return {new[key]: value for key, value in whole.items()}
    if step == EACH:
        return new if isinstance(whole, dict) else list(new.values())
    return with_part(whole, tuple(new), *new.values())
