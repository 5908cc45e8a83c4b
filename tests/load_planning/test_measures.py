"""Each measure against cases worked by hand, and against counting drawn values of b."""

import json
import math
from itertools import pairwise
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from kwsp.db.examples import resolve
from kwsp.load_planning.disturbances import disturb
from kwsp.load_planning.optimum import solve_for_means
from kwsp.load_planning.programme import Role, build_programme
from kwsp.search.progress import Monitor
from tests.load_planning.plants import add_node, fixed, planned, random_plant, still_plant, tank_plant

phi = NormalDist().cdf
DRAWS = 20_000


def outcome(document):
    return planned(document, switch="none").horizons[0].after


def test_one_uncertain_supply():
    result = outcome(tank_plant({"of": "pipe", "sd": 1.5}, delivery=9))
    # The stock is 11 in tanks of 12, and the supply of 9 is six deviations from nothing.
    assert result.measures[:4] == approx((phi(2 / 3), 0, phi(2 / 3), 1.5), abs=1e-6)
    assert result.weakest == "the naphtha tanks overflow in week 1 with probability 0.25"


def test_a_stock_is_checked_on_both_sides():
    document = tank_plant({"of": "pipe", "sd": 1})
    document["nodes"][0] |= {"minimum": 7, "tanks": [10]}
    measures = outcome(document).measures
    assert (measures.joint, measures.marginal, measures.variation) == approx((phi(2) - phi(-1), phi(1), 1), abs=1e-6)


def test_independent_limits_multiply():
    document = add_node(tank_plant({"of": "pipe", "sd": 1}, delivery=9), "oil", [22], inflow=20, sd=1)
    assert outcome(document).measures.joint == approx(phi(1) * phi(2), abs=1e-6)


@pytest.mark.parametrize("correlation", [-0.8, 0.5])
def test_two_correlated_full_tanks_follow_sheppards_formula(correlation):
    document = add_node(tank_plant({"of": "pipe", "sd": 1}, delivery=10), "oil", [20], inflow=20, sd=2)
    document["uncertainty"]["correlations"] = [{"first": "pipe", "second": "oil pipe", "value": correlation}]
    measures = outcome(document).measures
    assert 0 < measures.joint_error <= 0.0021
    assert measures.joint == approx(1 / 4 + math.asin(correlation) / (2 * math.pi), abs=measures.joint_error)
    assert (measures.marginal, measures.variation) == (0.5, math.inf)


def test_deviations_that_cancel_leave_no_variance():
    document = tank_plant({"of": "pipe"}, {"of": "road"}, delivery=10, covariance=[[0.09, 0.09], [0.09, 0.09]])
    assert outcome(document).measures.marginal == approx(1)


def test_a_certain_plant_has_measure_one():
    result = outcome(tank_plant(delivery=10))
    assert result.measures == (1, 0, 1, 0, None)
    assert result.weakest == "no limit is at risk"


@pytest.mark.parametrize(("span", "variance"), [(None, 8), (1, 4), (0.25, 1), (3, 10), (100, 16)])
def test_deviations_add_up_over_time_by_their_span(span, variance):
    document = tank_plant({"of": "pipe", "sd": 0.5}, periods=[2, 2], delivery=3.75, span=span)
    assert outcome(document).overflow[1, 0] == approx(phi(-1 / math.sqrt(variance * 0.25)))


def test_a_breakdown_moves_the_loads():
    document = still_plant() | {"uncertainty": {"deviations": [{"of": "still", "sd": 0.25}]}}
    result = outcome(document)
    # The plan holds for 7.5 to 15 days of running, and the days are 10 ± 2.5.
    assert result.measures.joint == approx(phi(2) - phi(-1), abs=1e-4)
    assert result.weakest == "still runs out of work for its light regime in period 1 with probability 0.16"


def test_one_limit_alone_may_be_uncertain():
    document = still_plant() | {"uncertainty": {"deviations": [{"of": "wells", "sd": 1, "limit": "max"}]}}
    document["supplies"][0]["min"] = 14
    assert outcome(document).measures.marginal == approx(phi(1))


@pytest.mark.parametrize(
    ("delivery", "points", "share"),
    [
        (9, [-2, 0, 2], 1 - 0.25 / 2),  # the corner beyond 1 has area 1/4
        (9, [-4, -2, 2, 4], 1 - 2 / 6),  # the cut goes through the level top
        (9, [-3, 0, 1], 1),  # the support just fits
        (9, [0, 0, 3], 1 - (2 / 3) / 1.5),  # the mean is 3/4 higher, but the area beyond 1 decides
        (9.5, [-4, 1, 1], (4.5**2 / 10) / 2.5),  # the cut is on the rising side
        (9, [-2, -2, 2, 2], 0.75),
    ],
)
def test_fuzzy_share_of_the_area(delivery, points, share):
    result = outcome(tank_plant({"of": "pipe", "fuzzy": points}, delivery=delivery, kind="fuzzy"))
    assert result.measures == approx((None, None, None, None, share))
    assert result.stocks[0, 0] == approx(2 + delivery + (points[0] + points[1] + points[-2] + points[-1]) / 4)


def test_a_fuzzy_sale_turns_its_corners_round():
    # The stock is 11 + (-1, 0, 1) - (-1, 0, 0) = (10, 11, 13), with area 1.5, of which 1/4 lies above 12.
    document = tank_plant(
        {"of": "pipe", "fuzzy": [-1, 0, 1]}, {"of": "road", "fuzzy": [-1, 0, 0]}, delivery=9, kind="fuzzy"
    )
    horizon = planned(document).horizons[0]
    assert horizon.after.measures.fuzzy == approx(1 - 0.25 / 1.5)
    assert [(horizon.after.stocks + end).item() for end in horizon.stock_band] == approx([10, 13])


def drawn_deviations(uncertainty, periods, random):
    """By draw, deviation and period, straight from the definition in the manual."""
    names = [deviation.of for deviation in uncertainty.deviations]
    sds = np.array([deviation.sd for deviation in uncertainty.deviations])
    covariance = np.diag(sds**2)
    for pair in uncertainty.correlations:
        i, j = names.index(pair.first), names.index(pair.second)
        covariance[i, j] = covariance[j, i] = pair.value * sds[i] * sds[j]
    edges = [0, *(period.end for period in periods)]
    if uncertainty.span:
        edges = np.arange(0, periods[-1].end + uncertainty.span, uncertainty.span)
    overlaps = [
        [max(0, min(end, each.end) - max(start, each.start)) for each in periods] for start, end in pairwise(edges)
    ]
    rates = random.multivariate_normal(np.zeros(len(names)), covariance, (DRAWS, len(overlaps)))
    return dict(zip(names, np.einsum("dsn,sp->ndp", rates, overlaps), strict=True))


def counted(result, level):
    """How often the basis stays feasible, in all and at its weakest limit, by a dense solve for each drawn b."""
    horizon, above = result.horizons[level], result.horizons[level - 1]
    end = horizon.programme.periods[-1].end
    closing, prices = (above.stocks_at(end), above.stock_prices_at(end)) if level else (None, None)
    programme, disturbances = disturb(build_programme(result.plant, horizon.programme.horizon, closing))
    basis, _ = solve_for_means(programme, disturbances.entries, prices, Monitor())
    lower, upper = np.tile(basis.lower, (DRAWS, 1)), np.tile(basis.upper, (DRAWS, 1))
    upper[:, programme.stocks] = horizon.after.capacity
    shifts = drawn_deviations(result.plant.uncertainty, programme.periods, np.random.default_rng(7))
    for index, variable in enumerate(programme.variables):
        if variable.kind in (Role.SUPPLY_LIMIT, Role.SALE_LIMIT, Role.UNIT_TIME) and variable.owner in shifts:
            shift = shifts[variable.owner][:, variable.period] * variable.scale * (basis.upper[index] > 0)
            lower[:, index] += shift
            upper[:, index] += shift
    system = np.hstack([programme.matrix.toarray(), -np.eye(programme.matrix.shape[0])])
    values = np.where(basis.is_basic, 0, np.where(basis.at_upper, upper, lower))
    values[:, basis.is_basic] = np.linalg.solve(system[:, basis.is_basic], -system @ values.T).T
    tolerance = programme.horizon.tolerance
    drift = np.zeros(basis.size)
    drift[programme.of_kind(Role.CLOSING_STOCK)] = np.inf if tolerance is None else tolerance
    holds = np.hstack([values >= lower - drift - 1e-7, values <= upper + drift + 1e-7])
    return holds.all(axis=1).mean(), holds.mean(axis=0).min()


def assert_agrees_with_counting(document, level=0, **options):
    result = planned(document, **options)
    measures, (joint, marginal) = result.horizons[level].after.measures, counted(result, level)
    for share, computed, error in ((joint, measures.joint, measures.joint_error), (marginal, measures.marginal, 0)):
        assert share == approx(computed, abs=error + 4 * math.sqrt((computed * (1 - computed) + 1e-4) / DRAWS))
    return result.horizons[level].after


@pytest.mark.parametrize("seed", range(6))
def test_counting_agrees_on_random_plants(seed):
    """A correlation of ±1 makes cov(b) itself singular in about half of them."""
    document = random_plant(seed)
    document["horizons"][1]["tolerance"] = 1.5 if seed % 3 else None
    assert_agrees_with_counting(document, level=seed % 2)


@pytest.mark.parametrize(("level", "switch"), [(0, "none"), (2, "each")])
def test_counting_agrees_on_the_refinery(level, switch):
    assert_agrees_with_counting(json.loads(resolve("refinery").read_text()), level, switch=switch)


def test_counting_agrees_with_a_singular_covariance():
    document = tank_plant({"of": "pipe", "sd": 0.9}, {"of": "road", "sd": 0.4}, periods=[1, 1, 1], delivery=4.2)
    add_node(document, "oil", [16], inflow=5, sd=1)
    # Three unit vectors in a plane, 120 degrees apart.
    pairs = [("pipe", "road"), ("road", "oil pipe"), ("oil pipe", "pipe")]
    document["uncertainty"]["correlations"] = [{"first": a, "second": b, "value": -0.5} for a, b in pairs]
    assert 0.3 < assert_agrees_with_counting(document).measures.joint < 0.6


def test_counting_agrees_on_a_degenerate_basis():
    # Crude and time run out together, so a variable in the basis stands at zero.
    document = still_plant() | {"uncertainty": {"deviations": [{"of": "wells", "sd": 4}, {"of": "still", "sd": 0.2}]}}
    document["supplies"][0]["max"] = 10
    result = assert_agrees_with_counting(document)
    assert (result.degenerate, result.measures.marginal) == (1, 0.5)


def test_an_equality_is_not_left_in_the_basis_when_a_stream_can_follow_instead():
    document = still_plant() | {"uncertainty": {"deviations": [{"of": "pipe", "sd": 0.1}]}, "units": []}
    document["supplies"] = [fixed("pipe", "oil", 2)]
    document["sales"] = [fixed("contract", "oil", 2), {"name": "flare", "stream": "oil", "price": -1}]
    assert assert_agrees_with_counting(document).measures.joint == approx(0.5)


def test_solving_again_from_scratch_keeps_the_regimes_as_often_as_the_measure_says():
    uncertainty = {"deviations": [{"of": "wells"}, {"of": "still"}], "covariance": [[9, -0.3], [-0.3, 0.04]]}
    joint = outcome(still_plant() | {"uncertainty": uncertainty}).measures.joint
    draws = np.random.default_rng(1).multivariate_normal([150, 10], [[900, -30], [-30, 4]], 400)
    both_run = [(linprog([-12, -8.5], [[1, 1], [1 / 10, 1 / 20]], b).x > 1e-9).all() for b in draws]
    assert np.mean(both_run) == approx(joint, abs=3 * math.sqrt(joint * (1 - joint) / 400))
