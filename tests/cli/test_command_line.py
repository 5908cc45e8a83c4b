"""What scripts rely on: files that are never destroyed, clean streams and true exit statuses."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from kwsp.cli import console
from kwsp.db.files import load, load_control, load_plan, load_schedule
from kwsp.db.formats.plant_file import load_plant
from kwsp.jit import kernel

PROJECT = {
    "groups": [{"name": "piece", "machines": ["żuraw"]}],
    "technologies": [{"name": "t", "operations": [{"name": "o", "group": "piece", "time": 5}]}],
    "orders": [{"name": "日本", "technology": "t", "quantity": 2}],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.json").write_text(json.dumps(PROJECT))
    (tmp_path / "c.json").write_text('{"kwsp_control": 1}')
    return tmp_path


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("simulate p.json --out p.json", "would overwrite the project"),
        ("solve p.json --out ./p.json", "would overwrite the project"),
        ("simulate p.json --control c.json --out c.json", "would overwrite the control algorithm"),
        ("tune p.json --save-control p.json", "would overwrite the project"),
        ("tune p.json --save-control x.json --out x.json", "name the same file"),
        ("sweep p.json --vary lot_size.maximum --export p.json", "would overwrite the project"),
        ("replan p.json s.json --save-project s.json", "would overwrite the schedule"),
        ("solve p.json --out week.kwsp", "kwsp export"),
        ("solve p.json --out list.xlsx", "kwsp export"),
        ("solve p.json --out typo/s.json", "no folder typo"),
        ("exact p.json --out .", "is a folder"),
        ("improve p.json s.json --out p.json/s.json", "no folder p.json"),
        ("plan refinery --out x.json --save-plant x.json", "both the plan and the plant"),
        ("plan refinery --out typo/x.json", "no folder typo"),
        ("simulate ~$p.xlsx", "no such file"),
        ("simulate p.json --out ~no-one/s.json", "no folder"),
        ("convert p.json", "--out"),
    ],
)
def test_a_harmful_or_useless_path_is_refused_before_any_work(kwsp_command, folder, line, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    status, output, errors = kwsp_command(*line.split())
    assert (status, output) == (2, "")
    assert cause in errors
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_an_algorithm_saved_to_a_workspace_leaves_its_project(kwsp_command):
    kwsp_command("convert", "p.json", "--out", "w.kwsp")
    assert kwsp_command("sweep", "w.kwsp", "--vary", "lot_size.maximum=1,2", "--save-control", "w.kwsp")[0] == 0
    assert load("w.kwsp") == load("p.json")
    assert load_control("w.kwsp").lot_size.maximum == 1


def test_a_workspace_stands_for_its_plan(kwsp_command):
    kwsp_command("convert", "p.json", "--out", "w.kwsp")
    assert "holds no schedule" in kwsp_command("check", "w.kwsp", "w.kwsp")[2]
    kwsp_command("simulate", "p.json", "--out", "s.json")
    kwsp_command("replan", "w.kwsp", "s.json", "--now", "3", "--save-project", "w.kwsp")
    assert kwsp_command("check", "w.kwsp", "w.kwsp")[0] == 0
    assert load_plan("w.kwsp").now == 3


def test_convert_prints_json_and_takes_a_plant(kwsp_command):
    status, output, _ = kwsp_command("convert", "p.json", "--objective", "flow_time", "--json")
    assert (status, json.loads(output)) == (0, {"kwsp": 1, "objective": "flow_time", **PROJECT})
    assert kwsp_command("convert", "refinery", "--out", "r.kwsp")[0] == 0
    assert kwsp_command("convert", "r.kwsp", "--out", "r.json")[0] == 0
    assert load_plant("r.json") == load_plant("refinery")
    assert "kwsp plan" in kwsp_command("simulate", "r.kwsp")[2]


def test_plan_stops_at_its_time_limit(kwsp_command, monkeypatch):
    from kwsp.load_planning import horizons

    def plan_until_stopped(plant, switch, seed, monitor, plan=horizons.plan):
        result = plan(plant, "none", seed)
        assert monitor._stop.wait(30)
        return result

    monkeypatch.setattr(horizons, "plan", plan_until_stopped)
    assert kwsp_command("plan", "refinery", "--time", "0.01", "--json")[0] == 0


def test_an_export_may_begin_with_a_tilde(kwsp_command, folder):
    kwsp_command("simulate", "p.json", "--out", "s.json")
    assert kwsp_command("export", "p.json", "s.json", "--out", "~list.csv")[0] == 0
    assert (folder / "~list.csv").exists()


def test_help_is_also_a_word(kwsp_command):
    assert kwsp_command("help", "check") == kwsp_command("check", "--help")


@pytest.mark.parametrize(
    ("line", "loader"),
    [
        ("solve p.json", "kwsp.solver.solve.make_ready"),
        ("improve p.json s.json", "kwsp.localopt.stages.make_ready"),
    ],
)
def test_ctrl_c_does_not_wait_for_the_compiler(kwsp_command, monkeypatch, line, loader):
    def compile_for_long(*_):
        with kernel._compiling:
            signal.raise_signal(signal.SIGINT)
            for _ in range(3000):
                time.sleep(0.01)
        raise AssertionError("the compiler was not interrupted")

    kwsp_command("simulate", "p.json", "--out", "s.json")
    monkeypatch.setattr(console, "_SECONDS_OF_LOADING", 0.1)
    monkeypatch.setattr(loader, compile_for_long)
    assert kwsp_command(*line.split(), "--out", "best.json")[0] == 0
    assert load_schedule("best.json").measures["makespan"] == 10


def _process(*arguments, **settings):
    return subprocess.run([sys.executable, "-m", "kwsp", *arguments], check=False, timeout=300, **settings)


def test_json_is_utf8_in_any_locale():
    done = _process("convert", "p.json", "--json", capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert json.loads(done.stdout)["orders"] == PROJECT["orders"]


def test_a_reader_that_has_gone_costs_neither_the_file_nor_the_status():
    reading, writing = os.pipe()
    os.close(reading)
    done = _process("simulate", "p.json", "--out", "s.json", stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
    assert load_schedule("s.json").measures["makespan"] == 10
