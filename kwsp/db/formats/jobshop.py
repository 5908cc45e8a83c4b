"""The standard job-shop text: the numbers of jobs and machines, then a line of machine-time pairs for each job."""

from kwsp.db.formats.json_format import parse
from kwsp.db.formats.numbered_lines import Instance, NumberedLine, Routes, machine_numbers, routes_of, sizes
from kwsp.errors import InputError
from kwsp.model.limits import MAX_RUNS
from kwsp.model.project import Project


def parse_jobshop(instance: Instance) -> Project:
    header, lines = instance.header, instance.body
    jobs, machines = sizes(header)
    if len(header.words()) > 2:
        raise header.refusal("expected two numbers, jobs and machines.")
    if len(lines) != jobs:
        cause = "the file may be cut off" if len(lines) < jobs else "each job takes one line"
        raise header.refusal(f"{jobs:,} jobs are announced, but {len(lines):,} lines follow; {cause}.")
    if (operations := sum(len(line.words()) // 2 - line.text.endswith("-1") for line in lines)) > MAX_RUNS:
        raise InputError(f"{header.source}: {operations:,} operations exceed the limit of {MAX_RUNS:,} runs.")
    routes: Routes = [_route(line) for line in lines]
    _refuse_cut_last_line(instance, routes, machines)
    return shop_project(instance, routes, machine_numbers(routes, lines, machines, 0))


def shop_project(instance: Instance, routes: Routes, machines: range) -> Project:
    """A shop with no choice of machines, which are M0, M1, … as the file numbers them."""
    groups = [{"name": f"M{at}", "machines": [f"M{at}"]} for at in machines]
    steps = [[{"group": f"M{at}", "time": time} for times in route for at, time in times.items()] for route in routes]
    return benchmark_project(instance, groups, steps)


def benchmark_project(instance: Instance, groups: list[dict], jobs: list[list[dict]]) -> Project:
    """One technology and one order for each job. Jobs are J1, J2, …, and their operations O1, O2, …"""
    for steps in jobs:
        for number, step in enumerate(steps, 1):
            step["name"] = f"O{number}"
    document = {
        "name": instance.name,
        "groups": groups,
        "technologies": [{"name": f"J{number}", "operations": steps} for number, steps in enumerate(jobs, 1)],
        "orders": [{"name": f"J{number}", "technology": f"J{number}"} for number in range(1, len(jobs) + 1)],
    }
    return parse(Project, document, instance.header.source)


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


def _refuse_cut_last_line(instance: Instance, routes: Routes, machines: int) -> None:
    """Jobs may be uneven, so a cut shows only in a short, unended last line below many full ones."""
    others_are_full = len(routes) > 4 and all(len(route) == machines for route in routes[:-1])
    last = instance.body[-1]
    is_unended = instance.is_unended and not last.text.endswith("-1")
    if others_are_full and is_unended and len(routes[-1]) < machines:
        raise last.refusal(
            "the last job is shorter than all others; the file may be cut off. If not, end it with -1 -1."
        )
