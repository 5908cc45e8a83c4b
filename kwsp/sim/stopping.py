"""Runs a long simulation so that it can be stopped, since compiled code hears neither Ctrl-C nor a monitor."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from kwsp.sim.core.state import Sim

_SECONDS_BETWEEN_LOOKS = 0.02


def run_stoppably(sim: Sim, work: Callable[[], None], should_stop: Callable[[], bool]) -> None:
    """A stopped simulation gives no schedule."""
    with ThreadPoolExecutor(1) as thread:
        job = thread.submit(work)
        try:
            while wait([job], _SECONDS_BETWEEN_LOOKS).not_done and not should_stop():
                pass
        finally:
            sim.settings["stop_asked"] = True
            wait([job])
            sim.settings["stop_asked"] = False
    job.result()
