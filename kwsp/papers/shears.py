"""The paper's settings, compared on one project by states, memory and time."""

import time
import tracemalloc
from dataclasses import dataclass

from kwsp.exact.paper import PaperSettings
from kwsp.exact.solve import DEFAULT_SECONDS, EXACT, ExactResult, solve_exactly
from kwsp.model.project import Project
from kwsp.search.progress import Budget, Monitor, Progress

_NO_RULE = {"exhaustion": False, "dominance": False, "sounding": False}
_EARLY_STOP_STATES = 600
ORDERS = 7  # with rules switched off, each further order multiplies the states about sevenfold

SETTINGS: list[tuple[str, PaperSettings | None, int | None]] = [
    ("FIFO", PaperSettings("fifo"), None),
    ("LIFO", PaperSettings("lifo"), None),
    ("least bound", PaperSettings(), None),
    ("FIFO, L = 100", PaperSettings("fifo", 100), None),
    ("L = 100", PaperSettings("least-bound", 100), None),
    ("L = 10", PaperSettings("least-bound", 10), None),
    ("L = 1", PaperSettings("least-bound", 1), None),
    ("no rule", PaperSettings("least-bound", None, **_NO_RULE), None),
    *((f"only {rule}", PaperSettings("least-bound", None, **_NO_RULE | {rule: True}), None) for rule in _NO_RULE),
    ("stopped early", PaperSettings(), _EARLY_STOP_STATES),
    ("our default", None, None),
]


@dataclass(frozen=True)
class Row:
    title: str
    project: Project
    settings: PaperSettings | None
    outcome: ExactResult
    cpu_seconds: float
    peak_bytes: int


def replay_shears(project: Project, monitor: Monitor | None = None) -> list[Row]:
    """On the project's first orders. A stopped replay returns the rows that it has finished."""
    project = project.model_copy(update={"orders": project.orders[:ORDERS]})
    monitor, rows = monitor or Monitor(), []
    EXACT.load()
    for number, (title, settings, most_states) in enumerate(SETTINGS):
        if monitor.stopped:
            break
        monitor.report(Progress(title, fraction=number / len(SETTINGS)))
        budget = Budget(seconds=DEFAULT_SECONDS, evaluations=most_states, workers=1)
        began = time.process_time()
        outcome = solve_exactly(project, budget, paper=settings)
        cpu_seconds = time.process_time() - began
        rows.append(Row(title, project, settings, outcome, cpu_seconds, _peak_bytes(project, budget, settings)))
    return rows


def _peak_bytes(project: Project, budget: Budget, settings: PaperSettings | None) -> int:
    """From a run of its own, because tracing slows Python several times."""
    tracemalloc.start()
    try:
        solve_exactly(project, budget, paper=settings)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
