"""The flags --plan and --now. Re-planning is imported only when they are given."""

from pathlib import Path

from kwsp.errors import InputError
from kwsp.model.plan import Plan
from kwsp.model.project import Project


def plan_of_flags(project: Project, file: str, plan_file: Path | None, now: str | None) -> Plan | None:
    """The plan that --plan and --now ask a command to start from, if they do."""
    if plan_file is None:
        if now is not None:
            raise InputError("--now goes with --plan PLAN.")
        return None
    from kwsp.cli.event_flags import plan_at

    return plan_at(project, file, plan_file, now)
