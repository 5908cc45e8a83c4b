"""A real Dask scheduler and two workers, all on the loopback address."""

import json
import socket
import subprocess
import sys
import time

import pytest

from kwsp import plugins
from kwsp.errors import InputError
from kwsp.model.control import Control
from kwsp.report.tuning.result import tuning_document
from kwsp.search.progress import Budget, Monitor
from kwsp.tuning import cluster
from kwsp.tuning.disturbances import Breakdowns, Disturbances
from kwsp.tuning.request import METHODS, Book, TuningRequest
from kwsp.tuning.robustness import assess
from kwsp.tuning.tune import tune
from tests.tuning.plants import batch_plant

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
DASK_WITHOUT_KWSP = "import sys; sys.modules['kwsp'] = None; from dask.__main__ import main; main()"
PLUGINS = """
import threading
from kwsp import plugins

lock = threading.Lock()
plugins.priority("shortest")(lambda lot: -lot.time)
plugins.priority("unsendable")(lambda lot: lock.locked())
"""


class LocalCluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, *arguments):
        program = ["-c", DASK_WITHOUT_KWSP] if arguments[0] == "scheduler" else ["-m", "dask"]
        command = [sys.executable, *program, *arguments, *LOOPBACK]
        self.processes.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def start_scheduler(self):
        file = self.folder / "scheduler.json"
        self.start("scheduler", "--port", "0", "--scheduler-file", str(file))
        deadline = time.monotonic() + 120
        while not (file.exists() and file.read_text().endswith("}")):
            assert time.monotonic() < deadline, "the scheduler did not start"
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]

    def start_workers(self, count):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", str(self.folder)]
        workers = [self.start("worker", self.address, *options) for _ in range(count)]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        return workers


@pytest.fixture
def local(tmp_path):
    made = LocalCluster(tmp_path)
    try:
        made.start_scheduler()
        yield made
    finally:
        for process in made.processes:
            process.kill()
            process.wait()


def search(method, address=None, monitor=None):
    request = TuningRequest([Book("week", batch_plant())], method=method, cluster=address)
    return tune(request, Budget(evaluations=240, workers=1, seed=3), monitor)


def killing(process):
    """A monitor that kills the process once the search is under way."""
    return Monitor(lambda progress: progress.evaluations > 20 and process.kill())


def test_a_cluster_gives_the_same_answers_whatever_dies(local, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(InputError, match="has no workers"):
        patch.setattr(cluster, "PATIENCE_SECONDS", 2.0)
        search("monte-carlo", local.address)

    expected = {method: tuning_document(search(method)) for method in METHODS}
    first, second = local.start_workers(2)
    for method in ("monte-carlo", "evol", "genetic"):
        assert tuning_document(search(method, local.address)) == expected[method]
    test = (
        batch_plant(),
        {"fifo": Control()},
        Disturbances({"": 0.2}, {"": Breakdowns(100, 10)}),
        Budget(evaluations=20),
    )
    assert (assess(*test, cluster=local.address).outcomes[0].values == assess(*test).outcomes[0].values).all()

    monkeypatch.setitem(plugins._procedures, "priority", {})
    (local.folder / "rules.py").write_text(PLUGINS)
    plugins.load_file(local.folder / "rules.py")
    own = (test[0], {"own": Control(priority={"rule": "shortest"})}, test[2], Budget(evaluations=2))
    assert (assess(*own, cluster=local.address).outcomes[0].values == assess(*own).outcomes[0].values).all()
    with pytest.raises(InputError, match=r"could not be sent to the cluster.*without --cluster"):
        assess(own[0], {"own": Control(priority={"rule": "unsendable"})}, *own[2:], cluster=local.address)

    survived = search("auto", local.address, killing(first))
    assert first.wait(10) != 0
    assert survived.trouble is None
    assert tuning_document(survived) == expected["auto"]

    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 2.0)
    abandoned = search("evolution", local.address, killing(second))
    assert "was lost" in abandoned.trouble
    assert tuning_document(abandoned) == expected["evolution"]


@pytest.mark.parametrize("listening", [False, True], ids=["refusing", "silent"])
def test_an_unreachable_cluster_is_an_error(listening, kwsp_command, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        status, output, errors = kwsp_command("tune", "chemical-1", "--cluster", address)
    assert (status, output) == (2, "")
    assert f"No Dask scheduler answered at {address}" in errors
    assert "Traceback" not in errors


@pytest.mark.parametrize(("address", "cause"), [(" ", "is empty"), ("127.0.0.1", "not a cluster's address")])
def test_a_bad_address_is_named(address, cause):
    with pytest.raises(InputError, match=cause):
        search("auto", address)
