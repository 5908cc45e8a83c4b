import csv
import json
import runpy

import pytest

from kwsp.checker.check import check
from kwsp.db.examples import examples_folder
from kwsp.db.files import load
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.errors import InfeasibleError, InputError
from kwsp.exact.paper import PaperSettings
from kwsp.exact.solve import EXACT, search, solve_exactly
from kwsp.model.measures import measure
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.report.exact import verdict
from kwsp.search.progress import Budget, Monitor
from tests.exact.tiny import one_machine

AMPLE = Budget(evaluations=10**9, workers=1)
DRAWING = runpy.run_path(str(examples_folder() / "draw_shears.py"))


def solved(document, budget=AMPLE, **options):
    return solve_exactly(Project.model_validate(document), budget, **options)


def test_it_proves_the_reference_optima(shared, referee):
    folder = shared / "data" / "shears"
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        schedule = solve_exactly(load(folder / row["file"]), AMPLE).schedule
        faults, measures = referee(json.loads((folder / row["file"]).read_text()), json.loads(schedule_json(schedule)))
        assert (faults, measures["losses"], schedule.optimal) == ([], int(row["optimum"]), True)


def test_the_example_is_what_its_seed_draws():
    assert json.loads((examples_folder() / "shears.json").read_text()) == DRAWING["example"]()


@pytest.mark.parametrize("paper", [None, PaperSettings()])
def test_a_job_that_does_not_fit_next_may_fit_later(paper):
    document = one_machine([1, 1, 1])
    document["groups"][0] |= {"changeover": "C", "machines": [{"name": "M", "available_until": 3}]}
    times = {"T0": {"T1": 0}, "T1": {"T2": 0}}
    document["changeovers"] = {"C": {"default": 50, "initial": {"T1": 50, "T2": 50}, "times": times}}
    assert [run.order for run in solved(document, paper=paper).schedule.runs] == ["J0", "J1", "J2"]


def test_more_jobs_than_one_word_of_bits():
    """With equal weights and no slack, the shortest job first is optimal."""
    times = [1 + job * 7 % 10 for job in range(70)]
    least = sum(time * (70 - position) for position, time in enumerate(sorted(times)))
    outcome = solved(one_machine(times, due=[0] * 70), Budget(evaluations=10**7, workers=1))
    assert outcome.bound == least == outcome.cost


def splittable_document():
    """J0 does best with one item before J1 arrives and one after."""
    return one_machine([2, 2], quantity=[2, 1], release=[0, 2], due=[6, 4], weight=[1, 9])


def test_no_proof_is_claimed_where_splitting_an_order_does_better():
    project = Project.model_validate(splittable_document())
    outcome = solve_exactly(project, AMPLE)
    assert (outcome.cost, outcome.schedule.optimal, outcome.schedule.lower_bound) == (2, False, None)
    assert 'Splitting order "J0"' in verdict(outcome) and not EXACT.suits(project, outcome.schedule, Budget(10))
    runs = [
        Run(name, lot, 1, 1, "cut", "M", at, at, at + 2, at + 2)
        for name, lot, at in [("J0", 1, 0), ("J1", 1, 2), ("J0", 2, 4)]
    ]
    split = Schedule(runs=runs, measures=measure(project, runs))
    assert check(project, split).feasible and search(project, split, AMPLE).measures["tardiness"] == 0


def test_the_proof_holds_where_splitting_is_forbidden_or_useless():
    forbidden = splittable_document()
    forbidden["technologies"][0]["min_lot"] = 2
    useless = one_machine([2, 2], quantity=[2, 3], due=[1, 1])
    assert solved(forbidden).schedule.optimal and solved(useless).schedule.optimal


def test_infeasibility_is_not_called_proven_where_a_split_order_would_fit():
    document = one_machine([2], quantity=[2])
    document["groups"][0]["machines"] = [{"name": name, "available_until": 2} for name in "AB"]
    with pytest.raises(InfeasibleError, match="No schedule makes each order in one lot"):
        solved(document)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda each: each.update(objective="makespan"), "objective makespan"),
        (lambda each: each["groups"][0]["machines"][0].update(downtime=[[1, 2]]), '"M" has downtime'),
        (lambda each: each.update(start="2026-01-05T06:00", shifts=["Mon-Fri 06:00-14:00"]), "shifts"),
        (lambda each: each["technologies"][0].update(max_lot=1), '"J0" needs several lots'),
        (lambda each: each["technologies"][1]["operations"].append({"name": "B", "group": "G", "time": 1}), "2 oper"),
        (lambda each: each.update(one_machine([1] * 251)), "251 orders"),
    ],
)
def test_an_obstacle_is_named(change, words):
    document = splittable_document()
    change(document)
    with pytest.raises(InputError, match=f"{words}.*kwsp solve"):
        solved(document)


@pytest.mark.parametrize("paper", [None, PaperSettings("fifo")])
def test_a_stopped_search_gives_a_schedule_and_a_bound(paper):
    project, monitor = Project.model_validate(DRAWING["draw_shears"](60, 4, seed=1)), Monitor()
    monitor.stop()
    outcome = solve_exactly(project, AMPLE, monitor, paper=paper)
    assert check(project, outcome.schedule).feasible and outcome.schedule.optimal is False
    assert 0 <= outcome.schedule.lower_bound < outcome.cost


def test_the_memory_limit_ends_a_proof_but_not_the_bounds_validity():
    document = DRAWING["draw_shears"](14, 3, seed=2)
    optimum = solved(document).cost
    outcome = solved(document, paper=PaperSettings("fifo"), megabytes=1)
    assert outcome.counts.out_of_memory and outcome.bound < optimum <= outcome.cost
    assert verdict(outcome).startswith("Out of memory")


def test_the_command(kwsp_command, tmp_path):
    status, printed, _ = kwsp_command("exact", "shears", "--json", "--out", tmp_path / "out.json")
    default = json.loads(printed)
    assert status == 0 and default["optimal"] and json.loads((tmp_path / "out.json").read_text()) == default
    status, printed, _ = kwsp_command("exact", "shears", "--selection", "lifo", "--states-per-stage", 1)
    assert status == 0 and f"Proven optimal: {default['lower_bound']}." in printed and "dominance 0," in printed
    assert kwsp_command("exact", "shears", "--states-per-stage", 0)[0] == 2
    document = one_machine([2, 2])
    document["groups"][0]["machines"][0]["available_until"] = 3
    (tmp_path / "tight.json").write_text(json.dumps(document))
    status, _, error = kwsp_command("exact", tmp_path / "tight.json")
    assert status == 1 and "Proven infeasible" in error
