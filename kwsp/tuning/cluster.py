"""Workers on a Dask cluster. Dask repeats the batches of a worker that dies; if all go, local threads take over.

Dask's blocking client waits for ever on a peer that accepts a connection and then says nothing. So the asynchronous
client runs here on a private event loop, where every wait has a time limit.

Dask's scheduler unpickles every task. Tasks therefore name only functions of the standard library and carry the rest
as bytes, so that the workers alone need KWSP.
"""

import asyncio
import logging
import operator
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import version
from typing import Any, get_args

import numpy as np

from kwsp import plugins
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
            unpacking = partial(_unpack, pickle.dumps(job), _packed_plugins(), version("kwsp"))
            unpacker = self._client.submit(pickle.loads, pickle.dumps(unpacking), pure=False)
            self._sent = job.key, self._client.submit(operator.call, unpacker, pure=False)
        pieces = np.array_split(rows, min(len(rows), self._threads))
        futures = [self._client.submit(operator.call, self._sent[1], pickle.dumps(each), pure=False) for each in pieces]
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


def _packed_plugins() -> dict[tuple[str, str], bytes | str]:
    """Each plug-in's code by its kind and name, or else the reason why it cannot be sent."""
    import cloudpickle

    packed: dict[tuple[str, str], bytes | str] = {}
    for kind in get_args(plugins.Kind):
        for name, function in plugins.registered(kind).items():
            try:
                packed[kind, name] = cloudpickle.dumps(function)
            except Exception as error:
                packed[kind, name] = str(error)
    return packed


def _unpack(job: bytes, procedures: dict[tuple[str, str], bytes | str], wanted: str) -> Callable[[bytes], Floats]:
    """Runs on a worker, and gives the function that evaluates pickled rows there."""
    if version("kwsp") != wanted:
        raise InputError(f"A worker of the cluster runs KWSP {version('kwsp')}, and this is {wanted}.")
    return partial(_evaluate, pickle.loads(job), procedures)


def _evaluate(job: BatchEvaluation, procedures: dict[tuple[str, str], bytes | str], rows: bytes) -> Floats:
    # Plug-ins are registered here, since the job may have been unpacked by another worker.
    for (kind, name), code in procedures.items():
        getattr(plugins, kind)(name)(_plugin_from(code))
    return evaluate_here(job, pickle.loads(rows))


def _plugin_from(code: bytes | str) -> Callable[..., float]:
    """A plug-in that did not arrive is an error only if the job calls it."""
    try:
        if isinstance(code, bytes):
            return pickle.loads(code)
        cause = code
    except Exception as error:
        cause = str(error)

    def missing(_: object) -> float:
        raise RuntimeError(f"it could not be sent to the cluster's workers ({cause}). Run without --cluster")

    return missing


@contextmanager
def connect(address: str, fallback: Workers, monitor: Monitor) -> Iterator[Cluster]:
    if not address.strip():
        raise InputError("The cluster's address is empty. Give the one that `dask scheduler` prints.")
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise InputError('A cluster needs Dask: pip install "dask[distributed]".') from None

    with _no_logging(), asyncio.Runner() as loop:
        # Dask's abandoned tasks complain when they are collected, which may be after logging is back on.
        loop.get_loop().set_exception_handler(lambda *_: None)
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
