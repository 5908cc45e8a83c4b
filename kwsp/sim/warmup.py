"""Loads the simulator's kernel."""

from kwsp.model.project import Project
from kwsp.sim.core.loop import simulate_each
from kwsp.sim.simulator import Simulator

KERNELS = (simulate_each,)


def warm_up() -> None:
    Simulator(Project()).load()
