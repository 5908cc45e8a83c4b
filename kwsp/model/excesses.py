"""Validation of a project's size: its number of runs, and the time that they can add up to."""

from collections.abc import Iterator

from kwsp.model.columns import Columns
from kwsp.model.faults import Fault, Place
from kwsp.model.limits import END_OF_TIME, MAX_RUNS
from kwsp.model.project import Project
from kwsp.model.time.durations import UNIT_NAMES
from kwsp.model.workload import fewest_parts, last_stated_instant, work_ceiling, work_per_group


def excesses(project: Project, operations: Columns) -> Iterator[Fault]:
    """The limits on a project whose references hold. Most are far below them even if each item is a lot of its own."""
    longest_route = max((len(each.operations) for each in project.technologies), default=0)
    most_runs = longest_route * sum(order.quantity for order in project.orders)
    last_instant = last_stated_instant(project)
    if most_runs > MAX_RUNS and (fault := _too_many_runs(project)):
        yield fault
    elif (
        last_instant + work_ceiling(project, operations, most_runs) >= END_OF_TIME
        and last_instant + work_per_group(project, smallest_lots=True).total() >= END_OF_TIME
    ):
        yield Fault(
            ("orders",),
            f"times multiplied by quantities overflow the limit of {END_OF_TIME:,} {UNIT_NAMES[project.time_unit]}. "
            "Check them, or choose a coarser time unit.",
        )


def _too_many_runs(project: Project) -> Fault | None:
    technologies = {technology.name: technology for technology in project.technologies}
    runs = [
        fewest_parts(technology := technologies[order.technology], order.quantity) * len(technology.operations)
        for order in project.orders
    ]
    if sum(runs) <= MAX_RUNS:
        return None
    path: Place = ("orders", runs.index(max(runs)), "quantity") if max(runs) > MAX_RUNS else ("orders",)
    return Fault(path, f"the orders need {sum(runs):,} runs, which exceeds the limit of {MAX_RUNS:,}.")
