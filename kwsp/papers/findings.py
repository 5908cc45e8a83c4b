"""How a replay says whether it bears out a paper."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class Finding(NamedTuple):
    """A claim of a paper, whether our figures bear it out, and those figures in words."""

    claim: str
    reproduced: bool
    evidence: str = ""

    def __str__(self) -> str:
        verdict = "Reproduced" if self.reproduced else "Not reproduced"
        return f"{verdict}: {self.claim}" + (f" ({self.evidence})." if self.evidence else ".")


def findings_document(findings: Sequence[Finding]) -> list[dict[str, Any]]:
    return [finding._asdict() for finding in findings]


def rank_correlation(ours: Sequence[float], published: Sequence[float]) -> float:
    """Spearman's, in which equal values share the mean of their ranks. It is 0 if either side is constant."""
    first, second = (_ranks(values) - (len(values) + 1) / 2 for values in (ours, published))
    spread = float(np.sqrt((first**2).sum() * (second**2).sum()))
    return float((first * second).sum()) / spread if spread else 0.0


def _ranks(values: Sequence[float]) -> Any:
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[places]
