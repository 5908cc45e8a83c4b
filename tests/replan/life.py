"""A shop floor that works to a plan, but not quite, and reports what it did."""

from collections import Counter
from dataclasses import replace

from kwsp import InfeasibleError, Order, check
from kwsp.model.places import with_each
from kwsp.model.plan import has_begun
from kwsp.model.project import machine_names
from kwsp.replan.continuations import Continuations
from kwsp.replan.events import Breakdown, RushOrder
from kwsp.replan.progress.report import Report, Reports
from kwsp.replan.replan import advanced, replan
from kwsp.sim.partial_schedule import lots_of, run_key
from kwsp.sim.simulator import Simulator


def what_happens(rng, project, plan):
    """The rest of the plan with other times, and now and then in another order and on other machines."""
    past = [replace(run, actual=True) if has_begun(run, plan.now) else run for run in plan.runs]
    ways = Continuations(project, past, lots_of(project, past), plan.now)
    _, given = rng.choice([*ways.rearrangements(), *ways.afresh()])
    simulator = Simulator(project, None, given, engine="auto")
    simulator.time_factor[:] = [rng.choice([0.6, 1, 1, 1.5]) for _ in simulator.time_factor]
    simulator.run()
    try:
        return simulator.schedule().runs
    except InfeasibleError:
        return plan.runs


def reports_until(rng, runs, since, now, scrap=0.05):
    rows = []
    for run in runs:
        if run.start < now and run.end >= since and not (run.end == since and run.actual):
            row = Report(run.order, run.operation, run.start, lot=run.lot, part=run.part, machine=run.machine)
            if run.end > now:
                rows.append(replace(row, done=run.items * (now - run.start) // (run.end - run.start)))
            else:
                rows.append(replace(row, finished=run.end, done=rng.choice([None, run.items])))
    last = {(row.order, row.lot): at for at, row in enumerate(rows)}
    for at in last.values():
        if rows[at].finished is not None and rng.random() < scrap:
            rows[at] = replace(rows[at], done=None, scrapped=1)
    return [replace(row, place=f"row {number}") for number, row in enumerate(rows, 2)]


def with_plenty(project):
    """Enough of every material for any rush order."""
    return with_each(project, "materials.*.stock", lambda stock: stock + 10**6)


def live_a_day(rng, project, plan, length, scrap=0.05, models=()):
    """Gives the new project and plan, and the rows that were reported. Rush orders are like the `models`."""
    now = plan.now + length
    rows = reports_until(rng, what_happens(rng, project, plan), plan.now, now, scrap)
    events = [Reports(rows, plan.now, only_reported=True)]
    if rng.random() < 0.3:
        events.append(Breakdown(rng.choice(machine_names(project)), now, now + rng.randint(1, length)))
    if rng.random() < 0.4:
        model = rng.choice(models or project.orders)
        order = Order(name=f"rush {now}", technology=model.technology, quantity=model.quantity, due=now + 2 * length)
        events.append(RushOrder(order))
    later, method = advanced(project, plan, now), rng.choice(["best", "repair", "afresh"])
    try:
        result = replan(project, later, events, method=method)
    except InfeasibleError as error:
        # A delay can keep finished output waiting for longer than it may. The planner does as the message says.
        assert "Raise its longest wait" in error.message
        result = replan(with_each(project, "technologies.*.operations.*.max_wait", lambda _: None), later, events)
    return result.project, result.plan, rows


def assert_true_to_life(project, old, new, rows):
    assert check(project, new).faults == []
    runs, scrapped = {run_key(run): run for run in new.runs}, {(row.order, row.lot) for row in rows if row.scrapped}
    for run in old.runs:
        if has_begun(run, old.now) and run.end <= old.now and (run.order, run.lot) not in scrapped:
            kept = runs[run_key(run)]
            assert (kept.machine, kept.items, kept.start, kept.end) == (run.machine, run.items, run.start, run.end)
    for row in rows:
        if (run := runs.get((row.order, row.lot, row.part, row.operation))) is None:
            assert (row.order, row.lot) in scrapped
        else:
            assert run.actual and (run.machine, run.start) == (row.machine, row.started)
            assert run.end == row.finished if row.finished is not None else run.end > new.now
    reported = {record.key for record in new.records or ()}
    assert all(run_key(run) in reported or run.start >= new.now for run in new.runs)
    made = Counter()
    for run in new.runs:
        made[run.order, run.operation] += run.items
    quantities = {order.name: order.quantity for order in project.orders}
    assert all(items == quantities[order] for (order, _), items in made.items())
