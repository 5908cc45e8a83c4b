"""The published experiments as tables, each row with the solutions behind it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from kwsp.db.examples import EXAMPLES, examples_folder
from kwsp.db.files import load, load_control
from kwsp.model.best_five import Solution
from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.papers.chemical import TABLES, WHY_FIGURES_DIFFER, PaperTable, replay_table
from kwsp.report.text import figure
from kwsp.search.progress import Monitor


class ReplayRow(NamedTuple):
    """`solutions` gives two, by title; it may simulate, so it is called off the UI thread."""

    cells: list[str]
    solutions: Callable[[], dict[str, Solution]]


class Replayed(NamedTuple):
    headings: list[str]
    rows: list[ReplayRow]
    note: str


class Replay(NamedTuple):
    """A `long` one searches, so it runs as a job that can be stopped, and only when asked."""

    key: str
    tab: str
    title: str
    run: Callable[[Monitor], Replayed]
    long: bool = True


def _example(name: str) -> Project:
    return load(examples_folder() / EXAMPLES[name].file)


def _simulated(project: Project, controls: dict[str, Control]) -> dict[str, Solution]:
    from kwsp.sim.simulate import simulate

    return {title: Solution(project, simulate(project, each), control=each) for title, each in controls.items()}


def _chemical(table: PaperTable, _: Monitor) -> Replayed:
    project, rows = _example(table.example), []
    for row in replay_table(table, project):
        cells = {"Whole": row.whole_lot, "Items": row.item_by_item}
        figures = [str(value or "-") for cell in cells.values() for value in (cell.ours, cell.published)]
        solutions = {title: Solution(project, cell.schedule, control=cell.control) for title, cell in cells.items()}
        rows.append(ReplayRow([*map(str, row.settings.values()), *figures], solutions.copy))
    headings = [*(name.removesuffix("_size") for name in table.settings), "Whole", "paper", "Items", "paper"]
    return Replayed(headings, rows, f"Whole: lots move whole. Items: item by item. {WHY_FIGURES_DIFFER}")


def _polystyrene(monitor: Monitor) -> Replayed:
    from kwsp.papers.polystyrene import replay_polystyrene

    project, untuned = _example("polystyrene"), load_control(examples_folder() / "polystyrene.control.json")
    rows = []
    for row in replay_polystyrene(project, monitor, many=0):
        ours, paper = row.ours, row.published or row.ours
        settings = ["" if each is None else str(each) for each in row.setting]
        figures = [f"{each:.0f}" for each in (ours.best, paper.best, ours.mean, paper.mean)]
        solutions = partial(_simulated, project, {"Untuned": untuned, "Found": row.control})
        rows.append(ReplayRow([*settings, *figures, str(ours.best_trial), str(paper.best_trial)], solutions))
    note = (
        "Batches finished in the month, over 150 trials: Monte Carlo where only g0 is given, and otherwise the "
        "evolutionary search. The paper does not print its data, so compare the patterns and not the digits."
    )
    return Replayed(["g0", "g", "N0", "Best", "paper", "Mean", "paper", "Trial", "paper"], rows, note)


def _evol(monitor: Monitor) -> Replayed:
    from kwsp.papers.evol import PUBLISHED_CUT, PUBLISHED_STAGES, replay_evol

    published, rows = f"{100 * PUBLISHED_CUT[0]:.0f}-{PUBLISHED_CUT[1]:.0%}", []
    for row in replay_evol(monitor):
        cuts = [f"{row.cut(PUBLISHED_STAGES):.0%}", published, f"{row.cut():.0%}", str(len(row.idle_times) - 1)]
        solutions = partial(_simulated, row.project, {"fifo": Control(), "EVOL": row.control})
        rows.append(ReplayRow([row.project.name, row.variant, *cuts], solutions))
    note = (
        f"Cut: the idle time removed in {PUBLISHED_STAGES} stages, by the paper's own correction or by all four. "
        "The paper prints no instances; these shops are drawn from fixed seeds."
    )
    return Replayed(["Shop", "Variant", "Cut", "paper", "In all", "Stages"], rows, note)


def _shears(monitor: Monitor) -> Replayed:
    from kwsp.papers.shears import replay_shears

    rows = []

    def solutions(found: Solution) -> dict[str, Solution]:
        return _simulated(found.project, {"fifo": Control()}) | {"Found": found}

    for row in replay_shears(_example("shears"), monitor):
        project, outcome = row.project, row.outcome
        found = Solution(project, outcome.schedule, f"exact ({row.title})")
        cells = [
            row.title,
            str(len(project.orders)),
            figure(found.value(project)),
            "yes" if outcome.schedule.optimal else "no",
        ]
        cells += [str(outcome.counts.made), f"{row.peak_bytes / 1024:.0f}", f"{1000 * row.cpu_seconds:.0f}"]
        rows.append(ReplayRow(cells, partial(solutions, found)))
    note = "The settings of multistage programming on our own shears, by states made, memory and processor time."
    return Replayed(["Setting", "Jobs", "Losses", "Proven", "States", "KiB", "ms"], rows, note)


REPLAYS = [
    *(
        Replay(key, f"Table {table.number}", f"Chemical plant, 1990. {table.title}", partial(_chemical, table), False)
        for key, table in zip("abc", TABLES, strict=True)
    ),
    Replay("y", "Polystyrene", "Polystyrene campaigns, 1984: Tables 1 and 2", _polystyrene),
    Replay("e", "EVOL", "EVOL against the machines' idle time", _evol),
    Replay("x", "Shears", "Multistage programming for parallel shears", _shears),
]
