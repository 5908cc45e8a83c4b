"""Workers on a Dask cluster. Dask repeats the batches of a worker that dies; if all go, local threads take over."""

import logging
import pickle
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

import numpy as np

from kwsp.errors import InputError, KwspError
from kwsp.jit.tables import Floats
from kwsp.progress import Monitor
from kwsp.synthesis.workers import Job, Rows, Workers, evaluate_here

PATIENCE_SECONDS = 5.0
# A batch is meant to take a fraction of a second, but a fresh worker first compiles the simulator.
SILENCE_SECONDS = 120.0
_POLL_SECONDS = 0.25


class Cluster:
    def __init__(self, client: Any, address: str, fallback: Workers, monitor: Monitor) -> None:
        self._client, self._address, self._fallback, self._monitor = client, address, fallback, monitor
        self._lost = False
        self.trouble: str | None = None
        self._threads = self._wait_for_threads()
        self._counted_at = time.monotonic()
        self._sent: tuple[str, Any] = ("", None)

    @property
    def count(self) -> int:
        return self._fallback.count if self._lost else self._threads

    @property
    def slice_seconds(self) -> float:
        return self._fallback.slice_seconds if self._lost else 0.5

    def run(self, job: Job, rows: Rows) -> Floats:
        if not self._lost:
            try:
                return self._run_remotely(job, rows)
            except (OSError, CancelledError) as error:
                self._lost = True
                if not self._monitor.stopped:
                    self.trouble = f"The cluster at {self._address} was lost ({error}). This computer did the rest."
        return self._fallback.run(job, rows[:1] if self._monitor.stopped else rows)

    def _run_remotely(self, job: Job, rows: Rows) -> Floats:
        if self._client.status != "running":
            raise ConnectionError("its scheduler has gone")
        if time.monotonic() - self._counted_at > PATIENCE_SECONDS:
            self._threads, self._counted_at = self._count_threads() or self._threads, time.monotonic()
        if self._sent[0] != job.key:
            # A task rather than scattered data, which would be lost with the worker that holds it.
            self._sent = job.key, self._client.submit(_unpack, pickle.dumps(job), version("kwsp"), pure=False)
        pieces = np.array_split(rows, min(len(rows), self._threads))
        futures = [self._client.submit(evaluate_here, self._sent[1], piece, pure=False) for piece in pieces]
        self._wait_for(futures)
        return np.concatenate(self._gather(futures))

    def _gather(self, futures: list[Any]) -> list[Floats]:
        from distributed import KilledWorker

        try:
            return self._client.gather(futures)
        except KilledWorker:
            raise ConnectionError("its workers keep dying") from None
        except ImportError as error:
            raise InputError(f"The workers at {self._address} need KWSP installed: {error}.") from None

    def _wait_for(self, futures: list[Any]) -> None:
        from distributed import wait

        began = staffed_at = time.monotonic()
        while True:
            with suppress(TimeoutError):
                wait(futures, timeout=_POLL_SECONDS)
                return
            if self._count_threads():
                staffed_at = time.monotonic()
            if self._monitor.stopped:
                raise ConnectionError("stopped")
            if time.monotonic() - staffed_at > PATIENCE_SECONDS:
                raise ConnectionError("no workers are left")
            if time.monotonic() - began > SILENCE_SECONDS:
                raise ConnectionError(f"no result in {SILENCE_SECONDS:g} s")

    def _count_threads(self) -> int:
        scheduler = self._client.scheduler
        if scheduler is None or self._client.status != "running":
            raise ConnectionError("its scheduler has gone")
        return sum(self._client.sync(scheduler.ncores, callback_timeout=PATIENCE_SECONDS).values())

    def _wait_for_threads(self) -> int:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (threads := self._count_threads()):
            if time.monotonic() > deadline:
                raise InputError(
                    f"The cluster at {self._address} has no workers. Start one with `dask worker {self._address}`."
                )
            time.sleep(_POLL_SECONDS)
        return threads


def _unpack(pickled: bytes, wanted_version: str) -> Job:
    if version("kwsp") != wanted_version:
        raise InputError(f"A worker of the cluster runs KWSP {version('kwsp')}, and this is {wanted_version}.")
    return pickle.loads(pickled)


@contextmanager
def connect(address: str, fallback: Workers, monitor: Monitor) -> Iterator[Cluster]:
    if not address.strip():
        raise InputError("The cluster's address is empty. Give the one that `dask scheduler` prints.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A cluster needs Dask: pip install "kwsp[cluster]".') from None

    with _dask_silenced():
        client = None
        try:
            try:
                client = Client(address.strip(), timeout=PATIENCE_SECONDS, set_as_default=False)
                cluster = Cluster(client, address, fallback, monitor)
            except KwspError:
                raise
            except (OSError, CancelledError):
                raise InputError(
                    f"No Dask scheduler answered at {address} within {PATIENCE_SECONDS:g} s. "
                    "Check the address, and that `dask scheduler` runs there."
                ) from None
            except (ValueError, TypeError, RuntimeError) as error:
                raise InputError(f'"{address}" is not a cluster\'s address such as tcp://HOST:8786: {error}') from None
            yield cluster
        finally:
            if client is not None:
                with suppress(OSError, CancelledError):
                    client.close(timeout=PATIENCE_SECONDS)


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Dask logs tracebacks for the failures that are handled here."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
