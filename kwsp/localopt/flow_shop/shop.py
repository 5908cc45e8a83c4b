"""Reads a flow shop out of the general search's tables, and an order of jobs back into a list of runs."""

import math
from typing import Any

import numpy as np

from kwsp.jit import Ints, table_of
from kwsp.jit.interpreting import to_python
from kwsp.localopt.flow_shop.arrays import Flow, FlowStage, FlowStatus
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.build.solution import Solution
from kwsp.sim.core.lookup import changeover_time, item_time, work_time
from kwsp.sim.core.state import NEVER, NONE

_UNABLE = 2**50  # the time on a machine that cannot do a job
_BY_STAGE = "chosen", "kept_keys", "kept_queues", "best_ends", "best_chosen"


class FlowShop:
    """What the threads share. The machines of the route are numbered stage by stage."""

    def __init__(self, problem: ListProblem) -> None:
        self.problem, plant = problem, problem.plant
        self.count = len(problem.layout.lots)
        self._nodes = problem.layout.nodes[: problem.layout.size].reshape(self.count, -1)
        first_job = plant.operations[:][self._nodes["operation"][0]]
        groups = plant.groups[:][first_job["group"]]
        sizes = groups["stop_machine"] - groups["first_machine"]
        self._machines = np.concatenate([np.arange(each["first_machine"], each["stop_machine"]) for each in groups])
        self._stage_of = np.repeat(np.arange(len(sizes)), sizes)
        self.is_hybrid = len(self._machines) > len(sizes)
        is_last = np.arange(len(sizes)) == len(sizes) - 1
        self._stages = table_of(
            FlowStage,
            len(sizes),
            first_machine=np.cumsum(sizes) - sizes,
            stop_machine=np.cumsum(sizes),
            blocks=first_job["blocks"],
            min_wait=np.where(is_last, 0, first_job["min_wait"]),
            max_wait=np.where(is_last, NEVER, first_job["max_wait"]),
        )
        self._jobs = problem.orders
        self._plain = to_python(plant)
        self.times, self._changeovers = self._times(), self._changeover_times()
        is_released = self._jobs["release"].any()
        self.is_greedy = problem.objective.weights.keys() == {"makespan"} and not (self.is_hybrid or is_released)

    def _times(self) -> Ints:
        plant, items = self._plain, self.problem.start.decisions["items"].reshape(self.count, -1)[:, 0].tolist()
        places = list(zip(self._stage_of.tolist(), self._machines.tolist(), strict=True))

        def time(operation: Any, machine: int, count: int) -> int:
            return (
                _UNABLE
                if item_time(plant, operation, machine) == NONE
                else work_time(plant, operation, machine, count, True)
            )

        routes = zip(self._nodes["operation"].tolist(), items, strict=True)
        return np.array(
            [
                [time(plant.operations[route[stage]], machine, count) for stage, machine in places]
                for route, count in routes
            ]
        )

    def _changeover_times(self) -> Ints:
        if not self.problem.has_changeovers:
            return np.zeros(len(self._machines), np.int64)
        plant, times = self._plain, np.zeros((self.count + 1, self.count + 1, len(self._machines)), np.int64)
        for column, (stage, machine) in enumerate(zip(self._stage_of, self._machines, strict=True)):
            row = plant.machines[machine]
            families, kind = np.unique(
                np.append(self._nodes["family"][:, stage], row.initial_family), return_inverse=True
            )
            between = np.array(
                [
                    [new != NONE and changeover_time(plant, row, old, new) for new in families.tolist()]
                    for old in families.tolist()
                ]
            )
            times[:, : self.count, column] = between[np.ix_(kind, kind[:-1])]
        return times.ravel()

    def first_order(self) -> Ints:
        """The longest jobs first, for iterated greedy to build on; otherwise the schedule's own order."""
        if self.is_greedy:
            return np.argsort(-self.times.sum(axis=1), kind="stable")
        return np.argsort(self.problem.placements["start"][self.problem.layout.lots["first_run"]], kind="stable")

    def new_tables(self, seed: int) -> Flow:
        count, stages, machines, weights = (
            self.count,
            len(self._stages),
            len(self._machines),
            self.problem.objective.weights,
        )
        openings = self.problem.plant.machines["available_from"][self._machines]
        heads = np.zeros((count + 1) * stages, np.int64)
        heads[:stages] = openings[self._stages["first_machine"]]
        starts = self.problem.placements["start"][: count * stages].reshape(count, stages).T.copy()

        def whole_numbers(length: int) -> Ints:
            return np.zeros(length, np.int64)

        return Flow(
            status=table_of(
                FlowStatus,
                1,
                machines=machines,
                changeover_stride=machines * self.problem.has_changeovers,
                has_waits=self._stages["min_wait"].any() or (self._stages["max_wait"] != NEVER).any(),
                has_blocking=self._stages["blocks"].any(),
                makespan_rate=weights.get("makespan", 0),
                max_tardiness_rate=weights.get("max_tardiness", 0),
                time_scale=self.problem.time_scale,
                cost=math.inf,
                best_cost=math.inf,
            ),
            stages=self._stages,
            jobs=self._jobs,
            times=self.times.ravel(),
            changeovers=self._changeovers,
            openings=openings,
            order=whole_numbers(count),
            kept=self.first_order(),
            best=self.first_order(),
            heads=heads,
            tails=np.zeros_like(heads),
            trial_heads=np.zeros_like(heads),
            sums=np.zeros(count + 1),
            trial_sums=np.zeros(count + 1),
            slopes=np.zeros(count + 1),
            ends=whole_numbers(count),
            trial_ends=whole_numbers(count),
            picks=whole_numbers(count),
            ready=whole_numbers(count),
            keys=starts.flatten(),
            queues=np.argsort(-starts, kind="stable").ravel(),
            **{name: whole_numbers(count * stages) for name in _BY_STAGE},
            free=whole_numbers(machines),
            last=whole_numbers(machines),
            rng=np.array([seed], np.int64),
        )

    def solution(self, flow: Flow) -> Solution:
        """The best order in these tables, as a list for the general search to time."""
        problem = self.problem
        if not self.is_hybrid:
            return problem.listed_by(np.argsort(flow.best).repeat(len(self._stages)), problem.start.decisions)
        ends, chosen = (each.reshape(-1, self.count).T.ravel() for each in (flow.best_ends, flow.best_chosen))
        times = self.times[np.arange(self.count).repeat(len(self._stages)), chosen]
        decisions = problem.start.with_column("machine", self._machines[chosen]).decisions
        return problem.listed_by(ends - times + 0.5 * (times > 0), decisions)
