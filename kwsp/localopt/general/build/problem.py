"""A project and a schedule of it, as the tables from which search threads start."""

import math
import time
from typing import Any

import numpy as np

from kwsp.jit import Floats, Ints, Kernel, Table, table_of
from kwsp.localopt.fixed import fixed_runs
from kwsp.localopt.freedom import Calm, Freedom
from kwsp.localopt.general import arrays
from kwsp.localopt.general.build.layout import Layout
from kwsp.localopt.general.build.order_costs import order_costs
from kwsp.localopt.general.build.past import STAYS_PER_TANK, Past
from kwsp.localopt.general.build.profiles import empty_profiles
from kwsp.localopt.general.build.solution import Solution, has_begun, listed_as_happening, load_labels
from kwsp.localopt.general.kernels import search_full, search_lean
from kwsp.model.control import Control
from kwsp.model.features import features
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.sim.build.routes import has_circle
from kwsp.sim.core.state import NEVER, NONE
from kwsp.sim.partial_schedule import run_key
from kwsp.sim.simulator import Simulator

_HELPED_BY_DELAY = {"earliness_tardiness", "work_in_progress"}
_SUMS_OVER_RUNS = {"changeover_time", "idle_time", "losses"}
_OVERALL = {"makespan", "max_tardiness", "idle_time", "losses", "work_in_progress", "throughput"}
_PREDICTABLE = {"makespan", "flow_time", "tardiness", "max_tardiness", "late_orders", "changeover_time"}
_SHARED_STATE = {"limited_stores", "resources", "max_waits", "ovens", "materials", "linked_orders"}
_ORDER_RATES = "flow_rate", "late_rate", "late_cost"

_WORK_PER_RUN, _FEWEST_RUNS = 2, 100  # an evaluation is as much work as timing the whole list twice
_MOST_RUNS_TO_REINSERT = 1200  # the table of distances grows with the square of this
_MOST_STRETCH = 4.0  # by which nights and weekends lengthen a typical run
_TIGHT_WAIT = 2  # in typical durations
_MOST_CHECKPOINTS, _MOST_CHECKPOINTS_OF_PROFILES, _PLACES_PER_PROFILE = 256, 64, 3
_LOOK_SPACING = 4  # in the runs that go on at once
_PENALTY = 100  # for a unit of time by which a pin or a closing time is missed, in units of delay to every order


def needs_sweep(project: Project, schedule: Schedule) -> bool:
    """Whether runs can wait for anything but their inputs and their machine."""
    used = features(project).keys()
    in_parts = "transfer_in_parts" in used if schedule.transfer is None else schedule.transfer != "lot"
    return in_parts or not used.isdisjoint(_SHARED_STATE)


def search_kernel(project: Project, schedule: Schedule) -> Kernel[Any, Any]:
    return search_full if needs_sweep(project, schedule) else search_lean


class ListProblem:
    """What all threads of one search share. If the schedule is an adopted plan, its past is the state to start from."""

    def __init__(self, project: Project, schedule: Schedule, freedom: Freedom) -> None:
        began = time.monotonic()
        self.project, self.schedule, self.freedom = project, schedule, freedom
        self.objective, self.now = Objective.parse(project.objective), schedule.now or 0
        self.simulator = Simulator(project, Control(transfer=schedule.transfer))
        self.simulator.extend_calendar_past(2 * max(self.now, *(run.end for run in schedule.runs)))
        self.plant, fixed = self.simulator.sim, fixed_runs(schedule, freedom.frozen_until)
        self.layout = Layout(self.simulator, schedule.runs, fixed, freedom.may_resize and not freedom.is_restrained)
        self.indices = self.layout.indices_of(schedule.runs)
        self.placements = self._placements()
        self.start = Solution.of(
            listed_as_happening(self.layout, self.placements, schedule.runs, self.now), self.placements
        )
        self.past = self._past()
        self.past.fix(fixed, self.start.decisions["delay"])
        if self.past.runs and not _SUMS_OVER_RUNS.isdisjoint(self.objective.weights):
            self.past.note_work()
        if freedom.keeps_releases:
            self._keep_releases()
        if freedom.calm is not None:
            self._note_plan(freedom.calm)
        self.orders, self.links = order_costs(self.layout, self.placements["items"], self.objective.weights)
        self.profiles, self.levels = empty_profiles(self.plant, self.now)
        self._note_character()
        self.parameters = self._parameters(bool(fixed))
        self.seconds_to_build = time.monotonic() - began

    def cost_of(self, schedule: Schedule) -> float:
        return self.objective.cost(schedule.measures) + self.freedom.price_of(schedule)

    def delay_rates(self) -> Floats:
        """About what a unit of delay costs each order once it is late."""
        return self.orders["flow_rate"] + self.orders["late_rate"] + self.orders["late_cost"] / self.time_scale

    def _placements(self) -> Table[arrays.Placement]:
        layout, runs, machines = self.layout, self.schedule.runs, self.plant.machines
        placements = table_of(
            arrays.Placement, len(layout.nodes), start=NEVER, stored_at=NEVER, cause=NONE, delay=self.now
        )
        placements["machine"] = np.concatenate([layout.first_able_machines(), np.arange(len(machines))])
        placements["end"][layout.size :] = machines["available_from"]
        machine_index = self.simulator.plant.machine_index
        columns = np.array([(machine_index[x.machine], x.items, x.start, x.end) for x in runs], np.int64).T
        for name, column in zip(("machine", "items", "start", "end"), columns, strict=True):
            placements[name][self.indices] = column
        placements["load"] = np.arange(len(placements))
        if machines["load_capacity"].any():
            placements["load"][self.indices] = self.indices[load_labels(columns[0], columns[2])]
        return placements

    def _past(self) -> Past:
        pairs = zip(self.indices.tolist(), self.schedule.runs, strict=True)
        begun = {index: run for index, run in pairs if has_begun(run, self.now)}
        in_order = {index: begun[index] for index in self.start.sequence[: len(begun)].tolist()}
        return Past(self.layout, self.placements, in_order, self.now)

    def _keep_releases(self) -> None:
        nodes = self.layout.nodes
        is_first = nodes["first_input"][self.indices] == nodes["first_output"][self.indices]
        ready = np.array([run.start if run.ready is None else min(run.ready, run.start) for run in self.schedule.runs])
        nodes["release"][self.indices] = np.maximum(nodes["release"][self.indices], ready * is_first)

    def _note_plan(self, calm: Calm) -> None:
        nodes, machine_index = self.layout.nodes, self.simulator.plant.machine_index
        for index, run in zip(self.indices.tolist(), self.schedule.runs, strict=True):
            if (old := calm.planned.get(run_key(run))) is not None:
                nodes["planned_start"][index] = old.start
                nodes["planned_machine"][index] = machine_index.get(old.machine, NONE)

    def _note_character(self) -> None:
        """The traits of the plant that decide which moves and which style of list can serve it."""
        nodes, runs = self.layout.nodes[: self.layout.size], self.placements[:][self.indices]
        operations = self.plant.operations[:][nodes["operation"][self.indices]]
        durations = np.minimum(
            runs["end"] - runs["start"], operations["mean_time"] * runs["items"] + operations["time_per_lot"]
        )
        self.time_scale = max(float(durations.mean()), 1.0)
        self.stretch = min(max((runs["end"] - runs["start"]).mean() / self.time_scale, 1.0), _MOST_STRETCH)
        self.runs_at_once = durations.sum() / max(runs["end"].max() - runs["start"].min(), 1)
        self.free_runs = max(len(runs) - len(self.past.runs), 1)
        self.work_per_evaluation = _WORK_PER_RUN * max(self.free_runs, _FEWEST_RUNS)
        self.kernel = search_kernel(self.project, self.schedule)
        self.sweeps = self.kernel is search_full
        self.rewards_delay = self.freedom.calm is not None or not _HELPED_BY_DELAY.isdisjoint(self.objective.weights)
        self.has_changeovers = bool((self.plant.machines["changeover_table"] != NONE).any())
        self.has_several_finals = bool((self.orders["stop_final"] - self.orders["first_final"] > 1).any())
        self.has_ovens = bool(self.plant.machines["load_capacity"].any())
        self.has_supplies = self.sweeps and bool(nodes["has_supplies"].any())
        self.is_flexible = bool(nodes["is_flexible"].any())
        is_simple = not (self.has_ovens or self.has_supplies) and (self.sweeps or not self.is_flexible)
        self.may_keep_lots_together = is_simple and _flows_one_way(self.simulator)
        self.tightness = self._tightness(nodes)
        is_whole = not (self.has_ovens or nodes["part"].any())
        self.may_justify = self.has_supplies and is_whole and bool(nodes["need_count"].any())

    def _tightness(self, nodes: Any) -> float:
        """The share of outputs that lock lots to each other, where the network of reinsertion can picture the plant."""
        inner = nodes[nodes["first_output"] < nodes["stop_output"]]
        is_too_much = self.has_ovens or self.layout.size > _MOST_RUNS_TO_REINSERT or (nodes["part"] > 0).any()
        if is_too_much or not len(inner) or not self.sweeps:
            return 0.0
        is_tight = (inner["max_wait"] <= _TIGHT_WAIT * self.time_scale) | (
            inner["blocks"] & self.simulator.work.can_deadlock
        )
        return float(is_tight.mean()) / (4 if self.has_supplies else 1)

    def _parameters(self, has_fixed_runs: bool) -> Table[arrays.Parameters]:
        plant, weights, calm = self.plant, self.objective.weights, self.freedom.calm
        may_overrun = (plant.machines["available_until"] != NEVER).any()
        rates = sum(self.orders[name].sum() for name in _ORDER_RATES) + sum(weights.values())
        state_size = len(plant.machines) // 2 + len(self.past.stays) + _PLACES_PER_PROFILE * len(self.profiles)
        spacing = max(
            8,
            state_size,
            self.layout.size // (_MOST_CHECKPOINTS_OF_PROFILES if len(self.profiles) else _MOST_CHECKPOINTS),
        )
        has_longest_waits = (self.layout.nodes["max_wait"] != NEVER).any()
        return table_of(
            arrays.Parameters,
            1,
            sweeps=self.sweeps,
            rewards_delay=self.rewards_delay,
            is_predictable=weights.keys() <= _PREDICTABLE,
            has_run_costs=has_fixed_runs or may_overrun or calm is not None or not _SUMS_OVER_RUNS.isdisjoint(weights),
            has_last_instant=self.simulator.has_calendar,
            has_overall_costs=not _OVERALL.isdisjoint(weights),
            has_longest_waits=has_longest_waits,
            sums_over_orders=any(self.orders[name].any() for name in _ORDER_RATES),
            first_free=len(self.past.runs),
            now=self.now,
            time_scale=self.time_scale,
            penalty=_PENALTY * rates + (10 * max(calm.move_price, calm.machine_price) if calm else 0),
            move_price=calm.move_price if calm else 0,
            machine_price=calm.machine_price if calm else 0,
            tolerance=calm.tolerance if calm else 0,
            stays_per_tank=STAYS_PER_TANK,
            levels=len(self.levels),
            checkpoint_spacing=spacing,
            lead_in=spacing if has_longest_waits else self.has_ovens,
            look_spacing=max(8, math.ceil(_LOOK_SPACING * self.runs_at_once)),
        )

    def listed_by(self, keys: Any, decisions: Any, *, keeps_lots_together: bool = False) -> Solution:
        """The runs in the order of these keys, with the past in front and the dormant runs behind."""
        nodes, keys = self.layout.nodes[: self.layout.size], np.array(keys, float)
        if keeps_lots_together:
            last = np.full(len(self.layout.lots), -np.inf)
            np.maximum.at(last, nodes["lot"], np.where(decisions["items"] > 0, keys, -np.inf))
            keys = last[nodes["lot"]]
        keys[decisions["items"] == 0] = np.inf
        keys[list(self.past.runs)] = np.arange(len(self.past.runs)) - 1e15
        return Solution(np.lexsort((nodes["part"], nodes["lot"], keys)), decisions)

    def lot_by_lot(self, solution: Solution) -> Solution:
        """The lots one after another, in the order in which they end."""
        return self.listed_by(np.argsort(solution.sequence), solution.decisions, keeps_lots_together=True)

    def readings(self) -> list[Solution]:
        """The schedule as a list: with every run as early as it can be, and with the delays that may suit it."""
        nodes, runs = self.layout.nodes[: self.layout.size], self.placements[: self.layout.size]
        is_free, own = (nodes["pinned_start"] == NONE) & (runs["items"] > 0), self.start.decisions["delay"]
        starts = np.where(is_free, runs["start"], 0)
        found = [self.start, self.start.with_column("push", starts)] if self.sweeps else [self.start]
        if not self.rewards_delay:
            return found
        is_final, due = nodes["first_output"] == nodes["stop_output"], self.orders["due"][nodes["order"]]
        delays: list[Ints] = [
            starts,
            starts * (is_final | (nodes["first_input"] == nodes["first_output"])),
            np.where(is_free & is_final & (due != NEVER), due - (runs["end"] - runs["start"]), 0),
            np.where(is_free, nodes["planned_start"], 0),
        ]
        return found + [self.start.with_column("delay", np.maximum(own, each)) for each in delays]


def _flows_one_way(simulator: Simulator) -> bool:
    """Whether there are routes, and all of them take the groups in one order."""
    arcs = {
        (route.groups[source], group)
        for route in dict.fromkeys(simulator.work.routes)
        for group, inputs in zip(route.groups, route.shape.predecessors, strict=True)
        for source in inputs
    }
    return bool(arcs) and not has_circle(arcs)
