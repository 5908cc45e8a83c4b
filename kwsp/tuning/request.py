"""What a planner asks of tuning, and the tests that such a request must pass."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kwsp.errors import InputError, known
from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.tuning.evol import Evol
from kwsp.tuning.scales import PlantScales
from kwsp.tuning.search import Evolution

METHODS = {
    "auto": "Automatic",
    "genetic": "Genetic programming",
    "monte-carlo": "Monte Carlo",
    "evolution": "Evolutionary search",
    "evol": "EVOL",
}


class Book(NamedTuple):
    """A plant with one set of orders, such as a week's."""

    name: str
    project: Project


@dataclass(frozen=True)
class TuningRequest:
    """What to tune, and how. The first book's objective holds for all; `vary` has texts for `parse_ranges`.

    `resample` asks `auto` for the guarded search, or declines it. By default it is used if there are several books.
    """

    books: Sequence[Book]
    held_out: Sequence[Book] = ()
    method: str = "auto"
    start: Control = field(default_factory=Control)
    vary: Sequence[str] = ()
    evolution: Evolution = field(default_factory=Evolution)
    evol: Evol = field(default_factory=Evol)
    cluster: str | None = None
    resample: bool | None = None


def checked_books(request: TuningRequest) -> list[Project]:
    """The books to tune on, then those held out, all under one objective."""
    known("method", request.method, METHODS, f" There are: {', '.join(METHODS)}.")
    first, *others = [*request.books, *request.held_out]
    if request.method == "evol" and others:
        raise InputError(
            "EVOL corrects the priorities of single orders, so it takes one order book and holds none out."
        )
    if request.method == "evol" and request.vary:
        raise InputError("EVOL varies no parameters: it corrects the priorities of single operations.")
    if request.method == "genetic" and request.vary:
        raise InputError("Genetic programming varies no parameters: it writes whole formulas.")
    if not any(book.project.orders for book in request.books):
        raise InputError(f"{first.name}: there are no orders to tune on.")
    groups = {group.name for group in first.project.groups}
    for book in others:
        if differing := sorted(groups ^ {group.name for group in book.project.groups}):
            raise InputError(
                f'{book.name} and {first.name} are not of one plant: only one has the group "{differing[0]}".'
            )
        if book.project.time_unit != first.project.time_unit:
            raise InputError(
                f"{book.name} counts time in {book.project.time_unit}, and {first.name} in {first.project.time_unit}."
            )
    for book in request.held_out:
        for seen in request.books:
            if (book.project.orders, book.project.technologies) == (seen.project.orders, seen.project.technologies):
                raise InputError(f"{book.name} cannot be held out: it has the same orders as {seen.name}.")
    objective = {"objective": first.project.objective}
    return [first.project, *(book.project.model_copy(update=objective) for book in others)]


def is_guarded(request: TuningRequest, books: Sequence[Project]) -> bool:
    """Whether formulas are to be bred on resampled books."""
    if request.method == "genetic":
        if request.resample is False:
            raise InputError("Genetic programming always resamples the order books. Use auto to fit them as they are.")
        return True
    if request.method != "auto" or request.vary:
        if request.resample:
            raise InputError("Only auto, with no parameters chosen, and genetic programming resample the order books.")
        return False
    if request.resample is None:
        return len(books) > 1 and not PlantScales(books[:1]).slow_features
    return request.resample
