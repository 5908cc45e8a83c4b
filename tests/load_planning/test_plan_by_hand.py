import math

import pytest
from pytest import approx

from kwsp.errors import InfeasibleError, InputError
from kwsp.load_planning.horizons import plan
from kwsp.load_planning.rolling import roll_forward
from kwsp.report.load_planning.summary import miss_lines
from kwsp.report.load_planning.tables import plan_document
from kwsp.search.progress import Monitor
from tests.load_planning.plants import fixed, planned, still_plant, tank_plant


def tables(document):
    return plan_document(planned(document))


def test_regimes_share_the_units_time():
    # Light earns 12 and heavy 8.5. With light + heavy = 150 and light/10 + heavy/20 = 10: 50 and 100.
    result = tables(still_plant())
    assert [(row["regime"], row["throughput"], row["time"]) for row in result["loads"]] == [
        ("light", 50, 5),
        ("heavy", 100, 5),
    ]
    (period,) = result["periods"]
    assert [period[key] for key in ("sales", "purchases", "running_costs", "profit")] == [3150, 1500, 200, 1450]


def test_ranges_and_worth():
    # light = 20 time - crude and heavy = 2 crude - 20 time must both stay at or above zero.
    found = {
        row["entry"]: [row[key] for key in ("low", "value", "high", "worth")] for row in tables(still_plant())["ranges"]
    }
    assert found == {"max of supply wells": [100, 150, 200, 5], "available time of still": [7.5, 10, 15, 70]}


@pytest.mark.parametrize("unit", [1e-4, 1e7])
def test_the_unit_of_quantity_does_not_matter(unit):
    document = still_plant()
    document["supplies"][0]["max"] *= unit
    for regime in document["units"][0]["regimes"]:
        regime["rate"] *= unit
    document["uncertainty"] = {"deviations": [{"of": "still", "sd": 0.25}]}
    (horizon,) = tables(document)["horizons"]
    assert (horizon["profit"], horizon["marginal"]) == approx((1450 * unit, 0.841345))


def test_a_blend_meets_its_quality_limit_at_least_cost():
    document = {
        "streams": [
            {"name": "a", "qualities": {"octane": 70}},
            {"name": "b", "qualities": {"octane": 100}},
            {"name": "p"},
        ],
        "blends": [
            {"name": "mix", "product": "p", "components": ["a", "b"], "limits": [{"quality": "octane", "min": 90}]}
        ],
        "supplies": [{"name": "cheap", "stream": "a", "price": 1}, {"name": "dear", "stream": "b", "price": 4}],
        "sales": [{"name": "pumps", "stream": "p", "price": 5, "max": 30}],
        "horizons": [{"name": "only", "periods": [1]}],
    }
    result = tables(document)
    assert [row["amount"] for row in result["blends"]] == [10, 20]
    assert result["horizons"][0]["profit"] == 60
    document["supplies"][0]["price"] = 5
    document["blends"][0]["limits"] = [{"quality": "octane", "max": 85}]
    assert [row["amount"] for row in tables(document)["blends"]] == [15, 15]


def test_changes_are_averaged_over_a_period_and_the_later_one_holds():
    document = still_plant()
    document["units"][0]["changes"] = [{"start": 2, "availability": 0}, {"start": 4, "end": 7, "availability": 1}]
    document["supplies"][0]["changes"] = [{"start": 5, "price": 12, "max": 5}]
    result = tables(document)
    limits = {row["entry"]: row["value"] for row in result["ranges"]}
    assert limits == {"available time of still": 5, "max of supply wells": 100}
    assert result["trades"][0]["price"] == 11


def speculator():
    """Buys up to 2 a day at 1, and can sell at 5 from day 4 on. Storage is for 6."""
    return {
        "nodes": [{"name": "store", "tanks": [6], "holding_cost": 0.1}],
        "streams": [{"name": "oil", "node": "store"}],
        "supplies": [{"name": "buy", "stream": "oil", "price": 1, "max": 2}],
        "sales": [{"name": "sell", "stream": "oil", "price": 5, "max": 0, "changes": [{"start": 4, "max": 100}]}],
        "horizons": [{"name": "short", "periods": [1, 1]}, {"name": "long", "periods": [4, 4]}],
    }


def test_a_shorter_horizon_ends_with_the_stock_planned_for_that_moment():
    long, short = planned(speculator()).horizons
    assert long.after.stocks.ravel() == approx([6, 0])
    assert long.after.profit == approx(14 * 4 - 6 * 4 * 0.1)
    # Halfway through the first long period the stock is 3, and it pays to buy late.
    assert short.after.stocks.ravel() == approx([1, 3])
    assert not short.misses


def test_the_longest_horizon_keeps_the_closing_stock():
    document = speculator()
    document["nodes"][0]["closing"] = 2.5
    assert planned(document).horizons[0].after.stocks.ravel() == approx([6, 2.5])


def test_an_unreachable_closing_stock_says_by_how_much():
    document = speculator()
    document["supplies"][0]["changes"] = [{"start": 0, "end": 2, "max": 0.5}, {"start": 2, "end": 4, "max": 4}]
    short = planned(document).horizons[1]
    assert miss_lines(short)[1:] == ["  store ends 2 short of its target of 3"]
    assert short.after.stocks.ravel() == approx([0.5, 1])


def test_rolling_forward_takes_actual_stocks_or_else_planned_ones():
    plant = planned(speculator()).plant
    assert roll_forward(plant, 1, {}).nodes[0].stock == approx(1)
    assert roll_forward(plant, 6, {}).nodes[0].stock == approx(3)
    later = roll_forward(plant, 4, {"store": 5})
    long = plan(later).horizons[0]
    assert (long.programme.periods[0].start, long.programme.periods[-1].end) == (4, 12)
    assert long.after.profit == approx(5 * 5 + 16 * 4)


@pytest.mark.parametrize(
    ("elapsed", "stocks", "words"),
    [
        (1, {"stor": 1}, 'Did you mean "store"'),
        (1, {"store": 7}, "capacity, 6, not 7"),
        (9, {}, "ends after 8"),
        (math.nan, {}, "between 0 and"),
    ],
)
def test_bad_rolls(elapsed, stocks, words):
    with pytest.raises(InputError, match=words):
        roll_forward(planned(speculator()).plant, elapsed, stocks)


def conflict(document):
    with pytest.raises(InfeasibleError) as caught:
        planned(document)
    return [line.strip() for line in caught.value.message.splitlines()[1:]]


def test_an_infeasible_plan_names_the_limits_that_conflict_and_no_others():
    document = still_plant()
    document["sales"][0]["min"] = 6.5
    document["sales"][1]["min"] = 1
    document["supplies"][0]["max"] = 100
    assert conflict(document) == ["available time of still: 10 day in period 1", "min of sale cars: 65 in period 1"]


# With 800 periods, the programme is large enough for the interior point method.
@pytest.mark.parametrize("count", [4, 800])
def test_a_conflict_over_several_periods(count):
    document = tank_plant(periods=[1] * count, delivery=2 + 8 / (count - 0.5))
    limits = [line.partition(":")[0] for line in conflict(document)]
    assert sorted(limits) == [
        "capacity of naphtha",
        "max of sale road",
        "min of supply pipe",
        "opening stock of naphtha",
    ]
    assert f"max of sale road: {2 * count:,} over week 1 to week {count}" in conflict(document)


def test_a_conflict_that_only_the_shorter_horizon_sees():
    document = tank_plant(periods=[4], delivery=2)
    document["supplies"][0]["changes"] = [{"start": 0, "min": 0, "max": 0}, {"start": 3, "min": 8, "max": 8}]
    document["horizons"].append({"name": "fine", "periods": [3, 0.5]})
    with pytest.raises(InfeasibleError, match=r'(?s)"fine".*min of sale road: 6 in period 1.*minimum stock of naphtha'):
        planned(document)


@pytest.mark.parametrize("count", [1, 400])
def test_an_unbounded_plan_names_the_stream_that_lacks_a_limit(count):
    document = still_plant()
    document["horizons"][0]["periods"] = [1] * count
    document["supplies"].append({"name": "imports", "stream": "oil", "price": 14})
    with pytest.raises(InputError) as caught:
        planned(document)
    assert caught.value.message.splitlines()[1:] == [
        '  stream "oil" has no max in the supply "imports"',
        '  stream "oil" has no max in the sale "ships"',
    ]


def test_a_large_programme_gets_the_same_plan_as_its_parts():
    document = still_plant()
    document["horizons"][0]["periods"] = [10] * 320
    document["uncertainty"] = {"deviations": [{"of": "wells", "sd": 1.25}]}
    outcome = planned(document).horizons[0].after
    assert outcome.profit == approx(320 * 1450)
    assert outcome.measures.joint == approx(math.erf(4 / math.sqrt(2)) ** 320, abs=2e-5)


def test_a_stopped_plan_keeps_the_horizons_that_are_done():
    monitor = Monitor(lambda progress: progress.stage == "long: switching tanks" and monitor.stop())
    result = planned(speculator(), monitor=monitor)
    assert result.stopped
    assert [horizon.name for horizon in result.horizons] == ["long"]


def test_a_plant_without_nodes_may_have_several_horizons():
    document = still_plant()
    document["horizons"].append({"name": "half", "periods": [5]})
    document["sales"].append(fixed("nobody", "oil", 0))
    assert [row["profit"] for row in tables(document)["horizons"]] == [1450, 725]
