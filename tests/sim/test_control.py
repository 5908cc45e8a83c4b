"""Lot procedures, priority rules, formulas, campaigns and plug-ins, on cases worked by hand."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from kwsp import Campaigns, Control, InputError, LotSize, LotTiming, Priority, check, load, plugins, simulate
from kwsp.sim.explain import rivals
from kwsp.sim.parameters import with_parameters
from kwsp.sim.simulator import Simulator
from tests.sim.plants import plant

EXAMPLES = Path(__file__).parents[2] / "examples"


def lots(quantity=20, limits=None, **control):
    """Size and release time of each lot of one order: 10 an item, volume 2, with 30 of room and a changeover of 4."""
    groups = {"M": {"store": [30], "changeover": "t"}}
    route = [limits or {}, ("M", 10, {"volume": 2})]
    project = plant(groups, {"x": route}, {"x": {"quantity": quantity}}, changeovers={"t": {"initial": {"x": 4}}})
    return [(run.items, run.ready) for run in simulate(project, Control(**control)).runs]


@pytest.mark.parametrize(
    ("number", "x", "size"), [(1, 3, 6), (2, 4.1, 5), (2, -3, 2), (2, 9, 6), (3, 5.9, 4), (3, 2, 2), (3, 6, 6)]
)
def test_each_size_procedure(number, x, size):
    assert lots(lot_size=LotSize(procedure=f"WIELKOŚĆ {number}", minimum=2, desired=4, maximum=6, w11=x))[0][0] == size


@pytest.mark.parametrize(
    ("number", "w21", "w23", "interval"),
    [(1, 20, 0.5, 50), (2, 20, 0.5, 20), (2, 99, 0.5, 30), (1, -99, 0, 0), (1, 0, 0.55, 33), (3, 41.5, 0, 42),
     (3, 99, 0, 60), (3, 0, 0, 10), (4, 41.5, 0, 30), (4, 10, 0, 10), (4, 60, 0, 60)],
)  # fmt: skip
def test_each_timing_procedure(number, w21, w23, interval):
    timing = LotTiming(procedure=f"czas-{number}", minimum=10, desired=30, maximum=60, w21=w21, w23=w23)
    assert lots(lot_size=LotSize(maximum=6), lot_timing=timing)[1][1] == interval


@pytest.mark.parametrize(
    ("weights", "sizes"),
    [
        ({"w11": 6, "w12": -2}, [6, 4, 2]),
        ({"w11": 6, "w13": -0.05}, [6, 3, 2]),
        ({"w14": 0.1}, [3] * 3),
        ({"w15": 1}, [4] * 3),
    ],
)
def test_the_indicator_sees_the_watched_group_and_the_lot_just_released(weights, sizes):
    assert [size for size, _ in lots(lot_size=LotSize(procedure="wielkosc-2", **weights))[:3]] == sizes


def test_volumes_become_items_and_the_technology_has_the_last_word():
    assert lots(7, lot_size=LotSize(unit="volume", maximum=7)) == [(3, 0), (3, 0), (1, 0)]
    assert lots(2, lot_size=LotSize(unit="volume", maximum=1)) == [(1, 0), (1, 0)]
    assert lots(7, {"min_lot": 4}, lot_size=LotSize(maximum=2)) == [(4, 0), (3, 0)]
    assert lots(7, {"max_lot": 5}) == [(5, 0), (2, 0)]


def contenders():
    routes = {
        "first": [("M", 6)],
        "short": [("M", 1)],
        "long": [("M", 30)],
        "heavy": [("M", 5)],
        "due": [("M", 2)],
        "tight": [("M", 10), ("N", 15)],
        "ratio": [("M", 10), ("N", 190)],
        "many": [("M", 3), ("N", 1), ("N", 1)],
        "clean": [("M", 7)],
    }
    orders = {"heavy": {"weight": 50}, "due": {"due": 40}, "tight": {"due": 45, "weight": 9}, "ratio": {"due": 250}}
    table = {"initial": {name: 0 if name == "clean" else 2 for name in routes}}
    return plant({"M": {"changeover": "t"}, "N": {}}, routes, orders, changeovers={"t": table})


@pytest.mark.parametrize(
    ("rule", "winner"),
    [("fifo", "first"), ("spt", "short"), ("lpt", "long"), ("wspt", "heavy"), ("edd", "due"), ("slack", "tight"),
     ("cr", "ratio"), ("mwkr", "ratio"), ("mopnr", "many"), ("atcs", "tight"), ("least-changeover", "clean"),
     ("H1", "short"), ("H2", "tight"), ("H3", "ratio"), ("H4", "first"), ("H5", "clean"), ("H6", "tight")],
)  # fmt: skip
def test_each_rule_picks_its_lot(rule, winner):
    schedule = simulate(contenders(), Control(groups={"M": Priority(rule=rule)}))
    assert schedule.runs[0].order == winner


@pytest.mark.parametrize(
    ("formula", "value"),
    [("weight / (time + 2 * changeover) - 0.01 * max(slack, 0)", 3 / 18 - 0.88), ("-time ^ 2", -100),
     ("min(9, items, time) + abs(-2) + sqrt(16) + exp(0) + log(1)", 9), ("1 / age if age > 0 else a", 7),
     ("(volume == 6) + (due != 100) + (now <= 0) + (critical_ratio < 8)", 2), ("remaining_operations + free_room", 11)],
)  # fmt: skip
def test_formulas_give_their_value(formula, value):
    groups = {"M": {"changeover": "t", "store": [9]}, "N": {}}
    orders = {"x": {"quantity": 2, "weight": 3, "due": 100}}
    project = plant(
        groups, {"x": [("M", 5, {"volume": 3}), ("N", 1)]}, orders, changeovers={"t": {"initial": {"x": 4}}}
    )
    control = Control(priority=Priority(formula=formula, weights={"a": 7}))
    assert rivals(project, control, simulate(project, control).runs[0])[0].priority == pytest.approx(value)


@pytest.mark.parametrize(
    ("control", "message"),
    [
        ({"priority": {"formula": "1 / changeover"}}, "divides by zero for clean1 of order clean"),
        ({"priority": {"formula": "max(1 / changeover, 0)"}}, "divides by zero"),
        ({"priority": {"formula": "slak * 2"}}, 'Did you mean "slack"?'),
        ({"priority": {"formula": "time +"}}, "cannot be read"),
        ({"priority": {"formula": "__import__('os').getcwd()"}}, "is not allowed"),
        ({"priority": {"formula": "(" * 900 + "1" + ")" * 900}}, "nested"),
        ({"priority": {"rule": "sptt"}}, 'Did you mean "spt"?'),
        ({"priority": {"rule": "H1", "weights": {"slack": 1}}}, 'H1 has no weight "slack"'),
        ({"groups": {"m": {}}}, 'no group "m". Did you mean "M"?'),
        ({"lot_size": {"procedure": "wielkosc-4"}}, "no lot-size procedure"),
        ({"lot_size": {"minimum": 5, "maximum": 2}}, "the minimum, 5, exceeds the maximum, 2"),
    ],
)
def test_a_bad_control_names_its_fault(control, message):
    with pytest.raises(InputError, match=re.escape(message)):
        simulate(contenders(), Control(**control))


def test_a_line_pulls_campaigns_by_colour_and_sizes_them():
    routes = {
        name: [{"colour": colour, "grade": 1}, ("N", 1), ("L", 5)] for name, colour in (("dark", 3), ("light", 1))
    }
    table = {"cleaning": {"darker": 10, "lighter": 80}}
    orders = {"dark": {"quantity": 2}, "light": {"quantity": 3}}
    project = plant({"N": {}, "L": {"changeover": "t"}}, routes, orders, changeovers={"t": table})

    def on_line(**weights):
        schedule = simulate(project, Control(campaigns=Campaigns(group="L", **weights)))
        assert check(project, schedule).feasible
        return "".join(run.order[0] for run in schedule.runs if run.machine == "L")

    assert on_line(c1=1) == "llldd"
    assert on_line(c1=-1) == "ddlll"
    assert on_line(c2=1, c6=2, c7=0) == "llddl"
    assert on_line(c1=1, c4=-9, c6=1, c7=0) == "ldldl"


def test_a_row_of_parameters_costs_what_its_control_does():
    project = load("chemical-2")
    control = Control(
        priority=Priority(rule="H1"), lot_size=LotSize(procedure="wielkosc-3"), lot_timing={"procedure": "czas-4"}
    )
    paths = ["priority.weights.volume", "lot_size.w12", "lot_timing.w22", "lot_size.w11"]
    paths += [f"{part}.{limit}" for part in ("lot_size", "lot_timing") for limit in ("minimum", "desired", "maximum")]
    rows = np.random.default_rng(0).uniform(-2, 12, (40, len(paths)))
    controls = [with_parameters(control, dict(zip(paths, row, strict=True))) for row in rows]
    costs = Simulator(project, control).evaluate(paths, rows).tolist()
    assert costs == [simulate(project, each).measures["makespan"] for each in controls]
    assert len(set(costs)) > 5


def test_the_example_plug_ins_run_from_the_command_line(kwsp_command):
    folder = EXAMPLES / "plugins"
    arguments = ["--plugin", folder / "procedures.py", "--control", folder / "control.json", "--json"]
    status, output, _ = kwsp_command("simulate", "chemical-1", *arguments)
    second = next(run for run in json.loads(output)["runs"] if (run["order"], run["lot"]) == ("10", 2))
    assert (status, second["items"] <= 5, second["ready"]) == (0, True, 50)


def test_a_plug_in_that_copies_a_rule_gives_its_schedule(monkeypatch):
    monkeypatch.setitem(plugins._procedures, "priority", {})
    plugins.priority("shortest")(lambda lot: lot.weights["sign"] * lot.time)
    project = load("chemical-1")
    own = simulate(project, Control(priority=Priority(rule="shortest", weights={"sign": -1})))
    assert own == simulate(project, Control(priority=Priority(rule="spt")))


def test_a_failing_plug_in_is_named():
    plugins.lot_size("broken")(lambda decision: 1 // decision.queue_length)
    with pytest.raises(InputError, match=r'"broken" failed on order x: ZeroDivisionError.*test_control\.py, line'):
        lots(lot_size=LotSize(procedure="broken"))


def test_plug_ins_come_through_entry_points(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("from kwsp import plugins\nplugins.lot_size('threes')(lambda decision: 3)\n")
    (tmp_path / "mine-1.dist-info").mkdir()
    (tmp_path / "mine-1.dist-info" / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (tmp_path / "mine-1.dist-info" / "entry_points.txt").write_text("[kwsp.plugins]\nmine = mine\n")
    monkeypatch.syspath_prepend(tmp_path)
    plugins._load_installed.cache_clear()
    assert lots(6, lot_size=LotSize(procedure="threes")) == [(3, 0), (3, 0)]
