"""What pydantic found wrong with a document, in plain words and with one message per place."""

import json
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from kwsp.errors import suggestion
from kwsp.model.declaration import slots
from kwsp.model.faults import Fault, Place, shortened
from kwsp.model.fields import MOST_ERRORS
from kwsp.model.places import EACH

_EXPECTED = {
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "list_type": "a list [...]",
    "tuple_type": "a list [...]",
    "dict_type": "an object {...}",
    "model_type": "an object {...}",
    "dataclass_type": "an object {...}",
    "model_attributes_type": "an object {...}",
}
_CAUSES = {
    "int_from_float": "must be a whole number, not {found}.",
    "int_parsing_size": "the number is too large.",
    "finite_number": "must be a finite number, not {found}.",
    "greater_than_equal": "must be at least {ge:,.15g}, not {found}.",
    "greater_than": "must be above {gt:,.15g}, not {found}.",
    "less_than_equal": "{found} exceeds the limit of {le:,.15g}.",
    "less_than": "must be below {lt:,.15g}, not {found}.",
    "string_too_short": "must not be empty.",
    "string_unicode": "holds half of a Unicode character.",
    "too_long": "must have at most {max_length} entries, not {actual_length}.",
    "too_short": "must have at least {min_length} entries, not {actual_length}.",
    "missing": "is missing.",
    "value_error": "{error}",
}


def problems(model: type[BaseModel], document: Any, error: ValidationError) -> list[Fault]:
    """A value that may take several forms fails once per form; only the form that it comes closest to is reported."""
    by_place: dict[Place, list[ErrorDetails]] = {}
    for details in error.errors(include_url=False)[:MOST_ERRORS]:
        by_place.setdefault(_place(document, details), []).append(details)
    has_deeper = {place[:depth] for place in by_place for depth in range(len(place))}
    found = []
    for place, errors in by_place.items():
        telling = [each for each in errors if each["type"] not in _EXPECTED and each["type"] != "literal_error"]
        if telling:
            found.append(Fault(place, _cause(model, place, telling[0])))
        elif place not in has_deeper:
            found.append(Fault(place, _wrong_form(errors)))
    return found


def shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return shortened(json.dumps(value, ensure_ascii=False, default=str))


def _place(document: Any, details: ErrorDetails) -> Place:
    """Follow the error's location through the document, leaving out the labels of a union's members."""
    place: list[str | int] = []
    for depth, step in enumerate(details["loc"], 1):
        in_list = isinstance(document, list | tuple) and isinstance(step, int) and step < len(document)
        if in_list or (isinstance(document, dict) and step in document):
            document = document[step]
            place.append(step)
        elif details["type"] == "missing" and depth == len(details["loc"]):
            place.append(step)
    return tuple(place)


def _cause(model: type[BaseModel], place: Place, details: ErrorDetails) -> str:
    if details["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        return f"unknown field.{suggestion(shortened(str(place[-1])), _fields_at(model, place[:-1]))}"
    if details["type"] in _CAUSES:
        return _CAUSES[details["type"]].format(found=shown(details["input"]), **details.get("ctx", {}))
    return f"{details['msg']}."


def _wrong_form(errors: list[ErrorDetails]) -> str:
    forms, words = [], []
    for details in errors:
        if details["type"] == "literal_error":
            choices = details["ctx"]["expected"].replace("'", '"')
            words += choices.split('"')[1::2]
            forms.append(choices)
        else:
            forms.append(_EXPECTED[details["type"]])
    value = errors[0]["input"]
    hint = suggestion(shortened(value), words) if isinstance(value, str) else ""
    return f"must be {' or '.join(dict.fromkeys(forms))}, not {shown(value)}.{hint}"


def _fields_at(model: type[BaseModel], place: Place) -> Iterator[str]:
    for slot in slots(model):
        steps = slot.pattern.split(".") if slot.pattern else []
        if slot.model and len(steps) == len(place) and all(step in (EACH, place[at]) for at, step in enumerate(steps)):
            yield from slot.model.model_fields
