"""Objectives: one measure, or a weighted sum such as `makespan + 2 * tardiness`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator

from kwsp.errors import InputError, suggestion
from kwsp.model.limits import MAX_NUMBER

AnyProject = TypeVar("AnyProject", bound=BaseModel)  # project.py imports this module

MEASURES = {
    "makespan": "when the last order ends",
    "flow_time": "weighted time from release to end, summed over orders",
    "tardiness": "weighted delay past the due dates",
    "max_tardiness": "the longest delay of any order",
    "late_orders": "the weight of the orders that are late",
    "earliness_tardiness": "weighted distance from the due dates, early or late",
    "changeover_time": "time spent changing over",
    "idle_time": "working time in which used machines do not process",
    "work_in_progress": "items times the time they spend in the plant",
    "losses": "the cost of idle time, plus tardiness",
    "throughput": "items finished by the horizon (maximised)",
}

_TERM = re.compile(r"\s*(?:(\d*\.?\d+(?:[eE][-+]?\d+)?)\s*\*?\s*)?([A-Za-z_][\w-]*)\s*(?:\+(?=\s*\S)|$)")


@dataclass(frozen=True)
class Objective:
    """A weighted sum of measures. Searches minimise `cost`, in which throughput counts as a gain."""

    weights: Mapping[str, float]

    @classmethod
    def parse(cls, text: str) -> "Objective":
        weights: dict[str, float] = {}
        position = 0
        while position < len(text) or not weights:
            term = _TERM.match(text, position)
            if term is None:
                raise InputError(f'Objective "{text}": write a measure, or a sum such as "makespan + 2 * tardiness".')
            name, weight = term[2].lower().replace("-", "_"), float(term[1] or 1)
            if name not in MEASURES:
                raise InputError(f'Objective: there is no measure "{term[2]}".{suggestion(name, MEASURES)}')
            if weight > MAX_NUMBER:
                raise InputError(f"Objective: the weight of {name} exceeds {MAX_NUMBER:,}.")
            weights[name] = weights.get(name, 0) + weight
            position = term.end()
        if not any(weights.values()):
            raise InputError(f'Objective "{text}": at least one weight must be above 0.')
        return cls({name: weight for name, weight in weights.items() if weight})

    def __str__(self) -> str:
        return " + ".join(name if weight == 1 else f"{weight:.15g} * {name}" for name, weight in self.weights.items())

    @property
    def maximised(self) -> bool:
        return set(self.weights) == {"throughput"}

    def signed_weights(self) -> list[float]:
        """The factor of each measure in the cost, in the order of MEASURES."""
        return [self.weights.get(name, 0.0) * (-1 if name == "throughput" else 1) for name in MEASURES]

    def cost(self, measures: Mapping[str, float]) -> float:
        """Lower is better."""
        return sum(
            weight * measures[name] for name, weight in zip(MEASURES, self.signed_weights(), strict=True) if weight
        )

    def value_of_cost(self, cost: float) -> float:
        """A cost as the user reads it: throughput alone is shown as a positive count."""
        return 0 - cost if self.maximised else cost

    def value(self, measures: Mapping[str, float]) -> float:
        return self.value_of_cost(self.cost(measures))


def with_objective(project: AnyProject, text: str | None) -> AnyProject:
    """The project under another objective, if one is given."""
    return project if text is None else project.model_copy(update={"objective": str(Objective.parse(text))})


def _text_from_weights(value: Any) -> Any:
    return " + ".join(f"{weight} * {name}" for name, weight in value.items()) if isinstance(value, dict) else value


def _normalised(text: str) -> str:
    try:
        return str(Objective.parse(text))
    except InputError as error:
        raise ValueError(error.message) from None


ObjectiveText = Annotated[str, BeforeValidator(_text_from_weights), AfterValidator(_normalised)]
