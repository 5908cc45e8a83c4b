"""The choice between the simulator's two kernels."""

from kwsp.jit import Floats, Floats2D, Ints, Kernel
from kwsp.model.project import Project
from kwsp.sim.core.loop import simulate_each, simulate_each_in_full
from kwsp.sim.core.state import Sim


def kernel_for(project: Project) -> Kernel[[Sim, Ints, Floats2D, Floats], None]:
    """The lean kernel, which is quicker to compile and to run, unless the project may need what it leaves out."""
    needs_more = (
        project.resources
        or project.materials
        or any(group.load_capacity_of(machine) for group in project.groups for machine in group.machines)
        or any(order.after for order in project.orders)
        or any(step.min_wait or step.max_wait is not None for each in project.technologies for step in each.operations)
    )
    return simulate_each_in_full if needs_more else simulate_each
