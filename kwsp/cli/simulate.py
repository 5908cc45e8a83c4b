"""`kwsp simulate`: one run of a control algorithm."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from kwsp.cli.options import Ascii, ControlFile, File, Json, ObjectiveName, Out, Plugins
from kwsp.errors import InputError

if TYPE_CHECKING:
    from kwsp.model.control import Control
    from kwsp.model.project import Project

Rule = Annotated[
    str | None,
    Option(
        "--rule",
        metavar="NAME",
        help="For every group: fifo, spt, lpt, wspt, edd, slack, cr, mwkr, mopnr, atcs, least-changeover, H1…H6, "
        "a plug-in or a formula.",
    ),
]
Size = Annotated[int | None, Option("--lot-size", metavar="N", min=1, max=10**9, help="Lots of N items (WIELKOŚĆ 1).")]
Interval = Annotated[str | None, Option("--lot-interval", metavar="T", help="Time between an order's lots (CZAS 1).")]
TransferSize = Annotated[
    str | None, Option("--transfer", metavar="lot|N", help="Move lots whole, or N items at a time.")
]


def command(
    file: File,
    control_file: ControlFile = None,
    rule: Rule = None,
    lot_size: Size = None,
    lot_interval: Interval = None,
    transfer: TransferSize = None,
    objective: ObjectiveName = None,
    plugin_files: Plugins = None,
    out: Out = None,
    as_json: Json = False,
    ascii_only: Ascii = False,
) -> None:
    """Simulate one control algorithm and show its measures and Gantt chart.

    By default the rule is fifo and lots are as large as allowed. The flags override a control file.
    """
    from kwsp import plugins
    from kwsp.cli.output import deliver
    from kwsp.db.files import load, load_control
    from kwsp.model.control import Control
    from kwsp.model.objective import with_objective
    from kwsp.sim.simulate import simulate

    for path in plugin_files or ():
        plugins.load_file(path)
    project = with_objective(load(file), objective)
    control = load_control(control_file) if control_file else Control()
    control = overridden(control, project, rule, lot_size, lot_interval, transfer)
    try:
        schedule = simulate(project, control)
    except InputError as error:
        raise InputError(f"{control_file or file}: {error}") from None
    deliver(project, schedule, out=out, as_json=as_json, ascii_only=ascii_only)


def with_rule(control: "Control", rule: str) -> "Control":
    """The rule serves every group, in place of whatever priorities the algorithm had."""
    from kwsp.priority.catalogue import priority_from_text

    return control.with_priority(priority_from_text(rule))


def overridden(
    control: "Control",
    project: "Project",
    rule: str | None,
    size: int | None,
    interval: str | None,
    transfer: str | None,
) -> "Control":
    from kwsp.model.control import LotSize, LotTiming
    from kwsp.model.time.clock import Clock

    update: dict[str, Any] = {}
    if rule is not None:
        control = with_rule(control, rule)
    if size is not None:
        update["lot_size"] = LotSize(maximum=size)
    if interval is not None:
        try:
            update["lot_timing"] = LotTiming(w21=Clock(project).parse_duration(interval))
        except InputError as error:
            raise InputError(f"--lot-interval: {error}") from None
    if transfer is not None:
        is_count = transfer.isascii() and transfer.isdigit() and len(transfer) < 10 and int(transfer) > 0
        if transfer != "lot" and not is_count:
            raise InputError(f'--transfer takes "lot" or a number of items from 1 up, not "{transfer}".')
        update["transfer"] = int(transfer) if is_count else transfer
    return control.model_copy(update=update)
