"""The schedule file."""

import json
import math
from collections.abc import Iterator
from itertools import islice
from typing import Any, TypeVar

from kwsp.db.formats.json_format import check_kind, parse
from kwsp.db.formats.json_problems import shown
from kwsp.db.formats.typed_times import entries
from kwsp.errors import InputError
from kwsp.model.faults import MOST_FAULTS_SHOWN, Fault, Place, refusal
from kwsp.model.limits import END_OF_TIME, MAX_RUNS
from kwsp.model.places import entries_at
from kwsp.model.schedule import Run, Schedule

AnySchedule = TypeVar("AnySchedule", bound=Schedule)

_NUMBERS = ("lot", "part", "items", "changeover_start", "start", "end", "leave")
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def schedule_json(schedule: Schedule) -> str:
    """The schedule file, with one run on each line."""
    head = schedule.model_dump(mode="json", exclude={"runs"}, exclude_none=True, warnings=False)
    fields = "".join(f"  {_encode(key)}: {_encode(value)},\n" for key, value in head.items())
    runs = ",\n".join(map(_run_line, schedule.runs))
    return f'{{\n{fields}  "runs": [\n{runs}\n  ]\n}}\n'


def schedule_document(schedule: Schedule) -> dict[str, Any]:
    return json.loads(schedule_json(schedule))


def schedule_from_document(kind: type[AnySchedule], document: Any, source: object) -> AnySchedule:
    check_kind(document, "kwsp_schedule", source)
    runs = document.get("runs")
    if isinstance(runs, list) and len(runs) > MAX_RUNS:
        raise InputError(f"{source}: runs: {len(runs):,} runs exceed the limit of {MAX_RUNS:,}.")
    if found := list(islice(_unusable_numbers(document), MOST_FAULTS_SHOWN + 1)):
        raise refusal(found, document, source)
    return parse(kind, document, source)


def _run_line(run: Run) -> str:
    line = (
        f'    {{"order": {_encode(run.order)}, "lot": {run.lot}, "part": {run.part}, "items": {run.items}, '
        f'"operation": {_encode(run.operation)}, "machine": {_encode(run.machine)}, '
        f'"changeover_start": {run.changeover_start}, "start": {run.start}, "end": {run.end}, "leave": {run.leave}'
    )
    if run.tanks:
        line += f', "tanks": {_encode(run.tanks)}'
    if run.ready is not None:
        line += f', "ready": {run.ready}'
    if run.waited_for is not None:
        line += f', "waited_for": {_encode(run.waited_for)}'
    if run.pauses:
        line += f', "pauses": {_encode(run.pauses)}'
    if run.served_by:
        line += f', "served_by": {_encode(run.served_by)}'
    if run.actual:
        line += ', "actual": true'
    return line + "}"


def _unusable_numbers(document: dict[str, Any]) -> Iterator[Fault]:
    """Runs are plain dataclasses, which would take `true` for 1 and a number of any size."""
    for at, run in entries(document, "runs"):
        for key in _NUMBERS:
            is_plain = type(value := run.get(key)) is int and -END_OF_TIME <= value <= END_OF_TIME
            if not is_plain and (cause := _cause(value, END_OF_TIME)):
                yield Fault(("runs", at, key), cause)
        if isinstance(tanks := run.get("tanks"), dict):
            yield from _unusable_values(("runs", at, "tanks"), tanks, END_OF_TIME)
        for place, value in entries_at(run, "pauses.*.*") if "pauses" in run else ():
            if cause := _cause(value, END_OF_TIME):
                yield Fault(("runs", at, *place), cause)
    if isinstance(measures := document.get("measures"), dict):
        yield from _unusable_values(("measures",), measures, 1e300)


def _unusable_values(place: Place, values: dict[str, Any], limit: float) -> list[Fault]:
    return [Fault((*place, name), cause) for name, value in values.items() if (cause := _cause(value, limit))]


def _cause(value: Any, limit: float) -> str | None:
    if isinstance(value, bool | str) or (isinstance(value, float) and not math.isfinite(value)):
        return f"must be a number, not {shown(value)}."
    if isinstance(value, int | float) and abs(value) > limit:
        return f"{shown(value)} exceeds the limit of {limit:,}."
    return None
