"""kwsp replan"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from kwsp.cli.options import Ascii, ControlFile, File, Json, ObjectiveName, Out, Plugins
from kwsp.cli.simulate import with_rule
from kwsp.errors import InputError

if TYPE_CHECKING:
    from kwsp.model.control import Control
    from kwsp.model.plan import Plan
    from kwsp.model.project import Project

Texts = list[str] | None
PlanFile = Annotated[
    Path | None, Argument(metavar="[PLAN]", help="A schedule file. By default, the plan that a workspace has adopted.")
]
Now = Annotated[str | None, Option("--now", metavar="WHEN", help="What starts before this has happened.")]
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
    from kwsp.cli.console import watching
    from kwsp.cli.event_flags import EventReader, plan_at, reading
    from kwsp.cli.replan_output import deliver_replanned
    from kwsp.db.files import load
    from kwsp.model.objective import with_objective
    from kwsp.replan.replan import replan

    project = with_objective(load(file), objective)
    plan = _repinned(project, plan_at(project, file, plan_file, now), pins, unpins)
    reader, events = EventReader(project, plan), []
    for flag, texts in {"breakdown": breakdowns, "late": lates, "cancel": cancels, "rush": rushes}.items():
        for text in texts or ():
            with reading(f"--{flag} {text}"):
                events.append(getattr(reader, flag)(text))
    if events and out is not None and new_project is None:
        raise InputError("Events change the project, and the new plan fits only that one. Add --save-project FILE.")
    control = chosen_control(control_file, rule, plugin_files)
    with watching() as monitor:
        result = replan(project, plan, events, control, method or ("afresh" if control else "best"), monitor)
    deliver_replanned(result, out, new_project, as_json, ascii_only)


def chosen_control(control_file: Path | None, rule: str | None, plugin_files: list[Path] | None) -> "Control | None":
    from kwsp import plugins
    from kwsp.db.files import load_control
    from kwsp.model.control import Control

    for path in plugin_files or ():
        plugins.load_file(path)
    control = load_control(control_file) if control_file else None
    if rule is None:
        return control
    return with_rule(control or Control(), rule)


def _repinned(project: "Project", plan: "Plan", pins: Texts, unpins: Texts) -> "Plan":
    from kwsp.cli.event_flags import EventReader, reading

    reader = EventReader(project, plan)
    for text in unpins or ():
        with reading(f"--unpin {text}"):
            plan = plan.without_pin(reader.pin(text))
    for text in pins or ():
        with reading(f"--pin {text}"):
            plan = plan.with_pin(reader.pin(text))
    return plan
