"""The checker and the independent referee must give one verdict, and the same measures."""

import json
import random
from collections import Counter

import pytest

from kwsp.db.files import schedule_json
from kwsp.model.checker import check
from tests.formats.crowded import careless_runs, crowded_plant
from tests.formats.samples import project, schedule


def agreed_verdict(referee, document, plant, candidate):
    verdict = check(plant, candidate)
    faults, measures = referee(document, json.loads(schedule_json(candidate)))
    assert verdict.feasible == (not faults), (verdict.faults, faults, document, candidate)
    assert verdict.measures == pytest.approx(measures)
    return "sound" if verdict.feasible else "swap" if "swap places" in verdict.faults[0] else "broken"


def test_crowded_instants(referee, rounds=1500):
    verdicts = Counter()
    for seed in range(rounds):
        chance = random.Random(seed)
        document = crowded_plant(chance)
        plant = project(document)
        verdicts[agreed_verdict(referee, document, plant, schedule(careless_runs(chance, plant)))] += 1
    assert min(verdicts[kind] for kind in ("sound", "swap", "broken")) > rounds / 100, verdicts
