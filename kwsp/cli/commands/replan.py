"""`kwsp replan`: plan again after events."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from kwsp.cli.console import watching
from kwsp.cli.options import Ascii, ControlFile, File, Json, Now, ObjectiveName, Out, PlanFile, Plugins
from kwsp.errors import InputError

Texts = list[str] | None
Breakdowns = Annotated[
    Texts, Option("--breakdown", metavar="MACHINE,FROM,END", help="A machine stops. FROM may be now, and END +4h.")
]
Lates = Annotated[
    Texts,
    Option(
        "--late", metavar="MACHINE,END", help="Its current run ends at END, or needs +45min. Or ORDER,OPERATION,END."
    ),
]
Rushes = Annotated[Texts, Option("--rush", metavar="NAME,TECHNOLOGY,QUANTITY[,DUE]", help="A new, urgent order.")]
Cancels = Annotated[Texts, Option("--cancel", metavar="ORDER", help="Drop what has not begun of an order.")]
Pins = Annotated[Texts, Option("--pin", metavar="ORDER[,OPERATION]", help="Keep these runs where they are.")]
Unpins = Annotated[Texts, Option("--unpin", metavar="ORDER[,OPERATION]", help="Let them move again.")]
MethodName = Annotated[
    Literal["best", "repair", "afresh"] | None,
    Option("--method", help="The best objective (default), the fewest moves, or by the control algorithm."),
]
Rule = Annotated[str | None, Option("--rule", metavar="NAME", help="Plan the rest afresh by this priority rule.")]
NewProject = Annotated[
    Path | None,
    Option("--save-project", metavar="FILE", help="Write the project with the events in it. A .kwsp adopts the plan."),
]


def command(
    file: File,
    plan_file: PlanFile = None,
    now: Now = None,
    breakdowns: Breakdowns = None,
    lates: Lates = None,
    rushes: Rushes = None,
    cancels: Cancels = None,
    pins: Pins = None,
    unpins: Unpins = None,
    method: MethodName = None,
    control_file: ControlFile = None,
    rule: Rule = None,
    objective: ObjectiveName = None,
    plugin_files: Plugins = None,
    out: Out = None,
    new_project: NewProject = None,
    as_json: Json = False,
    ascii_only: Ascii = False,
) -> None:
    """Plan again after breakdowns, late finishes, rush orders and cancellations, and show what moved.

    Runs that are done, started or pinned stay. The flags for events and pins may be repeated.
    """
    from kwsp.cli.event_flags import EventReader, plan_at
    from kwsp.cli.inputs import chosen_control, open_project, reading
    from kwsp.cli.replan_output import deliver_replanned
    from kwsp.replan.replan import replan

    project = open_project(file, objective, plugin_files)
    plan = plan_at(project, file, plan_file, now)
    reader, events = EventReader(project, plan), []
    for text in unpins or ():
        with reading(f"--unpin {text}"):
            plan = plan.without_pin(reader.pin(text))
    for text in pins or ():
        with reading(f"--pin {text}"):
            plan = plan.with_pin(reader.pin(text))
    for flag, texts in {"breakdown": breakdowns, "late": lates, "cancel": cancels, "rush": rushes}.items():
        for text in texts or ():
            with reading(f"--{flag} {text}"):
                events.append(getattr(reader, flag)(text))
    if events and out is not None and new_project is None:
        raise InputError("Events change the project, and the new plan fits only that one. Add --save-project FILE.")
    control = chosen_control(project, control_file, rule) if control_file or rule is not None else None
    with watching() as monitor:
        result = replan(project, plan, events, control, method or ("afresh" if control else "best"), monitor)
    deliver_replanned(result, out, new_project, as_json, ascii_only)
