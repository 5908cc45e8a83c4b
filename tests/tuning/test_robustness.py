import math
from statistics import NormalDist

import numpy as np
import pytest

from kwsp.errors import InputError
from kwsp.model.control import Control, Priority
from kwsp.search.progress import Budget
from kwsp.tuning.disturbances import Breakdowns, Disturbances, breakdown_spans, parse_disturbances
from kwsp.tuning.robustness import assess
from tests.tuning.plants import batch_plant, one_machine

FIFO = {"fifo": Control()}


def test_one_job_matches_the_lognormal_distribution():
    (outcome,) = assess(one_machine([1000], [1100]), FIFO, Disturbances({"": 0.2}), Budget(evaluations=2000)).outcomes
    sigma = math.sqrt(math.log(1.04))
    logarithm = NormalDist(math.log(1000) - sigma**2 / 2, sigma)
    assert outcome.undisturbed == 1000
    assert outcome.mean == pytest.approx(1000, rel=0.015)
    assert outcome.percentile(90) == pytest.approx(math.exp(logarithm.inv_cdf(0.9)), rel=0.02)
    assert outcome.on_time["O1"] == pytest.approx(logarithm.cdf(math.log(1100)), abs=0.03)


def test_breakdowns_go_on_however_long_they_make_the_schedule():
    """A machine that is down nine tenths of the time takes ten times as long."""
    disturbances = Disturbances(breakdowns={"S": Breakdowns(100, 900)})
    (outcome,) = assess(one_machine([1000]), FIFO, disturbances, Budget(evaluations=200)).outcomes
    assert outcome.mean == pytest.approx(10_000, rel=0.1)


def test_algorithms_meet_the_same_disturbances_on_any_number_of_workers():
    """On one machine the makespan ignores the order of the jobs, so it must be equal in every scenario."""
    controls = FIFO | {"spt": Control(priority=Priority(rule="spt"))}
    test = (
        one_machine([300, 100, 200], [300, 400, 600]),
        controls,
        Disturbances({"saw": 0.3}, {"": Breakdowns(200, 50)}),
    )
    fifo, spt = assess(*test, Budget(evaluations=40, workers=1)).outcomes
    assert len(set(fifo.values)) > 30
    assert spt.difference_from(fifo) == (0, 0)
    assert fifo.on_time["O2"] < spt.on_time["O2"]
    assert np.array_equal(assess(*test, Budget(evaluations=40, workers=3)).outcomes[0].values, fifo.values)
    assert not np.array_equal(assess(*test, Budget(evaluations=40, seed=1)).outcomes[0].values, fifo.values)


def test_a_group_s_own_spread_wins():
    (outcome,) = assess(one_machine([100]), FIFO, Disturbances({"": 0.5, "saw": 0}), Budget(evaluations=5)).outcomes
    assert set(outcome.values) == {100}


def test_a_scenario_with_no_schedule_is_counted_and_makes_its_orders_late():
    project = one_machine([100], [1000], groups=[{"name": "saw", "machines": [{"name": "S", "available_until": 100}]}])
    (outcome,) = assess(project, FIFO, Disturbances({"": 0.2}), Budget(evaluations=50)).outcomes
    assert 10 < outcome.failed < 40
    assert outcome.on_time["O1"] == (50 - outcome.failed) / 50
    assert outcome.percentile(90) <= 100


def test_a_later_end_only_adds_breakdowns():
    early, late = (breakdown_spans(Breakdowns(20, 5), until, 1, 2, 3) for until in (500, 5000))
    assert early == late[: len(early)]
    assert len(late) > 5 * len(early) > 0


def test_disturbances_as_typed():
    typed = parse_disturbances(batch_plant(), ["20%", "mixer=0,3"], ["8h:30", "R1=100:1h"])
    assert typed == Disturbances({"": 0.2, "mixer": 0.3}, {"": (480, 30), "R1": (100, 60)})


@pytest.mark.parametrize(
    ("spreads", "breakdowns", "cause"),
    [
        (["20"], [], "as 0.2 or 20%"),
        (["-0.1"], [], "from 0 to 3"),
        (["mixr=0.1"], [], 'Did you mean "mixer"'),
        ([], ["480"], "as 480:30"),
        ([], ["0:30"], "above 0"),
        ([], ["soon:30"], 'Breakdowns "soon:30"'),
    ],
)
def test_bad_disturbances_name_their_cause(spreads, breakdowns, cause):
    with pytest.raises(InputError, match=cause):
        parse_disturbances(batch_plant(), spreads, breakdowns)
