"""`kwsp simulate` and the public functions."""

import json
import subprocess
import sys

import pytest

import kwsp


def test_simulate_prints_a_chart_that_fits_and_the_measures(kwsp_command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    status, output, _ = kwsp_command("simulate", "chemical-1", "--ascii")
    assert (status, output.isascii(), max(map(len, output.splitlines())) <= 60) == (0, True, True)
    assert f"makespan {kwsp.simulate(kwsp.load('chemical-1')).measures['makespan']}" in output


def test_the_flags_mean_wielkosc_1_and_czas_1(kwsp_command, tmp_path):
    flags = ["--rule", "spt", "--lot-size", 5, "--lot-interval", 40, "--transfer", 2, "--objective", "flow_time"]
    status, output, _ = kwsp_command("simulate", "chemical-1", *flags, "--json", "--out", tmp_path / "s.json")
    document = json.loads(output)
    first = [run for run in document["runs"] if (run["order"], run["operation"]) == ("10", "synthesis")]
    assert (status, document["transfer"], document["objective"]) == (0, 2, "flow_time")
    assert sorted((run["lot"], run["ready"], run["items"]) for run in first if run["part"] != 2) == [
        (1, 0, 1), (1, 0, 2), (2, 40, 1), (2, 40, 2), (3, 80, 2)
    ]  # fmt: skip
    assert kwsp_command("check", "chemical-1", tmp_path / "s.json")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["simulate", "chemical-1", "--rule", "fifi"], 'Did you mean "fifo"?'),
        (["simulate", "chemical-1", "--rule", "1/changeover"], "divides by zero"),
        (["simulate", "chemical-1", "--transfer", "0"], "--transfer"),
        (["simulate", "chemical-1", "--lot-size", "0"], "--lot-size"),
        (["simulate", "chemical-1", "--lot-interval", "-3"], "--lot-interval"),
        (["simulate", "chemical-1", "--objective", "tardyness"], 'Did you mean "tardiness"?'),
        (["simulate", "chemical-1", "--plugin", "none.py"], "no such plug-in file"),
        (["simulat", "chemical-1"], 'Did you mean "simulate"?'),
        (["replay", "sheers"], 'Did you mean "shears"?'),
    ],
)
def test_bad_usage_exits_with_2_and_says_why(kwsp_command, arguments, message):
    status, output, errors = kwsp_command(*arguments)
    assert (status, output) == (2, "")
    assert message in errors


def test_every_command_has_help(kwsp_command):
    status, output, _ = kwsp_command("--help")
    assert status == 0
    assert {"simulate", "replay", "tune", "improve", "solve", "exact", "check", "convert", "export", "plan"} <= set(
        output.split()
    )


def test_the_public_surface():
    assert all(getattr(kwsp, name).__name__ == name for name in kwsp.__all__)
    project = kwsp.load("chemical-2")
    assert kwsp.check(project, kwsp.simulate(project, kwsp.Control())).feasible


def test_a_first_chart_does_not_wait_for_the_compiler(tmp_path, monkeypatch):
    monkeypatch.setenv("KWSP_CACHE", str(tmp_path))
    script = "import sys; from kwsp.cli.main import run; run(['simulate', 'chemical-1']); "
    script += "print('numba' in sys.modules, 'textual' in sys.modules)"
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "makespan" in output
    assert output.endswith("False False\n")


def test_a_workspace_can_stand_for_its_control_algorithm(kwsp_command, tmp_path):
    workspace = tmp_path / "plant.kwsp"
    kwsp_command("convert", "chemical-1", "--out", workspace)
    assert kwsp_command("simulate", workspace, "--control", workspace) == kwsp_command("simulate", "chemical-1")
