"""A project's people, tools and materials, and what its operations ask of them, as the simulator's tables."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from kwsp.jit import Table, table
from kwsp.model.project import Group, Operation
from kwsp.model.resources import Resource, servers
from kwsp.sim.build.amounts import scale_for, scaled_down, scaled_up, tolerance
from kwsp.sim.build.plant_tables import starts
from kwsp.sim.build.work_tables import WorkTables
from kwsp.sim.core import supply_state
from kwsp.sim.core.state import NEVER


class SupplyTables:
    """The tables of resources and materials, numbered in file order. Operations that ask the same share their rows.

    All resources have one scale, `resource_scale`. Each material has its own, in `material_scales`.
    """

    def __init__(self, work: WorkTables) -> None:
        self.work, self.project = work, work.plant.project
        resources = self.project.resources
        self.resource_names = [each.name for each in resources]
        self.material_names = [each.name for each in self.project.materials]
        self._servers = servers(resources)
        self.need_names = list(self._servers)  # the resources, then the skills
        self.resource_scale = scale_for(max((each.capacity for each in resources), default=1))
        self.resources = table(supply_state.Resource, len(resources))
        self.resources["is_tool"] = [each.kind == "tool" for each in resources]
        self._candidates: list[int] = []
        self.needs = _rows(supply_state.Need, self._add_needs() if resources else [])
        self.candidates = np.array(self._candidates, np.int64)
        self.material_scales = self._material_scales() if self.material_names else []
        self.flows = _rows(supply_state.Flow, self._add_flows() if self.material_names else [])
        self.materials, self.deliveries = self._materials()

    def by_name(self) -> dict[str, Any]:
        """The tables that the calendar does not change, under their names in `Sim`."""
        names = ("resources", "needs", "candidates", "materials", "deliveries", "flows")
        return {name: getattr(self, name) for name in names}

    def capacity_steps(self, resources: Sequence[Resource]) -> Table[supply_state.CapacityStep]:
        """The steps of the resources, whose shifts are written out. Their places go into `self.resources`."""
        steps = [_capacity_steps(each, self.resource_scale) for each in resources]
        edges = starts(map(len, steps))
        self.resources["first_step"], self.resources["stop_step"] = edges[:-1], edges[1:]
        return _rows(supply_state.CapacityStep, [step for each in steps for step in each])

    def _add_needs(self) -> list[tuple[Any, ...]]:
        groups = {group.name: group for group in self.project.groups}
        number = {name: index for index, name in enumerate(self.need_names)}
        rows: list[tuple[Any, ...]] = []
        known: dict[tuple[object, ...], tuple[int, int]] = {}
        ranges = []
        for operation, demand in zip(self.work.operation_list, self._demands(groups), strict=True):
            key = (operation.group, tuple(operation.uses.items()), tuple(operation.changeover_uses.items()), demand)
            if key not in known:
                group, first = groups[operation.group], len(rows)
                run, changeover = group.needs(operation), group.changeover_needs(operation)
                own = [
                    self._need(name, run.get(name, 0), changeover.get(name, 0), number, dict(demand))
                    for name in run | changeover
                ]
                rows += sorted(own, key=lambda row: row[3] - row[2])
                known[key] = first, len(rows)
            ranges.append(known[key])
        _write_ranges(self.work.operations, "need", ranges)
        return rows

    def _demands(self, groups: dict[str, Group]) -> list[tuple[tuple[str, float], ...]]:
        """For each operation, how much its route depends on each resource, if the route has a longest wait.

        The runs of such a route are booked together, and a choice by skill is not taken back when a later one fails.
        """
        work = self.work
        found: list[tuple[tuple[str, float], ...]] = [()] * len(work.operation_list)
        has_skills = len(self.need_names) > len(self.resource_names)
        limited = np.flatnonzero((work.operations["max_wait"] != NEVER) & has_skills)
        for technology in set((np.searchsorted(work.first_operations, limited, "right") - 1).tolist()):
            demand: defaultdict[str, float] = defaultdict(float)
            for operation in work.operations_of(technology):
                group = groups[operation.group]
                for need in group.needs(operation) | group.changeover_needs(operation):
                    for each in self._servers[need]:
                        demand[each.name] += 1 / len(self._servers[need])
            first, stop = work.first_operations[technology : technology + 2]
            found[first:stop] = [tuple(demand.items())] * (stop - first)
        return found

    def _need(
        self, name: str, run: float, changeover: float, number: dict[str, int], demand: dict[str, float]
    ) -> tuple[Any, ...]:
        """Its candidates are tried in turn: first those that the rest of the route, and other skills, can spare."""
        everyone, first = self._servers[name], len(self._candidates)
        able = [each for each in everyone if max(run, changeover) <= each.capacity * (1 + 1e-9)] or everyone
        self._candidates += [number[x.name] for x in sorted(able, key=lambda x: (demand.get(x.name, 0), len(x.skills)))]
        amounts = scaled_up(run, self.resource_scale), scaled_up(changeover, self.resource_scale)
        return (*amounts, first, len(self._candidates), number[name], number[name] >= len(self.resource_names))

    def _material_scales(self) -> list[int]:
        work, items = self.work, self.work.items_per_operation().tolist()
        moved: defaultdict[str, float] = defaultdict(float)
        for operation, count in zip(work.operation_list, items, strict=True):
            for name, amount in (*operation.consumes.items(), *operation.produces.items()):
                moved[name] += amount * count
        return [
            scale_for(each.stock + each.minimum + sum(amount for _, amount in each.deliveries) + moved[each.name])
            for each in self.project.materials
        ]

    def _add_flows(self) -> list[tuple[int, int, int]]:
        number = {name: index for index, name in enumerate(self.material_names)}
        rows: list[tuple[int, int, int]] = []
        known: dict[tuple[object, ...], tuple[int, int]] = {}
        ranges = []
        for operation in self.work.operation_list:
            key = (tuple(operation.consumes.items()), tuple(operation.produces.items()))
            if key not in known:
                first = len(rows)
                rows += self._flows_of(operation, number)
                known[key] = first, len(rows)
            ranges.append(known[key])
        _write_ranges(self.work.operations, "flow", ranges)
        return rows

    def _flows_of(self, operation: Operation, number: dict[str, int]) -> list[tuple[int, int, int]]:
        return [
            (number[name], rounded(amount, self.material_scales[number[name]]), sign)
            for amounts, rounded, sign in ((operation.consumes, scaled_up, -1), (operation.produces, scaled_down, 1))
            for name, amount in amounts.items()
            if amount
        ]

    def _materials(self) -> tuple[Table[supply_state.Material], Table[supply_state.Delivery]]:
        consumed, produced = (set(self.flows["material"][self.flows["sign"] == sign].tolist()) for sign in (-1, 1))
        materials = []
        deliveries: list[tuple[int, int, int]] = []
        for index, (each, scale) in enumerate(zip(self.project.materials, self.material_scales, strict=True)):
            arrivals, first = sorted(each.deliveries), len(deliveries)
            amounts = [scaled_down(amount, scale) for _, amount in arrivals]
            deliveries += zip((time for time, _ in arrivals), amounts, accumulate(amounts), strict=True)
            stock = scaled_down(each.stock, scale) - scaled_up(each.minimum, scale) + tolerance(scale)
            materials.append((stock, first, len(deliveries), index in consumed and index in produced, 0, 0))
        return _rows(supply_state.Material, materials), _rows(supply_state.Delivery, deliveries)


def _capacity_steps(resource: Resource, scale: int) -> list[tuple[int, int]]:
    changes: Counter[int] = Counter({0: scaled_down(resource.capacity, scale)})
    for begin, end, away in resource.absences():
        changes[begin] -= scaled_up(away, scale)
        changes[end] += scaled_up(away, scale)
    steps: list[tuple[int, int]] = []
    present, slack = 0, tolerance(scale)
    for time in sorted(changes):
        present += changes[time]
        capacity = present + slack if present > slack else 0
        # A difference that only rounding made is no fall of the capacity, and so no cause to pause.
        if not steps or abs(capacity - steps[-1][1]) > slack:
            steps.append((time, capacity))
    return steps


def _rows(row: type[Any], values: Sequence[tuple[Any, ...]]) -> Any:
    rows: Any = table(row, len(values))
    rows[:] = values
    return rows


def _write_ranges(operations: Any, noun: str, ranges: list[tuple[int, int]]) -> None:
    operations[f"first_{noun}"], operations[f"stop_{noun}"] = np.array(ranges, np.int64).reshape(-1, 2).T
