"""The check for swaps: the moves of one instant must be possible one after another.

The moves form a graph of "only after". Without tanks, they are possible if it has no cycle. A move into a tank
also needs room, and may take the room that a more urgent one needed, so these alone are searched.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from kwsp.checker.stores import capacity, volume
from kwsp.checker.visits import Visit, label
from kwsp.errors import InputError
from kwsp.model.loads import Load
from kwsp.model.plant_index import PlantIndex
from kwsp.model.time.clock import Clock

_MOST_DEAD_ENDS = 200_000
_MOST_NAMED = 6


@dataclass(slots=True, eq=False)
class _Move:
    """A start, a departure from a machine, or the moment when stored output is used up or an oven is empty."""

    visit: Visit
    takes: dict[str, int] | None = None  # room per tank; negative where it gives room back
    unlocks: list["_Move"] = field(default_factory=list)
    waits_for: int = 0

    def only_after(self, other: "_Move | None") -> None:
        if other is not None:
            other.unlocks.append(self)
            self.waits_for += 1


@dataclass(slots=True)
class _Instant:
    """The runs that start, leave their machines or have their output used up at one instant."""

    starting: list[Visit] = field(default_factory=list)
    leaving: list[Visit] = field(default_factory=list)
    used_up: list[Visit] = field(default_factory=list)


def swaps(plant: PlantIndex, visits: list[Visit], clock: Clock) -> Iterator[str]:
    if all(group.store == "unlimited" for group in plant.project.groups):
        return
    instants: defaultdict[int, _Instant] = defaultdict(_Instant)
    for visit in visits:
        instants[visit.run.start].starting.append(visit)
        if not visit.is_handed_over:
            instants[visit.run.leave].leaving.append(visit)
        if visit.tanks:
            instants[visit.taken].used_up.append(visit)
    room = {name: capacity(tank) for name, (_, tank) in plant.tanks.items()}
    for now in sorted(instants):
        instant = instants[now]
        filled: dict[str, int] = {}
        for visit in instant.leaving:
            for tank in visit.tanks:
                filled[tank] = filled.get(tank, 0) + volume(visit, tank)
        # Most instants need no graph: a cycle takes two starts, and else only a lack of room can stop a move.
        may_be_stuck = len(instant.starting) > 1 or (filled and any(room[x] < filled[x] for x in filled))
        if may_be_stuck and (stuck := _stuck(_moves(instant), room)):
            lots = list(dict.fromkeys(label(move.visit.run) for move in stuck))
            named = "; ".join(lots[:_MOST_NAMED]) + ("; and more" if len(lots) > _MOST_NAMED else "")
            yield f"At {clock.format_instant(now)} lots would have to swap places, or find no room in a tank: {named}."
        for tank, amount in filled.items():
            room[tank] -= amount
        for visit in instant.used_up:
            for tank in visit.tanks:
                room[tank] += volume(visit, tank)


def _moves(instant: _Instant) -> list[_Move]:
    def volumes(visit: Visit, sign: int) -> dict[str, int] | None:
        return {tank: sign * volume(visit, tank) for tank in visit.tanks} or None

    starts = {visit: _Move(visit) for visit in instant.starting}
    departures = {visit: _Move(visit, volumes(visit, 1)) for visit in instant.leaving}
    endings = [_Move(visit, volumes(visit, -1)) for visit in instant.used_up]
    emptied: dict[Load, _Move] = {}  # all the runs of a load wait for this one moment
    for visit, start in starts.items():
        for source in visit.inputs:
            start.only_after(starts.get(source))
            start.only_after(departures.get(source) if source.tanks else None)
        if len(visit.load.runs) == 1:
            _after_the_occupants(start, starts, departures)
        else:
            if visit.load not in emptied:
                emptied[visit.load] = _Move(visit)
                _after_the_occupants(emptied[visit.load], starts, departures)
            start.only_after(emptied[visit.load])
    for visit, departure in departures.items():
        departure.only_after(starts.get(visit))
    for ending in endings:
        ending.only_after(departures.get(ending.visit))
        for taker in ending.visit.takers:
            ending.only_after(starts.get(taker))
    return [*starts.values(), *departures.values(), *endings, *emptied.values()]


def _after_the_occupants(move: _Move, starts: dict[Visit, _Move], departures: dict[Visit, _Move]) -> None:
    """The load before must have left the machine. Output that stays there for the new load need not."""
    visit = move.visit
    for occupant in visit.previous:
        if occupant.run.leave == visit.run.start:
            move.only_after(starts.get(occupant))
            move.only_after(departures.get(occupant))
            for taker in occupant.takers if occupant.is_handed_over else ():
                move.only_after(starts.get(taker) if taker.load is not visit.load else None)


def _stuck(moves: list[_Move], room: dict[str, int]) -> list[_Move]:
    """Moves that no order makes possible; none if there is such an order."""
    greedy = _MoveSequence(moves, room)
    while choices := greedy.choices():
        greedy.make(choices[0])
    left = [move for move in moves if move.waits_for or move in greedy.held]
    if not left or not greedy.has_chosen:
        return left
    greedy.take_back(0)
    for component in _independent_components(moves):
        if not _has_order(component, room):
            return component
    return []


class _MoveSequence:
    """A sequence of moves that can be extended and taken back. A move that cannot hinder another is made at once."""

    def __init__(self, moves: list[_Move], room: dict[str, int]) -> None:
        self.room = {tank: room[tank] for move in moves if move.takes for tank in move.takes}
        self.held: dict[_Move, None] = {}  # moves that wait only for their turn to fill a tank
        self.made: list[_Move] = []
        self.has_chosen = False
        self._spread([move for move in moves if not move.waits_for])

    def choices(self) -> list[_Move]:
        """Output that nobody waits for comes last, since it can only take room."""
        fitting = [move for move in self.held if all(self.room[t] >= need for t, need in (move.takes or {}).items())]
        return [move for move in fitting if move.unlocks] or fitting[:1]

    def make(self, move: _Move) -> None:
        self.has_chosen = True
        del self.held[move]
        self._spread(self._apply(move))

    def take_back(self, length: int) -> None:
        while len(self.made) > length:
            move = self.made.pop()
            for later in move.unlocks:
                later.waits_for += 1
                self.held.pop(later, None)
            for tank, amount in (move.takes or {}).items():
                self.room[tank] += amount
            if _fills(move):
                self.held[move] = None

    def _spread(self, unlocked: list[_Move]) -> None:
        while unlocked:
            move = unlocked.pop()
            if _fills(move):
                self.held[move] = None
            else:
                unlocked += self._apply(move)

    def _apply(self, move: _Move) -> list[_Move]:
        self.made.append(move)
        for tank, amount in (move.takes or {}).items():
            self.room[tank] -= amount
        unlocked = []
        for later in move.unlocks:
            later.waits_for -= 1
            if not later.waits_for:
                unlocked.append(later)
        return unlocked


def _fills(move: _Move) -> bool:
    return move.takes is not None and max(move.takes.values()) > 0


def _has_order(moves: list[_Move], room: dict[str, int]) -> bool:
    """Depth-first over the orders of filling, with a stack of its own and a memory of dead ends."""
    attempt = _MoveSequence(moves, room)
    bits = {move: 1 << number for number, move in enumerate(filter(_fills, moves))}
    seen: set[int] = set()
    stack = [(len(attempt.made), 0, attempt.choices())]
    while stack and len(attempt.made) < len(moves):
        length, filled, choices = stack[-1]
        attempt.take_back(length)
        if not choices:
            stack.pop()
            continue
        move = choices.pop()
        if (filled := filled | bits[move]) in seen:
            continue
        seen.add(filled)
        if len(seen) > _MOST_DEAD_ENDS + len(bits):
            raise InputError(f"{label(move.visit.run)}: too many lots compete for tanks at one instant to check them.")
        attempt.make(move)
        if _costs_no_room(attempt.made[length:]):
            choices.clear()  # No other choice can do better.
        stack.append((len(attempt.made), filled, attempt.choices()))
    return len(attempt.made) == len(moves)


def _costs_no_room(moves: list[_Move]) -> bool:
    taken: Counter[str] = Counter()
    for move in moves:
        taken.update(move.takes or {})
    return all(amount <= 0 for amount in taken.values())


def _independent_components(moves: list[_Move]) -> Iterator[list[_Move]]:
    """Sets of moves that share neither an "only after" nor a tank, so that each is searched alone."""
    neighbours: defaultdict[_Move | str, list[_Move | str]] = defaultdict(list)
    for move in moves:
        others: list[_Move | str] = [*move.unlocks, *(move.takes or ())]
        for other in others:
            neighbours[move].append(other)
            neighbours[other].append(move)
    for first in moves:
        if first in neighbours:
            component = []
            frontier: list[tuple[_Move | str, list[_Move | str]]] = [(first, neighbours.pop(first))]
            while frontier:
                node, around = frontier.pop()
                component.append(node)
                frontier += [(other, neighbours.pop(other)) for other in around if other in neighbours]
            yield [node for node in component if isinstance(node, _Move)]
