"""A batch of rows to evaluate, and what a set of workers must offer to do that."""

import threading
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from numpy.typing import NDArray

from kwsp.jit.tables import Floats

Rows = NDArray[Any]
Evaluator = Callable[[Rows], Floats]

_prepared = threading.local()


@dataclass(frozen=True, eq=False)
class BatchEvaluation:
    """What a worker must know to evaluate rows. It is pickled for a cluster, so it holds plain data only."""

    key: str = field(default_factory=lambda: uuid.uuid4().hex, kw_only=True)

    def prepare(self) -> Evaluator:
        """Build one thread's simulators."""
        raise NotImplementedError


def evaluate_here(job: BatchEvaluation, rows: Rows) -> Floats:
    """Evaluate on the calling thread, which keeps the simulators of its latest job."""
    if getattr(_prepared, "key", None) != job.key:
        _prepared.key = _prepared.evaluator = None
        _prepared.evaluator, _prepared.key = job.prepare(), job.key
    return _prepared.evaluator(rows)


class Workers(Protocol):
    trouble: str | None  # what went wrong on the way without changing the result

    @property
    def count(self) -> int:
        """How many rows can be evaluated at once."""

    @property
    def slice_seconds(self) -> float:
        """How long a batch should take: enough to hide the cost of sending it, little enough to stop promptly."""

    def run(self, job: BatchEvaluation, rows: Rows) -> Floats:
        """One result for each row, in order."""
