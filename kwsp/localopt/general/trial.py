"""A trial: changes to the kept solution that are then either accepted or taken back."""

from kwsp.jit import Ints, Table, copy_row, inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.timing.rows import TankShare
from kwsp.sim.core.state import NONE

TRIAL, KEPT = range(2)


@inlined
def touch(search: Search, run: int) -> None:
    """Note that the trial changes this run."""
    progress = search.progress[0]
    if search.touched_in[run] != progress.trial:
        search.touched_in[run] = progress.trial
        search.touched[progress.touched_count] = run
        progress.touched_count += 1


@inlined
def note_changed_places(search: Search, first: int, stop: int) -> None:
    progress = search.progress[0]
    progress.first_changed = min(progress.first_changed, first)
    progress.stop_changed = max(progress.stop_changed, stop)


@inlined
def put_at(search: Search, run: int, place: int) -> None:
    search.sequence[place] = run
    search.position[run] = place


@inlined
def new_stamp(search: Search) -> int:
    """A number that no entry of `marks` holds yet."""
    search.progress[0].stamp += 1
    return search.progress[0].stamp


@inlined
def anchor_of(search: Search, machine: int) -> int:
    return len(search.sequence) + machine


@inlined
def is_anchor(search: Search, run: int) -> bool:
    return run >= len(search.sequence)


@inlined
def is_last_part(search: Search, run: int) -> bool:
    return search.nodes[run].is_last_slot or search.runs[run + 1].items == 0


@inlined
def last_part_of(search: Search, run: int) -> int:
    while not is_last_part(search, run):
        run += 1
    return run


@inlined
def is_movable(search: Search, run: int) -> bool:
    """Whether this is a run that holds items and has not begun."""
    if is_anchor(search, run):
        return False
    return search.position[run] >= search.parameters[0].first_free and search.runs[run].items > 0


@jitable
def accept(search: Search) -> None:
    """Make the trial the kept solution."""
    progress, parameters = search.progress[0], search.parameters[0]
    for index in range(progress.touched_count):
        run = search.touched[index]
        copy_row(search.runs, run, search.kept_runs, run)
        node = search.nodes[run]
        search.kept_order_ends[node.order] = search.order_ends[node.order]
        search.kept_order_guides[node.order] = search.order_guides[node.order]
        if parameters.sweeps:
            _copy_extras(search, run, search.shares, search.kept_shares, search.served, search.kept_served)
    for place in range(progress.first_changed, progress.stop_changed):
        search.kept_sequence[place] = search.sequence[place]
    for checkpoint in range(progress.first_checkpoint + 1, len(search.checkpoints)):
        search.checkpoints[checkpoint].side ^= 1
    copy_row(search.totals, TRIAL, search.totals, KEPT)
    progress.is_priced = False
    _begin_next_trial(search)


@jitable
def take_back(search: Search) -> None:
    """Make the trial equal to the kept solution again."""
    progress = search.progress[0]
    for index in range(progress.touched_count):
        run = search.touched[index]
        copy_row(search.kept_runs, run, search.runs, run)
        node = search.nodes[run]
        search.order_ends[node.order] = search.kept_order_ends[node.order]
        search.order_guides[node.order] = search.kept_order_guides[node.order]
        if search.parameters[0].sweeps:
            _copy_extras(search, run, search.kept_shares, search.shares, search.kept_served, search.served)
    for place in range(progress.first_changed, progress.stop_changed):
        put_at(search, search.kept_sequence[place], place)
    copy_row(search.totals, KEPT, search.totals, TRIAL)
    _begin_next_trial(search)


@inlined
def _copy_extras(
    search: Search, run: int, shares: Table[TankShare], to_shares: Table[TankShare], served: Ints, to_served: Ints
) -> None:
    node = search.nodes[run]
    for share in range(node.first_share, node.first_share + search.runs[run].share_count):
        copy_row(shares, share, to_shares, share)
    for slot in range(node.first_served, node.first_served + node.need_count):
        to_served[slot] = served[slot]


@inlined
def _begin_next_trial(search: Search) -> None:
    progress = search.progress[0]
    progress.trial, progress.first_checkpoint, progress.keeps_pushes = (
        progress.trial + 1,
        len(search.checkpoints),
        False,
    )
    progress.touched_count = progress.lifted_count = progress.stop_changed = 0
    progress.first_changed, progress.last_dirty = len(search.sequence), NONE
