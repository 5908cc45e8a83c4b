import pytest

from kwsp.model.control import Control, Priority
from kwsp.model.project import Project
from kwsp.search.progress import Budget
from kwsp.sim.simulate import simulate
from kwsp.tuning.evol import Evol
from kwsp.tuning.evol_corrections import CORRECTIONS, Trace
from kwsp.tuning.request import Book, TuningRequest
from kwsp.tuning.tune import tune
from tests.tuning.plants import one_machine


@pytest.fixture(scope="module")
def project():
    """Under fifo the saw cuts A 0-10, B 10-12 and C 12-14; the press starves until 12 and runs B 12-17, C 17-22."""
    pressed = [{"name": "cut", "group": "saw", "time": 2}, {"name": "press", "group": "press", "time": 5}]
    return Project.model_validate(
        {
            "groups": [{"name": "saw", "machines": ["S"]}, {"name": "press", "machines": ["P"]}],
            "technologies": [
                {"name": "plain", "operations": [{"name": "cut", "group": "saw", "time": 10}]},
                {"name": "pressed", "operations": pressed},
            ],
            "orders": [
                {"name": "A", "technology": "plain", "due": 10},
                {"name": "B", "technology": "pressed", "due": 16},
                {"name": "C", "technology": "pressed"},
            ],
        }
    )


def steps_of(load):
    pairs = list(zip(load.times.tolist(), load.values.tolist(), strict=True))
    return [pair for index, pair in enumerate(pairs) if index == 0 or pair[1] != pairs[index - 1][1]]


def evol(project, start=None, **settings):
    request = TuningRequest([Book("shop", project)], method="evol", start=start or Control(), evol=Evol(**settings))
    return tune(request, Budget(evaluations=300))


def test_the_load_is_lots_ready_less_machines_free(project):
    loads = Trace(project, simulate(project)).loads
    assert steps_of(loads["saw"]) == [(0, 2), (10, 1), (12, 0), (14, -1)]
    assert steps_of(loads["press"]) == [(0, -1), (12, 0), (14, 1), (17, 0), (22, -1)]
    assert [loads["press"].surges(height) for height in (0, 1, 2)] == [[12], [14], []]
    assert loads["saw"].surges(1) == []
    assert loads["press"].means(2).tolist() == [-1, 2 / 11]


def test_a_machine_that_is_down_is_not_free():
    machine = {"name": "S", "available_from": 2, "downtime": [[3, 5]]}
    project = one_machine([4], groups=[{"name": "saw", "machines": [machine]}])
    assert steps_of(Trace(project, simulate(project)).loads["saw"]) == [(0, 1), (2, 0), (8, -1)]


@pytest.mark.parametrize(
    ("correction", "raised"),
    [
        ("load", [("C", "cut")]),
        ("late", [("B", "cut"), ("B", "press")]),
        ("waiting", [("B", "cut"), ("C", "cut")]),
        ("held", [("C", "cut"), ("C", "press")]),
    ],
)
def test_what_each_correction_raises(project, correction, raised):
    assert CORRECTIONS[correction](Trace(project, simulate(project)), 1).first() == raised


def test_stages_go_on_until_no_pair_helps(project):
    result = evol(project)
    costs = [step.cost for step in result.story.steps]
    assert costs == sorted(set(costs), reverse=True)
    assert (costs[0], costs[-1], result.story.ending) == (22, 14, "no pair helped")
    assert steps_of(result.story.loads_after["press"])[:2] == [(0, -1), (2, 0)]


def test_it_stops_at_the_target(project):
    story = evol(project, target=19).story
    assert ([step.cost for step in story.steps], story.ending) == ([22, 19], "the target was reached")


@pytest.mark.parametrize("formula", ["time * 1e6", "time / 1e6"])
def test_rises_suit_the_scale_of_a_formula(project, formula):
    start = Control(priority=Priority(rule="formula", formula=formula))
    result = evol(project, start, corrections=["waiting"], pairs=[(1, 0.01)])
    assert len(result.story.steps) == 1
    assert evol(project, start, corrections=["waiting"], pairs=[(1, 3)]).overall.best == 14
