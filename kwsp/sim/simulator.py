"""A project and a control algorithm in the simulator's tables, ready to be run any number of times."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np

from kwsp.errors import InputError, suggestion
from kwsp.jit import Floats, Ints
from kwsp.jit.background import compile_for_next_time, is_pending
from kwsp.model.bulk import collector_paused
from kwsp.model.control import Control
from kwsp.model.limits import END_OF_TIME
from kwsp.model.objective import Objective
from kwsp.model.plain import plain_project, with_cleaning_written_out
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.model.time.calendar import has_calendar, latest_end, likely_end
from kwsp.model.validation import validate
from kwsp.sim.build.assembly import assemble, machine_table
from kwsp.sim.build.capacity import cut_lots_to_fit_ovens, most_lots, working_tables
from kwsp.sim.build.claim_tables import keeps_claims
from kwsp.sim.build.control_tables import ControlTables
from kwsp.sim.build.partial_tables import PartialTables
from kwsp.sim.build.plant_tables import PlantTables, span_table
from kwsp.sim.build.rule_tables import RuleTables
from kwsp.sim.build.segments import add_segments
from kwsp.sim.build.supply_tables import SupplyTables
from kwsp.sim.build.work_tables import WorkTables
from kwsp.sim.claim_failures import ClaimFailure
from kwsp.sim.core.state import (
    FINISHED,
    FIRST_WEIGHT,
    OUT_OF_ROOM,
    RULE_SET,
    SIZE_MAXIMUM,
    SIZE_MINIMUM,
)
from kwsp.sim.failures import Failure
from kwsp.sim.fallbacks import Fallbacks
from kwsp.sim.interpreter import interpret
from kwsp.sim.kernels import kernel_for
from kwsp.sim.obstacles import regular_from
from kwsp.sim.partial_schedule import PartialSchedule, with_actual_runs, without_fulfilled_links
from kwsp.sim.results import measures_of, runs_of
from kwsp.sim.stopping import run_stoppably

Engine = Literal["auto", "compiled", "interpreted"]

# Interpreting this many runs takes about as long as loading the compiled kernel, and as compiling it.
_RUNS_PER_LOAD, _RUNS_PER_COMPILE = 3_000, 100_000
_RUNS_WORTH_STOPPING = 2_000


class Simulator:
    """A reusable simulation of one project, for one thread. With plug-ins it is always interpreted.

    The "auto" engine interprets a small plant rather than wait for the kernel. Both engines give the same schedule.
    """

    def __init__(
        self,
        project: Project,
        control: Control | None = None,
        given: PartialSchedule | None = None,
        engine: Engine = "compiled",
    ) -> None:
        self.project, self.control, self.engine = project, control or Control(), engine
        if given is not None:
            self.control = self.control.model_copy(update={"campaigns": None})
        # Asked now and then during a large simulation.
        self.should_stop: Callable[[], bool] = lambda: False
        self.objective = Objective.parse(project.objective)
        with collector_paused():
            validate(project)
            self.plant = PlantTables(
                with_cleaning_written_out(without_fulfilled_links(project, given) if given else project)
            )
            self.work = WorkTables(self.plant)
            self.supplies = SupplyTables(self.work)
            self.tables = ControlTables(self.work, self.control)
            self.keeps_claims = keeps_claims(self.supplies)
            if self.keeps_claims:
                cut_lots_to_fit_ovens(self.work)
                add_segments(self.work, self.supplies)
            machines = machine_table(self.tables, project)
            self.given = None if given is None else PartialTables(self.work, given, machines)
        self._kernel = kernel_for(project)
        self._room_for_claims, self._fallbacks = 1, Fallbacks(self)
        self.sim = assemble(self.tables, self.supplies, machines, self.given)
        self._last_stated, self.sim.settings["longest_lull"] = regular_from(project) if self.keeps_claims else (0, 0)
        self._breakdowns: Mapping[str, Sequence[tuple[int, int]]] = {}
        self._room_made_for = math.inf, math.inf  # a minimum and a maximum size
        self.has_calendar = has_calendar(project)
        self._write_calendar(likely_end(project) + (given.now if given else 0) if self.has_calendar else END_OF_TIME)

    def load(self) -> None:
        """Load or compile the kernel now, so that it does not count as search time."""
        if not self.tables.uses_plugins:
            self._kernel.load()

    def run(self) -> float:
        """Simulate once and return the cost, or infinity if there is no schedule."""
        return float(self.evaluate((), np.zeros((1, 0)))[0])

    def evaluate(self, paths: Sequence[str], matrix: Any) -> Floats:
        """The cost for each row of values of these parameters, in one call. The control keeps its own values."""
        for path in paths:
            if path not in self.tables.slots:
                raise InputError(
                    f'The control algorithm has no parameter "{path}".{suggestion(path, self.tables.slots)}'
                )
        slots = np.array([self.tables.slots[path] for path in paths], np.int64)
        rows = np.array(matrix, np.float64, order="C").reshape(len(matrix), len(slots))
        if not np.isfinite(rows).all():
            raise InputError("The values of parameters must be finite numbers.")
        if self.given is None and len(rows) and {SIZE_MINIMUM, SIZE_MAXIMUM} & set(slots.tolist()):
            self._make_room(slots, rows)
        return self._costs(slots, rows)

    def evaluate_rules(self, rules: RuleTables, chosen: Sequence[int] | Ints | None = None) -> Floats:
        """The cost under each of these algorithms' priorities and holds, or the chosen ones', in one call.

        Lots and corrections stay those of this simulator's control. The rules may not be plug-ins.
        """
        own = {name: getattr(self.sim, name) for name in (*rules.by_name(), "numbers", "stack")}
        numbers = np.concatenate([self.sim.numbers[:FIRST_WEIGHT], rules.weights])
        self.sim = self.sim._replace(**rules.by_name(), numbers=numbers, stack=np.zeros(len(rules.program) + 1))
        rows = np.arange(rules.count, dtype=np.float64)[slice(None) if chosen is None else chosen]
        try:
            return self._costs(np.array([RULE_SET]), rows.reshape(-1, 1))
        finally:
            self.sim = self.sim._replace(**own)

    def _costs(self, slots: Ints, rows: Floats) -> Floats:
        costs, own = np.full(len(rows), math.nan), self.sim.numbers[slots]
        try:
            if not self.keeps_claims or len(rows) > 1:
                self._execute_with_room(slots, rows, costs)
            if self.keeps_claims and len(rows):
                self._fall_back(slots, rows, costs)
        finally:
            self.sim.numbers[slots] = own
        return np.where(np.isnan(costs), math.inf, costs)

    def _execute_with_room(self, slots: Ints, rows: Floats, costs: Floats) -> float:
        """Returns the last cost. Of several simulations with claims, those that ran out are left to `_fall_back`."""
        self._execute(slots, rows, costs)
        while np.isnan(costs).any() and not (self.keeps_claims and len(rows) > 1) and self._extend():
            self._execute(slots, rows, costs)
        return float(costs[-1]) if len(costs) else math.nan

    def _fall_back(self, slots: Ints, rows: Floats, costs: Floats) -> None:
        """Simulate each row that has no cost alone, and then the last, which the tables are to keep."""
        failed = np.flatnonzero(~np.isfinite(costs)).tolist()
        for row in dict.fromkeys([*failed, len(rows) - 1]) if failed else ():
            alone = partial(self._execute_with_room, slots, rows[row : row + 1], np.empty(1))
            costs[row] = self._fallbacks.cost(alone)

    def schedule(self) -> Schedule:
        """The schedule of the last simulation. If it gave none, this raises the error that says why."""
        numbers = None if self.given is None else [lot.number for lot in self.given.source.lots]
        if self.sim.status["outcome"][0] != FINISHED:
            raise (ClaimFailure if self.keeps_claims else Failure)(self.sim, self.tables, numbers).error()
        runs = runs_of(self.sim, self.supplies, numbers)
        return Schedule.model_construct(
            objective=self.project.objective,
            measures=measures_of(self.sim),
            transfer=self.control.transfer,
            runs=runs if self.given is None else with_actual_runs(runs, self.given.source),
        )

    def order_ends(self) -> Ints:
        """When each order ended in the last simulation, in file order."""
        return self.sim.orders["end"].copy()

    def steps(self) -> list[tuple[str, str]]:
        """The (order, operation) of each entry of `bonus` and `time_factor`."""
        technologies = self.work.orders["technology"].tolist()
        pairs = zip(self.project.orders, technologies, strict=True)
        return [(order.name, each.name) for order, technology in pairs for each in self.work.operations_of(technology)]

    @property
    def bonus(self) -> Floats:
        """Added to priorities; starts as the control's corrections. Write into it."""
        return self.sim.steps["bonus"]

    @property
    def releases(self) -> Ints:
        """When each order is released, in file order. Write into it."""
        return self.sim.orders["release"]

    @property
    def time_factor(self) -> Floats:
        """Multiplies how long runs take, unforeseen by the rules. Write into it."""
        return self.sim.steps["time_factor"]

    def set_breakdowns(self, breakdowns: Mapping[str, Sequence[tuple[int, int]]]) -> None:
        """Downtime per machine on top of the project's own, in place of the last call's."""
        self._breakdowns = breakdowns
        self._write_spans()

    def extend_calendar_past(self, instant: int) -> None:
        if self.has_calendar and instant > self.sim.settings["last_instant"][0]:
            self._write_calendar(instant)

    def make_room_for_lots(self) -> None:
        """Enlarge the tables for lots as small as the last simulation's limits and the technologies now allow."""
        self._resize(most_lots(self.tables, self.sim.numbers))

    def _extend(self) -> bool:
        if self.sim.status["outcome"][0] != OUT_OF_ROOM:
            return self._extend_calendar()
        self._room_for_claims *= 4
        self._resize(self.work.orders["most_lots"], even_if_enough=True)
        return True

    def _resize(self, lots: Ints, *, even_if_enough: bool = False) -> None:
        have = self.work.orders["most_lots"]
        if even_if_enough or (lots > have).any():
            tables = working_tables(
                self.supplies, self.sim.lanes, np.maximum(lots, have), self.given, self._room_for_claims
            )
            self.sim = self.sim._replace(**tables)

    def _extend_calendar(self) -> bool:
        """Write the shifts out twice as far, unless they already reach past all the work that there is."""
        until = int(self.sim.settings["last_instant"][0])
        if not self.has_calendar or until >= latest_end(self.project) + self._time_spent_waiting():
            return False
        self._write_calendar(2 * until)
        return True

    def _time_spent_waiting(self) -> int:
        """The latest that a lot was released or delayed, which the work alone does not foretell."""
        latest_lot = self.sim.lots["released"][: self.sim.status["lot_count"][0]].max(initial=0)
        broken = [end for spans in self._breakdowns.values() for _, end in spans]
        return int(max(latest_lot, self.sim.time_constraints["earliest_start"].max(initial=0), *broken))

    def _execute(self, slots: Ints, rows: Floats, costs: Floats) -> None:
        must_interpret = self.tables.uses_plugins or self.engine == "interpreted"
        must_interpret |= self.engine == "compiled" and is_pending(self._kernel)
        if must_interpret or (self.engine == "auto" and self._had_better_interpret(len(rows))):
            interpret(self.sim, self.tables, slots, rows, costs)
        elif len(self.sim.runs) < _RUNS_WORTH_STOPPING:
            self._kernel(self.sim, slots, rows, costs)
        else:
            self.load()
            run_stoppably(self.sim, lambda: self._kernel(self.sim, slots, rows, costs), self.should_stop)

    def _had_better_interpret(self, simulations: int) -> bool:
        if self._kernel.is_loaded:
            return False
        effort = simulations * len(self.sim.runs) * (len(self.sim.machines) ** 2 if self.work.can_deadlock else 1)
        if self._kernel.is_cached:
            return effort < _RUNS_PER_LOAD
        if effort < _RUNS_PER_COMPILE:
            compile_for_next_time([self._kernel])
        return effort < _RUNS_PER_COMPILE

    def _make_room(self, slots: Ints, rows: Floats) -> None:
        least = self.sim.numbers.copy()
        for slot in {SIZE_MINIMUM, SIZE_MAXIMUM}.intersection(slots.tolist()):
            values = rows[:, np.argmax(slots == slot)]
            # A negative maximum means that there is none.
            least[slot] = values[values >= 0].min(initial=END_OF_TIME) if slot == SIZE_MAXIMUM else values.min()
        limits = least[SIZE_MINIMUM], least[SIZE_MAXIMUM]
        if limits[0] >= self._room_made_for[0] and limits[1] >= self._room_made_for[1]:
            return
        self._room_made_for = limits
        self._resize(most_lots(self.tables, least))

    def _write_calendar(self, until: int) -> None:
        plain = plain_project(self.project, until) if self.has_calendar else self.project
        self._downtime = {machine.name: machine.downtime for group in plain.groups for machine in group.machines}
        self.sim = self.sim._replace(capacity_steps=self.supplies.capacity_steps(plain.resources))
        self.sim.settings["last_instant"] = until
        self._write_spans()

    def _write_spans(self) -> None:
        downtime = [[*own, *self._breakdowns.get(name, ())] for name, own in self._downtime.items()]
        self.sim = self.sim._replace(spans=span_table(self.sim.machines, downtime))
        broken = [end for spans in self._breakdowns.values() for _, end in spans]
        self.sim.settings["last_stated"] = max([self._last_stated, *broken])
