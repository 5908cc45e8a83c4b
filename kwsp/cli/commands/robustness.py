"""`kwsp robustness`: control algorithms and plans under random processing times and breakdowns."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from typer import Option

from kwsp.cli import options
from kwsp.cli.console import console, print_error, watching
from kwsp.cli.file_flags import print_notes
from kwsp.search.progress import Budget

Tested = Annotated[
    Path | None,
    Option("--plan", "--schedule", metavar="PLAN", help="A plan or schedule to test. Algorithms start from its now."),
]
Controls = Annotated[list[Path] | None, Option("--control", metavar="C.json", help="An algorithm to test. Repeatable.")]
Rules = Annotated[
    list[str] | None,
    Option("--rule", metavar="NAME", help="A rule to test, with lots as large as allowed. Repeatable."),
]
Spreads = Annotated[
    list[str] | None,
    Option(
        "--spread", metavar="[GROUP=]SHARE", help="Standard deviation of times over their mean, as 20%. Repeatable."
    ),
]
Failures = Annotated[
    list[str] | None,
    Option(
        "--breakdowns",
        metavar="[WHERE=]BETWEEN:REPAIR",
        help="Mean times between failures and of a repair, for all machines, a group or one machine. Repeatable.",
    ),
]
Scenarios = Annotated[
    int | None, Option("--scenarios", "--evaluations", metavar="N", min=1, help="How many to draw (1,000).")
]


def command(
    file: options.File,
    plan_file: Tested = None,
    now: options.Now = None,
    control_files: Controls = None,
    rules: Rules = None,
    transfer: options.TransferSize = None,
    spreads: Spreads = None,
    breakdowns: Failures = None,
    scenarios: Scenarios = None,
    seconds: options.Seconds = None,
    objective: options.ObjectiveName = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    cluster: options.ClusterAddress = None,
    plugin_files: options.Plugins = None,
    as_json: options.Json = False,
    ascii_only: options.Ascii = False,
) -> None:
    """Simulate algorithms, or a plan, many times under the same random times and breakdowns.

    Shows the objective's mean and 90th percentile, and each order's chance of being on time. By default it tests
    fifo under a spread of 10%.
    """
    from kwsp.cli.inputs import chosen_control, open_project
    from kwsp.cli.plan_flag import plan_of_flags
    from kwsp.report.tuning.robustness import on_time_table, robustness_document, summary
    from kwsp.report.unused_data import ignored_priorities
    from kwsp.tuning.disturbances import DEFAULT_SPREAD, parse_disturbances
    from kwsp.tuning.robustness import assess
    from kwsp.tuning.subjects import Subject

    budget = Budget(seconds, scenarios, workers, seed)
    project = open_project(file, objective, plugin_files)
    paths = list(dict.fromkeys(control_files or ()))
    names = [path.stem for path in paths] + (rules or [])
    controls = {
        path.stem if names.count(path.stem) == 1 else str(path): chosen_control(project, path, None, transfer)
        for path in paths
    }
    plan = plan_of_flags(project, file, plan_file, now)
    controls |= {x: chosen_control(project, None, x, transfer) for x in rules or ([] if paths or plan else ["fifo"])}
    print_notes(note for control in controls.values() for note in ignored_priorities(project, control))
    disturbances = parse_disturbances(project, spreads or ([] if breakdowns else [DEFAULT_SPREAD]), breakdowns or [])
    with watching() as monitor:
        subjects: Mapping[str, Subject] = controls
        if plan is not None:
            from kwsp.replan.risk import subjects_from_now

            subjects = subjects_from_now(project, plan, {"the plan": plan, **controls})
        result = assess(project, subjects, disturbances, budget, monitor, cluster)
    print_error(result.trouble)
    if as_json:
        print(json.dumps(robustness_document(result)))
    else:
        console().print(summary(result, ascii_only), "", on_time_table(result), sep="\n")
