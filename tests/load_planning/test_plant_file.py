import csv
import json

import pytest

from kwsp.db.examples import resolve
from kwsp.db.files import load, save
from kwsp.db.formats.plant_file import load_plant, save_plant
from kwsp.report.load_planning.tables import TABLES
from tests.load_planning.plants import add_node, still_plant, tank_plant


@pytest.fixture
def run(kwsp_command, tmp_path):
    def call(document, *flags):
        path = tmp_path / "plant.json"
        path.write_text(json.dumps(document))
        return kwsp_command("plan", path, *flags)

    return call


def three(**uncertainty):
    document = add_node(tank_plant({"of": "pipe"}, {"of": "road"}, **uncertainty), "oil", [9], inflow=1, sd=None)
    for deviation in document["uncertainty"]["deviations"]:
        deviation["sd"] = None if "covariance" in uncertainty else 1
    return document


def changed(document, path, value):
    *steps, last = path
    part = document
    for step in steps:
        part = part[step]
    part[last] = value
    return document


CONTRADICTORY = [("pipe", "road", 0.9), ("road", "oil pipe", 0.9), ("pipe", "oil pipe", -0.9)]
BAD = {
    "covariance: needs one row for each of the 3 deviations, not 1": three(covariance=[[1]]),
    "covariance[1]: needs 3 numbers, not 2": three(covariance=[[1, 0, 0], [0, 1], [0, 0, 1]]),
    'covariance[2][2]: the variance of "oil pipe"': three(covariance=[[1, 0, 0], [0, 1, 0], [0, 0, -1]]),
    "covariance[1][0]: the matrix is not symmetric": three(covariance=[[1, 0.5, 0], [0, 1, 0], [0, 0, 1]]),
    'covariance[2][0]: the covariance of "oil pipe" and "pipe" is 3': three(
        covariance=[[1, 0, 3], [0, 1, 0], [3, 0, 4]]
    ),
    'covariance: the correlations between "pipe", "road", "oil pipe" contradict': three(
        covariance=[[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]
    ),
    "correlations: the correlations between": three(
        correlations=[{"first": a, "second": b, "value": value} for a, b, value in CONTRADICTORY]
    ),
    "correlations[0], value": three(correlations=[{"first": "pipe", "second": "road", "value": 1.2}]),
    'deviations[0], fuzzy: the points of the fuzzy number of "pipe" must not decrease': tank_plant(
        {"of": "pipe", "fuzzy": [0, 2, 1]}, kind="fuzzy"
    ),
    'deviations[0], fuzzy: the fuzzy number of "pipe" needs 3 points': tank_plant({"of": "pipe", "fuzzy": [0, 1]}),
    'deviations[0], fuzzy: the uncertainty is fuzzy, so "pipe"': tank_plant({"of": "pipe", "sd": 1}, kind="fuzzy"),
    'there is no supply, sale or unit "pip". Did you mean "pipe"?': tank_plant({"of": "pip", "sd": 1}),
    '"cars" has no min or max above 0': still_plant() | {"uncertainty": {"deviations": [{"of": "cars", "sd": 1}]}},
    'nodes[0] "naphtha", stock: 13 is more than the tanks hold, 12': changed(tank_plant(), ("nodes", 0, "stock"), 13),
    'regimes[1] "heavy", inputs: there is no stream "crud"': changed(
        still_plant(), ("units", 0, "regimes", 1, "inputs"), {"crud": 1}
    ),
    '"wells" is used twice': changed(still_plant(), ("sales", 0, "name"), "wells"),
    "min 20 is above max 15 from time 3": changed(still_plant(), ("supplies", 0, "changes"), [{"start": 3, "min": 20}]),
    'Did you mean "tanks"?': changed(tank_plant(), ("nodes", 0, "tank"), [1]),
    "format version 2 is newer": still_plant() | {"kwsp_plan": 2},
    "horizons: add at least one horizon": still_plant() | {"horizons": []},
    "this is a project": {"kwsp": 1},
}


@pytest.mark.parametrize("words", BAD)
def test_bad_plants_are_refused_with_file_place_and_cause(run, words):
    status, out, error = run(BAD[words], "--json")
    assert (status, out) == (2, "")
    assert "plant.json: " in error
    assert words in error


def test_json_and_csv_give_the_same(kwsp_command, tmp_path):
    status, out, _ = kwsp_command(
        "plan", "refinery-fuzzy", "--json", "--csv", tmp_path / "t", "--out", tmp_path / "p.csv"
    )
    assert status == 0
    document = json.loads(out)
    for name, table in TABLES.items():
        text = (tmp_path / "t" / f"{name}.csv").read_text("utf-8-sig")
        assert text == (tmp_path / f"p-{name}.csv").read_text("utf-8-sig")
        headings, *rows = csv.reader(text.splitlines())
        assert headings == table.headings
        assert rows == [["" if cell is None else str(cell) for cell in row.values()] for row in document[name]]
        assert rows or name == "misses"


def test_every_view_prints_users_text_as_text_and_in_ascii(run):
    name = "[b [/x] \x1b[31m"
    document = add_node(tank_plant({"of": "pipe", "sd": 1}, delivery=9), name, [5], lends_to=["naphtha"])
    status, out, _ = run(document, "--view", "all", "--ascii")
    assert status == 0
    assert out.isascii()
    assert "\x1b" not in out
    assert r"[b [/x] \x1b[31m  naphtha" in out
    assert "Weakest before: the naphtha tanks overflow in week 1 with probability 0.16." in out
    assert "#############~~~~~......|" in out


def test_exit_status_of_plans_that_fail(run):
    assert run(tank_plant(delivery=20))[0] == 1
    document = tank_plant(periods=[2], delivery=3)
    document["supplies"][0]["changes"] = [{"start": 1, "min": 1, "max": 1}]
    document["horizons"].append({"name": "short", "periods": [1]})
    status, out, error = run(document, "--json")
    assert status == 1
    assert "naphtha ends 1 above its target of 4" in error
    assert json.loads(out)["misses"] == [{"horizon": "short", "node": "naphtha", "target": 4, "reached": 5, "miss": 1}]


def test_rolling_into_a_workspace_keeps_its_project(run, kwsp_command, tmp_path):
    workspace = tmp_path / "w.kwsp"
    save(load("chemical-1"), workspace)
    assert "holds no plant" in kwsp_command("plan", workspace)[2]
    _, rolled, _ = run(tank_plant(), "--roll", 1, "--stock", "naphtha=3", "--save-plant", workspace, "--json")
    assert json.loads(rolled)["stocks"][0]["stock"] == 7
    assert kwsp_command("plan", workspace, "--json")[1] == rolled
    assert load(workspace) == load("chemical-1")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--view", "stock"), 'Did you mean "stocks"?'),
        (("--horizon", "year"), "Use month."),
        (("--stock", "naphtha"), "NODE=AMOUNT"),
        (("--out", "plan.pdf"), "end the name with"),
    ],
)
def test_bad_flags(run, flags, words):
    status, _, error = run(tank_plant(), *flags)
    assert status == 2
    assert words in error


def test_the_plan_never_overwrites_the_plant(run, tmp_path):
    assert run(tank_plant(), "--out", tmp_path / "plant.json")[0] == 2
    assert load_plant(tmp_path / "plant.json").nodes[0].name == "naphtha"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plant_survives_saving_and_other_encodings(tmp_path, encoding):
    plant = load_plant("refinery").model_copy(update={"name": "Płock"})
    path = tmp_path / "plant.json"
    save_plant(plant, path)
    path.write_text(path.read_text("utf-8"), encoding)
    assert load_plant(path) == plant


def test_the_plant_in_the_manual_is_planned(run):
    manual = (resolve("refinery").parents[1] / "docs" / "planning.md").read_text("utf-8")
    status, out, _ = run(json.loads(manual.partition("```json")[2].partition("```")[0]))
    assert status == 0
    assert "the naphtha tanks overflow in week 1 with probability 0.31" in out


def test_the_summary_says_when_closing_stocks_may_move(run):
    def says_so(**horizon):
        horizons = [{"name": "month", "periods": [1, 1]}, {"name": "week", "periods": [1], **horizon}]
        return " ".join(run(tank_plant() | {"horizons": horizons})[1].split()).count("let the closing stocks move")

    assert (says_so(), says_so(tolerance=0)) == (1, 0)
