"""Dates and durations typed as text in a project's JSON document."""

from collections.abc import Iterator
from typing import Any

from kwsp.db.formats.json_format import parse
from kwsp.errors import InputError
from kwsp.model.declaration import ENDS, TIMES, FieldKind, slots
from kwsp.model.faults import MOST_FAULTS_SHOWN, Fault, Place, refusal
from kwsp.model.places import find
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.model.time.dates import day_first_in


def entries(parent: dict[str, Any], key: str) -> Iterator[tuple[int, dict[str, Any]]]:
    """The objects in a list, with their indices. Whatever is malformed is left for the model to report."""
    children = parent.get(key)
    return ((at, each) for at, each in enumerate(children if isinstance(children, list) else []) if type(each) is dict)


def with_times_as_numbers(document: dict[str, Any], source: object) -> dict[str, Any]:
    """A document in which every typed time is a number. The one that was given stays as it is."""
    typed = [
        (place, text, slot.kind)
        for slot in slots(Project)
        if slot.kind in TIMES
        for place, text in find(document, slot.pattern, lambda value: isinstance(value, str))
    ]
    if not typed:
        return document
    clock = Clock(
        parse(Project, {k: document[k] for k in ("time_unit", "start", "time_zone") if k in document}, source)
    )
    day_first = day_first_in(text for _, text, _ in typed)
    converted, found = dict(document), []
    for place, text, kind in typed:
        try:
            if kind is FieldKind.WORK_TIME:
                number = clock.parse_work_time(text)
            elif kind is FieldKind.DURATION:
                number = clock.parse_duration(text)
            else:
                clamp = kind is not FieldKind.END
                number = clock.parse_instant(text, day_first=day_first, end_of_day=kind in ENDS, clamp=clamp)
            _put(document, converted, place, number)
        except InputError as error:
            found.append(Fault(place, error.message))
            if len(found) > MOST_FAULTS_SHOWN:
                break
    if found:
        raise refusal(found, document, source)
    return converted


def _put(original: Any, converted: Any, place: Place, number: float) -> None:
    """Set a value, copying each list or object on the way the first time that it is met."""
    for step in place[:-1]:
        if converted[step] is original[step]:
            converted[step] = dict(original[step]) if isinstance(original[step], dict) else list(original[step])
        original, converted = original[step], converted[step]
    converted[place[-1]] = number
