"""The guide gives a slope to the step of a weekend, and to the plateau of an order with several lots."""

import pytest

from kwsp import simulate
from kwsp.localopt.freedom import Freedom
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.kernels import ANNEAL
from kwsp.localopt.general.worktable import Worktable
from tests.sim.plants import plant

WEEKEND = {"M": {"machines": [{"name": "M", "downtime": [(100, 1100)]}]}}


def cost_and_guided_cost(project, ramp=0, lot_weight=0):
    table = Worktable(ListProblem(project, simulate(project), Freedom()), 1)
    table.begin(table.problem.start)
    table.status["ramp"], table.status["lot_weight"] = ramp, lot_weight
    table.run(ANNEAL, 0)
    assert table.best_cost == table.cost
    return table.cost, table.cost + table.tables.totals["guide"][0]


@pytest.mark.parametrize(
    ("work", "cost", "guided"),
    [(100, 10, 10), (110, 1020, 270), (130, 1040, 790), (140, 1050, 1050), (160, 1070, 1070)],
)
def test_a_weekend_is_spread_over_the_ramp_after_it(work, cost, guided):
    project = plant(WEEKEND, {"a": [("M", work)]}, {"a": {"due": 90}}, objective="tardiness")
    assert cost_and_guided_cost(project, ramp=40) == (cost, guided)


def test_each_lot_is_charged_for_its_own_end_by_its_share_of_the_items():
    orders = {"a": {"quantity": 4, "due": 15}}
    project = plant({"M": {}}, {"a": [{"max_lot": 1}, ("M", 10)]}, orders, objective="tardiness")
    assert cost_and_guided_cost(project, lot_weight=2) == (25, 25 + 2 * (0 + 5 + 15 + 25) / 4)
