"""Which runs a row of a report is about."""

from collections.abc import Collection

from kwsp.errors import suggestion
from kwsp.model.schedule import Run
from kwsp.replan.progress.floor import Floor
from kwsp.replan.progress.report import Report, ReportError
from kwsp.sim.partial_schedule import run_key


def named_runs(floor: Floor, report: Report) -> list[Run]:
    """The runs that the row may be about, lot by lot as planned. Empty if they have all been scrapped."""
    _refuse_unknown(report, "order", report.order, floor.plant.routes)
    _refuse_unknown(report, "operation", report.operation, floor.plant.routes[report.order])
    if report.machine is not None:
        _refuse_unknown(report, "machine", report.machine, floor.plant.machines)
    lots = floor.lots[report.order]
    firsts = [run for lot in lots.values() for run in lot if (run.operation, run.part) == (report.operation, 1)]
    tasks = [floor.parts_of(run) for run in sorted(firsts, key=lambda run: (not floor.is_firm(run), run.start))]
    runs = [run for task in tasks for run in task if report.lot in (None, run.lot) and report.part in (None, run.part)]
    if _is_about_scrap(floor, report, runs):
        return []
    if not runs:
        lot = f"lot {report.lot}" if report.lot else "lot"
        what = f"{lot} with a part {report.part}" if report.part else lot
        raise ReportError(report, f"order {report.order} has no {what} in the plan.")
    return runs


def _refuse_unknown(report: Report, kind: str, name: str, names: Collection[str]) -> None:
    if name not in names:
        owner = f"order {report.order} has" if kind == "operation" else "there is"
        raise ReportError(report, f'{owner} no {kind} "{name}".{suggestion(name, names)}')


def _is_about_scrap(floor: Floor, report: Report, runs: list[Run]) -> bool:
    """Whether the row was entered before, and its runs left the plan when their items were scrapped."""
    if any(run.actual and run.start == report.started for run in runs):
        return False
    return any(
        key not in floor.runs
        and (record.order, record.operation) == (report.order, report.operation)
        and report.lot in (None, record.lot)
        and report.part in (None, record.part)
        and (record.started == report.started or not runs)
        for key, record in floor.records.items()
    )


def from_the_first_meant(floor: Floor, report: Report, runs: list[Run]) -> list[Run]:
    """The run at which the row begins, and those that it may go on to."""
    first = _first_meant(floor, report, runs)
    place = next(at for at, run in enumerate(runs) if run is first)
    later = [run for run in runs[place + 1 :] if run.lot == first.lot or run_key(run) not in floor.sources]
    return [first, *later]


def _first_meant(floor: Floor, report: Report, runs: list[Run]) -> Run:
    fresh = [run for run in runs if run_key(run) not in floor.sources]
    recorded = [(run, record) for run in fresh if (record := floor.records.get(run_key(run)))]
    for run, record in recorded:
        if record.started == report.started and report.machine in (None, run.machine):
            return run
    for run, record in recorded if report.started is None else ():
        if record.finished is None:
            return next(each for each in runs if each.lot == run.lot)
    if unreported := [run for run in fresh if run_key(run) not in floor.records and not floor.is_firm(run)]:
        return min(unreported, key=lambda run: _unlikeliness(floor, report, run))
    if len({run.lot for run in runs}) > 1:
        raise ReportError(report, f"{report.operation} is reported for every lot of {report.order}. Give the lot.")
    earlier = floor.sources.get(run_key(runs[0]))
    if earlier and (earlier.started != report.started or earlier.finished not in (None, report.finished)):
        other = f" ({earlier.place})" if earlier.place else ""
        raise ReportError(report, f"{report.operation} of {report.order} has another row already{other}.")
    return runs[0]


def _unlikeliness(floor: Floor, report: Report, run: Run) -> tuple[bool, ...]:
    """The likeliest is one that the plan has at that very time; else the next whose inputs are known to be there."""
    inputs = floor.inputs(run)
    is_ready = all(floor.is_firm(each) and (report.started is None or each.end <= report.started) for each in inputs)
    was_taken = any(map(floor.is_firm, floor.takers(run)))
    is_as_planned = run.start == report.started and report.machine in (None, run.machine)
    is_out_of_turn = run.part > 1 and not _follows_a_report(floor, run)
    return not is_as_planned, is_out_of_turn, was_taken, not is_ready


def _follows_a_report(floor: Floor, run: Run) -> bool:
    previous = floor.part(run, -1)
    return previous is not None and run_key(previous) in floor.records
