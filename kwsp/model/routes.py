"""The operations of a technology, each after those that it needs."""

from graphlib import TopologicalSorter

from kwsp.model.project import Operation, Technology


def in_route_order(technology: Technology) -> tuple[list[Operation], list[list[int]]]:
    """The operations in a topological order, and for each the places of its predecessors in that list."""
    operations = technology.operations
    if all(operation.after is None for operation in operations):
        return operations, [[place - 1] if place else [] for place in range(len(operations))]
    before = technology.predecessors()
    place_of = {operation.name: place for place, operation in enumerate(operations)}
    if any(place_of[earlier] >= place_of[name] for name, names in before.items() for earlier in names):
        operations = [operations[place_of[name]] for name in TopologicalSorter(before).static_order()]
        place_of = {operation.name: place for place, operation in enumerate(operations)}
    return operations, [sorted({place_of[earlier] for earlier in before[operation.name]}) for operation in operations]
