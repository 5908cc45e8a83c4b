"""`kwsp replan`: plan again after events."""

from kwsp.cli import options
from kwsp.cli import replan_flags as flags
from kwsp.cli.console import watching
from kwsp.cli.time_limit import TimeLimit
from kwsp.db.sheets.choices import SheetChoices
from kwsp.errors import InputError
from kwsp.search.progress import Budget


def command(
    file: options.File,
    plan_file: options.PlanFile = None,
    now: options.Now = None,
    progress: flags.Progress = None,
    only_reported: flags.OnlyReported = False,
    breakdowns: flags.Breakdowns = None,
    lates: flags.Lates = None,
    rushes: flags.Rushes = None,
    cancels: flags.Cancels = None,
    pins: flags.Pins = None,
    unpins: flags.Unpins = None,
    earlier: flags.Earlier = None,
    on_time: flags.OnTime = None,
    latest: flags.Latest = None,
    method: flags.MethodName = None,
    control_file: options.ControlFile = None,
    rule: flags.Rule = None,
    seconds: flags.Seconds = None,
    evaluations: options.Evaluations = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    frozen: flags.Frozen = None,
    move_price: flags.MovePrice = 0,
    machine_price: flags.MachinePrice = 0,
    tolerance: flags.Tolerance = None,
    trade_off: flags.TradeOff = False,
    roll_on: flags.RollOn = False,
    objective: options.ObjectiveName = None,
    plugin_files: options.Plugins = None,
    encoding: options.Encoding = None,
    dates: options.Dates = None,
    decimal: options.Decimal = None,
    out: options.Out = None,
    new_project: options.NewProject = None,
    as_json: options.Json = False,
    ascii_only: options.Ascii = False,
) -> None:
    """Plan again after reports from the floor, breakdowns, late finishes, rush orders and cancellations.

    Runs that are done, started or pinned stay. The flags for events, pins and orders may be repeated. With --time it
    searches. With --progress, now is by default the report's latest time, and PLAN may be left out at the first start.
    """
    from kwsp.cli import event_flags
    from kwsp.cli.inputs import chosen_control, open_project
    from kwsp.cli.replan_output import deliver_replanned, print_trade_off
    from kwsp.replan import trade_off as calm
    from kwsp.replan.calm import ANYTHING_GOES
    from kwsp.replan.events import Event
    from kwsp.replan.replan import replan
    from kwsp.replan.searching import replan_by_search
    from kwsp.replan.wishes import with_wishes

    limit = TimeLimit(Budget(seconds, evaluations, workers, seed))
    project = open_project(file, objective, plugin_files)
    control = chosen_control(project, control_file, rule) if control_file or rule is not None else None
    terms = event_flags.calm_terms(project, frozen, move_price, machine_price, tolerance)
    searches = seconds is not None or evaluations is not None or terms != ANYTHING_GOES or trade_off
    if method is not None and searches:
        raise InputError("--method chooses among plans that need no search. Leave it out with --time.")
    if only_reported and progress is None:
        raise InputError("--only-reported goes with --progress REPORT.")
    if roll_on and (new_project is None or new_project.suffix.lower() != ".kwsp"):
        raise InputError("--roll-on keeps the finished orders in a workspace. Add --save-project NAME.kwsp.")
    if trade_off and (out or new_project):
        raise InputError("--trade-off writes nothing. Choose a price from it, and give that as --move-price.")
    events: list[Event]
    if progress is None:
        plan, events = event_flags.plan_at(project, file, plan_file, now), []
    else:
        choices = SheetChoices(encoding, dates, decimal)
        plan, reports = event_flags.reported(project, file, plan_file, now, progress, only_reported, choices, control)
        events = [reports]
    reader = event_flags.EventReader(project, plan, events)
    plan = reader.with_pins(unpins or (), pins or ())
    typed = reader.events(breakdown=breakdowns, late=lates, cancel=cancels, rush=rushes)
    if typed and out is not None and new_project is None:
        raise InputError("Events change the project, and the new plan fits only that one. Add --save-project FILE.")
    events += typed
    budget = limit.left()
    with watching() as monitor:
        if trade_off:
            first = replan(project, plan, events, control, "repair", monitor)
            return print_trade_off(calm.trade_off(first.project, first.plan, budget, monitor, terms), as_json)
        if searches:
            result = replan_by_search(project, plan, events, control, budget, monitor, terms)
        else:
            result = replan(project, plan, events, control, method or ("afresh" if control else "best"), monitor)
        result = with_wishes(result, plan, reader.wishes(earlier, on_time, latest), monitor)
    return deliver_replanned(project, result, out, new_project, roll_on, as_json, ascii_only)
