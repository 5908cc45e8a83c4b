"""JSON in and out, for every kind of file."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from kwsp.db.decoding import read_text
from kwsp.db.formats.json_problems import problems, shown
from kwsp.errors import InputError
from kwsp.model.bulk import collector_paused
from kwsp.model.declaration import declared_fields, slots
from kwsp.model.faults import Fault, Place, refusal, shortened
from kwsp.model.limits import MAX_FILE_BYTES, MAX_RUNS
from kwsp.model.project import Project
from kwsp.model.version import NEWEST_VERSION

Model = TypeVar("Model", bound=BaseModel)

FILE_KINDS = {
    "kwsp": "a project",
    "kwsp_schedule": "a schedule",
    "kwsp_control": "a control algorithm",
    "kwsp_plan": "a plant file for load planning",
}
# Each of these keys occurs once in an entry, so entries can be counted in the text before any is built.
_COUNTED_KEYS = {"orders": '"technology":', "operations": '"group":', "runs": '"changeover_start":'}
# Where null can only mean "none". It stays an error for a quantity, a weight or a store, whose default is a guess.
_FIELDS = [field for slot in slots(Project) if slot.model for field in declared_fields(slot.model).values()]
_EMPTY = {field.name for field in _FIELDS if not field.required and field.default in (0, "", [], {})}
_NULL_IS_ABSENT = _EMPTY - {"groups", "technologies", "orders"} | {
    "objective",
    "measures",
    "min_lot",
    "transfer",
    "actual",
}
_TABLES = {"time", "time_per_lot", "times", "initial", "uses", "changeover_uses", "consumes", "produces"}
_DEEPEST = 6
_LINE_WIDTH = 120
_UNFINISHED_TOKEN = re.compile(r'[-+.\w\\]*\s*|"[^"\n]*\s*')
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


class OtherKindError(InputError):
    """The error for a valid file of another kind than was expected. `kind` is its key in FILE_KINDS."""

    def __init__(self, message: str, kind: str) -> None:
        super().__init__(message)
        self.kind = kind


class _RepeatedKey(dict[str, Any]):
    """A JSON object in which `key` was given twice, marked so that its place can be found afterwards."""

    key = ""


def read_json(path: str | Path, limit: int = MAX_FILE_BYTES) -> Any:
    return parse_json(read_text(path, limit=limit), path)


def parse_json(text: str, source: object) -> Any:
    """The document. NaN and Infinity pass here, and the models refuse them with their place."""
    for things, key in _COUNTED_KEYS.items():
        if (count := text.count(key)) > MAX_RUNS:
            raise InputError(f"{source}: {things}: {count:,} {things} exceed the limit of {MAX_RUNS:,}.")
    repeats: list[_RepeatedKey] = []

    def build_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        built = dict(pairs)
        if len(built) == len(pairs):
            return built
        repeats.append(_RepeatedKey(built))
        repeats[-1].key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        return repeats[-1]

    try:
        with collector_paused():
            document = json.loads(text, object_pairs_hook=build_object)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}: {_syntax_fault(text, error)}") from None
    except RecursionError:
        raise InputError(f"{source}: lists and objects are nested too deeply.") from None
    except ValueError:
        line = text.count("\n", 0, found.start()) + 1 if (found := re.search(r"\d{1000}", text)) else 1
        raise InputError(f"{source}: line {line}: a number is too large.") from None
    if repeats:
        place, repeat = _first_repeat(document)
        raise refusal([Fault(place, f'duplicate key: "{shortened(repeat.key)}" is given twice.')], document, source)
    return document


def parse(model: type[Model], document: Any, source: object) -> Model:
    """Build a model, or raise an InputError that names the file, each place and each cause."""
    for key in FILE_KINDS.keys() & model.model_fields.keys():
        check_kind(document, key, source)
    try:
        with collector_paused():
            return model.model_validate(document)
    except ValidationError as error:
        found = problems(model, document, error)
    is_shared_format = not model.model_fields.keys().isdisjoint(("kwsp", "kwsp_schedule"))
    if is_shared_format and (without_nulls := _without_nulls(document)) != document:
        return parse(model, without_nulls, source)
    raise refusal(found, document, source)


def check_kind(document: Any, key: str, source: object) -> None:
    """Refuse another kind of file, or a newer version of this kind, before its fields are looked at."""
    if not isinstance(document, dict):
        raise InputError(f"{source}: {FILE_KINDS[key]} is a JSON object {{...}}, not {shown(document)}.")
    for other, kind in FILE_KINDS.items():
        if other in document and key not in document:
            advice = " Use `kwsp plan`." if other == "kwsp_plan" else ""
            raise OtherKindError(f"{source}: this is {kind}, not {FILE_KINDS[key]}.{advice}", other)
    version, newest = document.get(key, 1), NEWEST_VERSION if key == "kwsp" else 1
    known = "1" if newest == 1 else f"1 or {newest}"
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"{source}: {key}: the format version must be {known}, not {shown(version)}.")
    if version > newest:
        raise InputError(
            f"{source}: {key}: format version {shown(version)} is newer than this KWSP, which reads version {known}. "
            "Upgrade KWSP."
        )


def json_text(document: Any) -> str:
    """Compact but readable: whatever fits on a line stays on one, and so does a list of numbers."""
    return _laid_out(document, "") + "\n"


def _without_nulls(value: Any, depth: int = 0, in_table: bool = False) -> Any:
    """Other programs write null for an empty field, and in a table of times for a pair that has none."""
    if depth > _DEEPEST or not isinstance(value, dict | list):
        return value
    if isinstance(value, list):
        return [_without_nulls(child, depth + 1) for child in value]
    return {
        key: _without_nulls(child, depth + 1, in_table or key in _TABLES)
        for key, child in value.items()
        if child is not None or not (in_table or key in _NULL_IS_ABSENT)
    }


def _laid_out(value: Any, indent: str) -> str:
    if not isinstance(value, dict | list) or not value:
        return _encode(value)
    children = list(value.values()) if isinstance(value, dict) else value
    first = children[0]
    is_spans = isinstance(value, list) and isinstance(first, list | tuple) and all(type(x) is int for x in first)
    if is_spans or (indent and not any(isinstance(child, dict | list) for child in children)):
        return _encode(value)
    if indent and len(children) < 20 and len(line := _encode(value)) + len(indent) <= _LINE_WIDTH:
        return line
    inner = indent + "  "
    keys = [f"{_encode(key)}: " for key in value] if isinstance(value, dict) else [""] * len(value)
    body = ",\n".join(f"{inner}{key}{_laid_out(child, inner)}" for key, child in zip(keys, children, strict=True))
    return f"{{\n{body}\n{indent}}}" if isinstance(value, dict) else f"[\n{body}\n{indent}]"


def _syntax_fault(text: str, error: json.JSONDecodeError) -> str:
    if not text.strip():
        return "the file is empty."
    rest, place = text[error.pos :], f"line {error.lineno}, column {error.colno}"
    if error.msg == "Extra data":
        cause = "more text follows the end of the JSON document"
    elif text.lstrip()[0] in "{[" and _UNFINISHED_TOKEN.fullmatch(rest):
        cause = "the JSON ends too early; the file is cut off"
    elif "trailing comma" in error.msg or (rest[:1] in "]}" and text[: error.pos].rstrip().endswith(",")):
        cause = "JSON allows no comma before a closing bracket"
    elif rest.startswith(("//", "/*", "#")):
        cause = "JSON allows no comments"
    elif rest.startswith(tuple("'“”„")):
        cause = 'JSON needs straight double quotes (")'
    else:
        cause = f"not valid JSON: {error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}"
    return f"{place}: {cause}."


def _first_repeat(document: Any) -> tuple[Place, _RepeatedKey]:
    pending: list[tuple[Place, Any]] = [((), document)]
    while True:
        place, value = pending.pop()
        if isinstance(value, _RepeatedKey):
            return place, value
        children = value.items() if isinstance(value, dict) else enumerate(value)
        pending += [((*place, key), child) for key, child in children if isinstance(child, dict | list)][::-1]
