"""What the robustness test can be put to: a control algorithm, a schedule, or an algorithm that goes on from a past."""

from dataclasses import dataclass, replace

from kwsp.checker.check import check
from kwsp.errors import InfeasibleError
from kwsp.model.control import Control
from kwsp.model.plan import has_begun
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.sim.partial_schedule import PartialSchedule, in_happening_order, lots_of, run_key, task_key


@dataclass(frozen=True)
class Continuation:
    """An algorithm with the partial schedules that it is to complete. A later one serves where those before it fail."""

    control: Control
    givens: tuple[PartialSchedule | None, ...] = (None,)

    @classmethod
    def of(cls, control: Control, *givens: PartialSchedule) -> "Continuation":
        """What has begun is made actual, so that no disturbance changes it."""
        return cls(control, tuple(map(_with_certain_past, givens)))

    @property
    def now(self) -> int:
        return self.givens[0].now if self.givens[0] else 0


Subject = Control | Schedule | Continuation


def _with_certain_past(given: PartialSchedule) -> PartialSchedule:
    return replace(given, pinned=[replace(x, actual=True) if has_begun(x, given.now) else x for x in given.pinned])


def continuation_of(project: Project, subject: Subject) -> Continuation:
    if isinstance(subject, Schedule):
        return _following(project, subject)
    return Continuation(subject) if isinstance(subject, Control) else subject


def _following(project: Project, schedule: Schedule) -> Continuation:
    """The floor keeps the machines and the sequences, and starts nothing early.

    Where a delay would deadlock the sequences, it keeps their order only as priorities.
    """
    if faults := check(project, schedule.model_copy(update={"measures": {}})).faults:
        raise InfeasibleError(f"The schedule to test does not fit the project. {faults[0]}")
    runs, now = in_happening_order(schedule.runs), schedule.now or 0
    whole = PartialSchedule(lots_of(project, runs), runs, now=now)
    coming = [run for run in runs if not has_begun(run, now)]
    in_turn = replace(
        whole,
        pinned=[run for run in runs if has_begun(run, now)],
        priorities={task_key(run): float(place) for place, run in enumerate(reversed(coming))},
        earliest={run_key(run): run.start for run in coming},
    )
    return Continuation.of(Control(transfer=schedule.transfer), whole, in_turn)
