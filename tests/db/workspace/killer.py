"""Kills a process in the middle of its edits, again and again, and checks the file after each death."""

import os
import random
import signal
import sys
import time
from pathlib import Path

from kwsp.db.workspace.opening import open_store
from tests.screens.sample import schedule, session_with


def edit_for_ever(path, confirmations):
    session = session_with(store=open_store(path))
    number = session.project.horizon
    while True:
        number += 1
        session.edit(session.project.model_copy(update={"horizon": number, "description": f"{number} " * 3000}))
        if number % 5 == 0:
            session.record(schedule(number), None, "test")
        assert not session.errors, session.errors
        os.write(confirmations, f"{number} {len(session.log)}\n".encode())


def kill_once(path, delay):
    """Gives whether the kill came inside a transaction."""
    reading, writing = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            edit_for_ever(path, writing)
        finally:
            os._exit(1)
    os.close(writing)
    with os.fdopen(reading) as confirmations:
        first = confirmations.readline()
        time.sleep(delay)
        os.kill(child, signal.SIGKILL)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
        confirmed, logged = map(int, [first, *confirmations][-1].split())
    interrupted = any(Path(path).parent.rglob("*-journal"))
    store = open_store(path)
    project = store.state.project
    assert not store.notice, store.notice
    assert project.horizon in (confirmed, confirmed + 1), (project.horizon, confirmed)
    assert project.description == f"{project.horizon} " * 3000
    assert len(store.log) in (logged, logged + 1)
    assert len(store.memory.solutions) == min(len(store.log), 5)
    store.close()
    return interrupted


if __name__ == "__main__":
    chance = random.Random(1)
    open_store(sys.argv[1]).close()
    print(sum(kill_once(sys.argv[1], chance.uniform(0, 0.02)) for _ in range(int(sys.argv[2]))))
