"""Saving, where it meets the operating system."""

import os
import sqlite3
import sys
from contextlib import closing
from pathlib import PureWindowsPath

import pytest

from kwsp.db.files import load, save
from kwsp.db.paths import write_atomically
from kwsp.db.sheets.grid import Sheet
from kwsp.db.sheets.xlsx_writer import xlsx_bytes
from kwsp.db.workspace import database
from kwsp.db.workspace.file import Workspace
from kwsp.errors import InputError


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid() != 0, reason="only root may give a file away")
@pytest.mark.parametrize("name", ["plant.json", "plant.xlsx", "plant.kwsp", "plant/orders.csv"])
def test_saving_keeps_owner_group_and_permissions(plant, tmp_path, name):
    file, target = tmp_path / name, tmp_path / name.partition("/")[0]
    save(plant, target)
    os.chown(file, 1234, 5678)
    file.chmod(0o660)
    os.utime(file, (0, 0))
    if name.endswith(".kwsp"):
        with closing(Workspace.in_memory()) as workspace:
            workspace.copy_to(file).close()
    else:
        save(plant, target)
    status = file.stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (1234, 5678, 0o660)
    assert status.st_mtime > 0


def test_a_file_that_cannot_be_given_away_is_still_saved(plant, tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    (tmp_path / "plant.json").write_text("{}")
    monkeypatch.setattr(os, "chown", refuse, raising=False)
    save(plant, tmp_path / "plant.json")
    assert load(tmp_path / "plant.json") == plant


def test_a_windows_share_has_an_address_that_sqlite_takes(tmp_path):
    assert (
        database.address_of(PureWindowsPath(r"\\server\plans\a b.kwsp")) == "file:////server/plans/a%20b.kwsp?mode=rw"
    )
    if os.name == "posix":  # where //tmp/x is /tmp/x, so a local folder can stand in for the server
        (tmp_path / "a.kwsp").touch()
        with closing(sqlite3.connect(database.address_of(PureWindowsPath(f"/{tmp_path}/a.kwsp")), uri=True)) as opened:
            assert database.pragma(opened, "user_version") == 0


def test_on_macos_data_is_flushed_past_the_drives_cache(tmp_path, monkeypatch):
    fcntl, calls = pytest.importorskip("fcntl"), []
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda _, command: calls.append(command))
    write_atomically(tmp_path / "a.txt", "text")
    with closing(database.connect(None)) as connection:
        assert (calls, database.pragma(connection, "fullfsync")) == ([51], 1)


def test_a_text_that_a_cell_would_cut_is_refused():
    assert xlsx_bytes([Sheet("a", ["note"], [["🙂" * 16_383]])])
    with pytest.raises(InputError, match="characters of a cell"):
        xlsx_bytes([Sheet("a", ["note"], [["🙂" * 16_384]])])
