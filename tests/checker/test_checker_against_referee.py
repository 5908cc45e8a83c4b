"""The checker and the independent referee must give one verdict, and the same measures."""

import json
import random
from collections import Counter
from dataclasses import replace

import pytest

from kwsp.checker.check import check
from kwsp.db.formats.project_json import project_document
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.model.control import Control, LotSize
from kwsp.sim.simulate import simulate
from tests.checker.crowded import careless_runs, crowded_plant, crowded_plant_with_ovens
from tests.model.plants import random_full_plant, random_plant
from tests.model.samples import project, saw_shop, schedule


def agreed_verdict(referee, document, plant, candidate):
    verdict = check(plant, candidate)
    faults, measures = referee(document, json.loads(schedule_json(candidate)))
    assert verdict.feasible == (not faults), (verdict.faults, faults, document, candidate)
    assert verdict.measures == pytest.approx(measures)
    return "sound" if verdict.feasible else "swap" if "swap places" in verdict.faults[0] else "broken"


@pytest.mark.parametrize("draw", [crowded_plant, crowded_plant_with_ovens])
def test_crowded_instants(referee, draw, rounds=700):
    verdicts = Counter()
    for seed in range(rounds):
        chance = random.Random(seed)
        document = draw(chance)
        plant = project(document)
        verdicts[agreed_verdict(referee, document, plant, schedule(careless_runs(chance, plant)))] += 1
    assert min(verdicts[kind] for kind in ("sound", "swap", "broken")) > rounds / 100, verdicts


def supply_changes(chance, plant, runs, run):
    """Another server, a pause more or less, a report from the floor, and a place in another run's load."""
    other = chance.choice([each for each in runs if each.machine == run.machine])
    server, length = chance.choice(plant.resources).name, chance.randint(1, 4)
    begin = chance.randint(run.changeover_start, run.end)
    pause = {"pauses": [*(run.pauses or []), (begin, begin + length)], "end": run.end + length}
    return [
        {"served_by": dict.fromkeys(run.served_by or ["crew"], server)},
        {"served_by": None},
        {"pauses": None},
        pause | {"leave": max(run.leave, run.end + length)},
        {"actual": True},
        {"actual": True, "end": run.start},
        {name: getattr(other, name) for name in ("changeover_start", "start", "end", "leave", "pauses")},
        {name: getattr(run, name) - 2 * length for name in ("changeover_start", "start", "end", "leave")},
    ]


def mutated(chance, plant, runs):
    runs, at = list(runs), chance.randrange(len(runs))
    run, step = runs[at], chance.choice([-2, -1, 1, 2])
    times = ["changeover_start", "start", "end", "leave"]
    machines = [machine.name for group in plant.groups for machine in group.machines]
    tanks = [name for group in plant.groups for name, _ in group.named_tanks() if name[0] == run.machine[0]]
    changes = [
        *({name: getattr(run, name) + step for name in times[first:]} for first in range(4)),
        *({name: getattr(run, name) + step} for name in [*times, "lot", "part", "items"]),
        {"machine": chance.choice(machines)},
        {"tanks": None},
        *({"tanks": {tank: run.items}} for tank in tanks),
        *({"tanks": {tank: run.items}, "leave": run.end} for tank in tanks),
    ]
    if plant.resources:
        changes += supply_changes(chance, plant, runs, run)
    runs[at : at + 1] = chance.choice([[], [run, run], *([replace(run, **change)] for change in changes)])
    return runs


@pytest.mark.parametrize("draw", [random_plant, random_full_plant])
def test_mutations_of_simulated_schedules(referee, draw, plants=30):
    verdicts = Counter()
    for seed in range(plants):
        chance = random.Random(seed)
        plant = project(draw(chance))
        runs = simulate(plant).runs
        document = project_document(plant, until=max(run.end for run in runs) + 200)
        assert agreed_verdict(referee, document, plant, schedule(runs)) == "sound"
        now = chance.choice([None, chance.choice(runs).start])
        for _ in range(30):
            mutant = mutated(chance, plant, runs)
            candidate = schedule(mutant).model_copy(update={"now": now})
            verdicts[verdict := agreed_verdict(referee, document, plant, candidate)] += 1
            runs = mutant if verdict == "sound" else runs
    assert min(verdicts["sound"], verdicts["broken"]) > 3 * plants, verdicts


@pytest.mark.parametrize("control", [Control(), Control(lot_size=LotSize(maximum=1), transfer=1)])
def test_shifts_are_written_out_far_enough(referee, control):
    shop = saw_shop(
        drilling=400, start="2027-03-01 00:00", shifts=["Mon 06:00-14:00"], holidays=["2027-03-08..2027-06-01"]
    )
    shop = shop.model_copy(update={"orders": [order.model_copy(update={"quantity": 9}) for order in shop.orders]})
    assert agreed_verdict(referee, project_document(shop), shop, simulate(shop, control)) == "sound"
