"""Checkpoints of the sweep: the shared state of the plant, saved every so many places of the list.

The state is kept in layers. Layer 0 is the one that the sweep works on. Each checkpoint has two more, one for the kept
solution and one that the trial writes, and accepting a trial makes them change sides.
"""

from kwsp.jit import copy_row, inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.trial import touch
from kwsp.sim.core.state import NEVER, NONE


@inlined
def _layer_of(search: Search, checkpoint: int) -> int:
    """The layer that holds the trial's state: the kept one, up to where the sweep began."""
    is_rewritten = checkpoint > search.progress[0].first_checkpoint
    return 1 + 2 * checkpoint + (search.checkpoints[checkpoint].side ^ is_rewritten)


@inlined
def checkpoint_for(search: Search, place: int) -> int:
    """The last checkpoint at or before a place. One that would fall into a load lies behind that load."""
    parameters = search.parameters[0]
    checkpoint = max(place - parameters.first_free, 0) // parameters.checkpoint_spacing
    while checkpoint > 0 and not 0 <= search.resumptions[_layer_of(search, checkpoint)] <= place:
        checkpoint -= 1
    return checkpoint


@inlined
def save_checkpoint(search: Search, checkpoint: int, place: int) -> None:
    """With NONE for the place, only note that the list ends before this checkpoint."""
    search.resumptions[_layer_of(search, checkpoint)] = place
    if place != NONE:
        copy_state(search, 0, _layer_of(search, checkpoint))


@inlined
def resume_at(search: Search, checkpoint: int) -> int:
    """Restore the state, forget the moves into tanks that were made after it, and return the place to go on from."""
    layer, progress = _layer_of(search, checkpoint), search.progress[0]
    progress.first_checkpoint = min(progress.first_checkpoint, checkpoint)
    copy_state(search, layer, 0)
    for machine in range(len(search.plant.machines) if search.plant.settings[0].tank_count > 0 else 0):
        run = search.last_on[machine]
        while run != NONE:
            placed = search.runs[run]
            if placed.share_count > 0 and not search.nodes[run].has_left:
                touch(search, run)
                placed.stored_at, placed.share_count = NEVER, 0
            run = placed.previous if placed.joins else NONE
    return search.resumptions[layer] if checkpoint > 0 else search.parameters[0].first_free


@jitable
def copy_state(search: Search, source: int, target: int) -> None:
    plant, parameters = search.plant, search.parameters[0]
    machines, stays = len(plant.machines), plant.settings[0].tank_count * parameters.stays_per_tank
    for machine in range(machines):
        search.last_on[target * machines + machine] = search.last_on[source * machines + machine]
    for stay in range(stays):
        copy_row(search.stays, source * stays + stay, search.stays, target * stays + stay)
    copied, profiles = machines + stays, len(plant.resources) + len(plant.materials)
    for index in range(profiles):
        copy_row(search.profiles, source * profiles + index, search.profiles, target * profiles + index)
        profile = search.profiles[target * profiles + index]
        for level in range(profile.first_level, profile.stop_level):
            copy_row(
                search.levels, source * parameters.levels + level, search.levels, target * parameters.levels + level
            )
        copied += profile.stop_level - profile.first_level
    search.progress[0].work += copied // 8
