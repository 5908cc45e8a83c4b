"""Recording reports: the rows are entered, the rest of the past is settled around them, and what is left waits."""

from collections.abc import Iterator
from contextlib import suppress

from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.schedule import Run
from kwsp.replan.forecast import with_forecasts, work_left
from kwsp.replan.progress.clashes import refuse_clashes
from kwsp.replan.progress.entering import enter_rows
from kwsp.replan.progress.floor import ConflictError, Floor
from kwsp.replan.progress.matching import named_runs
from kwsp.replan.progress.reconstruction import Reconstruction
from kwsp.replan.progress.recorded import Recorded
from kwsp.replan.progress.report import ReportError, Reports
from kwsp.replan.progress.scrap import without_waste
from kwsp.replan.progress.storing import settle_output
from kwsp.replan.progress.tools import choose_servers
from kwsp.replan.progress.unreported import (
    drop_contradicted,
    follow_reported_loads,
    is_complete,
    place_implied,
    require_fresh_output,
    require_lots_together,
)
from kwsp.sim.partial_schedule import RunKey, run_key


def possible_pasts(project: Project, plan: Plan, reports: Reports) -> Iterator[Recorded]:
    """Ways to fill in what the rows leave out, the nearest to the plan first. The plan is not changed.

    Raises ReportError if there is none.
    """
    floor, refusal = _entered(project, plan, reports), None
    try:
        place_implied(floor)
        _settle(floor)
    except ReportError as error:
        refusal = error
    else:
        yield _completed(floor, project, reports.since)
    for floor in _reconstructed(project, plan, reports):
        refusal = None
        yield _completed(floor, project, reports.since)
    if refusal:
        raise refusal


def _entered(project: Project, plan: Plan, reports: Reports) -> Floor:
    floor = Floor(project, plan, reports.since)
    _note_not_begun(floor, reports)
    enter_rows(floor, [row for row in reports.rows if not row.is_blank])
    refuse_clashes(floor)
    follow_reported_loads(floor)
    return floor


def _reconstructed(project: Project, plan: Plan, reports: Reports) -> Iterator[Floor]:
    """The runs that a reconstruction does not need are first assumed, and then taken as not begun."""
    for assumes in (False,) if reports.only_reported else (True, False):
        floor = _entered(project, plan, reports)
        if not Reconstruction(floor, reports.since).find():
            return
        if not assumes:
            floor.waiting.update(map(run_key, _newly_assumed(floor, reports.since)))
        try:
            _settle(floor)
        except ReportError:
            continue
        yield floor


def _completed(floor: Floor, project: Project, since: int) -> Recorded:
    _mark_deviations(floor)
    _put_off_waiting(floor)
    _note_assumed(floor, since)
    project = without_waste(floor, _without_broken_links(floor, project))
    unreported = [run for run in floor.begun_runs() if run.start >= since and run_key(run) not in floor.records]
    runs = list(floor.runs.values())
    left = work_left(floor.plant, runs, floor.now) | floor.work_left
    runs = with_forecasts(project, runs, left, floor.now)
    return Recorded(project, runs, list(floor.records.values()), floor.sources, floor.notes, unreported)


def _newly_assumed(floor: Floor, since: int) -> list[Run]:
    return [run for run in floor.runs.values() if floor.is_assumed(run) and run.start >= since]


def _note_not_begun(floor: Floor, reports: Reports) -> None:
    blank: list[Run] = []
    for row in (row for row in reports.rows if row.is_blank):
        with suppress(ReportError):  # An old work list may have rows for work that is no longer planned.
            blank += named_runs(floor, row)
    for run in floor.runs.values() if reports.only_reported else blank:
        record = floor.records.get(run_key(run))
        if run.start >= reports.since and not run.actual:
            floor.waiting.add(run_key(run))
            floor.denied.add(run_key(run))
        elif record and record.finished is None and run.end > reports.since:
            run.end = max(run.end, floor.now + 1)  # Nobody has said that it is finished.


def _settle(floor: Floor) -> None:
    """Give up assumed runs until the past is possible."""
    given_up: set[RunKey] = set()
    while True:
        drop_contradicted(floor, given_up)
        try:
            require_lots_together(floor)
            require_fresh_output(floor)
            choose_servers(floor)
            return settle_output(floor)
        except ConflictError as conflict:
            doubtful = next(filter(floor.is_assumed, conflict.runs), None)
            if doubtful is None:
                raise floor.refusal(str(conflict), *conflict.runs) from None
            given_up.add(run_key(doubtful))


def _circumstances(floor: Floor, runs: dict[RunKey, Run], chosen: list[Run]) -> Iterator[tuple[RunKey, object]]:
    """For each chosen run, all that decides whether its times agree with the project."""
    for line in floor.loads(chosen):
        family = None
        for load in line:
            members = sorted((run_key(run), run.items) for run in load)
            for run in load:
                inputs = [runs[(*run_key(run)[:3], name)].end for name in floor.plant.step(run).before]
                yield run_key(run), (run.machine, run.changeover_start, run.start, run.end, members, inputs, family)
            family = floor.plant.step(load[0]).family


def _mark_deviations(floor: Floor) -> None:
    """An unreported run of the past becomes actual where it no longer stands as it was planned."""
    before = dict(_circumstances(floor, floor.planned, list(floor.planned.values())))
    begun = floor.begun_runs()
    for key, circumstances in _circumstances(floor, floor.runs, begun):
        run = floor.runs[key]
        awaited = floor.plant.orders[run.order].after
        run.actual |= before.get(key) != circumstances or not all(is_complete(floor, x, run.start) for x in awaited)
    # Among the runs of one machine and instant, the actual ones are taken to come first.
    instants = {(run.machine, run.start) for run in begun if run.actual}
    for run in begun:
        run.actual |= (run.machine, run.start) in instants


def _put_off_waiting(floor: Floor) -> None:
    """Overdue runs are due now, in their old order. A changeover goes on only if its machine was ready for it."""
    last = {line[-1][0].machine: line[-1] for line in floor.loads(floor.begun_runs())}
    previous: dict[RunKey, set[RunKey]] = {}
    for line in floor.loads(floor.planned.values()):
        for before, load in zip([[], *line], line, strict=False):
            previous |= {run_key(run): set(map(run_key, before)) for run in load}
    for key in floor.waiting:
        run = floor.runs[key]
        load = last.get(run.machine, [])
        is_ready = previous.get(key) == set(map(run_key, load)) and all(x.leave <= run.changeover_start for x in load)
        if run.start < floor.now:
            run.changeover_start = run.start = run.end = run.leave = floor.now
            run.pauses = None
        elif run.changeover_start < floor.now and not is_ready:
            run.changeover_start, run.pauses = run.start, None


def _note_assumed(floor: Floor, since: int) -> None:
    if count := len(_newly_assumed(floor, since)):
        runs = "1 run that has no report is" if count == 1 else f"{count:,} runs that have no report are"
        floor.notes.append(f"{runs} taken to have gone as planned.")


def _without_broken_links(floor: Floor, project: Project) -> Project:
    """An order that the floor has begun no longer waits for one that is still open."""
    begun, orders = {run.order for run in floor.begun_runs()}, []
    for order in project.orders:
        broken = [name for name in order.after if order.name in begun and not is_complete(floor, name, floor.now)]
        if broken:
            floor.notes.append(f"Order {order.name} has begun, so it no longer waits for {', '.join(broken)}.")
            order = order.model_copy(update={"after": [name for name in order.after if name not in broken]})
        orders.append(order)
    return project if orders == project.orders else project.model_copy(update={"orders": orders})
