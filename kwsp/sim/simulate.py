"""One simulation, from a project to its schedule."""

from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.sim.partial_schedule import PartialSchedule
from kwsp.sim.simulator import Simulator


def simulate(project: Project, control: Control | None = None) -> Schedule:
    """Run a control algorithm; by default `fifo`, with lots as large as allowed.

    Raises InputError for a project or an algorithm that cannot be used, and InfeasibleError if no schedule results.
    """
    simulator = Simulator(project, control, engine="auto")
    simulator.run()
    return simulator.schedule()


def follow(project: Project, partial_schedule: PartialSchedule, control: Control | None = None) -> Schedule:
    """Complete a partial schedule. The control gives the priorities and the transfer mode, and decides no lots."""
    simulator = Simulator(project, control, partial_schedule, engine="auto")
    simulator.run()
    return simulator.schedule()
