"""The robustness test of an adopted plan, and of control algorithms that would take over from its now."""

from collections.abc import Mapping

from kwsp.model.control import Control
from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.replan.from_now import repaired
from kwsp.replan.situation import Situation
from kwsp.tuning.subjects import Continuation, Subject


def subjects_from_now(project: Project, plan: Plan, named: Mapping[str, Control | Schedule]) -> dict[str, Subject]:
    """What `assess` takes. Each algorithm goes on from the plan's past and pins, and the plan is repaired first."""
    current = repaired(project, plan)

    def subject(each: Control | Schedule) -> Subject:
        if not isinstance(each, Control):
            return current if each is plan else each
        situation = Situation(project, current, each, None)
        situation.free_lots()
        return Continuation.of(situation.usable_control(), situation.continuations(current.now).base)

    return {name: subject(each) for name, each in named.items()}
