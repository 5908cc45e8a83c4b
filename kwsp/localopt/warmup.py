"""Loads the kernels of stage two."""

from kwsp.localopt.general import search as decoded
from kwsp.localopt.job_shop import search as graph
from kwsp.localopt.parallel_machines import search as sequences


def warm_up() -> None:
    for method in (decoded, graph, sequences):
        method.warm_up()
