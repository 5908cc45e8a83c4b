"""Makes the tables of one search thread."""

import math
from typing import Any

import numpy as np

from kwsp.jit import Ints, table, table_of
from kwsp.localopt.general import arrays
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.moves.kinds import KIND_COUNT
from kwsp.localopt.general.reinsertion.move import MOST_LOTS
from kwsp.localopt.general.reinsertion.rows import Arc, Insertion, Vertex
from kwsp.localopt.general.timing.rows import Checkpoint, Demand, LoadNeed, Stretch
from kwsp.sim.core.state import NONE


def new_tables(problem: ListProblem, seed: int) -> Search:
    """The tables of one thread. They hold no solution until one is loaded."""
    layout, size, nodes = problem.layout, problem.layout.size, len(problem.layout.nodes)
    spacing = int(problem.parameters["checkpoint_spacing"][0])
    checkpoints = (size - len(problem.past.runs)) // spacing + 1 if problem.sweeps else 1
    network = nodes if problem.tightness else 0

    def whole_numbers(length: int, value: int = 0) -> Ints:
        return np.full(length, value, np.int64)

    def layered(state: Any) -> Any:
        """Only the first checkpoint's layer is filled in. Pages that are never written cost no memory."""
        layers = np.zeros(len(state) * (1 + 2 * checkpoints), state.dtype)
        layers[len(state) : 2 * len(state)] = state
        return layers

    return Search(
        plant=problem.plant,
        parameters=problem.parameters,
        nodes=layout.nodes,
        links=problem.links,
        lots=layout.lots,
        orders=problem.orders,
        past_claims=problem.past.claims,
        served=problem.past.served.copy(),
        kept_served=problem.past.served.copy(),
        sequence=whole_numbers(size),
        position=whole_numbers(nodes, NONE),
        runs=problem.placements[:].copy(),
        shares=problem.past.shares[:].copy(),
        order_ends=whole_numbers(len(problem.orders)),
        order_guides=np.zeros(len(problem.orders)),
        totals=table(arrays.Totals, 2),
        kept_sequence=whole_numbers(size),
        kept_runs=problem.placements[:].copy(),
        kept_shares=problem.past.shares[:].copy(),
        kept_order_ends=whole_numbers(len(problem.orders)),
        kept_order_guides=np.zeros(len(problem.orders)),
        best_sequence=whole_numbers(size),
        best=table(arrays.Decision, size),
        records=table(arrays.Record, size),
        checkpoints=table(Checkpoint, checkpoints),
        last_on=layered(problem.past.last_on),
        stays=layered(problem.past.stays),
        profiles=layered(problem.profiles),
        levels=layered(problem.levels),
        resumptions=whole_numbers(1 + 2 * checkpoints, NONE),
        progress=table_of(
            arrays.SearchStatus,
            1,
            trial=1,
            first_changed=size,
            first_sent=size,
            last_dirty=NONE,
            pick=NONE,
            best_cost=math.inf,
            best_tie=math.inf,
            scan_position=seed,
        ),
        need=table(LoadNeed, 1),
        demands=table(Demand, len(problem.plant.resources)),
        stretches=table(Stretch, len(problem.levels)),
        pauses=table(Stretch, 0),
        kinds=table(arrays.MoveKind, KIND_COUNT),
        rng=np.array([seed], np.int64),
        touched=whole_numbers(nodes),
        touched_in=whole_numbers(nodes),
        moved_in=whole_numbers(len(layout.lots)),
        stand_ins=whole_numbers(len(problem.plant.machines)),
        lifted=whole_numbers(size),
        marks=whole_numbers(nodes),
        destination=whole_numbers(size, NONE),
        arrivals=whole_numbers(size + 1, NONE),
        next_arrival=whole_numbers(size),
        expected_ends=whole_numbers(size),
        keys=whole_numbers(size),
        machine_needed_at=whole_numbers(len(problem.plant.machines)),
        scratch=whole_numbers(size),
        prices=table(arrays.Price, nodes),
        forecasts=np.zeros(nodes),
        dirty=whole_numbers(size // 32 + 1),
        critical=whole_numbers(size),
        tabu_until=whole_numbers(size),
        removed=whole_numbers(MOST_LOTS),
        vertices=table(Vertex, network),
        arcs=table(Arc, network and len(problem.links) + size),
        insertions=table(Insertion, network),
        distances=np.zeros(network**2, np.float32),
        deadlines=np.zeros(len(problem.orders)),
    )
