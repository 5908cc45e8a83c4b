from itertools import combinations
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from kwsp.db.formats.plant_file import load_plant
from kwsp.load_planning.horizons import plan
from kwsp.load_planning.tanks import least_cover
from kwsp.report.load_planning.tables import plan_document
from tests.load_planning.plants import add_node, fixed, planned, random_plant, tank_plant

phi = NormalDist().cdf


def nearly_full(**options):
    """Naphtha closes at 11 of 12, give or take 1."""
    return tank_plant({"of": "pipe", "sd": 1}, delivery=9, **options)


def moves(document, **options):
    return [(move.donor, move.receiver, move.size) for move in planned(document, **options).horizons[0].moves]


def test_a_move_and_its_gain():
    horizon = planned(add_node(nearly_full(), "tar", [1, 5], stock=4, lends_to=["naphtha"])).horizons[0]
    (move,) = horizon.moves
    assert (move.donor, move.tank, move.size, move.unfed_donor) == ("tar", 1, 1, True)
    assert (move.before, move.after, move.period_before, move.period_after) == approx((phi(1), phi(2)) * 2)
    assert move.relieves == "the naphtha tanks overflow in week 1"
    assert horizon.after.capacity.tolist() == [[13, 5]]
    pipe = next(each for each in horizon.ranges if each.entry == "supply pipe")
    assert (pipe.low, pipe.high) == approx((0, 11))


def test_nothing_moves_against_the_matrix():
    document = add_node(nearly_full(), "tar", [5])
    document["nodes"][0]["lends_to"] = ["tar"]
    assert moves(document) == []


def test_a_donor_keeps_its_opening_stock_even_if_it_sells_it():
    document = add_node(nearly_full(), "tar", [5, 5], stock=6, lends_to=["naphtha"])
    document["sales"].append(fixed("roofs", "tar", 6))
    assert moves(document) == []


def test_an_unfed_donor_goes_first_and_gives_the_smallest_tank_that_will_do():
    document = add_node(nearly_full(), "fed", [50, 50], inflow=5, sd=0.1, lends_to=["naphtha"])
    assert moves(add_node(document, "idle", [20, 4], lends_to=["naphtha"])) == [("idle", "naphtha", 4)]


def test_an_unfed_donor_serves_the_weakest_node_that_it_can_before_fed_ones_give():
    document = add_node(nearly_full(), "oil", [22], inflow=20, sd=1)
    add_node(document, "idle", [4], lends_to=["oil"])
    add_node(document, "tight", [23, 4], inflow=20, sd=3, lends_to=["naphtha"])
    add_node(document, "roomy", [50, 4], inflow=20, sd=1, lends_to=["naphtha"])
    assert moves(document) == [("idle", "oil", 4), ("roomy", "naphtha", 4)]


def test_no_move_makes_the_donor_weaker_than_the_receiver_was():
    assert moves(add_node(nearly_full(), "oil", [20.5, 4], inflow=20, sd=1, lends_to=["naphtha"])) == []


def test_the_first_period_or_each():
    document = add_node(nearly_full(periods=[1, 0.1]), "idle", [5], lends_to=["naphtha"])
    periods = {
        scope: [move.first for move in planned(document, switch=scope).horizons[0].moves]
        for scope in ("each", "first", "none")
    }
    assert periods == {"each": [0, 1], "first": [0], "none": []}


def test_a_tank_lent_to_a_node_kept_full_changes_the_loads_and_stays_until_it_is_empty():
    """Of 13 to be placed, 12 are stored for a better price and 1 sold now, against a demand of 1.5 ± 0.5."""
    document = tank_plant({"of": "road", "sd": 0.5}, periods=[1, 1], delivery=9)
    later = [{"start": 1, "price": 9, "max": 100}]
    document["sales"] = [{"name": "road", "stream": "naphtha", "price": 5, "max": 1.5, "changes": later}]
    horizon = planned(add_node(document, "idle", [0.75, 5], lends_to=["naphtha"]), switch="first").horizons[0]
    # The tank of 5 would need a sale of -4.
    (move,) = horizon.moves
    assert (move.size, move.first, move.last) == (0.75, 0, 1)
    assert (horizon.before.measure, horizon.after.measure) == approx((phi(1), phi(2.5)))
    assert horizon.after.stocks[:, 0] == approx([12.75, 0])
    assert horizon.after.profit - horizon.before.profit == approx(0.75 * 4)


@settings(max_examples=60)
@given(st.lists(st.integers(1, 30), max_size=7), st.integers(0, 100))
def test_an_unfed_node_keeps_the_least_capacity_that_covers_its_need(sizes, need):
    sums = [sum(chosen) for count in range(len(sizes) + 1) for chosen in combinations(sizes, count)]
    kept = sum(sizes[position] for position in least_cover(tuple(sizes), need))
    assert kept == min((total for total in sums if total >= need), default=sum(sizes))


def test_very_many_different_tanks_are_covered_closely():
    sizes = tuple(np.random.default_rng(0).uniform(1, 9, 60).tolist())
    assert 100 <= sum(sizes[position] for position in least_cover(sizes, 100)) < 100.1


@pytest.mark.parametrize("name", ["refinery", "refinery-fuzzy"])
def test_switching_clearly_helps_in_the_examples(name):
    plant = load_plant(name)
    assert (len(plant.units), len(plant.nodes), len(plant.horizons)) == (5, 9, 3)
    result = plan(plant)
    for horizon in result.horizons:
        assert horizon.after.measure > horizon.before.measure + 0.15
        assert not horizon.misses
    assert_sound(result)


@pytest.fixture(scope="module")
def random_plans():
    with pytest.MonkeyPatch.context() as patch:
        # These properties hold at any accuracy of the joint measure.
        patch.setattr("kwsp.load_planning.joint.TARGET_ERROR", 0.02)
        return [planned(random_plant(seed, "fuzzy" if seed % 2 else "normal")) for seed in range(30)]


def test_the_random_plants_use_every_kind_of_move(random_plans):
    made = [move for result in random_plans for horizon in result.horizons for move in horizon.moves]
    assert {move.unfed_donor for move in made} == {True, False}
    assert any(move.last > move.first for move in made)
    assert any(result.horizons[1].misses for result in random_plans)


def test_random_plans_are_sound(random_plans):
    for result in random_plans:
        assert_sound(result)


def assert_sound(result):
    assert_balances_hold(result)
    for above, horizon in zip([None, *result.horizons], result.horizons, strict=False):
        assert_switching_is_lawful(result.plant, horizon)
        for outcome in (horizon.before, horizon.after):
            if outcome.measures.joint is not None:
                assert 0 <= outcome.measures.joint <= outcome.measures.marginal
                assert outcome.measures.marginal == approx(phi(1 / (outcome.measures.variation or 1e-9)))
            if above and not horizon.misses:
                assert outcome.stocks[-1] == approx(above.stocks_at(horizon.programme.periods[-1].end), abs=1e-6)


def assert_balances_hold(result):
    """From the published tables and the plant alone."""
    plant, tables = result.plant, plan_document(result)
    regimes = {(unit.name, regime.name): regime for unit in plant.units for regime in unit.regimes}
    products = {blend.name: blend.product for blend in plant.blends}
    place = {stream.name: stream.node or f"({stream.name})" for stream in plant.streams}
    for horizon in result.horizons:
        levels = dict.fromkeys(place.values(), 0) | {node.name: node.stock for node in plant.nodes}
        for period in horizon.programme.periods:
            rows = {
                name: [row for row in tables[name] if (row["horizon"], row["period"]) == (horizon.name, period.name)]
                for name in ("loads", "blends", "trades", "stocks")
            }
            flows = [(row["stream"], row["amount"] * (-1) ** (row["side"] == "sale")) for row in rows["trades"]]
            for row in rows["blends"]:
                flows += [(row["component"], -row["amount"]), (products[row["blend"]], row["amount"])]
            for row in rows["loads"]:
                regime = regimes[row["unit"], row["regime"]]
                flows += [(stream, -ratio * row["throughput"]) for stream, ratio in regime.inputs.items()]
                flows += [(stream, ratio * row["throughput"]) for stream, ratio in regime.outputs.items()]
            for stream, amount in flows:
                levels[place[stream]] += amount
            stocks = dict.fromkeys(levels, 0) | {row["node"]: row["stock"] for row in rows["stocks"]}
            assert levels == approx(stocks, abs=1e-6)
            for unit in plant.units:
                assert sum(row["time"] for row in rows["loads"] if row["unit"] == unit.name) <= period.length + 1e-6


def assert_switching_is_lawful(plant, horizon):
    nodes, before, after = {node.name: node for node in plant.nodes}, horizon.before, horizon.after
    held = [{name: list(node.tanks) for name, node in nodes.items()} for _ in after.capacity]
    for move in horizon.moves:
        assert move.receiver in nodes[move.donor].lends_to
        assert nodes[move.donor].tanks[move.tank - 1] == move.size
        assert move.after > move.before
        assert move.period_after >= move.period_before
        for tanks in held[move.first : move.last + 1]:
            tanks[move.donor].remove(move.size)
            tanks[move.receiver].append(move.size)
    loans = [(move.donor, move.tank, period) for move in horizon.moves for period in range(move.first, move.last + 1)]
    assert len(set(loans)) == len(loans)
    assert after.capacity == approx(np.array([[sum(each) for each in tanks.values()] for tanks in held]))
    opening = np.vstack([[node.stock for node in plant.nodes], after.stocks[:-1]])
    assert (np.maximum(opening, after.stocks) <= after.capacity + 1e-6).all()
    programme = horizon.programme
    lower, upper = programme.lower.copy(), programme.upper.copy()
    upper[programme.stocks] = after.capacity
    columns = after.values[: programme.column_count]
    values = np.concatenate([columns, programme.matrix @ columns])
    assert ((values < lower - 1e-6) | (values > upper + 1e-6)).sum() == len(horizon.misses)
    assert (after.period_measures >= before.period_measures - 1e-9).all()
