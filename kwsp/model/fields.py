"""The base class and the value types that the file models share."""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from kwsp.model.declaration import FieldKind
from kwsp.model.limits import MAX_NUMBER, MAX_QUANTITY, MAX_TIME

MOST_ERRORS = 2000
_BATCH = 64


def _refuse_boolean(value: Any) -> Any:
    if value is True or value is False:
        raise ValueError(f"must be a number, not {str(value).lower()}.")
    return value


def whole(value: float) -> int | float:
    """A whole number as an int, so that a file has 2 and not 2.0."""
    return int(value) if value == int(value) else value


def _in_batches(entries: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """Stop once there are enough errors: pydantic would describe each of a million bad entries, in gigabytes."""
    if type(entries) not in (list, dict) or len(entries) <= _BATCH:
        return validate(entries)
    kind, items = type(entries), list(entries.items()) if isinstance(entries, dict) else entries
    valid, errors = [], 0
    for end in range(_BATCH, len(items) + _BATCH, _BATCH):
        try:
            batch = validate(kind(items[end - _BATCH : end]))
            valid += batch.items() if kind is dict else batch
        except ValidationError as error:
            errors += error.error_count()
            if errors > MOST_ERRORS:
                break
    # Going over the entries again raises their errors with the right indices.
    return validate(kind(items[:end])) if errors else kind(valid)


NotBoolean = BeforeValidator(_refuse_boolean)
Long = WrapValidator(_in_batches)

Name = Annotated[str, Field(min_length=1)]
Time = Annotated[int, Field(ge=0, le=MAX_TIME), NotBoolean]
Count = Annotated[int, Field(ge=1, le=MAX_QUANTITY), NotBoolean, FieldKind.COUNT]
Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER), NotBoolean, FieldKind.AMOUNT]
Number = Annotated[float, Field(ge=-MAX_NUMBER, le=MAX_NUMBER), NotBoolean, FieldKind.NUMBER]
Transfer = Literal["lot"] | Count
Duration = Annotated[Time, FieldKind.DURATION]
Instant = Annotated[Time, FieldKind.INSTANT]
Beginning = Annotated[Time, FieldKind.BEGINNING]
End = Annotated[Time, FieldKind.END]
SpanEnd = Annotated[Time, FieldKind.SPAN_END]
TimeSpan = tuple[Instant, SpanEnd]
# A whole one is kept as an int.
WorkTime = Annotated[
    float,
    Field(ge=0, le=MAX_TIME),
    NotBoolean,
    AfterValidator(whole),
    PlainSerializer(lambda time: time),
    FieldKind.WORK_TIME,
]


class Document(BaseModel):
    """A record of a file. It is frozen: an edit makes a new one, so identity tells whether it has changed."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
