"""The settings of Marecki's multistage programming (1984), compared on our shears by states, memory and time."""

import time
import tracemalloc
from dataclasses import asdict
from functools import partial

from kwsp.exact.paper import PaperSettings
from kwsp.exact.solve import DEFAULT_SECONDS, EXACT, solve_exactly
from kwsp.model.best_five import Solution
from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.papers.table import ReplayRow, ReplayTable, example, simulated
from kwsp.report.exact import verdict
from kwsp.report.text import figure
from kwsp.search.progress import Budget, Monitor, Progress

TITLE = "Multistage programming on guillotine shears (Marecki, 1984)"
_HEADINGS = ("Setting", "Losses", "States", "Exhaust.", "Domin.", "Sounded", "Held", "kB", "ms")
_LEGEND = (
    "L limits the states per stage. A row uses least-bound selection and all three rules unless it says "
    "otherwise. Held and kB are peaks, and ms is processor time."
)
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


def replay(monitor: Monitor) -> ReplayTable:
    """Solve the example's first orders under each setting. A stopped replay has the rows that it finished."""
    project, rows, records = example("shears"), [], []
    project = project.model_copy(update={"orders": project.orders[:ORDERS]})
    notes = ["The paper prints no data or results, so there is no finding to reproduce."]
    notes += [f"These are the first {ORDERS} orders of our example.", _LEGEND]
    EXACT.load()
    for number, (title, settings, most_states) in enumerate(SETTINGS):
        if monitor.stopped:
            break
        monitor.report(Progress(title, fraction=number / len(SETTINGS)))
        budget = Budget(seconds=DEFAULT_SECONDS, evaluations=most_states, workers=1)
        began = time.process_time()
        outcome = solve_exactly(project, budget, paper=settings)
        cpu_seconds = time.process_time() - began
        peak_bytes, counts = _peak_bytes(project, budget, settings), outcome.counts
        states = (counts.made, counts.exhausted, counts.dominated, counts.sounded, counts.most_held)
        figures = (outcome.cost, *states, round(peak_bytes / 1000), round(cpu_seconds * 1000))
        found = Solution(project, outcome.schedule, f"exact ({title})")
        rows.append(ReplayRow([title, *map(figure, figures)], partial(_beside_fifo, found)))
        records.append(
            {"title": title, "settings": settings and asdict(settings), "losses": outcome.cost}
            | {"lower_bound": outcome.bound, "optimal": outcome.schedule.optimal, "error_bound": outcome.error_bound}
            | {"states": asdict(counts), "peak_bytes": peak_bytes, "cpu_seconds": cpu_seconds}
        )
        notes += [] if outcome.is_settled else [verdict(outcome)]
    return ReplayTable(TITLE, _HEADINGS, rows, notes, {"replay": "shears", "orders": ORDERS, "rows": records})


def _beside_fifo(found: Solution) -> dict[str, Solution]:
    return simulated(found.project, {"fifo": Control()}) | {"Found": found}


def _peak_bytes(project: Project, budget: Budget, settings: PaperSettings | None) -> int:
    """The peak memory, measured in a run of its own because tracing slows Python several times."""
    tracemalloc.start()
    try:
        solve_exactly(project, budget, paper=settings)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
