import pytest

from kwsp.db.files import load, save
from kwsp.errors import InputError
from tests.model.samples import DYE_WORKS, project

JOBS = """Shop: Job
Job: J01
  Release: 2
  Due: 9
  Weight: 1.5
  RGB: 1;2;3
  Oper: Saw mill;4;B
  Oper: Paint;1;A
"""
MACHINES = """Flexible:
Workcenter: Saw mill
  Release: 1
  Status: A
  Setup: A;B;3 B;A;5
  Machine: S1
    Release: 7
    Status: B
  Machine: S2
Workcenter: Paint
  Release: 4
"""


@pytest.fixture
def read(tmp_path):
    def from_text(name, text):
        (tmp_path / name).write_bytes(text.encode())
        return load(tmp_path / name)

    return from_text


def routes(plant):
    return [[(each.group, each.time) for each in technology.operations] for technology in plant.technologies]


@pytest.mark.parametrize(
    "text",
    [
        "2 2\n0 3 1 0 0 4\n1 5\n",
        "# a comment\r\n\r\n2\t2\r\n0 3 1 0 0 4 -1 -1 # re-entrant\r\n  1 5 -1 -1 -1 -1",
        " +++++\n instance tiny\n +++++\n Someone's 2x2 instance\n 2 2\n 0 3 1 0 0 4\n 1 5\n +++++\n",
    ],
)
def test_job_shop_text(read, text):
    assert routes(read("shop", text)) == [[("M0", 3), ("M1", 0), ("M0", 4)], [("M1", 5)]]


def test_machines_may_count_from_one(read):
    assert [group.name for group in read("shop.txt", "1 3\n3 1 1 1").groups] == ["M1", "M2", "M3"]


@pytest.mark.parametrize("text", ["2 3 1.5\n2 2 1 4 3 5 1 2 6\n1 1 3 0\n", "2 3\n2\n 2 1 4 3 5\n 1 2 6\n1 2 3 0 3 0"])
def test_flexible_text(read, text):
    times = [[time for _, time in route] for route in routes(read("shop.fjs", text))]
    assert times == [[{"M1": 4, "M3": 5}, {"M2": 6}], [{"M3": 0}]]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", "", "the file is empty"),
        ("a.txt", "hello", "no line gives"),
        ("a.txt", "3 2\n0 1\n1 1\n", "line 1: 3 jobs are announced, but 2 lines follow"),
        ("a.txt", "1 2\n0 1 1\n", "line 2: 3 numbers do not make pairs"),
        ("a.txt", "1 2\n0 1 2 1\n", "line 2: there is no machine 2"),
        ("a.txt", "1 2\n0 -4\n", "line 2: the time -4 is negative"),
        ("a.txt", "1 2\n0 1.5\n", 'line 2: "1.5" is not a whole number'),
        ("a.txt", "5 2\n" + "0 1 1 1\n" * 4 + "0 1", "line 6: .* cut off"),
        ("a.txt", "999999999999 2\n", "jobs exceed the limit"),
        ("a.txt", "1 999999999\n0 1\n", "machines exceed the limit"),
        ("a.fjs", "1 2\n2 1 1 4\n", "line 2: .* cut off"),
        ("a.fjs", "1 2\n1 1 1 4 7\n", "line 2: the numbers do not match"),
        ("a.fjs", "1 2\n1 2 1 4 1 5\n", "two different times"),
        ("a.fjs", "1 2\n1 0\n", "at least 1"),
        ("a.fjs", "1 2\n99999999999 1 1 1\n", "exceed the limit"),
    ],
)
def test_bad_benchmark_text(read, name, text, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read(name, text)


def test_convert_goes_round_and_refuses_to_lose_anything(tmp_path, read, kwsp_command):
    text = "2 2\n0 3 1 0 0 4\n1 5\n"
    read("a.txt", text)
    for source, target in [("a.txt", "b.fjs"), ("b.fjs", "c.json"), ("c.json", "d.txt")]:
        assert kwsp_command("convert", tmp_path / source, "--out", tmp_path / target)[0] == 0
    assert (tmp_path / "d.txt").read_text() == text
    with pytest.raises(InputError, match=r"cannot hold .*changeovers, due dates, limited stores"):
        save(project(DYE_WORKS), tmp_path / "e.fjs")
    with pytest.raises(InputError, match="a choice of machines"):
        save(read("f.fjs", "1 2\n1 2 1 4 2 5"), tmp_path / "e.txt")
    assert not list(tmp_path.glob("e.*"))


def test_a_lekin_pair(tmp_path, read):
    (tmp_path / "MILL.MCH").write_text(MACHINES)
    plant = read("mill.job", JOBS)
    machines = [(each.name, each.available_from, each.initial_family) for g in plant.groups for each in g.machines]
    assert machines == [("S1", 7, "B"), ("S2", 1, "A"), ("Paint", 4, None)]
    assert plant.changeovers[plant.groups[0].changeover].times == {"A": {"B": 3}, "B": {"A": 5}}
    assert routes(plant) == [[("Saw mill", 4), ("Paint", 1)]] and plant.technologies[0].operations[0].family == "B"
    assert (plant.orders[0].release, plant.orders[0].due, plant.orders[0].weight) == (2, 9, 1.5)


@pytest.mark.parametrize(
    ("jobs", "machines", "message"),
    [
        (JOBS, None, "mill.mch is not beside this one"),
        (JOBS.replace("Paint", "Pain"), MACHINES, 'mill.job: line 8: .*Did you mean "Paint"'),
        (JOBS.replace("Due", "Deu"), MACHINES, 'mill.job: line 4: a job has no field "Deu"'),
        (JOBS[:-3], MACHINES, "line 8: .*workcenter;time;status"),
        (JOBS, MACHINES + "  Batch: 2\n", "mill.mch: line 12: .*several jobs at once"),
        (JOBS, MACHINES.replace("A;B;3", "A;3"), "mill.mch: line 5: .*write a setup as"),
    ],
    ids=range(6),
)
def test_bad_lekin_files(tmp_path, read, jobs, machines, message):
    if machines:
        (tmp_path / "mill.mch").write_text(machines)
    with pytest.raises(InputError, match=message):
        read("mill.job", jobs)


def test_published_samples_go_through_json_unchanged(shared, tmp_path):
    samples = [
        *shared.glob("data/lekin/*.mch"),
        *shared.glob("data/suite/flexible/mk0*"),
        *shared.glob("data/tangled/*"),
    ]
    assert len(samples) > 30
    for path in samples:
        save(plant := load(path), tmp_path / "out.json")
        assert load(tmp_path / "out.json") == plant, path
