"""Where the output of the past has waited. Reports do not say, so it is worked out."""

from collections import defaultdict
from typing import NamedTuple

from kwsp.checker.visits import label
from kwsp.model.limits import END_OF_TIME
from kwsp.model.schedule import Run
from kwsp.model.usage import TOLERANCE
from kwsp.replan.progress.floor import ConflictError, Floor
from kwsp.sim.partial_schedule import run_key


class _Output(NamedTuple):
    """A finished run's output behind a limited store. END_OF_TIME stands for what has not happened."""

    run: Run
    taken: int
    following: Run | None  # on its machine

    @property
    def latest(self) -> int:
        """When it must be off its machine."""
        return min(self.taken, self.following.start if self.following else END_OF_TIME)


class _Stay(NamedTuple):
    begin: int
    end: int
    volume: float
    family: str


def settle_output(floor: Floor) -> None:
    """Give each begun run its `leave` and its tanks, and let no changeover begin before its machine was empty."""
    lines, outputs = list(floor.loads(floor.begun_runs())), []
    for line in lines:
        for load, following in zip(line, [*line[1:], None], strict=True):
            for run in load:
                takers = floor.takers(run)
                if not takers or floor.plant.machines[run.machine].group.store == "unlimited":
                    run.leave, run.tanks = run.end, None
                    continue
                taken = max(each.start if floor.has_begun(each) else END_OF_TIME for each in takers)
                outputs.append(_Output(run, taken, following[0] if following else None))
    outputs.sort(key=lambda output: output.latest)
    try:
        places = _Tanks(floor).places(outputs, END_OF_TIME)
    except ConflictError as conflict:
        places = _Tanks(floor).places(outputs, conflict.runs[-1].end)
    for (run, _, _), (leave, tanks) in zip(outputs, places, strict=True):
        run.leave, run.tanks = leave, tanks
    for line in lines:
        empty = 0
        for load in line:
            begin = min(max(empty, *(run.changeover_start for run in load)), load[0].start)
            pauses = max((run.pauses for run in load), key=lambda each: len(each or ()))
            for run in load:
                run.changeover_start, run.pauses = begin, pauses
            empty = max(run.leave for run in load)


Place = tuple[int, dict[str, int] | None]


class _Tanks:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._stays: defaultdict[str, list[_Stay]] = defaultdict(list)

    def places(self, outputs: list[_Output], doubted_from: int) -> list[Place]:
        """The plan's use of the tanks stands where it can, for output that was taken by `doubted_from`."""
        found = [self._as_planned(each) if each.taken <= doubted_from else None for each in outputs]
        for at, output in enumerate(outputs):
            if found[at] is None and output.latest < output.taken:
                found[at] = self._needed(output)
        return [place or self._on_its_machine(output) for place, output in zip(found, outputs, strict=True)]

    def _as_planned(self, output: _Output) -> Place | None:
        run = output.run
        if not run.tanks and run.leave == output.taken == output.latest and run_key(run) in self._floor.planned:
            return run.leave, None
        if not run.tanks or not run.end <= run.leave <= min(output.latest, self._floor.now - 1):
            return None
        if any(self._room(output, name, run.leave) < items for name, items in run.tanks.items()):
            return None
        return self._stored(output, run.leave, run.tanks)

    def _needed(self, output: _Output) -> Place:
        run, following = output.run, output.following
        assert following is not None
        for leave in (min(max(run.end, following.changeover_start), output.latest), output.latest):
            if tanks := self._shares(output, leave):
                return self._stored(output, leave, tanks)
        takers = " and ".join(each.operation for each in self._floor.takers(run))
        raise ConflictError(
            f"{label(following)} cannot have started at {self._floor.when(following.start)}: the output of "
            f"{run.order} (lot {run.lot}) had nowhere to go. Report when {takers} of {run.order} started.",
            following,
            run,
        )

    def _on_its_machine(self, output: _Output) -> Place:
        run = output.run
        if output.taken == END_OF_TIME:
            return max(run.leave, run.end, self._floor.now), run.tanks  # the simulator decides
        # Two lots that change places at one instant can do so only through a tank.
        is_tight = output.following is not None and output.following.start == output.taken > run.end
        if is_tight and (tanks := self._shares(output, output.taken - 1)):
            return self._stored(output, output.taken - 1, tanks)
        return output.taken, None

    def _shares(self, output: _Output, leave: int) -> dict[str, int] | None:
        """Tanks that were free already come first, so that no move depends on another of the same instant."""
        tanks = self._floor.plant.machines[output.run.machine].group.named_tanks()
        for since in (leave - 1, leave):
            for fed in dict.fromkeys([None, *(tank.feeds for _, tank in tanks)]):
                shares, left = {}, output.run.items
                for name, tank in tanks:
                    if tank.feeds in (None, fed) and (items := min(left, self._room(output, name, since))):
                        shares[name], left = items, left - items
                if not left:
                    return shares
        return None

    def _room(self, output: _Output, name: str, leave: int) -> int:
        """How many of the run's items the tank can hold until they are taken."""
        floor, run = self._floor, output.run
        tank, step = floor.plant.tanks[name][1], floor.plant.step(run)
        if tank.feeds and not all(self._may_go_to(taker, tank.feeds) for taker in floor.takers(run)):
            return 0
        stays = [each for each in self._stays[name] if each.begin < output.taken and leave < each.end]
        if tank.one_family and any(each.family != step.family for each in stays):
            return 0
        instants = {max(each.begin, leave) for each in stays}
        level = max((sum(x.volume for x in stays if x.begin <= time < x.end) for time in instants), default=0)
        for passing in (each for each in stays if each.begin == each.end):  # It needs its room for that instant.
            level = max(level, passing.volume + sum(x.volume for x in stays if x.begin < passing.begin < x.end))
        volume = step.operation.volume
        return max(int((tank.capacity * (1 + TOLERANCE) - level) / volume), 0) if volume else run.items

    def _may_go_to(self, run: Run, machine: str) -> bool:
        floor, operation = self._floor, self._floor.plant.step(run).operation
        if any(map(floor.has_begun, floor.parts_of(run))):
            return run.machine == machine
        return floor.plant.machines[machine].group.name == operation.group and operation.time_on(machine) is not None

    def _stored(self, output: _Output, leave: int, tanks: dict[str, int]) -> Place:
        step = self._floor.plant.step(output.run)
        for name, items in tanks.items():
            self._stays[name].append(_Stay(leave, output.taken, items * step.operation.volume, step.family))
        return leave, tanks
