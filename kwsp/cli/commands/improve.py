"""`kwsp improve`: stage two."""

from typing import Annotated

from typer import Option

from kwsp.cli import options
from kwsp.cli.console import watching

Neighbourhood = Annotated[
    str, Option("--neighbourhood", metavar="NAME", help="auto, swap, insertion, critical, machine or lot.")
]
Walk = Annotated[str, Option("--walk", metavar="NAME", help="auto, first, best, tabu or annealing.")]
KeepReleases = Annotated[bool, Option("--keep-releases", help="Start no lot before its CZAS release, as in the paper.")]


def command(
    file: options.File,
    schedule_file: options.ScheduleFile,
    neighbourhood: Neighbourhood = "auto",
    walk: Walk = "auto",
    keep_releases: KeepReleases = False,
    objective: options.ObjectiveName = None,
    seconds: options.Seconds = None,
    evaluations: options.Evaluations = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    out: options.Out = None,
    as_json: options.Json = False,
    ascii_only: options.Ascii = False,
) -> None:
    """Improve a schedule by local search (10 s by default). Lot sizes stay. Ctrl-C keeps the best so far."""
    from kwsp.checker.check import check
    from kwsp.cli.inputs import open_project
    from kwsp.cli.output import deliver
    from kwsp.cli.time_limit import TimeLimit
    from kwsp.db.files import load_plan
    from kwsp.localopt.improve import improve
    from kwsp.search.progress import Budget

    limit = TimeLimit(Budget(seconds, evaluations, workers, seed))
    project, start = open_project(file, objective), load_plan(schedule_file)
    budget = limit.left()
    with watching() as monitor:
        try:
            schedule = improve(project, start, neighbourhood, walk, budget, monitor, keeps_releases=keep_releases)
        except KeyboardInterrupt:
            verdict = check(project, start.model_copy(update={"measures": {}}))
            if not verdict.feasible:
                raise
            schedule = start.model_copy(update={"objective": project.objective, "measures": verdict.measures})
    deliver(project, schedule, out=out, as_json=as_json, ascii_only=ascii_only)
