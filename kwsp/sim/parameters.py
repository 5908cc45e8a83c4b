"""The numbers in a control algorithm, addressed by paths such as `lot_size.w11` or `groups.mixer.weights.time`."""

from collections.abc import Mapping
from typing import Any

from kwsp.errors import InputError, suggestion
from kwsp.model.control import Control, Priority
from kwsp.priority.catalogue import rule_of, weights_of

# In the order of the simulator's table of numbers.
NUMBERED_FIELDS = {
    "lot_size": ("minimum", "desired", "maximum", "w11", "w12", "w13", "w14", "w15"),
    "lot_timing": ("minimum", "desired", "maximum", "w21", "w22", "w23", "w24", "w25"),
    "campaigns": ("c1", "c2", "c3", "c4", "c5", "c6", "c7", "c8", "ahead"),
    "loads": ("minimum_fill", "longest_wait"),
}
_LIMITS = ("minimum", "desired", "maximum")


def parameters_of(control: Control) -> dict[str, float | None]:
    """Every path that can be set, with its value; None for a limit that is not given."""
    found = {
        f"{path}.weights.{name}": weight
        for path, priority in _priorities(control).items()
        if rule_of(priority).kind != "preset"
        for name, weight in weights_of(priority).items()
    }
    parts = {part: fields for part, fields in NUMBERED_FIELDS.items() if getattr(control, part) is not None}
    return found | {
        f"{part}.{field}": getattr(getattr(control, part), field) for part in parts for field in parts[part]
    }


def with_parameters(control: Control, values: Mapping[str, float]) -> Control:
    """The control that behaves as the simulator does with these values.

    Whole numbers are rounded down, limits that cross give way to the maximum, and a negative limit means none.
    """
    known = parameters_of(control)
    for path in values:
        if path not in known:
            raise InputError(f'The control algorithm has no parameter "{path}".{suggestion(path, known)}')
    weighted = {path: _reweighted(each, path, values) for path, each in _priorities(control).items()}
    update: dict[str, Any] = {
        "priority": weighted["priority"],
        "groups": {name: weighted[f"groups.{name}"] for name in control.groups},
    }
    for part, fields in NUMBERED_FIELDS.items():
        if changed := {field: float(values[f"{part}.{field}"]) for field in fields if f"{part}.{field}" in values}:
            document = getattr(control, part)
            update[part] = type(document)(**_tidied(part, document.model_dump() | changed))
    return control.model_copy(update=update)


def check_limits(control: Control) -> None:
    """Refuse a minimum above a maximum. A desired value outside them is simply held between them."""
    for part in ("lot_size", "lot_timing"):
        limits = getattr(control, part)
        if None not in (limits.minimum, limits.maximum) and limits.minimum > limits.maximum:
            excess = f"the minimum, {limits.minimum:g}, exceeds the maximum, {limits.maximum:g}"
            raise InputError(f"Control algorithm, {part}: {excess}.")


def _priorities(control: Control) -> dict[str, Priority]:
    return {"priority": control.priority} | {f"groups.{name}": each for name, each in control.groups.items()}


def _reweighted(priority: Priority, path: str, values: Mapping[str, float]) -> Priority:
    weights = weights_of(priority)
    changed = {name: float(values[f"{path}.weights.{name}"]) for name in weights if f"{path}.weights.{name}" in values}
    return priority.model_copy(update={"weights": weights | changed}) if changed else priority


def _tidied(part: str, fields: dict[str, Any]) -> dict[str, Any]:
    if part == "campaigns":
        return fields | {"ahead": max(int(fields["ahead"]), 1)}
    if part == "loads":
        return {
            "minimum_fill": min(max(fields["minimum_fill"], 0), 1),
            "longest_wait": max(int(fields["longest_wait"]), 0),
        }
    whole = part == "lot_timing" or fields["unit"] == "items"
    limits = {name: fields[name] for name in _LIMITS if fields[name] is not None and fields[name] >= 0}
    if whole:
        limits = {name: max(int(value), 1 if part == "lot_size" else 0) for name, value in limits.items()}
    limits = {name: min(value, limits.get("maximum", value)) for name, value in limits.items()}
    return {name: value for name, value in fields.items() if name not in _LIMITS} | limits
