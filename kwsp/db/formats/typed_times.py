"""Dates and durations typed as text in a project's JSON document."""

from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from typing import Any

from kwsp.db.formats.json_format import parse
from kwsp.errors import InputError
from kwsp.model.faults import MOST_FAULTS_SHOWN, Fault, Place, refusal
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.model.time.dates import day_first_in

_DURATION, _BEGINNING, _END, _END_OF_DOWNTIME = range(4)


def entries(parent: dict[str, Any], key: str) -> Iterator[tuple[int, dict[str, Any]]]:
    """The objects in a list, with their indices. Whatever is malformed is left for the model to report."""
    children = parent.get(key)
    return ((at, each) for at, each in enumerate(children if isinstance(children, list) else []) if type(each) is dict)


def with_times_as_numbers(document: dict[str, Any], source: object) -> dict[str, Any]:
    """A document in which every typed time is a number. The one that was given stays as it is."""
    typed = list(_typed_times(document))
    if not typed:
        return document
    clock = Clock(
        parse(Project, {k: document[k] for k in ("time_unit", "start", "time_zone") if k in document}, source)
    )
    instant = partial(clock.parse_instant, day_first=day_first_in(text for _, text, _ in typed))
    readers: dict[int, Callable[[str], int]] = {
        _DURATION: clock.parse_duration,
        _BEGINNING: partial(instant, clamp=True),
        _END: partial(instant, end_of_day=True),
        _END_OF_DOWNTIME: partial(instant, end_of_day=True, clamp=True),
    }
    converted, found = dict(document), []
    for place, text, kind in typed:
        try:
            _put(document, converted, place, readers[kind](text))
        except InputError as error:
            found.append(Fault(place, error.message))
            if len(found) > MOST_FAULTS_SHOWN:
                break
    if found:
        raise refusal(found, document, source)
    return converted


def _put(original: Any, converted: Any, place: Place, number: int) -> None:
    """Set a value, copying each list or object on the way the first time that it is met."""
    for step in place[:-1]:
        if converted[step] is original[step]:
            converted[step] = copy(original[step])
        original, converted = original[step], converted[step]
    converted[place[-1]] = number


def _typed_times(document: dict[str, Any]) -> Iterator[tuple[Place, str, int]]:
    yield from _texts((), document, {"horizon": _END})
    for at, group in entries(document, "groups"):
        for index, machine in entries(group, "machines"):
            place: Place = ("groups", at, "machines", index)
            yield from _texts(place, machine, {"available_from": _BEGINNING, "available_until": _END})
            spans = machine.get("downtime")
            for number, span in enumerate(spans if isinstance(spans, list) else []):
                if isinstance(span, list):
                    kinds = {0: _BEGINNING, 1: _END_OF_DOWNTIME}
                    yield from _texts((*place, "downtime", number), dict(enumerate(span)), kinds)
    yield from _texts_within(("changeovers",), document.get("changeovers"), range(2, 5))
    for at, technology in entries(document, "technologies"):
        for index, operation in entries(technology, "operations"):
            if type(operation.get("time")) is not int or "time_per_lot" in operation:
                for key in ("time", "time_per_lot"):
                    yield from _texts_within(
                        ("technologies", at, "operations", index, key), operation.get(key), range(2)
                    )
    for at, order in entries(document, "orders"):
        yield from _texts(("orders", at), order, {"release": _BEGINNING, "due": _END})


def _texts(place: Place, record: dict[Any, Any], kinds: dict[Any, int]) -> list[tuple[Place, str, int]]:
    return [((*place, key), record[key], kind) for key, kind in kinds.items() if isinstance(record.get(key), str)]


def _texts_within(place: Place, value: Any, depths: range, depth: int = 0) -> Iterator[tuple[Place, str, int]]:
    """The durations in nested objects, at the depths where the format has them."""
    if isinstance(value, str) and depth in depths:
        yield place, value, _DURATION
    elif isinstance(value, dict) and depth < depths[-1]:
        for key, child in value.items():
            is_known = depth != 1 or key in ("default", "times", "initial", "cleaning")
            if type(child) is not int and is_known:
                yield from _texts_within((*place, key), child, depths, depth + 1)
