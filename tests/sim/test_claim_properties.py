"""Seeded random plants with every feature, judged by the checker and, where it is at hand, by the referee."""

import json
import random
from itertools import product

import numpy as np

import kwsp
from kwsp import InfeasibleError, check
from kwsp.db.formats.project_json import project_document
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.priority.catalogue import PRESETS
from kwsp.sim.partial_schedule import PartialSchedule, lots_of, run_key, sequences_of, turns_of
from kwsp.sim.simulator import Simulator
from tests.sim.claim_plants import control_for, makeable_plant, tangled_plant

# In the last plant, storing an input ties the run that is being placed to another machine.
TANGLED_SEEDS = [*range(120), 1433]


def schedule_of(project, control, given=None, engine="compiled"):
    simulator = Simulator(project, control, given, engine)
    simulator.run()
    return simulator.schedule()


def cases(plant_of, seeds):
    """Each plant that has a schedule, with its control algorithm and that schedule."""
    for draw in map(random.Random, seeds):
        project = plant_of(draw)
        control = control_for(draw, project)
        try:
            yield draw, project, control, schedule_of(project, control)
        except InfeasibleError:
            assert plant_of is tangled_plant


def test_a_plant_that_can_be_made_item_by_item_always_gets_a_feasible_schedule():
    reasons = set()
    for _, project, _, schedule in cases(makeable_plant, range(150)):
        assert check(project, schedule).faults == []
        reasons |= {run.waited_for for run in schedule.runs}
    assert reasons >= {"resource", "material", "wait", "load", "order", "ahead"}


def test_tangled_plants_get_a_feasible_schedule_or_an_error():
    verdicts = [check(project, schedule).faults for _, project, _, schedule in cases(tangled_plant, TANGLED_SEEDS)]
    assert len(verdicts) > 100
    assert not any(verdicts)


def test_both_engines_give_the_same_schedule():
    for _, project, control, schedule in cases(makeable_plant, range(200, 215)):
        assert schedule_of(project, control, engine="interpreted") == schedule


def test_pinned_runs_keep_their_places_and_sequences_can_be_followed():
    def places(runs):
        return {run_key(run): (run.machine, run.changeover_start, run.start, run.end) for run in runs}

    for draw, project, control, schedule in cases(makeable_plant, range(300, 350)):
        runs, lots = schedule.runs, lots_of(project, schedule.runs)
        now = draw.randint(0, int(schedule.measures["makespan"]))
        again = schedule_of(project, control, PartialSchedule(lots, pinned=runs, now=now))
        assert places(again.runs) == places(runs)
        assert check(project, again.model_copy(update={"now": now})).faults == []
        in_sequence = PartialSchedule(lots, sequences=sequences_of(runs), turns=turns_of(runs))
        assert check(project, schedule_of(project, control, in_sequence)).faults == []


def test_many_simulations_in_one_call_cost_what_they_do_alone():
    for _, project, control, _ in cases(tangled_plant, range(400, 425)):
        sizes = np.array([[5], [1], [3], [5]])
        together = Simulator(project, control).evaluate(["lot_size.maximum"], sizes)
        assert together.tolist() == [
            Simulator(project, control).evaluate(["lot_size.maximum"], [row])[0] for row in sizes
        ]


def test_time_factors_and_breakdowns_leave_a_schedule():
    for draw, project, control, _ in cases(makeable_plant, range(500, 530)):
        simulator = Simulator(project, control)
        simulator.time_factor[:] = [draw.choice([0.1, 0.8, 1.3]) for _ in simulator.time_factor]
        simulator.set_breakdowns({project.groups[0].machines[0].name: [(5, 20)]})
        assert np.isfinite(simulator.run())


def test_the_referee_accepts_the_crowded_plants(shared, referee):
    lots = list(product((None, 1, 2), (None, "lot", 1)))
    for number, path in enumerate(sorted((shared / "data" / "crowded").glob("*.json"))):
        project, (size, transfer) = kwsp.load(path), lots[number % len(lots)]
        rule = PRESETS[number % len(PRESETS)]
        control = kwsp.Control(priority={"rule": rule}, lot_size={"maximum": size}, transfer=transfer)
        document = json.loads(schedule_json(schedule_of(project, control)))
        assert referee(project_document(project), document)[0] == []
