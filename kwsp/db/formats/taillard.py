"""Taillard's layouts ("Benchmarks for basic scheduling problems"): a matrix of times, and perhaps one of machines."""

from itertools import groupby

from kwsp.db.formats.jobshop import shop_project
from kwsp.db.formats.numbered_lines import Instance, NumberedLine, machine_numbers, sizes
from kwsp.model.limits import MAX_RUNS
from kwsp.model.project import Project
from kwsp.model.resources import Resource

Matrix = list[tuple[NumberedLine, list[int]]]


def labels(instance: Instance) -> list[str]:
    """The words above the matrices, such as "processing times"."""
    return [line.text.casefold().strip(' :,;"\t') for line in instance.body if not line.has_numbers]


def parse_flow_shop(instance: Instance) -> Project:
    """A row for each machine, with a time for each job."""
    jobs, machines = _sizes(instance)
    (rows,) = _matrices(instance, ["times"], machines, jobs)
    routes = [[{at: line.checked_time(row[job])} for at, (line, row) in enumerate(rows, 1)] for job in range(jobs)]
    return shop_project(instance, routes, range(1, machines + 1))


def parse_job_matrices(instance: Instance) -> Project:
    """A row of times for each job, and then a row for each job with the machines in their order."""
    jobs, machines = _sizes(instance)
    times, orders = _matrices(instance, ["times", "machines"], jobs, machines)
    routes = []
    for (time_line, durations), (line, order) in zip(times, orders, strict=True):
        if len(set(order)) < machines:
            raise line.refusal("a machine is listed twice for one job.")
        routes.append([{at: time_line.checked_time(time)} for at, time in zip(order, durations, strict=True)])
    return shop_project(instance, routes, machine_numbers(routes, [line for line, _ in orders], machines, 1))


def parse_open_shop(instance: Instance) -> Project:
    """A job's operations go in any order, but one at a time: each needs the job itself, as a resource."""
    shop = parse_job_matrices(instance)
    technologies = []
    for job in shop.technologies:
        operations = [each.model_copy(update={"after": [], "uses": {job.name: 1.0}}) for each in job.operations]
        technologies.append(job.model_copy(update={"operations": operations}))
    resources = [Resource(name=job.name) for job in shop.technologies]
    return shop.model_copy(update={"technologies": technologies, "resources": resources})


def _sizes(instance: Instance) -> tuple[int, int]:
    jobs, machines = sizes(instance.header)
    if jobs * machines > MAX_RUNS:
        raise instance.header.refusal(f"{jobs * machines:,} operations exceed the limit of {MAX_RUNS:,} runs.")
    return jobs, machines


def _matrices(instance: Instance, names: list[str], height: int, width: int) -> list[Matrix]:
    """Under labels, a long row may go on over several lines. Without them, each row must be one line."""
    found = labels(instance)
    if len(found) not in (0, len(names)) or not all(map(str.endswith, found, names)):
        raise instance.header.refusal(
            f"expected the {' and then the '.join(names)} after this line; the file may be cut off."
        )
    if found:
        blocks = [list(lines) for is_data, lines in groupby(instance.body, lambda line: line.has_numbers) if is_data]
    else:
        blocks = [instance.body[at : at + height] for at in range(0, len(instance.body), height)]
    matrices = [_rows(block, width, wrapping=bool(found)) for block in blocks]
    if [len(matrix) for matrix in matrices] != [height] * len(names):
        counts = " and ".join(f"{len(matrix):,}" for matrix in matrices[:3]) or "none"
        raise instance.header.refusal(
            f"expected {height:,} rows of {' and of '.join(names)}, but {counts} follow; the file may be cut off."
        )
    return matrices


def _rows(lines: list[NumberedLine], width: int, wrapping: bool) -> Matrix:
    rows: Matrix = []
    for line in lines:
        if wrapping and rows and len(rows[-1][1]) < width:
            rows[-1][1].extend(line.numbers())
        else:
            rows.append((line, line.numbers()))
    for line, row in rows:
        if len(row) != width:
            raise line.refusal(f"expected a row of {width:,} numbers; the line may be cut off.")
    return rows
