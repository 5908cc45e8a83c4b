import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Compiled code checks no bounds unless asked to.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
os.environ.setdefault("KWSP_BACKGROUND_COMPILE", "0")
os.environ.setdefault("KWSP_DEBUG", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference material beside the checkout. Tests that need it skip without it."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference material is absent")
    return folder


@pytest.fixture(scope="session")
def referee(shared):
    """judge(project, schedule) of the independent referee, on JSON documents: gives (faults, measures)."""
    import runpy

    return runpy.run_path(str(shared / "tools" / "referee.py"))["judge"]


@pytest.fixture(autouse=True)
def private_user_data(tmp_path_factory, monkeypatch):
    """Keep recent files and drafts out of the user's own folders."""
    monkeypatch.setenv("KWSP_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture
def kwsp_command(capsys):
    """Run a command line in this process: gives (exit status, standard output, standard error)."""
    from kwsp.cli.main import run

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def plant():
    """One saw and three technologies. The plan starts on Monday 1 March 2027 at 06:00."""
    from kwsp.model.project import Project

    technologies = [
        {"name": name, "operations": [{"name": "cut", "group": "saws", "time": 5}]}
        for name in ("Żółć", "café", "shaft")
    ]
    return Project.model_validate(
        {"start": "2027-03-01 06:00", "groups": [{"name": "saws", "machines": ["S1"]}], "technologies": technologies}
    )
