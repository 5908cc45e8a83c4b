"""What re-planning changed, in words and rows, for the command and the card alike."""

from typing import TYPE_CHECKING, Any

from kwsp.checker.visits import label
from kwsp.model.measures import completions
from kwsp.model.objective import Objective
from kwsp.model.plan import Plan, has_begun
from kwsp.model.project import Order
from kwsp.model.time.clock import Clock
from kwsp.replan.changes import CompletionChange, MovedRun, PlanChanges
from kwsp.replan.promise import DateOffer
from kwsp.replan.situation import Replanned
from kwsp.report.text import counted
from kwsp.report.units import instant_words, objective_amount, objective_words

if TYPE_CHECKING:
    from kwsp.replan.rolling import Rolled
    from kwsp.replan.trade_off import CalmOption

CALM_HEADINGS = ("Price of a move", "Runs moved", "To other machines", "Gain", "Objective")
ORDER_HEADINGS = ("Order", "Ready", "Change", "Standing", "Due")
MOVE_HEADINGS = ("Order", "Operation", "Change", "Start", "Machine")
_MOST_NAMED = 8


def progress_line(plan: Plan, clock: Clock) -> str:
    started = [run for run in plan.runs if has_begun(run, plan.now)]
    done = sum(run.end <= plan.now for run in started)
    pins = f", {counted(len(plan.pins), 'pin')}" if plan.pins else ""
    counts = f"{done:,} done, {len(started) - done:,} running, {len(plan.runs) - len(started):,} to come{pins}"
    return f"Now {clock.format_instant(plan.now)}: {counts}."


def summary(result: Replanned) -> list[str]:
    changes, clock = result.changes, Clock(result.project)
    earlier = sum(change.delay < 0 for change in changes.orders)
    lines = [
        f"{counted(len(changes.moved), 'run')} moved ({result.way}); "
        f"{counted(len(changes.delayed), 'order')} later, {earlier:,} earlier.",
        f"Became late: {_names(changes.became_late)}." if changes.became_late else "No order became late.",
    ]
    if changes.broken_pins:
        before, after = changes.broken_pins[0]
        lines.append(
            f"{counted(len(changes.broken_pins), 'pinned run')} could not stay, such as {label(before)}, "
            f"which now ends at {clock.format_instant(after.end)}."
        )
    return lines


def effect_lines(old: Plan, result: Replanned, order: str | None) -> list[str]:
    """What a move by hand would do: to its order, to the objective and to the others."""
    project, clock = result.project, Clock(result.project)
    objective, lines = Objective.parse(project.objective), []
    if order is not None:
        starts = [min(run.start for run in plan.runs if run.order == order) for plan in (old, result.plan)]
        ends = [completions(plan.runs)[order] for plan in (old, result.plan)]
        for what, (before, after) in ((f"Order {order} starts", starts), ("It is ready", ends)):
            change = "as before" if before == after else f"in place of {instant_words(clock, before)}"
            lines.append(f"{what} at {instant_words(clock, after)}, {change}.")
    before_value, after_value = (objective_words(project, objective.value(x.measures)) for x in (old, result.plan))
    course = (
        f"{after_value}, as before" if before_value == after_value else f"{after_value}, in place of {before_value}"
    )
    return [*lines, f"Objective: {course}.", *summary(result), *result.notes]


def roll_line(rolled: "Rolled") -> str:
    start = f"; the project now starts at {Clock(rolled.project).format_instant(0)}" if rolled.shift else ""
    return f"{counted(len(rolled.archived), 'finished order')} archived{start}."


def calm_cells(option: "CalmOption") -> tuple[str, ...]:
    project = option.result.project
    value = Objective.parse(project.objective).value(option.result.plan.measures)
    price = "as it stands" if option.price is None else f"{option.price:,.10g}"
    amounts = objective_amount(project, option.gain), objective_amount(project, value)
    return price, f"{option.moves:,}", f"{option.other_machines:,}", *amounts


def offer_lines(offer: DateOffer, order: Order) -> list[str]:
    changes, clock = offer.result.changes, Clock(offer.result.project)
    ready = f"Ready at {clock.format_instant(offer.ready)}"
    if order.due is not None:
        ready += ", on time" if offer.ready <= order.due else f", {clock.format_duration(offer.ready - order.due)} late"
    if not changes.delayed:
        return [f"{ready}, delaying nobody."]
    late = [each for each in changes.delayed if each.became_late]
    return [
        f"{ready}, delaying {counted(len(changes.delayed), 'order')}: {_names(changes.delayed)}.",
        f"Would become late: {_names(late)}." if late else "None of them would become late.",
    ]


def order_cells(change: CompletionChange, clock: Clock) -> tuple[str, ...]:
    ready = "" if change.after is None else _brief(clock.format_instant(change.after), clock)
    due = "" if change.due is None else _brief(clock.format_deadline(change.due), clock)
    return change.order, ready, _signed(change.delay, clock), _standing(change, clock), due


def move_cells(move: MovedRun, clock: Clock) -> tuple[str, ...]:
    before, after = move
    lot = "" if (after.lot, after.part) == (1, 1) else f" ({after.lot}.{after.part})"
    machine = after.machine if before.machine == after.machine else f"{before.machine} > {after.machine}"
    shift = _signed(after.start - before.start, clock)
    if not shift and after.end != before.end:
        shift = f"end {_signed(after.end - before.end, clock)}"
    return after.order + lot, after.operation, shift, _brief(clock.format_instant(after.start), clock), machine


def _brief(instant: str, clock: Clock) -> str:
    """Tables have no room for the year, where it is the start's."""
    return instant.removeprefix(f"{clock.start.year}-" if clock.start else "")


def _signed(amount: int, clock: Clock) -> str:
    return f"{'+' if amount > 0 else '-'}{clock.format_duration(abs(amount))}" if amount else ""


def _standing(change: CompletionChange, clock: Clock) -> str:
    if change.after is None:
        return "removed"
    if change.lateness:
        state = "new, late" if change.before is None else "NOW LATE" if change.became_late else "late"
        return f"{state} {clock.format_duration(change.lateness)}"
    return "new" if change.before is None else "now on time" if change.was_late else ""


def changes_document(changes: PlanChanges) -> dict[str, Any]:
    def places(moves: list[MovedRun]) -> list[dict[str, Any]]:
        return [
            {key: getattr(move.after, key) for key in ("order", "lot", "part", "operation")}
            | {
                side: {key: getattr(run, key) for key in ("machine", "start", "end")}
                for side, run in move._asdict().items()
            }
            for move in moves
        ]

    return {
        "became_late": [change.order for change in changes.became_late],
        "orders": [change._asdict() for change in changes.orders],
        "moved": places(changes.moved),
        "broken_pins": places(changes.broken_pins),
    }


def _names(changes: list[CompletionChange]) -> str:
    more = f" and {len(changes) - _MOST_NAMED:,} more" if len(changes) > _MOST_NAMED else ""
    return ", ".join(change.order for change in changes[:_MOST_NAMED]) + more
