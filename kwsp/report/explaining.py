"""Why orders are late and what would help, in words and rows, for the command and the card alike."""

from typing import TYPE_CHECKING, Any

from kwsp.explain.causes import Cause, Delay, Share
from kwsp.model.objective import with_objective
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.report.units import deadline_words, instant_words, lateness_words, length_words, objective_amount

if TYPE_CHECKING:
    from kwsp.explain.trials import Advice, Trial

CAUSE_HEADINGS = ("Cause", "Time", "Of the delay")
_WORDS: dict[Cause, str] = {
    "work": "its own work",
    "slow": "work on {} that took longer than usual",
    "machine": "waiting for {}, which was busy",
    "changeover": "changeovers on {}",
    "closed": "{} outside its shifts",
    "down": "downtime of {}",
    "store": "{} blocked by output with nowhere to go",
    "resource": "waiting for {}",
    "material": "waiting for {} to be in stock",
    "order": "waiting for order {}",
    "floor": "not started, although {} was free",
    "plan": "held back by the plan, with {} free",
}


def share_words(share: Share) -> str:
    return _WORDS[share.cause].format(share.subject)


def delay_sentence(delay: Delay, clock: Clock) -> str:
    order, ready = delay.order, f"Order {delay.order.name} is ready at {instant_words(clock, delay.end)}"
    if order.due is None:
        return f"{ready}, and has no due date."
    return f"{ready}, {lateness_words(clock, delay.end - order.due)} for {deadline_words(clock, order.due)}."


def cause_cells(share: Share, clock: Clock) -> tuple[str, ...]:
    return (
        share_words(share),
        length_words(clock, share.waited),
        length_words(clock, share.delay) if share.delay else "",
    )


def trial_headings(advice: "Advice", order: str | None) -> tuple[str, ...]:
    aim = advice.objective.replace("_", " ") if advice.objective.isidentifier() else "objective"
    return "Remedy", f"Saves {aim}", f"{order} late by" if order else "Late by, in all", "Moves"


def trial_cells(trial: "Trial", advice: "Advice") -> tuple[str, ...]:
    project = with_objective(trial.result.project, advice.objective)
    late = length_words(Clock(project), trial.late) if trial.late else "on time"
    saving = "" if trial.remedy is None else objective_amount(project, trial.saving) if trial.saving > 0 else "nothing"
    return (
        trial.remedy.title if trial.remedy else "None; only search",
        saving,
        late,
        f"{len(trial.result.changes.moved):,}",
    )


def baseline_sentence(advice: "Advice", project: Project) -> str:
    if advice.searched_only is None:
        return "No open order is late, so no remedy was tried."
    aimed = with_objective(project, advice.objective)
    before, after = (objective_amount(aimed, x) for x in (advice.planned_value, advice.searched_only.value))
    course = f"stays at {before}" if before == after else f"goes from {before} to {after}"
    none = "No remedy applies to what is left." if advice.searched_only.late else "No remedy is needed."
    remarks = ["Savings are on top of that."] if advice.trials else []
    if advice.untried:
        remarks.append(f"Time ran out with {advice.untried} of the remedies untried.")
    ending = " ".join(remarks) or none
    return f"By search alone, {advice.objective.replace('_', ' ')} {course}. {ending}"


def advice_document(advice: "Advice") -> dict[str, Any]:
    def figures(trial: "Trial") -> dict[str, Any]:
        return {"value": trial.value, "late": trial.late, "moved": len(trial.result.changes.moved)}

    orders = [
        {"order": x.order.name, "due": x.order.due, "end": x.end, "late": x.late}
        | {"causes": [share._asdict() for share in x.shares]}
        | {"chain": [{key: getattr(run, key) for key in ("lot", "part", "operation", "machine")} for run in x.chain]}
        for x in advice.delays
    ]
    remedies = [
        {"kind": x.remedy.kind, "subject": x.remedy.subject, "title": x.remedy.title}
        | {"saving": x.saving, "delay_saved": x.delay_saved, **figures(x)}
        for x in advice.trials
        if x.remedy
    ]
    return {
        "kwsp_explanation": 1,
        "orders": orders,
        "objective": advice.objective,
        "planned": advice.planned_value,
        "without_remedy": figures(advice.searched_only) if advice.searched_only else None,
        "remedies": remedies,
        "untried": advice.untried,
    }
