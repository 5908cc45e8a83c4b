"""The flexible job-shop text (.fjs): for each job its operations, each a count and then machine-time pairs."""

from collections.abc import Iterator

from kwsp.db.formats.jobshop import benchmark_project
from kwsp.db.formats.numbered_lines import Instance, NumberedLine, Routes, machine_numbers, routes_of, sizes
from kwsp.errors import InputError
from kwsp.model.limits import MAX_RUNS
from kwsp.model.project import Project

_GROUP = "machines"


def parse_fjs(instance: Instance) -> Project:
    """All machines form one group, and each operation lists its own. A job may go on over several lines."""
    header, body = instance.header, instance.body
    jobs, machines = sizes(header)
    if len(body) == jobs and (operations := sum(line.numbers(1)[0] for line in body)) > MAX_RUNS:
        raise header.refusal(f"{operations:,} operations exceed the limit of {MAX_RUNS:,} runs.")
    routes: Routes = []
    first_lines: list[NumberedLine] = []
    lines, room = iter(body), MAX_RUNS
    for line in lines:
        if len(routes) == jobs:
            raise line.refusal(f"{jobs:,} jobs are announced, but more follow.")
        first_lines.append(line)
        routes.append(_Job(line, lines).route(room))
        room -= len(routes[-1])
    if len(routes) < jobs:
        raise header.refusal(f"{jobs:,} jobs are announced, but {len(routes):,} follow; the file may be cut off.")
    group = {"name": _GROUP, "machines": [f"M{at}" for at in machine_numbers(routes, first_lines, machines, 1)]}
    steps = [
        [{"group": _GROUP, "time": {f"M{at}": time for at, time in times.items()}} for times in route]
        for route in routes
    ]
    return benchmark_project(instance, [group], steps)


def is_flexible_job(line: NumberedLine) -> bool:
    """Whether the counts in a line add up exactly to one job of this format."""
    try:
        return bool(_Job(line, iter(())).route(MAX_RUNS))
    except InputError:
        return False


def fjs_text(project: Project) -> str:
    routes = routes_of(project, ".fjs")
    machines = sum(len(group.machines) for group in project.groups)
    choices = [len(times) for route in routes for times in route]
    lines = [f"{len(routes)} {machines} {sum(choices) / len(choices):.3g}"]
    for route in routes:
        steps = (f"{len(times)} " + " ".join(f"{at + 1} {time}" for at, time in times.items()) for times in route)
        lines.append("  ".join([str(len(route)), *steps]))
    return "\n".join([*lines, ""])


class _Job:
    """A reader of one job's numbers, which may go on over several lines."""

    def __init__(self, first: NumberedLine, further: Iterator[NumberedLine]) -> None:
        self.first, self.line, self.further = first, first, further
        self.unread = first.numbers()[::-1]

    def route(self, room: int) -> list[dict[int, int]]:
        operations = self._count("operations")
        if operations > room:
            raise self.line.refusal(f"the operations exceed the limit of {MAX_RUNS:,} runs.")
        route = [self._times() for _ in range(operations)]
        if self.unread:
            raise self.first.refusal(f"the numbers do not match the {operations} operations that the job announces.")
        return route

    def _times(self) -> dict[int, int]:
        times: dict[int, int] = {}
        for _ in range(self._count("machines of an operation")):
            machine, time = self._next(), self.line.checked_time(self._next())
            # Published files list some machines twice, with one time.
            if times.setdefault(machine, time) != time:
                raise self.line.refusal(f"an operation has two different times on machine {machine}.")
        return times

    def _count(self, things: str) -> int:
        count = self._next()
        if count < 1:
            raise self.line.refusal(f"the number of {things} must be at least 1, not {count}.")
        return count

    def _next(self) -> int:
        if not self.unread:
            following = next(self.further, None)
            if following is None:
                raise self.first.refusal("the job has too few numbers; the file may be cut off.")
            self.line, self.unread = following, following.numbers()[::-1]
        return self.unread.pop()
