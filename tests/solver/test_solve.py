import json
import os
import signal

import pytest

from kwsp.checker.check import check
from kwsp.db.files import load, save
from kwsp.db.formats.project_json import project_document
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.errors import InfeasibleError
from kwsp.localopt.method import applicable
from kwsp.model.control import Control, LotSize, LotTiming
from kwsp.model.objective import MEASURES, Objective, with_objective
from kwsp.model.project import Project
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.simulate import simulate
from kwsp.solver import methods
from kwsp.solver.solve import solve
from kwsp.solver.starts import rules_for
from tests.bounds.test_bounds import two_stages
from tests.solver.plants import job_shop, random_plant


def test_it_splits_lots_and_stops_at_the_bound():
    found = solve(two_stages(), Budget(seconds=3600))
    assert (found.measures["makespan"], found.lower_bound, found.optimal) == (52, 52, True)
    assert found.transfer is None


def test_a_project_without_orders_has_an_empty_schedule():
    found = solve(two_stages().model_copy(update={"orders": []}), Budget(seconds=3600))
    assert (found.runs, found.optimal) == ([], True)


@pytest.mark.parametrize("objective", MEASURES)
def test_every_objective_is_feasible_and_between_its_bound_and_the_plain_simulation(objective):
    seed = list(MEASURES).index(objective)
    project = with_objective(
        random_plant(seed, orders=4, operations=3, quantity=4, parts=True, downtime=True), objective
    )
    found, cost = solve(project, Budget(evaluations=400, workers=1)), Objective.parse(objective).cost
    assert check(project, found).faults == []
    assert cost({objective: found.lower_bound}) <= cost(found.measures) <= cost(simulate(project).measures)


def test_it_beats_fixed_lots_on_the_chemical_plant_and_repeats():
    project = load("chemical-2")
    one, two = (solve(project, Budget(evaluations=6000, workers=workers, seed=3)) for workers in (1, 2))
    assert schedule_json(one) == schedule_json(two)
    controls = [Control(lot_size=LotSize(maximum=size), lot_timing=LotTiming(w21=50)) for size in (1, 3, 6, 12)]
    assert one.measures["makespan"] < min(simulate(project, each).measures["makespan"] for each in controls)


def closing_at(project, instant):
    document = project.model_dump()
    for group in document["groups"]:
        group["machines"][0]["available_until"] = instant
    return Project.model_validate(document)


def test_it_finds_room_in_windows_that_no_rule_fits():
    project, budget = job_shop(1, 8, 8), Budget(evaluations=60_000, workers=1)
    tight = with_objective(closing_at(project, solve(project, budget).measures["makespan"] + 5), "flow_time")
    with pytest.raises(InfeasibleError):
        simulate(tight)
    found = solve(tight, Budget(evaluations=12_000, workers=1))
    assert check(tight, found).faults == []
    assert found.objective == "flow_time"


def test_a_window_that_is_too_short_is_named():
    with pytest.raises(InfeasibleError, match="window"):
        solve(closing_at(job_shop(1, 3, 3), 20), Budget(evaluations=200))


def test_the_method_follows_the_plant():
    def chosen(project):
        return next(
            (each.name for each in applicable(methods.METHODS, project, simulate(project), Budget(10))), "general"
        )

    assert chosen(job_shop(1, 4, 4)) == "job shop"
    assert chosen(with_objective(job_shop(1, 4, 4), "flow_time")) == "general"
    assert chosen(with_objective(job_shop(1, 8, 1), "flow_time")) == "exact"
    assert chosen(with_objective(job_shop(1, 80, 1), "flow_time")) == "parallel machines"


def test_progress_is_that_of_one_search():
    seen = []
    found = solve(load("chemical-1"), Budget(evaluations=3000, workers=1), Monitor(seen.append))
    bests = [progress.best for progress in seen if progress.best is not None]
    assert bests == sorted(bests, reverse=True)
    assert bests[-1] == found.measures["makespan"]
    assert seen[-1].bound == found.lower_bound


def test_the_command_ignores_the_name_of_the_file(kwsp_command, tmp_path):
    outputs = []
    for name in ("ta01.json", "other.json"):
        save(job_shop(5, 8, 8), tmp_path / name)
        status, out, _ = kwsp_command("solve", tmp_path / name, "--evaluations", 5000, "--json")
        outputs.append((status, json.loads(out)))
    assert outputs[0] == outputs[1]
    assert 4900 <= outputs[0][1]["evaluations"] <= 5000  # the last 2% go to ties, which may be settled sooner


def test_ctrl_c_writes_the_best_so_far(kwsp_command, tmp_path, monkeypatch):
    def interrupt(_, progress):
        if progress.stage == "tabu search":
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr("kwsp.cli.console._ProgressLine.show", interrupt)
    project = job_shop(6, 12, 12)
    save(project, tmp_path / "shop.json")
    status, _, _ = kwsp_command("solve", tmp_path / "shop.json", "--time", 3600, "--out", tmp_path / "best.json")
    assert status == 0
    assert (
        json.loads((tmp_path / "best.json").read_text())["measures"]["makespan"]
        < simulate(project).measures["makespan"]
    )


def test_the_referee_accepts_tangled_plants(shared, referee):
    for number, objective in enumerate(MEASURES):
        project = with_objective(load(str(shared / "data" / "tangled" / f"tangled-{number:02}.json")), objective)
        found = solve(project, Budget(evaluations=100, workers=1))
        assert referee(project_document(project), json.loads(schedule_json(found)))[0] == []


def test_rules_that_rank_a_huge_queue_again_and_again_are_left_out():
    def one_machine(orders):
        return Project(
            objective="tardiness",
            groups=[{"name": "line", "machines": ["M"]}],
            technologies=[{"name": "job", "operations": [{"name": "work", "group": "line", "time": 5}]}],
            orders=[{"name": str(number), "technology": "job", "due": number} for number in range(orders)],
        )

    assert rules_for(one_machine(100))[0] == "atcs"
    assert {"atcs", "cr"}.isdisjoint(rules_for(one_machine(20_000)))
