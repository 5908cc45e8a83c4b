import csv
import json

import pytest
from python_calamine import CalamineWorkbook

from kwsp.db.examples import examples_folder
from kwsp.db.files import load, save
from kwsp.db.formats.project_json import project_document
from kwsp.model.control import Control, LotSize, LotTiming
from kwsp.sim.simulate import simulate
from tests.tuning.plants import batch_plant, job_shop

GRID = ["--vary", "lot_size.maximum=2,6,12", "--vary", "w21=0:200:200"]


@pytest.fixture
def week(tmp_path):
    save(batch_plant(), tmp_path / "week.json")
    return tmp_path / "week.json"


@pytest.mark.parametrize(
    ("example", "method"), [("polystyrene", "evolution"), ("chemical-1", "auto"), ("chemical-2", "evol")]
)
def test_a_saved_control_reproduces_its_schedule(example, method, kwsp_command, tmp_path):
    control, out = tmp_path / "control.json", tmp_path / "schedule.json"
    arguments = ["--method", method, "--evaluations", 60, "--save-control", control, "--out", out, "--json"]
    status, printed, _ = kwsp_command("tune", example, *arguments)
    again = json.loads(kwsp_command("simulate", example, "--control", control, "--json")[1])
    assert status == 0
    assert json.loads(printed)["runs"] == json.loads(out.read_text())["runs"] == again["runs"]
    assert kwsp_command("check", example, out)[0] == 0


@pytest.mark.parametrize("method", ["monte-carlo", "auto", "evol"])
def test_the_referee_accepts_campaigns(method, kwsp_command, referee):
    start = examples_folder() / "polystyrene.control.json"
    printed = kwsp_command("tune", "polystyrene", "--method", method, "--control", start, "--evaluations", 20, "--json")
    schedule = json.loads(printed[1])
    faults, measures = referee(project_document(load("polystyrene")), schedule)
    assert faults == []
    assert measures["throughput"] == schedule["tuning"]["books"][0]["tuned"]
    assert schedule["tuning"]["control"]["campaigns"]["group"] == "lines"


def test_the_report_names_the_held_out_book_as_text(kwsp_command, week, tmp_path):
    save(batch_plant(2), other := tmp_path / "[b]next.json")
    status, printed, _ = kwsp_command("tune", week, "--hold-out", other, "--evaluations", 100)
    assert status == 0
    assert "[b]next.json (held out)" in printed
    assert "On orders that it has not seen" in printed


def test_resampling_reports_a_forecast_and_saves_a_control_that_runs(kwsp_command, tmp_path):
    save(job_shop(1), week := tmp_path / "week.json")
    arguments = ["tune", week, "--resample", "--evaluations", 600, "--save-control", tmp_path / "control.json"]
    status, printed, _ = kwsp_command(*arguments, "--ascii")
    assert status == 0 and printed.isascii()
    assert all(words in printed for words in ("Expected gain over the preset", "95% interval", "Favours lots with"))
    document = json.loads(kwsp_command(*arguments, "--json")[1])
    again = json.loads(kwsp_command("simulate", week, "--control", tmp_path / "control.json", "--json")[1])
    assert again["runs"] == document["runs"]
    (chosen,) = [each for each in document["tuning"]["front"] if each["recommended"]]
    assert chosen["gain"] == document["tuning"]["forecast"]["gain"]
    assert chosen["control"]["priority"] == document["tuning"]["control"]["priority"]


def test_evol_shows_its_stages_and_the_load_of_each_group(kwsp_command, week):
    status, printed, _ = kwsp_command("tune", week, "--method", "evol", "--evaluations", 50, "--ascii")
    assert status == 0
    assert printed.isascii()
    assert all(words in printed for words in ("a1:a2", "reactors before", "mixer    before", "packing  before"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--method", "evolutoin"], 'Did you mean "evolution"'),
        (["--rule", "1 / (time - time)"], "divides by zero"),
        (["--vary", "w21=9:1"], "reversed"),
        (["--method", "evolution", "--resample"], "resample the order books"),
        (["--method", "genetic", "--no-resample"], "always resamples"),
        (["--method", "genetic", "--vary", "w21"], "varies no parameters"),
        (["--edge", "0.5"], "--edge belongs to --method evolution"),
        (["--method", "evolution", "--keep", "0"], "keep must be from 1"),
        (["--method", "evol", "--pairs", "1"], 'Pair "1"'),
        (["--method", "evol", "--corrections", "lat"], 'Did you mean "late"'),
        (["--method", "evol", "chemical-2"], "one order book"),
        (["--method", "evolution", "--rule", "time * 2", "--vary", "priority.weights.time"], "no parameter"),
        (["--hold-out", "chemical-1"], "same orders"),
        (["polystyrene"], "not of one plant"),
        (["--evaluations", "0"], "above 0"),
        (["--save-control", "no/such/folder.json"], "there is no folder"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause, kwsp_command):
    status, printed, errors = kwsp_command("tune", "chemical-1", *arguments)
    assert (status, printed) == (2, "")
    assert cause in errors


def test_every_parameter_listed_can_be_swept(kwsp_command, week):
    listed = json.loads(kwsp_command("tune", week, "--list-parameters", "--json")[1])
    for path in [path for path in listed if not path.startswith("groups.")][::3]:
        assert json.loads(kwsp_command("sweep", week, "--vary", f"{path}=1,2", "--json")[1])["complete"]
    assert "priority.weights.remaining_operations" in kwsp_command("tune", week, "--list-parameters")[1]


def test_a_sweep_equals_single_simulations_in_every_export(kwsp_command, tmp_path):
    def makespan(size, interval):
        control = Control(lot_size=LotSize(maximum=size), lot_timing=LotTiming(w21=interval))
        return simulate(load("chemical-1"), control).measures["makespan"]

    rows = [[size, makespan(size, 0), makespan(size, 200)] for size in (2, 6, 12)]
    table = [["lot_size.maximum \\ lot_timing.w21", 0, 200], *rows]
    document = json.loads(kwsp_command("sweep", "chemical-1", *GRID, "--json", "--export", tmp_path / "t.csv")[1])
    printed = kwsp_command("sweep", "chemical-1", *GRID, "--export", tmp_path / "t.xlsx")[1]
    best = min(min(row[1:]) for row in rows)
    assert document["values"] == [row[1:] for row in rows]
    assert list(csv.reader((tmp_path / "t.csv").read_text().splitlines())) == [[*map(str, row)] for row in table]
    assert CalamineWorkbook.from_path(tmp_path / "t.xlsx").get_sheet_by_index(0).to_python() == table
    assert f"{best}*" in printed
    assert f"██<={best}" in printed


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "Say what to sweep"),
        ([*GRID, "--vary", "w23"], "one or two parameters"),
        (["--vary", "w21", "--vary", "lot_timing.w21"], "given twice"),
        (["--vary", "w21=0:2000:1", "--vary", "w11=0:2000:1"], "at most 1,000,000"),
        ([*GRID, "--export", "table.pdf"], ".csv, .xlsx or .json"),
        ([*GRID, "--rule", "1 / 0"], "divides by zero"),
    ],
)
def test_a_bad_sweep_names_its_cause(arguments, cause, kwsp_command):
    status, _, errors = kwsp_command("sweep", "chemical-1", *arguments)
    assert status == 2
    assert cause in errors


def test_robustness_compares_rules(kwsp_command, week):
    arguments = ["robustness", week, "--rule", "edd", "--rule", "lpt", "--spread", "20%", "--scenarios", 30]
    edd, lpt = json.loads(kwsp_command(*arguments, "--json")[1])["algorithms"]
    printed = kwsp_command(*arguments)[1]
    assert edd["p10"] < edd["mean"] < edd["p90"]
    assert lpt["against_first"]["difference"] == pytest.approx(lpt["mean"] - edd["mean"])
    assert list(edd["on_time"]) == [order.name for order in batch_plant().orders]
    assert all(words in printed for words in ("90th percentile", "lpt against edd", "Chance of being on time"))
