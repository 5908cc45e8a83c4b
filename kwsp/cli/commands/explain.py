"""`kwsp explain`: why orders are late, and what would help."""

import json
from typing import TYPE_CHECKING, Annotated

from typer import Option

from kwsp.cli import options
from kwsp.cli.console import console, print_lines, watching
from kwsp.errors import InputError
from kwsp.search.progress import Budget

if TYPE_CHECKING:
    from kwsp.explain.trials import Advice
    from kwsp.model.project import Project

OrderName = Annotated[str | None, Option("--order", metavar="NAME", help="One order. By default, all that are late.")]
Apply = Annotated[
    int | None, Option("--apply", metavar="N", min=1, help="Write the Nth remedy with --save-project and --out.")
]
_MOST_ORDERS = 5


def command(
    file: options.File,
    plan_file: options.PlanFile = None,
    order: OrderName = None,
    now: options.Now = None,
    seconds: options.Seconds = None,
    evaluations: options.Evaluations = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    objective: options.ObjectiveName = None,
    apply: Apply = None,
    out: options.Out = None,
    new_project: options.NewProject = None,
    as_json: options.Json = False,
) -> None:
    """Split each late order's delay by cause, try remedies, and rank them by what they save.

    The searches, one for each remedy and one with none, share the time (10 s by default).
    """
    from kwsp.cli.event_flags import plan_at
    from kwsp.cli.inputs import open_project
    from kwsp.cli.replan_output import save_plan
    from kwsp.explain.trials import advise
    from kwsp.report.explaining import advice_document

    budget = Budget(seconds, evaluations, workers, seed)
    if (apply is None) != (new_project is None) or (out and apply is None):
        raise InputError("A remedy changes the project, so --apply N and --save-project FILE go together.")
    project = open_project(file, objective)
    with watching() as monitor:
        advice = advise(project, plan_at(project, file, plan_file, now), order, budget, monitor)
    if as_json:
        print(json.dumps(advice_document(advice)))
    else:
        _print(project, advice, order)
    if apply is not None:
        if apply > len(advice.trials):
            raise InputError(f"--apply {apply}: only {len(advice.trials)} remedies were found. Nothing was written.")
        result = advice.trials[apply - 1].result
        print_lines(*save_plan(result.project, result.plan, out, new_project), stderr=as_json)


def _print(project: "Project", advice: "Advice", order: str | None) -> None:
    from kwsp.model.time.clock import Clock
    from kwsp.report import explaining
    from kwsp.report.tuning.text import plain_table

    clock = Clock(project)
    for delay in advice.delays[:_MOST_ORDERS]:
        print_lines(explaining.delay_sentence(delay, clock))
        rows = [explaining.cause_cells(share, clock) for share in delay.shares]
        console().print(plain_table(explaining.CAUSE_HEADINGS, rows), "", sep="\n")
    if len(advice.delays) > _MOST_ORDERS:
        print_lines(f"{len(advice.delays) - _MOST_ORDERS:,} more orders are late; see --order NAME or --json.", "")
    if advice.searched_only is not None:
        trials = [*enumerate(advice.trials, 1), ("", advice.searched_only)]
        cells = [(str(number), *explaining.trial_cells(trial, advice)) for number, trial in trials]
        console().print(plain_table(["", *explaining.trial_headings(advice, order)], cells, words=(1,)))
    print_lines(explaining.baseline_sentence(advice, project))
