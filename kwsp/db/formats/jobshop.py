"""The standard job-shop text: the numbers of jobs and machines, then a line of machine-time pairs for each job."""

from pathlib import Path

from kwsp.db.formats.json_format import parse
from kwsp.db.formats.numbered_lines import NumberedLine, Routes, header_and_body, machine_numbers, routes_of, sizes
from kwsp.errors import InputError
from kwsp.model.limits import MAX_RUNS
from kwsp.model.project import Project


def parse_jobshop(text: str, source: Path) -> Project:
    """Jobs are J1, J2, …, their operations O1, O2, …, and machines M0, M1, … as the file numbers them."""
    header, lines = header_and_body(text, source)
    jobs, machines = sizes(header)
    if len(header.words()) > 2:
        raise header.refusal("expected two numbers, jobs and machines. A flexible job shop needs the ending .fjs.")
    if len(lines) != jobs:
        cause = "the file may be cut off" if len(lines) < jobs else "each job takes one line"
        raise header.refusal(f"{jobs:,} jobs are announced, but {len(lines):,} lines follow; {cause}.")
    if (operations := sum(len(line.words()) // 2 - line.text.endswith("-1") for line in lines)) > MAX_RUNS:
        raise InputError(f"{source}: {operations:,} operations exceed the limit of {MAX_RUNS:,} runs.")
    routes: Routes = [_route(line) for line in lines]
    _refuse_cut_last_line(text, routes, lines[-1], machines)
    groups = [{"name": f"M{at}", "machines": [f"M{at}"]} for at in machine_numbers(routes, lines, machines, 0)]
    steps = [[{"group": f"M{at}", "time": time} for times in route for at, time in times.items()] for route in routes]
    return benchmark_project(source, groups, steps)


def benchmark_project(source: Path, groups: list[dict], jobs: list[list[dict]]) -> Project:
    """One technology and one order for each job."""
    for steps in jobs:
        for number, step in enumerate(steps, 1):
            step["name"] = f"O{number}"
    document = {
        "name": source.stem.encode(errors="replace").decode(),
        "groups": groups,
        "technologies": [{"name": f"J{number}", "operations": steps} for number, steps in enumerate(jobs, 1)],
        "orders": [{"name": f"J{number}", "technology": f"J{number}"} for number in range(1, len(jobs) + 1)],
    }
    return parse(Project, document, source)


def jobshop_text(project: Project) -> str:
    routes = routes_of(project, "job-shop text")
    if any(len(times) > 1 for route in routes for times in route):
        raise InputError("The job-shop text format cannot hold a choice of machines. Write .fjs or .json.")
    lines = [" ".join(f"{machine} {time}" for times in route for machine, time in times.items()) for route in routes]
    return "\n".join([f"{len(routes)} {sum(len(group.machines) for group in project.groups)}", *lines, ""])


def _route(line: NumberedLine) -> list[dict[int, int]]:
    numbers = line.numbers()
    if len(numbers) % 2:
        raise line.refusal(f"{len(numbers)} numbers do not make pairs of machine and time; the line may be cut off.")
    while numbers[-2:] == [-1, -1]:
        del numbers[-2:]
    if not numbers:
        raise line.refusal("the job has no operations.")
    return [{machine: line.checked_time(time)} for machine, time in zip(numbers[::2], numbers[1::2], strict=True)]


def _refuse_cut_last_line(text: str, routes: Routes, last: NumberedLine, machines: int) -> None:
    """Jobs may be uneven, so a cut shows only in a short, unended last line below many full ones."""
    others_are_full = len(routes) > 4 and all(len(route) == machines for route in routes[:-1])
    is_unended = text.rstrip(" \t").endswith(last.text) and not last.text.endswith("-1")
    if others_are_full and is_unended and len(routes[-1]) < machines:
        raise last.refusal(
            "the last job is shorter than all others; the file may be cut off. If not, end it with -1 -1."
        )
