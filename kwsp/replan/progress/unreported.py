"""The runs that no row names: some must have happened, some may have, and the rest have not begun."""

from collections import defaultdict
from itertools import pairwise

from kwsp.checker.visits import label
from kwsp.model.schedule import Run
from kwsp.model.time.spans import Span
from kwsp.replan.progress.floor import ConflictError, Floor
from kwsp.sim.partial_schedule import RunKey, in_happening_order, run_key

Lines = defaultdict[str, list[Run]]


def follow_reported_loads(floor: Floor) -> None:
    """What was planned for one oven load with a reported run went in and came out with it."""
    moved = {
        (old.machine, old.start): run
        for key in floor.sources
        if (run := floor.runs.get(key)) and (old := floor.planned.get(key))
        if floor.is_oven(old.machine) and old.machine == run.machine
    }
    for run in floor.begun_runs() if moved else ():
        if not floor.is_firm(run) and (mate := moved.get((run.machine, run.start))):
            run.changeover_start, run.start, run.end = mate.changeover_start, mate.start, mate.end


def place_implied(floor: Floor) -> None:
    """Whatever a reported run needed has happened before it, as near to its planned time as there is room."""
    pending = [floor.runs[key] for key in floor.runs if key in floor.firm or key in floor.implied]
    while pending:
        run = pending.pop()
        for needed in filter(None, (*floor.inputs(run), floor.part(run, -1))):
            if (key := run_key(needed)) not in floor.firm and key not in floor.implied:
                floor.implied.add(key)
                pending.append(needed)
    implied = [run for key, run in floor.runs.items() if key in floor.implied]
    lines = _lines(floor, floor.firm | (floor.implied - floor.waiting))
    moved = []
    for run in sorted(implied, key=lambda run: (-len(floor.upstream(run)), -run.part)):
        if not floor.has_begun(run):
            lines[run.machine].append(run)
        if _make_fit(floor, run, lines[run.machine]):
            moved.append(run)
        floor.waiting.discard(run_key(run))
    if moved:
        more = f" and {len(moved) - 1:,} more" if len(moved) > 1 else ""
        floor.notes.append(f"Taken as finished, since what follows has started: {label(moved[0])}{more}.")


def _lines(floor: Floor, keys: set[RunKey]) -> Lines:
    lines: Lines = defaultdict(list)
    for key, run in floor.runs.items():
        if key in keys:
            lines[run.machine].append(run)
    return lines


def _make_fit(floor: Floor, run: Run, line: list[Run]) -> bool:
    """Says whether the run had to be moved."""
    later = floor.part(run, 1)
    is_oven = floor.is_oven(run.machine)
    deadlines = [each.start for each in floor.takers(run) if floor.has_begun(each)]
    deadlines += [later.end if is_oven else later.start] if later and floor.has_begun(later) else []
    opens = floor.plant.machines[run.machine].machine.available_from
    earliest = max([opens, *(each.end for each in floor.upstream(run) if floor.is_firm(each))])
    others = [each for each in line if each is not run and floor.has_begun(each)]
    is_in_time = floor.has_begun(run) and earliest <= run.start and run.end <= min(deadlines, default=run.end)
    if is_in_time and not any(overlap(floor, run, each) for each in others):
        return False
    gaps = _gaps([(each.start, each.end) for each in others], earliest, min([floor.now, *deadlines]), is_oven)
    if not gaps:
        raise floor.refusal(f"{label(run)} must have come before, but had no time to. Report it too.", run)
    begin, end = max(gaps, key=lambda gap: (min(gap[1], run.end) - max(gap[0], run.start), gap))
    run.start, run.end = (min(max(time, begin), end) for time in (run.start, run.end))
    run.changeover_start, run.pauses = run.start, None
    return True


def _gaps(busy: list[Span], begin: int, end: int, is_oven: bool) -> list[Span]:
    """The free spans between two instants, also those of no length. In an oven, no two loads share a start."""
    edges = [(begin, begin), *sorted(busy), (end, end)]
    gaps, free = [], begin
    for (start, stop), (following, _) in pairwise(edges):
        free = max(free, stop + (is_oven and start == stop and (start, stop) in busy))
        last = min(following - (is_oven and any(each[0] == following for each in busy)), end)
        if free <= last:
            gaps.append((free, last))
    return gaps


def overlap(floor: Floor, run: Run, other: Run) -> bool:
    if run.start == other.start and floor.is_oven(run.machine):
        return run.end != other.end or floor.plant.step(run).family != floor.plant.step(other).family
    return run.start < other.end and other.start < run.end


def drop_contradicted(floor: Floor, given_up: set[RunKey]) -> None:
    """An assumed run that the reports rule out has not begun, and nor have those behind it on its machine."""
    lines, stopped = _lines(floor, floor.firm | floor.implied), set[tuple[str, int]]()
    assumed = in_happening_order(filter(floor.is_assumed, floor.runs.values()))
    has_changed = True
    while has_changed:
        has_changed = False
        for run in filter(floor.has_begun, assumed):
            is_behind = any(machine == run.machine and start < run.start for machine, start in stopped)
            if is_behind or run_key(run) in given_up or not _could_have_run(floor, run, lines[run.machine]):
                floor.waiting.add(run_key(run))
                stopped.add((run.machine, run.start))
                has_changed = True


def _could_have_run(floor: Floor, run: Run, line: list[Run]) -> bool:
    previous = floor.part(run, -1)
    if previous and not (floor.has_begun(previous) and previous.start <= run.start):
        return False
    for each in floor.inputs(run):
        if not floor.has_begun(each) or each.end + floor.plant.step(each).operation.min_wait > run.start:
            return False
    if not all(is_complete(floor, name, run.start) for name in floor.plant.orders[run.order].after):
        return False
    return run.start < floor.now and not any(overlap(floor, run, each) for each in line)


def is_complete(floor: Floor, order: str, instant: int) -> bool:
    runs = [run for lot in floor.lots[order].values() for run in lot]
    items = floor.plant.orders[order].quantity * len(floor.plant.routes[order])
    return sum(run.items for run in runs if floor.has_begun(run) and run.end <= instant) == items


def require_lots_together(floor: Floor) -> None:
    """No other lot comes between the parts of a lot, except in an oven."""
    for line in floor.loads(floor.begun_runs()):
        for (run, *_), (following, *_) in pairwise([] if floor.is_oven(line[0][0].machine) else line):
            if (part := floor.part(run, 1)) is not None and part is not following:
                cause = f"{label(following)} cannot have come before part {part.part} of {run.order} (lot {run.lot})."
                raise ConflictError(f"{cause} Report that part too.", following, run, part)


def require_fresh_output(floor: Floor) -> None:
    for run in floor.begun_runs():
        limit = floor.plant.step(run).operation.max_wait
        for taker in floor.takers(run) if limit is not None and run.end + limit < floor.now else ():
            if not floor.has_begun(taker):
                raise ConflictError(
                    f"the output of {label(run)} could wait only until {floor.when(run.end + (limit or 0))}. "
                    f"Report when {taker.operation} started, or the items as scrapped.",
                    run,
                )
