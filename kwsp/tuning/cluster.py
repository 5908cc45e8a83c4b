"""Workers on a Dask cluster. Dask repeats the batches of a worker that dies; if all go, local threads take over.

Dask's blocking client waits for ever on a peer that accepts a connection and then says nothing. So the asynchronous
client runs here on a private event loop, where every wait has a time limit.
"""

import asyncio
import logging
import pickle
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

import numpy as np

from kwsp.errors import InputError
from kwsp.jit.tables import Floats
from kwsp.search.progress import Monitor
from kwsp.tuning.batches import BatchEvaluation, Rows, Workers, evaluate_here

PATIENCE_SECONDS = 5.0
# A batch is meant to take a fraction of a second, but a fresh worker first compiles the simulator.
_LONGEST_BATCH_SECONDS = 300.0
_POLL_SECONDS = 0.25


class Cluster:
    def __init__(self, address: str, loop: asyncio.Runner, fallback: Workers, monitor: Monitor) -> None:
        self._address, self._loop, self._fallback, self._monitor = address, loop, fallback, monitor
        self._client: Any = None
        self._sent: tuple[str, Any] = ("", None)
        self._threads, self._counted_at = 0, 0.0
        self._lost = False
        self.trouble: str | None = None

    @property
    def count(self) -> int:
        return self._fallback.count if self._lost else self._threads

    @property
    def slice_seconds(self) -> float:
        return self._fallback.slice_seconds if self._lost else 0.5

    async def open(self) -> None:
        from distributed import Client

        try:
            self._client = Client(self._address, asynchronous=True, timeout=PATIENCE_SECONDS, set_as_default=False)
            async with asyncio.timeout(PATIENCE_SECONDS):
                await self._client
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not await self._count_threads() and time.monotonic() < deadline:
                await asyncio.sleep(_POLL_SECONDS)
        except OSError:
            raise InputError(
                f"No Dask scheduler answered at {self._address} within {PATIENCE_SECONDS:g} s. "
                "Check the address, and that `dask scheduler` runs there."
            ) from None
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f'"{self._address}" is not a cluster\'s address such as tcp://HOST:8786: {error}'
            ) from None
        if not self._threads:
            raise InputError(f"The cluster has no workers. Start one with `dask worker {self._address}`.")

    async def close(self) -> None:
        if self._client is not None:
            # Whatever goes wrong in saying goodbye must not cost the result.
            with suppress(Exception):
                async with asyncio.timeout(1):
                    await self._client.close()

    def run(self, job: BatchEvaluation, rows: Rows) -> Floats:
        from distributed import KilledWorker

        if not self._lost:
            try:
                return self._loop.run(self._run_remotely(job, rows))
            except ImportError as error:
                raise InputError(f"The workers at {self._address} need KWSP installed: {error}.") from None
            except (OSError, CancelledError, KilledWorker) as error:
                self._lost = True
                if not self._monitor.stopped:
                    cause = error if isinstance(error, _Abandoned) else "it stopped answering"
                    self.trouble = f"The cluster at {self._address} was lost: {cause}. This computer did the rest."
        return self._fallback.run(job, rows[:1] if self._monitor.stopped else rows)

    async def _run_remotely(self, job: BatchEvaluation, rows: Rows) -> Floats:
        if time.monotonic() - self._counted_at > PATIENCE_SECONDS or self._client.status != "running":
            await self._count_threads()
        if self._sent[0] != job.key:
            # A task rather than scattered data, which would be lost with the worker that holds it.
            self._sent = job.key, self._client.submit(_unpack, pickle.dumps(job), version("kwsp"), pure=False)
        pieces = np.array_split(rows, min(len(rows), self._threads))
        futures = [self._client.submit(evaluate_here, self._sent[1], piece, pure=False) for piece in pieces]
        gathering = asyncio.ensure_future(self._client.gather(futures))
        try:
            await self._watch(gathering)
            return np.concatenate(gathering.result())
        finally:
            gathering.cancel()

    async def _watch(self, gathering: asyncio.Future[Any]) -> None:
        began = staffed_at = time.monotonic()
        while not (await asyncio.wait([gathering], timeout=_POLL_SECONDS))[0]:
            if self._monitor.stopped:
                raise _Abandoned("the search was stopped")
            if await self._count_threads():
                staffed_at = time.monotonic()
            if time.monotonic() - staffed_at > PATIENCE_SECONDS:
                raise _Abandoned("no workers are left")
            if time.monotonic() - began > _LONGEST_BATCH_SECONDS:
                raise _Abandoned(f"no result came in {_LONGEST_BATCH_SECONDS:g} s")

    async def _count_threads(self) -> int:
        if self._client.status != "running" or self._client.scheduler is None:
            raise _Abandoned("its scheduler has gone")
        async with asyncio.timeout(PATIENCE_SECONDS):
            threads = sum((await self._client.nthreads()).values())
        self._threads, self._counted_at = threads or self._threads, time.monotonic()
        return threads


class _Abandoned(ConnectionError):
    pass


def _unpack(pickled: bytes, wanted_version: str) -> BatchEvaluation:
    if version("kwsp") != wanted_version:
        raise InputError(f"A worker of the cluster runs KWSP {version('kwsp')}, and this is {wanted_version}.")
    return pickle.loads(pickled)


@contextmanager
def connect(address: str, fallback: Workers, monitor: Monitor) -> Iterator[Cluster]:
    if not address.strip():
        raise InputError("The cluster's address is empty. Give the one that `dask scheduler` prints.")
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise InputError('A cluster needs Dask: pip install "dask[distributed]".') from None

    with _no_logging(), asyncio.Runner() as loop:
        cluster = Cluster(address.strip(), loop, fallback, monitor)
        try:
            loop.run(cluster.open())
            yield cluster
        finally:
            loop.run(cluster.close())


@contextmanager
def _no_logging() -> Iterator[None]:
    """Dask, Tornado and asyncio each log tracebacks for the failures that are handled here."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)
