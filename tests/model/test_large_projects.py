"""The short cuts that keep the validation of a large project quick lose no fault."""

import copy
import pickle
import random

import pytest

from kwsp import Project
from kwsp.model.columns import columns_of
from kwsp.model.places import with_part
from kwsp.model.validation import faults
from kwsp.model.workload import work_ceiling, work_per_group
from tests.model.plants import random_full_plant
from tests.sim.plants import plant


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [("after", ["two"], "form a cycle"), ("after", ["none"], "no operation"), ("name", "two", "duplicate name")],
)
def test_a_fault_is_found_in_each_technology_that_has_it_behind_a_sound_one(field, value, cause):
    steps = [{"name": name, "group": "M", "time": 1} for name in ("one", "two")]
    technologies = [{"name": name, "operations": steps} for name in "abc"]
    project = Project(groups=[{"name": "M", "machines": ["M"]}], technologies=technologies)
    for at in (1, 2):
        project = with_part(project, ("technologies", at, "operations", 0, field), value)
    assert [(path[1], cause in text) for path, text in faults(project)] == [(1, True), (2, True)]


def test_the_ceiling_is_never_under_the_work():
    for seed in range(100):
        project = Project.model_validate(random_full_plant(random.Random(seed)))
        steps = {each.name: each.operations for each in project.technologies}
        operations = columns_of((x for each in steps.values() for x in each), "time", "time_per_lot", "min_wait")
        runs = sum(order.quantity * len(steps[order.technology]) for order in project.orders)
        assert work_ceiling(project, operations, runs) >= work_per_group(project, smallest_lots=True).total()


def test_the_empty_map_that_operations_share_cannot_be_filled():
    project = plant({"M": {}}, {"a": [("M", 5)]})
    with pytest.raises(TypeError, match="frozen"):
        project.technologies[0].operations[0].uses["crew"] = 1
    assert pickle.loads(pickle.dumps(project)) == copy.deepcopy(project) == project
