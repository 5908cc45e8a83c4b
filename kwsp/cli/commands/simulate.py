"""`kwsp simulate`: one run of a control algorithm."""

from typing import Annotated

from typer import Option

from kwsp.cli.file_flags import print_notes
from kwsp.cli.options import (
    Ascii,
    ControlFile,
    File,
    FromPlan,
    Json,
    Now,
    ObjectiveName,
    Out,
    Plugins,
    Rule,
    TransferSize,
)

Size = Annotated[int | None, Option("--lot-size", metavar="N", min=1, max=10**9, help="Lots of N items (WIELKOŚĆ 1).")]
Interval = Annotated[str | None, Option("--lot-interval", metavar="T", help="Time between an order's lots (CZAS 1).")]


def command(
    file: File,
    control_file: ControlFile = None,
    rule: Rule = None,
    lot_size: Size = None,
    lot_interval: Interval = None,
    transfer: TransferSize = None,
    plan_file: FromPlan = None,
    now: Now = None,
    objective: ObjectiveName = None,
    plugin_files: Plugins = None,
    out: Out = None,
    as_json: Json = False,
    ascii_only: Ascii = False,
) -> None:
    """Simulate one control algorithm and show its measures and Gantt chart.

    By default the rule is fifo and lots are as large as allowed. The flags override a control file.
    """
    from kwsp.cli.inputs import chosen_control, open_project, reading
    from kwsp.cli.output import deliver
    from kwsp.cli.plan_flag import plan_of_flags
    from kwsp.report.unused_data import ignored_priorities
    from kwsp.sim.simulate import simulate

    project = open_project(file, objective, plugin_files)
    control = chosen_control(project, control_file, rule, transfer, lot_size, lot_interval)
    print_notes(ignored_priorities(project, control))
    plan = plan_of_flags(project, file, plan_file, now)
    with reading(str(control_file or file)):
        if plan is None:
            schedule = simulate(project, control)
        else:
            from kwsp.replan.from_now import simulate_from

            schedule = simulate_from(project, plan, control)
    deliver(project, schedule, out=out, as_json=as_json, ascii_only=ascii_only)
