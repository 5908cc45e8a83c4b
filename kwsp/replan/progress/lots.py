"""What reports do to lots. A lot has one size all along its route, so it shrinks in its past runs too."""

from dataclasses import replace

from kwsp.model.schedule import Run
from kwsp.replan.progress.floor import Floor
from kwsp.sim.partial_schedule import run_key


def shrink(floor: Floor, order: str, lot: int, items: int) -> None:
    """Take scrap off the end of a lot. The order then lacks those items, so a new lot is planned for them."""
    if not items:
        return
    runs = floor.lots[order][lot]
    floor.notes.append(f"{items:,} scrapped of order {order} (lot {lot}) will be made again.")
    for part in sorted({run.part for run in runs}, reverse=True):
        own = [run for run in runs if run.part == part]
        lost = min(items, own[0].items)
        items -= lost
        for run in own if lost else ():
            if run.items == lost:
                floor.remove(run)
            else:
                _resize(run, run.items - lost)


def _resize(run: Run, items: int) -> None:
    """The last tanks give up the items that are gone."""
    tanks, room = {}, items
    for name, share in (run.tanks or {}).items():
        if room:
            tanks[name] = min(share, room)
            room -= tanks[name]
    run.items, run.tanks = items, tanks or None


def split_off(floor: Floor, run: Run, items: int) -> None:
    """The items that a finished run has left undone become a lot that waits for that operation."""
    numbers = [*floor.lots[run.order], *(record.lot for record in floor.records.values() if record.order == run.order)]
    number, lot = max(numbers) + 1, list(floor.lot_of(run))
    finished = [each for each in lot if each is not run and floor.is_firm(each) and each.end <= floor.now]
    beside = [each for each in finished if run not in floor.upstream(each)]
    passed = {each.operation for done in (run, *beside) for each in (*floor.upstream(done), *beside)}
    for each in lot:
        rest = replace(each, lot=number, items=items, tanks=None, actual=False, ready=None, waited_for=None)
        _resize(each, each.items - items)
        if each.operation not in passed:
            rest.changeover_start = rest.start = max(each.start, floor.now)
            rest.end = rest.leave = max(each.end, floor.now)
        elif not floor.is_oven(each.machine):
            # All the time that the operation took stays with the lot that was reported.
            rest.changeover_start = rest.start = rest.leave = each.end
        floor.add(rest)
        (floor.implied if each.operation in passed else floor.waiting).add(run_key(rest))
    floor.notes.append(f"{items:,} of order {run.order} still wait for {run.operation}, now as lot {number}.")
