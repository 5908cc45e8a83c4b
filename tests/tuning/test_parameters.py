import numpy as np
import pytest

from kwsp.db.files import load
from kwsp.errors import InputError
from kwsp.model.control import Control, Priority
from kwsp.sim.simulator import Simulator
from kwsp.tuning.parameters import ParameterSet, adapted
from kwsp.tuning.ranges import parse_axis, parse_ranges
from kwsp.tuning.space import Range, Space
from kwsp.tuning.spaces import space_over
from tests.tuning.plants import batch_plant


@pytest.fixture(scope="module")
def offer():
    return ParameterSet([batch_plant()], Control())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lot_size.maximum=", "range is empty"),
        ("lot_size.maximum=3:3", "range 3:3 is empty"),
        ("lot_size.maximum=9:2", "9:2 is reversed"),
        ("lot_size.maximum=0:2", "must be from 1 to"),
        ("lot_size.maximum=1.5:4", "whole numbers"),
        ("lot_size.maximum=4", "not a range"),
        ("w11=a:2", '"a" is not a number'),
        ("w11=nan:2", '"nan" is not a number'),
        ("w11=0:inf", "must be from"),
        ("lot_size.maximun=1:2", 'Did you mean "lot_size.maximum"'),
        ("groups.mixr.weights.time", 'Did you mean "groups.mixer.weights.time"'),
        ("maximum=1:2", "could mean lot_size.maximum or lot_timing.maximum"),
        ("campaigns.c1", "has no campaigns"),
        ("nothing", "--list-parameters"),
    ],
)
def test_a_bad_range_names_its_cause(offer, text, cause):
    with pytest.raises(InputError, match=cause):
        parse_ranges([text], offer)


def test_a_range_given_replaces_its_family_s(offer):
    ranges = parse_ranges(["w21=5:9", "lot_timing"], offer)
    assert [str(each) for each in ranges] == ["lot_timing.w21=5:9", "lot_timing.w23=0:3"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("lot_size.maximum", [1, 2, 3, 4]),
        ("w23=0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("w21=0:100", list(range(0, 101, 10))),
        ("w21=30, 5,30", [30, 5]),
        ("w12=-1", [-1]),
    ],
)
def test_the_values_of_a_sweep(offer, text, values):
    assert parse_axis(text, offer).values == values


@pytest.mark.parametrize(("text", "cause"), [("w21=0:9:0", "step must be above 0"), ("w23=0:1:1e-9", "more than")])
def test_a_bad_step_names_its_cause(offer, text, cause):
    with pytest.raises(InputError, match=cause):
        parse_axis(text, offer)


def test_varying_a_parameter_brings_in_a_rule_or_procedure_that_uses_it():
    start = Control(priority=Priority(rule="H1"), groups={"mixer": Priority(rule="spt")})
    paths = ["priority.weights.volume", "groups.mixer.weights.slack", "lot_size.w12", "lot_timing.desired"]
    control = adapted(batch_plant(), start, paths)
    assert control.priority == Priority(rule="H1", weights={"time": -1, "volume": 0, "changeover": -1})
    assert control.groups == {"mixer": Priority(rule="sum", weights={"time": -1, "slack": 0})}
    assert (control.lot_size.procedure, control.lot_timing.procedure) == ("wielkosc-2", "czas-4")


@pytest.mark.parametrize("project", [batch_plant(), load("polystyrene")], ids=["batches", "campaigns"])
def test_a_row_costs_what_its_control_costs_for_every_parameter(project):
    offer = ParameterSet([project], Control())
    space = space_over(offer, [each.range for each in offer.parameters.values()])
    rows = space.values_at(np.random.default_rng(0).random((8, len(space.ranges))))
    assert space.prepare()(rows).tolist() == [Simulator(project, space.control_with(row)).run() for row in rows]


def test_values_are_short_decimals_and_whole_ranges_are_even():
    space = Space([], Control(), [Range("a", 1, 3, whole=True), Range("b", -0.7, 0.7), Range("c", 0, 5e6)])
    whole, small, large = space.values_at(np.linspace([0] * 3, [1] * 3, 300)).T.tolist()
    assert [whole.count(each) for each in (1, 2, 3)] == [100, 100, 100]
    assert (small[0], small[-1], max(len(repr(each)) for each in small)) == (-0.7, 0.7, len("-0.123"))
    assert {each % 10_000 for each in large} == {0}


def test_huge_orders_are_not_split_into_single_items_by_default():
    project = batch_plant()
    orders = [order.model_copy(update={"quantity": 10**6}) for order in project.orders]
    size = ParameterSet([project.model_copy(update={"orders": orders})], Control()).named("lot_size.maximum").range
    assert size.high == 10**6
    assert len(orders) * 3 * 10**6 / size.low <= 5000


@pytest.mark.parametrize(("gap", "offered"), [(0, False), (100, True)])
def test_weights_that_rank_a_queue_again_are_left_out_only_where_queues_are_huge(gap, offered):
    project = batch_plant(orders=2)
    orders = [project.orders[n % 2].model_copy(update={"name": str(n), "release": gap * n}) for n in range(6000)]
    usual = ParameterSet([project.model_copy(update={"orders": orders})], Control()).usual()
    assert ("priority.weights.changeover" in [each.path for each in usual]) == offered
