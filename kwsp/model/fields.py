"""The base class and the value types that the file models share."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from kwsp.model.limits import MAX_NUMBER, MAX_QUANTITY, MAX_TIME


def _refuse_boolean(value: Any) -> Any:
    if value is True or value is False:
        raise ValueError(f"must be a number, not {str(value).lower()}.")
    return value


NotBoolean = BeforeValidator(_refuse_boolean)

Name = Annotated[str, Field(min_length=1)]
Time = Annotated[int, Field(ge=0, le=MAX_TIME), NotBoolean]
Count = Annotated[int, Field(ge=1, le=MAX_QUANTITY), NotBoolean]
Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER), NotBoolean]
Number = Annotated[float, Field(ge=-MAX_NUMBER, le=MAX_NUMBER), NotBoolean]
Transfer = Literal["lot"] | Count


class Document(BaseModel):
    """Part of a file. Never changed in place: an edit makes a new one, so identity tells whether it changed."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
