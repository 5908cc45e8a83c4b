import json
import os
import random
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from kwsp.db import files
from kwsp.db.workspace import access, database, home
from kwsp.db.workspace.database import StoreError
from kwsp.db.workspace.opening import open_store
from kwsp.db.workspace.records import problem_of
from kwsp.model.best_five import same_problem
from kwsp.model.plan import Pin, Plan
from kwsp.model.project import Project
from tests.screens.sample import HOSTILE, algorithm, dated_glazes, glazes, schedule, session_with

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and user ids")


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "plant #1 %20.kwsp"
    access.write_project(glazes(), path)
    return path


def opened(path):
    return session_with(store=open_store(path))


def rename(session, name):
    session.edit(session.project.model_copy(update={"name": name}))


def test_json_goes_in_and_out_without_loss(tmp_path, kwsp_command):
    project = dated_glazes().model_copy(update={"name": HOSTILE})
    files.save(project, tmp_path / "in.json")
    assert kwsp_command("convert", tmp_path / "in.json", "--out", tmp_path / "w.kwsp")[0] == 0
    assert kwsp_command("convert", tmp_path / "w.kwsp", "--out", tmp_path / "out.json")[0] == 0
    assert files.load(tmp_path / "w.kwsp") == project
    assert (tmp_path / "out.json").read_bytes() == (tmp_path / "in.json").read_bytes()


def test_everything_is_there_after_reopening(path):
    session = opened(path)
    session.set_control(algorithm())
    session.save_algorithm(HOSTILE, algorithm())
    session.set_document("planning", {"kwsp_plan": 1})
    for end in (70, 10, 20, 30, 40, 50, 60):
        session.record(schedule(end), algorithm(), "simulation")
    session.restore(session.log[0])
    session.store.close()

    again = opened(path)
    assert again.state == session.state
    assert [entry.measures["makespan"] for entry in again.log] == [70, 10, 20, 30, 40, 50, 60]
    assert [each.value(again.project) for each in again.memory.ranked(again.project)] == [10, 20, 30, 40, 50]
    assert (again.solution.schedule, again.solution.control) == (schedule(70), algorithm())
    assert again.solution_of(again.log[-1]).schedule == schedule(60)


def test_a_plan_in_the_log_keeps_its_now_and_its_pins(path):
    session, plan = opened(path), Plan.adopt(schedule(10), 5, [Pin(order="Z-1")])
    session.record(plan, None, "re-planning")
    session.store.close()
    stored = opened(path).solution.schedule
    assert (stored.now, stored.pins, stored.runs) == (5, plan.pins, plan.runs)


def test_writing_a_project_keeps_the_log_and_marks_it_out_of_date(path):
    session = opened(path)
    session.record(schedule(10), None, "solve")
    session.store.close()
    files.save(glazes(orders=[]), path)
    again = opened(path)
    assert (again.project.orders, again.solution.project) == ([], glazes())
    assert again.out_of_date and again.log[0].problem != again.problem


@pytest.mark.parametrize("field", [name for name in Project.model_fields if name != "kwsp"])
def test_the_log_and_the_best_five_agree_on_what_is_out_of_date(field):
    full = dated_glazes().model_copy(update={"time_unit": "s", "objective": "tardiness"})
    changed = full.model_copy(update={field: Project.model_fields[field].default})
    assert (problem_of(full) == problem_of(changed)) == same_problem(full, changed)


def test_undo_and_redo_are_stored(path):
    session = opened(path)
    rename(session, "one")
    session.set_control(algorithm(), "Try")
    assert (session.undo(), session.undo(), session.undo()) == ("Try", "Edit", None)
    assert (access.read_project(path).name, access.read_control(path).groups) == ("Glazes", {})
    session.redo()
    assert access.read_project(path).name == "one"
    rename(session, "two")
    assert session.redo() is None


@posix_only
@pytest.mark.parametrize(("name", "kills"), [("plant.kwsp", 100), ("plant.json", 15)])
def test_killing_the_process_loses_no_confirmed_edit(tmp_path, name, kills):
    files.save(glazes(horizon=0), tmp_path / name)
    finished = subprocess.run(
        [sys.executable, "-m", "tests.db.workspace.killer", tmp_path / name, str(kills)],
        cwd=Path(__file__).parents[3],
        env={**os.environ, "KWSP_HOME": str(tmp_path / "home")},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    assert kills < 100 or int(finished.stdout) > 0, "no kill came inside a transaction"
    assert name.endswith(".kwsp") or files.load(tmp_path / name).horizon == 0


def fill_the_disk(session):
    connection = session.store._workspace.connection
    connection.execute(f"PRAGMA max_page_count = {database.pragma(connection, 'page_count')}")
    session.edit(session.project.model_copy(update={"description": random.Random(1).randbytes(50_000).hex()}))
    session.record(schedule(10), None, "solve")
    return connection


def test_a_full_disk_is_reported_once_and_the_changes_are_written_when_there_is_room(path):
    session = opened(path)
    connection = fill_the_disk(session)
    assert ["the disk is full" in error.message for error in session.errors] == [True]
    assert access.read_project(path) == glazes()
    connection.execute("PRAGMA max_page_count = 1000000")
    rename(session, "room again")
    session.store.close()
    again = opened(path)
    assert (session.storage_failure, again.project, len(again.log)) == (None, session.project, 1)


def test_what_a_full_disk_refused_can_be_saved_elsewhere(path, tmp_path):
    session = opened(path)
    fill_the_disk(session)
    session.store.save_as(tmp_path / "rescued.kwsp")
    session.store.close()
    again = opened(tmp_path / "rescued.kwsp")
    assert (again.project, again.solution.schedule) == (session.project, schedule(10))
    assert access.read_project(path) == glazes()


@contextmanager
def ordinary_user():
    """Permissions do not bind root."""
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


@posix_only
def test_in_a_read_only_folder_the_work_goes_into_a_draft(monkeypatch):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        path = Path(folder, "locked", "plant.kwsp")
        path.parent.mkdir()
        access.write_project(glazes(), path)
        warm = opened(path)  # imports what is needed while the interpreter's files can still be read
        rename(warm, "Glazes 2")
        warm.store.close()
        path.chmod(0o666)
        path.parent.chmod(0o555)
        monkeypatch.setenv("KWSP_HOME", f"{folder}/home")
        with ordinary_user():
            session = opened(path)
            rename(session, "edited")
            with pytest.raises(StoreError, match="read-only"):
                session.store.save_as(path.with_name("other.kwsp"))
        assert "read-only" in session.store.notice and not session.errors
        assert access.read_project(path).name == "Glazes 2"
        assert access.read_project(home.recent_files()[0].path).name == "edited"


def test_a_second_window_works_on_a_copy(path):
    first, second = opened(path), opened(path)
    assert "open in another KWSP window" in second.store.notice
    rename(first, "first")
    rename(second, "second")
    assert access.read_project(path).name == "first"
    assert access.read_project(second.store.place).name == "second"
    for write in (lambda: second.store.save_as(path), lambda: files.save(glazes(), path)):
        with pytest.raises(StoreError, match="another KWSP window"):
            write()
    first.store.close()
    assert opened(path).store.notice == ""


def test_a_change_by_another_user_is_not_written_over(path, tmp_path, monkeypatch):
    mine = opened(path)
    monkeypatch.setenv("KWSP_HOME", str(tmp_path / "their home"))
    rename(opened(path), "theirs")
    rename(mine, "mine")
    assert "changed by another program" in mine.errors[0].message
    assert (access.read_project(path).name, mine.project.name) == ("theirs", "mine")


def test_a_workspace_that_was_removed_under_the_window_can_be_saved_again(path):
    session = opened(path)
    session.record(schedule(10), None, "solve")
    try:
        path.unlink()
    except PermissionError:
        pytest.skip("this system does not remove open files")
    rename(session, "still here")
    assert "moved" in session.errors[0].message
    session.store.save_as(path)
    session.store.close()
    assert (opened(path).project.name, opened(path).solution.schedule) == ("still here", schedule(10))


def test_damage_is_refused_or_harmless_and_the_file_is_left_alone(path):
    whole, chance = path.read_bytes(), random.Random(3)
    body = whole.index(b"project\x78\x01") + 40
    damaged = [b"", b"{}", whole[:100], whole[: len(whole) // 2], whole[:body] + b"xx" + whole[body + 2 :]]
    for content in damaged:
        path.write_bytes(content)
        with pytest.raises(StoreError, match="left as it is"):
            open_store(path)
        assert path.read_bytes() == content
    used = [at for at, byte in enumerate(whole) if byte]
    for at in chance.sample(used, 150):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << chance.randrange(8)]) + whole[at + 1 :])
        try:
            assert access.read_project(path) == glazes()
        except StoreError as error:
            assert "left as it is" in error.message


def test_a_newer_file_is_refused(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    for use in (open_store, files.load, lambda path: files.save(glazes(), path)):
        with pytest.raises(StoreError, match="newer KWSP"):
            use(path)
    assert path.read_bytes() == before


def test_an_older_file_is_migrated_whole_or_not_at_all(path, monkeypatch):
    before, released = path.read_bytes(), database.MIGRATIONS
    monkeypatch.setattr(database, "MIGRATIONS", [*released, ("CREATE TABLE more (x)", "not sql")])
    with pytest.raises(StoreError):
        open_store(path)
    monkeypatch.setattr(database, "MIGRATIONS", [*released, ("CREATE TABLE more (x)",)])
    assert access.read_project(path) == glazes()
    assert path.read_bytes() == before
    assert opened(path).project == glazes()
    with closing(sqlite3.connect(path)) as connection:
        assert database.pragma(connection, "user_version") == len(released) + 1
        assert connection.execute("SELECT * FROM more").fetchall() == []


@pytest.fixture
def json_file(tmp_path):
    files.save(glazes(), tmp_path / "plant.json")
    return tmp_path / "plant.json"


def test_edits_to_another_format_stay_in_a_draft_until_saved(json_file):
    before, session = json_file.read_bytes(), opened(json_file)
    rename(session, "edited")
    session.store.close()
    again = opened(json_file)
    assert (again.project.name, again.store.differs_from_file, json_file.read_bytes()) == ("edited", True, before)
    again.store.save_as(json_file)
    assert (json.loads(json_file.read_bytes())["name"], again.store.differs_from_file) == ("edited", False)


def test_a_changed_file_wins_over_a_draft_without_edits_and_the_log_stays(json_file):
    session = opened(json_file)
    session.record(schedule(10), None, "solve")
    session.store.close()
    files.save(glazes(name="outside"), json_file)
    again = opened(json_file)
    assert (again.project.name, len(again.log), again.store.notice) == ("outside", 1, "")
    again.store.close()
    assert opened(json_file).store.differs_from_file is False


@pytest.mark.parametrize("outside", [lambda path: files.save(glazes(name="outside"), path), Path.unlink])
def test_unsaved_edits_outlive_a_change_to_the_file(json_file, outside):
    session = opened(json_file)
    rename(session, "edited")
    session.store.close()
    outside(json_file)
    again = opened(json_file)
    assert again.project.name == "edited" and "edits" in again.store.notice


def test_a_damaged_draft_is_put_aside(json_file):
    session = opened(json_file)
    rename(session, "edited")
    session.store.close()
    home.draft_of(json_file).write_bytes(b"damaged")
    again = opened(json_file)
    assert again.project == glazes() and "put aside" in again.store.notice


def test_saving_a_draft_as_a_workspace_takes_the_log_along(json_file, tmp_path):
    session = opened(json_file)
    rename(session, "edited")
    session.record(schedule(10), None, "solve")
    session.store.save_as(tmp_path / "new.kwsp")
    rename(session, "edited again")
    session.store.close()
    again = opened(tmp_path / "new.kwsp")
    assert (again.project.name, len(again.log)) == ("edited again", 1)
    assert opened(json_file).project == glazes()
