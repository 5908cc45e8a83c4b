"""The table in which every replay reports, and what the replays need to fill it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from kwsp.db.examples import EXAMPLES, examples_folder
from kwsp.db.files import load
from kwsp.model.best_five import Solution
from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.sim.simulate import simulate


class ReplayRow(NamedTuple):
    """A row's cells, and a function that gives the two solutions behind it by their titles. That may simulate."""

    cells: list[str]
    solutions: Callable[[], dict[str, Solution]]


class ReplayTable(NamedTuple):
    """The result of a replay, as both the command and the card show it. `document` is what `--json` prints."""

    title: str
    headings: Sequence[str] = ()
    rows: Sequence[ReplayRow] = ()
    notes: Sequence[str] = ()
    document: Mapping[str, Any] = {}

    def has_words(self, column: int) -> bool:
        """Whether a column holds words or lists, which are aligned to the left, rather than single figures."""
        return any(row.cells[column][:1].isalpha() or row.cells[column].count(" ") > 1 for row in self.rows)


def example(name: str) -> Project:
    """The example itself, even where the working folder has a file of that name."""
    return load(examples_folder() / EXAMPLES[name].file)


def simulated(project: Project, controls: dict[str, Control]) -> dict[str, Solution]:
    return {title: Solution(project, simulate(project, each), control=each) for title, each in controls.items()}
