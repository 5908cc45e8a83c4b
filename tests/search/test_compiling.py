"""Under a time limit a command does not wait for the compiler, and says so."""

import json

import pytest

from kwsp import check, load, simulate
from kwsp.db.files import load_schedule
from kwsp.jit import Kernel, background
from kwsp.search.meter import Meter


@pytest.fixture
def slow_compiler(monkeypatch):
    """No kernel ever gets ready, and waiting for one fails the test. Gives the kernels that were asked for."""
    asked = []
    for name in ("is_loaded", "is_cached"):
        monkeypatch.setattr(Kernel, name, False)
    monkeypatch.setattr(Kernel, "load", lambda kernel: pytest.fail(f"waited for {kernel.interpreted.__name__}"))
    monkeypatch.setattr(background, "_requested", {})
    monkeypatch.setattr(
        background, "_load_each", lambda kernels: asked.extend(each.interpreted.__name__ for each in kernels)
    )
    monkeypatch.setattr("kwsp.localopt.stages._SECONDS_OF_GRACE", 0)
    return asked


def test_solve_searches_without_compiled_code_and_asks_first_for_what_this_plant_needs(
    slow_compiler, kwsp_command, tmp_path
):
    status, _, errors = kwsp_command("solve", "chemical-1", "--time", 1.5, "--out", tmp_path / "out.json")
    project, found = load("chemical-1"), load_schedule(tmp_path / "out.json")
    assert (status, check(project, found).faults, slow_compiler) == (0, [], ["search_full", "simulate_each"])
    assert found.measures["makespan"] < simulate(project).measures["makespan"] and "compiler held" in errors


@pytest.mark.parametrize(
    "line",
    [
        "exact shears",
        "tune chemical-1 --method monte-carlo",
        "tune chemical-1",
        "tune workshop --method genetic",
        "sweep chemical-1 --vary lot_size.maximum=1:12",
        "robustness workshop",
        "robustness workshop --plan PLAN",
        "improve workshop PLAN",
        "explain workshop PLAN",
        "replan workshop PLAN --now 100",
        "replan workshop PLAN --now 100 --trade-off",
    ],
)
def test_other_commands_answer_too(slow_compiler, kwsp_command, tmp_path, line):
    plan = tmp_path / "plan.json"
    kwsp_command("simulate", "workshop", "--rule", "lpt", "--out", plan)
    words = [plan if word == "PLAN" else word for word in line.split()]
    status, output, errors = kwsp_command(*words, "--time", 0.3, "--json")
    assert (status, bool(json.loads(output)), "compiler held" in errors) == (0, True, True)


def test_remedies_for_which_no_time_is_left_are_counted(kwsp_command, tmp_path, monkeypatch):
    monkeypatch.setattr(Meter, "is_overdue", True)
    kwsp_command("simulate", "factory", "--out", tmp_path / "plan.json")
    status, output, _ = kwsp_command("explain", "factory", tmp_path / "plan.json", "--evaluations", 10)
    assert (status, "Time ran out with" in output, "No remedy applies" in output) == (0, True, False)


def test_compile_refuses_a_cache_that_cannot_be_written(kwsp_command, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("KWSP_CACHE", str(tmp_path / "file"))
    status, _, errors = kwsp_command("compile")
    assert (status, "cannot be written" in errors) == (2, True)
