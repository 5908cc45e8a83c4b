"""The text of the main cards at two sizes. After a change, run with KWSP_SNAPSHOTS=write and read the difference."""

import os
from pathlib import Path

import pytest

from tests.screens.keys import press
from tests.screens.pilot import drive, screen_text
from tests.screens.sample import joinery


@pytest.mark.parametrize("size", [(80, 24), (160, 45)], ids=str)
def test_the_main_cards_look_as_they_did(size, monkeypatch):
    async def steps(pilot):
        screens = []
        for key in "O0123567S":
            await press(pilot, key)
            pilot.app.query_one("JobBar").show()
            await press(pilot)
            screens += [f"=== {key}", *map(str.rstrip, screen_text(pilot.app).split("\n"))]
        return "\n".join(screens) + "\n"

    monkeypatch.setattr("kwsp.jit.background.progress_of_compiling", lambda: (0, 0))
    monkeypatch.setattr("kwsp.db.workspace.home.recent_files", list)
    seen, path = (
        drive(steps, project=joinery(), size=size),
        Path(__file__).with_name("snapshots") / "{}x{}.txt".format(*size),
    )
    if os.environ.get("KWSP_SNAPSHOTS") == "write":
        path.write_text(seen, encoding="utf-8")
    assert seen == path.read_text(encoding="utf-8")
