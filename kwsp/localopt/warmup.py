"""Loads the kernels of stage two."""

from kwsp.localopt.decoded import search as decoded
from kwsp.localopt.graph import search as graph
from kwsp.localopt.sequences import search as sequences


def warm_up() -> None:
    for method in (decoded, graph, sequences):
        method.warm_up()
