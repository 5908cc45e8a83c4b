"""A schedule's use of people, tools and materials, indexed for drawing and analysis."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from kwsp.model.limits import END_OF_TIME
from kwsp.model.loads import Load, machine_loads
from kwsp.model.plant_index import PlantIndex
from kwsp.model.schedule import Run
from kwsp.model.stocks import Movement, movements
from kwsp.model.usage import Claim, StepFunction, in_use, presence, resource_claims
from kwsp.report.charts.rows import ChartRow, RowClock, in_lanes


class Supplies:
    """Everything is worked out on first use, so a plant that has none of these pays nothing."""

    def __init__(self, plant: PlantIndex, runs: Sequence[Run]) -> None:
        self._plant, self._runs = plant, runs

    def index_of(self, run: Run) -> int:
        return self._indices[id(run)]

    def load_of(self, run: Run) -> Load:
        return self._loads_by_run[id(run)]

    @cached_property
    def loads(self) -> dict[str, list[Load]]:
        return machine_loads(self._plant, self._runs)

    @cached_property
    def claims(self) -> dict[str, list[Claim]]:
        """By resource, in order of time."""
        loads = (load for line in self.loads.values() for load in line) if self._plant.resources else ()
        claims = resource_claims(self._plant, loads)
        return {name: sorted(own, key=lambda claim: (claim.begin, claim.end)) for name, own in claims.items()}

    @cached_property
    def present(self) -> dict[str, StepFunction]:
        return {name: presence(resource) for name, resource in self._plant.resources.items()}

    @cached_property
    def used(self) -> dict[str, StepFunction]:
        return {name: in_use(claims) for name, claims in self.claims.items()}

    @cached_property
    def movements(self) -> dict[str, list[Movement]]:
        return movements(self._plant, self._runs)

    @cached_property
    def stocks(self) -> dict[str, StepFunction]:
        return {
            material.name: StepFunction(material.stock, ((x.time, x.amount) for x in self.movements[material.name]))
            for material in self._plant.project.materials
        }

    @cached_property
    def rows(self) -> list[ChartRow]:
        """A resource takes as many lanes as it serves runs at once."""
        return [row for name in self.claims for row in self._rows_of(name)]

    def _rows_of(self, name: str) -> list[ChartRow]:
        claims = self.claims[name]
        clock = RowClock((begin, end) for begin, end, there in self.present[name].pieces(0, END_OF_TIME) if not there)
        runs = np.array([self.index_of(claim.run) for claim in claims], dtype=np.intp)
        instants = [(x.begin, x.end if x.purpose == "changeover" else x.begin, x.end, x.end) for x in claims]
        times = np.array(instants, dtype=float).reshape(-1, 4)
        return [
            ChartRow(name, runs[lane], times[lane], clock, number, changeovers=END_OF_TIME, kind="resource")
            for number, lane in enumerate(in_lanes([(claim.begin, claim.end) for claim in claims]))
        ]

    @cached_property
    def _indices(self) -> dict[int, int]:
        return {id(run): index for index, run in enumerate(self._runs)}

    @cached_property
    def _loads_by_run(self) -> dict[int, Load]:
        return {id(run): load for line in self.loads.values() for load in line for run in load.runs}
