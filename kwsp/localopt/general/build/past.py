"""The past of an adopted plan, as the state that the search starts from, and the pins that it must keep."""

from collections.abc import Iterator

import numpy as np

from kwsp.jit import Ints, Table, table
from kwsp.localopt.general import arrays
from kwsp.localopt.general.build.layout import Layout
from kwsp.localopt.general.timing.rows import Claim, Stay, TankShare
from kwsp.model.loads import machine_loads
from kwsp.model.plant_index import PlantIndex
from kwsp.model.schedule import Run
from kwsp.model.time.spans import Span, merged
from kwsp.sim.core.state import NEVER, NONE

STAYS_PER_TANK = 4


class Past:
    """What the runs that have begun leave behind: the machines' last runs, output in tanks, and claims.

    It writes what it knows of those runs into the layout's nodes and into the placements.
    """

    def __init__(self, layout: Layout, placements: Table[arrays.Placement], runs: dict[int, Run], now: int) -> None:
        """`runs` are by node, in the order in which they happened."""
        self.runs, self._layout, self._placements, self._now = runs, layout, placements, now
        self._simulator, plant = layout.simulator, layout.simulator.sim
        self.last_on = layout.size + np.arange(len(plant.machines))
        self.stays = table(Stay, len(self._simulator.plant.tank_names) * STAYS_PER_TANK)
        self.shares = table(TankShare, layout.share_count)
        self.served = np.full(layout.served_count, NONE, np.int64)
        self._labour: dict[tuple[int, int, Span], int] = {}
        self._claims: list[tuple[int, int, int, int]] = []
        for index, run in runs.items():
            self._enter(index, run)
        labour = [(resource, *span, amount) for (resource, _, span), amount in self._labour.items()]
        self.claims = table(Claim, len(self._claims) + len(labour))
        self.claims[:][:] = [*self._claims, *labour]

    def _enter(self, index: int, run: Run) -> None:
        placements, machine = self._placements, self._placements["machine"][index]
        last = self.runs.get(self.last_on[machine])
        is_oven = self._simulator.sim.machines["load_capacity"][machine] > 0
        placements["joins"][index] = is_oven and last is not None and last.start == run.start
        self.last_on[machine] = index
        if run.leave < self._now:
            self._layout.nodes["has_left"][index], placements["stored_at"][index] = True, run.leave
            if run.tanks and not all(taker in self.runs for taker in self._layout.outputs_of(index)):
                self._store(index, run.tanks)
        if self._layout.nodes["has_supplies"][index]:
            self._claim_resources(index, run)
            self._move_materials(index, run)

    def _store(self, index: int, tanks: dict[str, int]) -> None:
        node = self._layout.nodes[:][index]
        self._placements["share_count"][index] = len(tanks)
        for offset, (name, items) in enumerate(tanks.items()):
            tank = self._simulator.plant.tank_names.index(name)
            self.shares[:][node["first_share"] + offset] = tank, items
            stay = self.stays[:][tank * STAYS_PER_TANK]
            stay["exit"], stay["family"], stay["count"] = NEVER, node["family"], stay["count"] + 1
            stay["volume"] += items * self._simulator.sim.operations["volume"][node["operation"]]

    def _claim_resources(self, index: int, run: Run) -> None:
        """A tool is held until the lot's last part ends, and labour while the work goes on."""
        plant, supplies, node = self._simulator.sim, self._simulator.supplies, self._layout.nodes[:][index]
        has_more_parts = not node["is_last_slot"] and self._placements["items"][index + 1] > 0
        own: dict[tuple[int, int, Span], int] = {}
        for offset in range(node["need_count"]):
            need = plant.needs[:][node["first_need"] + offset]
            name = (run.served_by or {}).get(supplies.need_names[need["name"]])
            resource = supplies.resource_names.index(name) if name else int(plant.candidates[need["first_candidate"]])
            self.served[node["first_served"] + offset] = resource
            if not plant.resources["is_tool"][resource]:
                for span in self._stretches_left(index, run):
                    key = resource, int(self._placements["machine"][index]), span
                    own[key] = own.get(key, 0) + need["run_amount"]
            elif not (has_more_parts and index + 1 in self.runs):
                self._claims.append((resource, self._now, NEVER if has_more_parts else run.end, need["run_amount"]))
        self._labour |= {key: max(amount, self._labour.get(key, 0)) for key, amount in own.items()}

    def _stretches_left(self, index: int, run: Run) -> Iterator[Span]:
        if run.end <= self._now:
            return
        plant, time = self._simulator.sim, self._now
        machine = plant.machines[:][self._placements["machine"][index]]
        downtime = plant.spans[machine["first_span"] : machine["stop_span"]][["begin", "end"]].tolist()
        for begin, end in merged([*downtime, *(run.pauses or ()), (run.end, NEVER)]):
            if time < begin:
                yield time, begin
            time = max(time, end)

    def _move_materials(self, index: int, run: Run) -> None:
        plant = self._simulator.sim
        operation = plant.operations[:][self._layout.nodes["operation"][index]]
        for material, amount, sign in plant.flows[operation["first_flow"] : operation["stop_flow"]].tolist():
            time = run.start if sign < 0 else run.end
            self._claims.append((len(plant.resources) + material, time, NEVER, -sign * amount * run.items))

    def note_work(self) -> None:
        """Write down the changeovers and the working times of the past, for the objectives that add them up."""
        runs, index_of = list(self.runs.values()), {id(run): index for index, run in self.runs.items()}
        for line in machine_loads(PlantIndex(self._simulator.project, runs), runs).values():
            for load in line:
                placed = self._placements[:][index_of[id(load.runs[0])]]
                placed["changeover"], placed["duration"], placed["busy"] = load.changeover, load.duration, load.duration

    def fix(self, fixed: list[Run], delays: Ints) -> None:
        """Tasks that have begun or are pinned keep their machine, and pinned runs their start."""
        nodes, lots = self._layout.nodes, self._layout.lots
        nodes["earliest_changeover"] = self._now
        for index, run in zip(self._layout.indices_of(fixed).tolist(), fixed, strict=True):
            first = index - nodes["part"][index]
            nodes["is_flexible"][first : first + lots["part_slots"][nodes["lot"][index]]] = False
            if index not in self.runs:
                nodes["pinned_start"][index] = delays[index] = run.start
                if run.changeover_start < self._now:
                    nodes["earliest_changeover"][index] = run.changeover_start
                    nodes["pinned_previous"][index] = self.last_on[self._placements["machine"][index]]
