"""`kwsp tune`: stage one, searched automatically."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from kwsp.cli import options
from kwsp.cli.console import console, print_error, print_lines, watching
from kwsp.cli.time_limit import TimeLimit
from kwsp.errors import InputError
from kwsp.search.progress import Budget

if TYPE_CHECKING:
    from kwsp.model.control import Control
    from kwsp.model.project import Project
    from kwsp.tuning.tune import Tuned

Files = Annotated[
    list[str], Argument(metavar="FILE...", help="Order books of one plant: projects, or examples' names.")
]
Method = Annotated[str, Option("--method", metavar="NAME", help="auto, genetic, monte-carlo, evolution or evol.")]
Vary = Annotated[
    list[str] | None,
    Option(
        "--vary", metavar="PATH[=LOW:HIGH]", help="A parameter, or a family such as lot_size or groups. Repeatable."
    ),
]
HoldOut = Annotated[
    list[str] | None, Option("--hold-out", metavar="FILE", help="An order book to judge on, unseen. Repeatable.")
]
Resample = Annotated[
    bool | None,
    Option(
        "--resample/--no-resample",
        help="auto: find formulas that carry over to new orders. The default with several order books.",
        show_default=False,
    ),
]
ListParameters = Annotated[bool, Option("--list-parameters", help="List what can be varied, and search nothing.")]
First = Annotated[int | None, Option("--first", metavar="N0", help="evolution: trials in stage 0 (20).")]
Keep = Annotated[int | None, Option("--keep", metavar="L", help="evolution: how many of the best are kept (5).")]
Edge = Annotated[
    float | None, Option("--edge", metavar="G", help="evolution: the later cubes' share of each range (0.2).")
]
Corrections = Annotated[
    str | None, Option("--corrections", metavar="NAMES", help="evol: some of load,late,waiting,held (all).")
]
Pairs = Annotated[str | None, Option("--pairs", metavar="A1:A2,...", help="evol: loads and rises to try, in order.")]
Rounds = Annotated[int | None, Option("--rounds", metavar="N", help="evol: rounds over the pairs in a stage (10).")]
Target = Annotated[float | None, Option("--target", metavar="VALUE", help="evol: stop at this objective value.")]


def command(
    files: Files,
    method: Method = "auto",
    evaluations: options.Evaluations = None,
    seconds: options.Seconds = None,
    vary: Vary = None,
    list_parameters: ListParameters = False,
    hold_out: HoldOut = None,
    resample: Resample = None,
    control_file: options.ControlFile = None,
    rule: options.Rule = None,
    transfer: options.TransferSize = None,
    plan_file: options.FromPlan = None,
    now: options.Now = None,
    objective: options.ObjectiveName = None,
    first: First = None,
    keep: Keep = None,
    edge: Edge = None,
    corrections: Corrections = None,
    pairs: Pairs = None,
    rounds: Rounds = None,
    target: Target = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    cluster: options.ClusterAddress = None,
    plugin_files: options.Plugins = None,
    save_control: options.SaveControl = None,
    out: options.Out = None,
    as_json: options.Json = False,
    ascii_only: options.Ascii = False,
) -> None:
    """Search for a control algorithm, and compare it with the best preset.

    It runs for 10 s unless told otherwise; Ctrl-C keeps the best so far. --control, --rule and --transfer give the
    algorithm to start from. --out and --json give the schedule of the first FILE.
    """
    from kwsp.cli.inputs import chosen_control, open_project
    from kwsp.cli.plan_flag import plan_of_flags
    from kwsp.db import files as db
    from kwsp.replan.from_now import tune_from
    from kwsp.tuning.evol import Evol, parse_pairs
    from kwsp.tuning.request import Book, TuningRequest
    from kwsp.tuning.search import Evolution
    from kwsp.tuning.tune import tune

    limit = TimeLimit(Budget(seconds, evaluations, workers, seed))
    project = open_project(files[0], objective, plugin_files)
    names = _short_names([*files, *(hold_out or ())])
    projects = [project, *(open_project(file, None) for file in [*files[1:], *(hold_out or ())])]
    books = [Book(*each) for each in zip(names, projects, strict=True)]
    start = chosen_control(project, control_file, rule, transfer)
    if list_parameters:
        _list_parameters(projects[: len(files)], start, as_json)
        return
    evolution = Evolution(**_given("evolution", method, first=first, keep=keep, edge=edge))
    chosen = None if corrections is None else corrections.replace(",", " ").split()
    ordered = None if pairs is None else parse_pairs(pairs)
    evol = Evol(**_given("evol", method, corrections=chosen, pairs=ordered, rounds=rounds, target=target))
    request = TuningRequest(
        books[: len(files)], books[len(files) :], method, start, vary or (), evolution, evol, cluster, resample
    )
    plan = plan_of_flags(project, files[0], plan_file, now)
    budget = limit.left()
    with watching() as monitor:
        tuned = tune(request, budget, monitor) if plan is None else tune_from(plan, request, budget, monitor)
    print_error(tuned.trouble)
    try:
        if save_control is not None:
            db.save_control(tuned.control, save_control)
        if out is not None:
            db.save_schedule(tuned.schedule, out)
    finally:
        # A file that cannot be written must not cost the user the result of a long search.
        _print(tuned, as_json, ascii_only)
    for what, path in (("Control algorithm", save_control), ("Schedule", out)):
        if path is not None and not as_json:
            print_lines(f"{what} written to {path}")


def _short_names(files: list[str]) -> list[str]:
    names = [Path(file).name or file for file in files]
    return names if len(set(names)) == len(names) else files


def _given(owner: str, method: str, **settings: Any) -> dict[str, Any]:
    given = {name: value for name, value in settings.items() if value is not None}
    if given and method != owner:
        raise InputError(f"--{next(iter(given))} belongs to --method {owner}.")
    return given


def _list_parameters(projects: list["Project"], start: "Control", as_json: bool) -> None:
    from kwsp.db.formats.json_format import json_text
    from kwsp.report.tuning.result import parameter_table
    from kwsp.tuning.parameters import ParameterSet

    offer = ParameterSet(projects, start)
    if as_json:
        sys.stdout.write(
            json_text({path: [each.range.low, each.range.high] for path, each in offer.parameters.items()})
        )
    else:
        console().print(parameter_table(offer))


def _print(tuned: "Tuned", as_json: bool, ascii_only: bool) -> None:
    import json

    from kwsp.db.formats.json_format import json_text
    from kwsp.db.formats.schedule_json import schedule_json
    from kwsp.model.time.clock import Clock
    from kwsp.report.tuning.front import front_report
    from kwsp.report.tuning.plots import Convergence, Loads
    from kwsp.report.tuning.result import stages, tuning_document, verdict

    if as_json:
        sys.stdout.write(json_text(json.loads(schedule_json(tuned.schedule)) | {"tuning": tuning_document(tuned)}))
        return
    terminal = console()
    terminal.print(stages(tuned), "", Convergence(tuned, ascii_only), "", sep="\n")
    if tuned.story is not None:
        terminal.print(Loads(tuned.story, Clock(tuned.project), ascii_only), "", sep="\n")
    if front := list(front_report(tuned)):
        terminal.print(*front, "", sep="\n")
    terminal.print(verdict(tuned))
