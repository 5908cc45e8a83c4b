"""Which projects can be read as sequences of jobs on parallel machines."""

from kwsp.model.project import Project
from kwsp.model.time.calendar import has_calendar

# Each is a sum over jobs and machines that never falls when a job ends later, so no job needs to be held back.
ADDITIVE_MEASURES = ("losses", "tardiness", "flow_time", "late_orders", "idle_time", "changeover_time")


def plant_obstacle(project: Project) -> str | None:
    """The first feature that makes the project more than one stage of machines that work without a break."""
    ordered = {order.technology for order in project.orders}
    groups = set()
    for technology in project.technologies:
        if technology.name in ordered:
            if len(technology.operations) != 1:
                return f'technology "{technology.name}" has {len(technology.operations)} operations, not one'
            groups.add(technology.operations[0].group)
    if has_calendar(project):
        return "the plant works in shifts"
    for group in project.groups:
        for machine in group.machines:
            if machine.downtime and group.name in groups:
                return f'machine "{machine.name}" has downtime'
    return None
