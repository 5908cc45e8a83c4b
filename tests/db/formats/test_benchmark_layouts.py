"""Benchmark files are known by their content."""

import json
import random

import pytest

from kwsp.db.files import load, save
from kwsp.db.sheets.choices import SheetChoices
from kwsp.errors import InputError

FLOW_HEADING = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
JOB_HEADING = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
FLOW = FLOW_HEADING + " 3 2 7 13 13\nprocessing times :\n 4 1 6\n 5 3 2\n"
JOB = JOB_HEADING + " 2 2 7 8 9 9\nTimes\n 5 4\n 3 2\nMachines\n 2 1\n 1 2\n"
FLOW_ROUTES = [[("M1", 4), ("M2", 5)], [("M1", 1), ("M2", 3)], [("M1", 6), ("M2", 2)]]
JOB_ROUTES = [[("M2", 5), ("M1", 4)], [("M1", 3), ("M2", 2)]]
COLLECTION = """This file has 2 instances.
 +++++
 instance small
 +++++
 Somebody's 1x2 instance (Table 1, instance 5)
 1 2
 0 7 1 2
 +++++
 instance large
 +++++
 2 2
 0 4 1 4
 1 3 0 1
 +++++ EOF +++++
"""
PSPLIB = """****************
jobs (incl. supersource/sink ):  5
RESOURCES
  - renewable                 :  1   R
  - nonrenewable              :  1   N
****************
PROJECT INFORMATION:
pronr.  #jobs rel.date duedate tardcost  MPM-Time
    1      3      0       7        1       7
****************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           5
   4        1          1           5
   5        1          0
****************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1
----------------
  1      1     0       0    0
  2      1     3       2    0
  3      1     5       2    4
  4      1     4       1    0
  5      1     0       0    0
****************
RESOURCEAVAILABILITIES:
  R 1  N 1
    3    9
****************
"""


@pytest.fixture
def read(tmp_path):
    def from_text(text, name="shop.txt", notes=None, **choices):
        (tmp_path / name).write_text(text)
        return load(tmp_path / name, SheetChoices(**choices), notes=notes)

    return from_text


def routes(shop):
    return [[(each.group, each.time) for each in job.operations] for job in shop.technologies]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (FLOW, FLOW_ROUTES),
        (FLOW.replace("4 1 6", "4 1\n 6"), FLOW_ROUTES),
        ("3 2\n4 1 6\n5 3 2\n", FLOW_ROUTES),
        ("3 2 7 13 13\n4 1 6\n5 3 2\n", FLOW_ROUTES),
        (JOB, JOB_ROUTES),
        ("2 2\n5 4\n3 2\n2 1\n1 2\n", JOB_ROUTES),
    ],
)
def test_taillards_layouts(read, text, expected):
    assert routes(read(text)) == expected


def test_an_open_shop_is_not_taken_for_a_job_shop(read):
    text, notes = JOB.replace("Times", "processing times :").replace("Machines\n", "machines :\n"), []
    shop = read(text, notes=notes)
    assert [(each.after, each.uses) for each in shop.technologies[1].operations] == [([], {"J2": 1})] * 2
    assert "open shops" in notes[0]
    assert read(text, layout="job-shop") == read(JOB)


def test_a_flexible_shop_whose_numbers_also_make_pairs(read):
    text, notes = "2 9\n1 2 0 4 1 6\n1 2 0 5 1 1\n", []
    assert routes(read(text, notes=notes))[0] == [("machines", {"M0": 4, "M1": 6})]
    assert "--format job-shop" in notes[0]
    assert routes(read(text, layout="job-shop"))[0] == [("M1", 2), ("M0", 4), ("M1", 6)]


def test_a_file_that_fits_two_formats_asks_and_is_never_written(read, tmp_path):
    with pytest.raises(InputError, match="--format job-shop or --format flexible"):
        read("1 2\n1 1 0 5\n")
    assert routes(read("1 2\n1 1 0 5\n", "shop.fjs")) == [[("machines", {"M0": 5})]]
    save(shop := read("1 2\n1 1 0 5\n", "shop.jsp"), tmp_path / "shop.txt")
    assert load(tmp_path / "shop.txt") == shop


@pytest.mark.parametrize("seed", range(20))
def test_random_shops_are_read_right_and_refused_when_they_lose_a_line(read, seed):
    rng = random.Random(seed)
    machines = rng.randint(3, 12)
    jobs = rng.choice([machines, 2 * machines, rng.randint(3, 9)])
    orders = [rng.sample(range(machines), machines) for _ in range(jobs)]
    times = [[rng.randint(1, rng.choice([machines, 99])) for _ in order] for order in orders]
    pairs = [list(zip(*job, strict=True)) for job in zip(orders, times, strict=True)]
    layouts = {
        "pairs": [" ".join(f"{at} {time}" for at, time in job) for job in pairs],
        "matrices": [" ".join(map(str, row)) for row in times + orders],
        "flexible": [f"{machines} " + " ".join(f"1 {at} {time}" for at, time in job) for job in pairs],
    }
    for name, lines in layouts.items():
        found = routes(read("\n".join([f"{jobs} {machines}", *lines, ""])))
        found = [[next(iter(step[1].items())) if name == "flexible" else step for step in job] for job in found]
        assert found == [[(f"M{at}", time) for at, time in job] for job in pairs]
        for kept in {len(lines) - 1, machines} - {len(lines)} if name != "matrices" else [len(lines) - 1]:
            if kept < len(lines):
                with pytest.raises(InputError):
                    read("\n".join([f"{jobs} {machines}", *lines[:kept], ""]))


def test_a_collection_lists_its_instances_and_gives_the_chosen_one(read, tmp_path):
    with pytest.raises(InputError, match=r"2 instances: 1 small, 2 large\. .*--instance"):
        read(COLLECTION)
    assert routes(read(COLLECTION, instance="1")) == [[("M0", 7), ("M1", 2)]]
    assert read(COLLECTION, instance="LARGE") == read(COLLECTION, instance="2")
    assert routes(read(JOB.replace("5 4", "9 9") + JOB, instance="2")) == JOB_ROUTES
    with pytest.raises(InputError, match='no instance "3"'):
        read(COLLECTION, instance="3")
    with pytest.raises(InputError, match="holds 2 instances, which would be lost"):
        save(read(COLLECTION, instance="1"), tmp_path / "shop.txt")


def test_psplib_and_patterson(read):
    project = read(PSPLIB.replace("\n", "\r"), "j3.sm")
    steps = [(x.name, x.time, x.after, x.uses, x.consumes) for x in project.technologies[0].operations]
    assert steps == [
        ("A2", 3, [], {"R1": 2}, {}),
        ("A3", 5, [], {"R1": 2}, {"N1": 4}),
        ("A4", 4, ["A2"], {"R1": 1}, {}),
    ]
    assert (project.resources[0].capacity, project.materials[0].stock) == (3, 9)
    other = read("5 1\n3\n0 0 2 2 3\n3 2 1 4\n5 2 1 5\n4 1 1\n5\n0 0 0\n")
    assert [(x.name, x.time, x.after, x.uses) for x in other.technologies[0].operations] == [x[:4] for x in steps]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FLOW[:-3], "line 5: expected a row of 3"),
        (JOB[: JOB.index("Machines\n")], "expected the times and then the machines"),
        (JOB.replace(" 1 2\n", " 1 1\n"), "line 8: a machine is listed twice"),
        (PSPLIB.replace("   2        1 ", "   2        3 "), "line 14: .*choice of modes"),
        (PSPLIB[:-30], "cut off"),
        (PSPLIB.replace("1           4", "1           9"), "line 14: there is no activity 9"),
        ("3 9\n1 2 0 4 1 6\n1 2 0 5 1 1\n1 2 0 5\n", "line 4: the job has too few numbers"),
    ],
    ids=range(7),
)
def test_faulty_files_are_refused_with_the_right_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_every_command_that_takes_a_file_takes_an_instance(kwsp_command):
    from kwsp.cli.main import COMMANDS

    for name in COMMANDS:
        usage = kwsp_command(name, "--help")[1]
        assert ("--instance" in usage) == ("FILE" in usage.partition("\n\n")[0]), name
    assert kwsp_command("convert", "shears", "--instance", "1", "--json")[0] == 0
    assert "only instance 1" in kwsp_command("simulate", "shears", "--instance", "2")[2]
    assert "only instance 1" in kwsp_command("plan", "refinery", "--instance", "2")[2]


@pytest.mark.parametrize(
    ("arguments", "makespan"),
    [
        (["flexible-shop.txt"], 3),
        (["taillard-flow.txt"], 13),
        (["taillard-job.txt"], 6),
        (["two-instances.txt", "--instance", "one"], 6),
        (["two-instances.txt", "--instance", "1"], 6),
    ],
)
def test_the_reported_files(shared, kwsp_command, arguments, makespan):
    file = shared / "data" / "reports" / arguments[0]
    output = kwsp_command("solve", file, *arguments[1:], "--evaluations", 2000, "--workers", 1, "--json")[1]
    assert json.loads(output)["measures"]["makespan"] == makespan


def test_published_files_read_the_same_under_any_name(shared, read):
    for path in [*shared.glob("data/suite/flexible/*"), *shared.glob("data/suite/jobshop/*")]:
        header, body = path.read_text().split("\n", 1)
        assert routes(read(" ".join(header.split()[:2]) + "\n" + body, "plain")) == routes(load(path)), path
