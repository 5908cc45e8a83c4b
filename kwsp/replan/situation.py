"""Apply the events, try several ways to go on, and keep the best one that the checker accepts."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Literal

from kwsp.checker.check import check
from kwsp.checker.visits import label
from kwsp.errors import InfeasibleError, InputError, KwspError
from kwsp.localopt.fixed import fixed_runs
from kwsp.model.control import Control
from kwsp.model.measures import completions
from kwsp.model.objective import Objective
from kwsp.model.plan import Plan, has_begun
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.model.time.clock import Clock
from kwsp.model.validation import validate
from kwsp.replan.carry_over import all_lots, carried_over, with_small_lots_allowed
from kwsp.replan.changes import PlanChanges, changes_between
from kwsp.replan.continuations import BEGUN_FIRST, Continuations
from kwsp.replan.events import (
    Breakdown,
    Event,
    LateFinish,
    RushOrder,
    as_breakdown,
    with_breakdown,
    with_cancellation,
    with_order,
)
from kwsp.replan.forecast import forecast_again
from kwsp.replan.progress.recorded import PastDoesNotFitError, Recorded
from kwsp.replan.progress.recording import possible_pasts
from kwsp.replan.progress.report import ReportError, Reports
from kwsp.search.progress import Monitor, Progress
from kwsp.sim.partial_schedule import PartialSchedule, run_key
from kwsp.sim.simulate import follow

Method = Literal["best", "repair", "afresh"]


@dataclass(frozen=True)
class Replanned:
    """A new plan, with the project as the events changed it. `way` says in words how the plan was found."""

    project: Project
    plan: Plan
    changes: PlanChanges
    way: str
    notes: tuple[str, ...] = ()  # on what was assumed in reading reports


class Situation:
    """The project and the plan as the events so far have left them."""

    def __init__(self, project: Project, plan: Plan, control: Control | None, monitor: Monitor | None) -> None:
        self.project, self.plan, self.monitor = project, plan, monitor or Monitor()
        self.control = (control or Control()).model_copy(update={"transfer": plan.transfer})
        self.runs = forecast_again(project, project, carried_over(project, plan.runs, plan.now), plan.now)
        self.notes: list[str] = []
        self._recorded: Recorded | None = None
        self.rush: list[str] = []

    def free_lots(self) -> None:
        """Let the control algorithm cut afresh all the lots that have neither begun nor been pinned."""
        kept = {(run.order, run.lot) for run in fixed_runs(self.plan.model_copy(update={"runs": self.runs}))}
        self.runs = [run for run in self.runs if (run.order, run.lot) in kept]

    def apply(self, event: Event) -> None:
        now = self.plan.now
        if isinstance(event, Reports):
            self._record(event)
        elif isinstance(event, Breakdown):
            self._stop(event, min(event.begin, now))
        elif isinstance(event, LateFinish):
            run = next((run for run in self.runs if run_key(run) == run_key(event.run)), None)
            if run is None or not has_begun(run, now):
                raise InputError(f"{label(event.run)} has not started, so it cannot finish late.")
            if run.actual and run.end <= self._reported_until:
                raise InputError(f"{label(run)} is finished by the reports. Correct that with another report.")
            stop = as_breakdown(self.project, event, run)
            self._stop(stop, min(stop.begin + 1, now))
        elif isinstance(event, RushOrder):
            self.project = with_order(self.project, event.order, now)
            self.rush.append(event.order.name)
        else:
            self.project, self.runs = with_cancellation(self.project, event.order, self.runs, now)

    def best(self, method: Method) -> Replanned:
        """Pins count first, then the rush orders, and then whatever the method asks for."""
        objective = Objective.parse(self.project.objective)

        def rank(option: Replanned) -> tuple[float, ...]:
            cost, moved = objective.cost(option.plan.measures), len(option.changes.moved)
            by_method = (moved, cost) if method == "repair" else (cost, moved)
            return len(option.changes.broken_pins), self._rush_delay(option), *by_method

        options = []
        for option in self.options(method, self.plan.now):
            options.append(option)
            if self.monitor.stopped:
                break
            if method == "afresh" and len(options) == 1 and not option.changes.broken_pins:
                break
        if options[0].way == BEGUN_FIRST:  # It leaves the plant idle for long, but its order of work is feasible.
            self.runs = options[0].plan.runs
            return min(
                self.options("best", self.plan.now), key=lambda x: (rank(x)[:2], objective.cost(x.plan.measures))
            )
        return min(options, key=rank)

    def usable_control(self) -> Control:
        names = {order.name for order in self.project.orders}
        corrections = {name: each for name, each in self.control.corrections.items() if name in names}
        return self.control.model_copy(update={"corrections": corrections})

    def _terms(self) -> Plan:
        """The plan without the pins and records of orders that are gone."""
        names = {order.name for order in self.project.orders}
        pins = [pin for pin in self.plan.pins if pin.order in names]
        records = [record for record in self.plan.records or () if record.order in names]
        return self.plan.model_copy(update={"pins": pins, "records": records or None})

    def continuations(self, since: int) -> Continuations:
        terms = self._terms()
        lots = all_lots(self.project, self.runs, self.usable_control(), terms.now, terms.records or ())
        return Continuations(self.project, self.runs, lots, since, terms.pins, self.rush)

    def options(self, method: Method, since: int) -> Iterator[Replanned]:
        """The feasible plans that keep what starts before `since`. If there is none, the first failure is raised."""
        project, plan = self.project, self.plan
        validate(project)
        terms, control, continuations = self._terms(), self.usable_control(), self.continuations(since)
        in_turn = Control(transfer=plan.transfer)
        afresh = [(way, given, control) for way, given in continuations.afresh()]
        by_plan = [
            *continuations.repairs(),
            *self._rush_first(continuations),
            *(continuations.rearrangements() if method != "repair" else ()),
        ]
        following = [(way, given, in_turn) for way, given in by_plan]
        wanted = {"best": following + afresh, "repair": following, "afresh": afresh + following}[method]
        last_resorts = chain(
            afresh if method == "repair" and since == plan.now else [],
            (
                (*each, in_turn)
                for each in chain(continuations.held_outputs(), continuations.standstills(), continuations.clearances())
            ),
        )
        failures: list[KwspError] = []
        for number, (way, given, rules) in enumerate(chain(wanted, last_resorts)):
            if number >= len(wanted) and len(failures) < number:
                return
            self.monitor.report(Progress(way, evaluations=number, fraction=min(number / len(wanted), 1)))
            try:
                schedule = with_past_restored(project, follow(project, given, rules), continuations.past, since)
            except (InfeasibleError, PastDoesNotFitError) as error:
                failures.append(error)
                continue
            changes = changes_between(project, plan.runs, schedule.runs, terms.pins, plan.now)
            yield Replanned(project, terms.continued_by(schedule), changes, way, tuple(self.notes))
        if len(failures) > number:
            raise self._recorded.explained(failures[0]) if self._recorded else failures[0]

    def _record(self, reports: Reports) -> None:
        unplanned = {order.name for order in self.project.orders} - {run.order for run in self.runs}
        if any(row.order in unplanned for row in reports.rows):
            self.runs = next(self.options("repair", self.plan.now)).plan.runs
        pasts = possible_pasts(self.project, self.plan.model_copy(update={"runs": self.runs}), reports)
        first, notes = next(pasts), self.notes
        # What was filled in for the missing rows may be a deadlock that the floor never was in.
        for past in chain([first], pasts) if first.unreported else ():
            self._take(past, notes)
            with suppress(InfeasibleError, PastDoesNotFitError, ReportError):
                next(self.options("repair", self.plan.now))
                return
        self._take(first, notes)

    def _take(self, found: Recorded, earlier_notes: list[str]) -> None:
        self.project, self.runs, notes = with_small_lots_allowed(found.project, found.runs, self.plan.now)
        self.plan = self.plan.model_copy(update={"records": found.records})
        self.notes, self._recorded = [*earlier_notes, *found.notes, *notes], found

    @property
    def _reported_until(self) -> int:
        """Up to when the floor has said what happened. No event changes that any more."""
        instants = [record.as_of for record in self.plan.records or ()] + [run.start for run in self.runs if run.actual]
        return min(max(instants, default=0), self.plan.now)

    def _stop(self, breakdown: Breakdown, since: int) -> None:
        """Since a stop that began before now, the floor is taken to have followed the plan as closely as it could."""
        known, before = self._reported_until, self.project
        since = max(since, known)
        hit = {
            (run.machine, run.start)
            for run in self.runs
            if run.machine == breakdown.machine and breakdown.begin < min(run.end, known) and run.start < known
        }
        self.runs = [replace(run, actual=True) if (run.machine, run.start) in hit else run for run in self.runs]
        self.project = with_breakdown(before, breakdown, [run for run in self.runs if run.start < since])
        self.runs = forecast_again(before, self.project, self.runs, max(known, min(breakdown.begin, self.plan.now)))
        if since < self.plan.now:
            self.runs = next(self.options("repair", since)).plan.runs

    def _rush_first(self, continuations: Continuations) -> Iterator[tuple[str, PartialSchedule]]:
        """Priority alone would let a long run start just before a rush order arrives, so its machines are reserved."""
        if self.rush:
            with suppress(InfeasibleError):
                alone = follow(self.project, continuations.rush_alone(), Control(transfer=self.plan.transfer))
                reserved = [run for run in alone.runs if run.order in self.rush]
                yield "machines reserved for the rush", continuations.around(reserved)

    def _rush_delay(self, option: Replanned) -> int:
        """A rush order with a due date need only meet it; one without is wanted at once."""
        ends = completions(run for run in option.plan.runs if run.order in self.rush)
        return sum(max(0, ends[each.name] - (each.due or 0)) for each in self.project.orders if each.name in ends)


def with_past_restored(project: Project, schedule: Schedule, past: Collection[Run], now: int) -> Schedule:
    """The schedule with the past's own records in it, once it has come out as it was and passed the checker."""
    runs = {run_key(run): run for run in schedule.runs}
    for run in past:
        again = runs[run_key(run)]
        if again.start != run.start or (run.end < now and again.end != run.end):
            when = Clock(project).format_instant
            raise PastDoesNotFitError(
                f"The plan does not fit the project: {label(run)} cannot have run from {when(run.start)} to "
                f"{when(run.end)}. Use the project that was saved with this plan, or undo the edit.",
                run,
            )
        again.ready, again.waited_for = run.ready, run.waited_for
        if again.leave == run.leave < now:
            again.tanks = run.tanks  # The simulator leaves out a tank that was only passed through.
    if faults := check(project, schedule.model_copy(update={"now": now})).faults:
        raise InfeasibleError(f"No plan was found that keeps every rule. {faults[0]}")
    return schedule
