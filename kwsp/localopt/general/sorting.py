"""Sorting the list, or a draft of it, by the runs' `keys`."""

from kwsp.jit import jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.trial import note_changed_places, put_at


@jitable
def sort_draft(search: Search, first: int, stop: int) -> int:
    """Sort these places of `scratch` by insertion, as drafts are nearly sorted. Return how far the runs went."""
    draft, keys, distance = search.scratch, search.keys, 0
    for source in range(first + 1, stop):
        run, place = draft[source], source
        while place > first and keys[draft[place - 1]] > keys[run]:
            draft[place], place = draft[place - 1], place - 1
        draft[place], distance = run, distance + source - place
    return distance


@jitable
def adopt_draft(search: Search, first: int, stop: int) -> None:
    for place in range(first, stop):
        if search.sequence[place] != search.scratch[place]:
            put_at(search, search.scratch[place], place)
            note_changed_places(search, place, place + 1)
