"""The project as a JSON document.

Other programs know neither cleaning rules nor shifts, so a document carries the tables and the downtime that
they mean beside them. Reading drops these again, and so a round trip loses and gains nothing.
"""

import json
import zlib
from typing import Any

from kwsp.db.formats.json_format import check_kind, parse
from kwsp.db.formats.typed_times import with_times_as_numbers
from kwsp.errors import InputError
from kwsp.model.declaration import FieldKind, patterns
from kwsp.model.faults import Fault, refusal
from kwsp.model.fields import whole
from kwsp.model.limits import MAX_MACHINES, MAX_MATERIALS, MAX_RESOURCES, MAX_RUNS, MAX_TIME
from kwsp.model.places import children, entries_at, values_at, with_part
from kwsp.model.plain import with_cleaning_written_out, without_cleaning_written_out
from kwsp.model.project import Project
from kwsp.model.time.calendar import calendar_downtime, has_calendar, latest_end, reach, resource_downtime
from kwsp.model.validation import faults, validate
from kwsp.model.version import version_of

# More would make a file too large to be of use.
_MOST_SPANS_IN_A_FILE = 200_000
_HAVE_SHIFTS = ("groups.*.machines.*", "resources.*")


def project_document(project: Project, *, until: int | None = None) -> dict[str, Any]:
    """Defaults are left out and every time is a plain number. Shifts are written out to `until`, by default far."""
    has_shorthand = has_calendar(project) or any(table.cleaning for table in project.changeovers.values())
    written_out = has_shorthand and not faults(project)
    source = with_cleaning_written_out(project) if written_out else project
    fields = source.model_dump(mode="json", exclude_defaults=True, warnings=False)
    document = {
        "kwsp": version_of(project),
        **fields,
        **{key: fields.get(key, []) for key in ("groups", "technologies", "orders")},
    }
    if project.start is not None:
        document["start"] = project.start.isoformat(" ", "seconds" if project.start.second else "minutes")
    if written_out and has_calendar(project):
        _write_shifts_out(document, project, far_enough(project) if until is None else until)
    _shorten(document)
    return document


def far_enough(project: Project) -> int:
    """How far shifts are written out in a file."""
    return min(latest_end(project), reach(project, _MOST_SPANS_IN_A_FILE), MAX_TIME // 2)


def project_from_document(document: Any, source: object, *, checked: bool = True) -> Project:
    """With `checked` off, a half-built project whose references do not hold yet is let through."""
    check_kind(document, "kwsp", source)
    if not document.keys() & {"kwsp", "groups", "technologies", "orders"}:
        kind = "a schedule, not a project" if "runs" in document else 'not a project: it has no "kwsp" and no "groups"'
        raise InputError(f"{source}: this is {kind}.")
    _refuse_excess(document, source)
    document = with_times_as_numbers(_without_shifts_written_out(document, source), source)
    project = without_cleaning_written_out(parse(Project, document, source))
    if checked:
        validate(project, source)
    return project


def _refuse_excess(document: dict[str, Any], source: object) -> None:
    """Count before building anything."""

    def total(pattern: str) -> int:
        return sum(len(each) for each in values_at(document, pattern) if isinstance(each, list))

    counts = [
        ("groups", "machines", total("groups.*.machines"), MAX_MACHINES),
        ("technologies", "operations", total("technologies.*.operations"), MAX_RUNS),
        ("orders", "orders", total("orders"), MAX_RUNS),
        ("resources", "resources", total("resources"), MAX_RESOURCES),
        ("materials", "materials", total("materials"), MAX_MATERIALS),
    ]
    for key, things, count, limit in counts:
        if count > limit:
            raise InputError(f"{source}: {key}: {count:,} {things} exceed the limit of {limit:,}.")


def _checksum(spans: Any) -> int:
    return zlib.crc32(json.dumps(spans).encode())


def _write_shifts_out(document: dict[str, Any], project: Project, until: int) -> None:
    away: list[dict[str, Any]] = [calendar_downtime(project, until), resource_downtime(project, until)]
    for pattern, closed in zip(_HAVE_SHIFTS, away, strict=True):
        for record in values_at(document, pattern):
            if spans := [list(span) if len(span) == 2 else list(map(whole, span)) for span in closed[record["name"]]]:
                record["from_shifts"] = {"spans": len(spans), "checksum": _checksum(spans)}
                record["downtime"] = [*spans, *record.pop("downtime", [])]


def _without_shifts_written_out(document: dict[str, Any], source: object) -> dict[str, Any]:
    stripped = document
    for path, record in (entry for pattern in _HAVE_SHIFTS for entry in entries_at(document, pattern)):
        if not isinstance(record, dict) or "from_shifts" not in record:
            continue
        own = dict(record)
        mark, spans = own.pop("from_shifts"), own.get("downtime")
        count = mark.get("spans") if isinstance(mark, dict) else None
        if not (isinstance(count, int) and isinstance(spans, list) and _is_intact(spans[:count], mark)):
            cause = (
                "the first spans were written out from the shifts and have been edited since. "
                'Add your own spans after them, or delete "from_shifts" to keep them all as downtime.'
            )
            raise refusal([Fault((*path, "downtime"), cause)], document, source)
        stripped = with_part(stripped, path, {**own, "downtime": spans[count:]})
    return stripped


def _is_intact(spans: list[Any], mark: dict[str, Any]) -> bool:
    try:
        numbers = [[int(begin), int(end), *map(whole, amount)] for begin, end, *amount in spans]
    except (TypeError, ValueError, OverflowError):
        return False
    return _checksum(numbers) == mark.get("checksum")


def _shorten(document: dict[str, Any]) -> None:
    """A machine that is only a name is written as one, a tank as its capacity, and 2.0 as 2."""
    for pattern in patterns(Project, FieldKind.AMOUNT, FieldKind.NUMBER):
        holders, _, step = pattern.rpartition(".")
        for holder in values_at(document, holders):
            for key, number in children(holder, step):
                if isinstance(number, float) and number.is_integer():
                    holder[key] = int(number)
    for group in document["groups"]:
        group["machines"] = [each["name"] if len(each) == 1 else each for each in group["machines"]]
        if isinstance(group.get("store"), list):
            group["store"] = [each["capacity"] if len(each) == 1 else each for each in group["store"]]
