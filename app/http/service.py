"""What a request can use, and where its work runs. The event loop itself never blocks and never computes.

A call to the store takes a thread. Light work on a model takes one of a few other threads. Heavy work goes to a
helper process, where it can hold neither this process's interpreter lock nor its memory.
"""

import asyncio
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import asynccontextmanager
from functools import partial
from typing import Any, Concatenate, ParamSpec, TypeVar

from halfspace.app.http.errors import ApiError
from halfspace.worker.job import Job
from halfspace.worker.limits import limit_memory
from halfspace.worker.logs import configure_logging, logger
from halfspace.worker.recovery import SWEEP_INTERVAL, Reaper
from halfspace.worker.settings import Settings
from halfspace.worker.store import Store
from halfspace.worker.watcher import Watcher

STORE_THREADS, WORK_THREADS, HELPERS = 16, 4, 2
# Work on more variables and constraints than this, or on more nonzeros, is heavy: it takes over some 10 ms.
LIGHT_DIMENSION, LIGHT_NONZEROS = 20_000, 200_000

P = ParamSpec("P")
T = TypeVar("T")


def has_many_rows(job: Job) -> bool:
    return job.request.size["variables"] + job.request.size["constraints"] > LIGHT_DIMENSION


def is_large(job: Job) -> bool:
    return has_many_rows(job) or job.request.size["nonzeros"] > LIGHT_NONZEROS


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.store = Store(settings)
        self.watcher = Watcher(settings)
        self._store_threads = ThreadPoolExecutor(STORE_THREADS, "store")
        self._work_threads = ThreadPoolExecutor(WORK_THREADS, "work")
        self._helpers: ProcessPoolExecutor | None = None

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        tasks = [asyncio.create_task(self.watcher.run()), asyncio.create_task(self._reap())]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks, timeout=1)
            if self._helpers is not None:
                self._helpers.shutdown(cancel_futures=True)

    async def call(self, action: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
        """Run one of the store's verbs."""
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._store_threads, partial(action, *arguments, **keywords))

    async def work(
        self, heavy: bool, action: Callable[Concatenate[Store, P], T], *arguments: P.args, **keywords: P.kwargs
    ) -> T:
        """Run a module-level function, which gets the store of whichever process it finds itself in."""
        loop = asyncio.get_running_loop()
        if not heavy:
            return await loop.run_in_executor(self._work_threads, partial(action, self.store, *arguments, **keywords))
        try:
            try:
                pending = loop.run_in_executor(self._pool(), _help, action, arguments, keywords)
            except BrokenProcessPool:
                self._helpers = None
                pending = loop.run_in_executor(self._pool(), _help, action, arguments, keywords)
            result: T = await pending
        except BrokenProcessPool:
            logger.error("A helper process died")
            raise ApiError(503, "The process that handled this model died, perhaps for lack of memory.") from None
        return result

    async def wait_for_end(self, job_id: str, tenant: str, seconds: float) -> Job:
        """Return the job as soon as it has ended, and after `seconds` as it then is."""
        deadline = time.monotonic() + seconds
        with self.watcher.watch(job_id) as watch:
            while True:
                job = await self.call(self.store.job, job_id, tenant)
                left = deadline - time.monotonic()
                if job.finished or left <= 0 or self.watcher.closing:
                    return job
                await watch.changed(left)

    def _pool(self) -> ProcessPoolExecutor:
        if self._helpers is None:
            context = multiprocessing.get_context("spawn")
            self._helpers = ProcessPoolExecutor(HELPERS, context, _become_helper, (self.settings,))
        return self._helpers

    async def _reap(self) -> None:
        reaper = Reaper(self.store)
        while True:
            await self.call(reaper.sweep)
            await asyncio.sleep(SWEEP_INTERVAL)


_helper_store: Store


def _become_helper(settings: Settings) -> None:
    global _helper_store
    _helper_store = Store(settings)
    configure_logging(settings, "helper")
    limit_memory(settings.job_memory)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    logger.info("Started, for large models")


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _help(action: Callable[..., T], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> T:
    try:
        return action(_helper_store, *arguments, **keywords)
    except MemoryError:
        raise ApiError(413, "The server ran out of memory while it handled this model.") from None
