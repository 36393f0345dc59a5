"""Wakes the requests that wait for a job. One subscription serves all of a process's waits and event streams.

A notice is only a hint to read the record again, so a lost one delays an answer and never changes it.
"""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import redis

from halfspace.worker import address
from halfspace.worker.settings import Settings
from halfspace.worker.store.link import CHANGES

# Seconds after which a waiter reads the record though it has heard nothing.
LONGEST_SILENCE = 15.0
RECONNECT_DELAY = 0.5


class Watch:
    """Hears of a job's end or removal and, with `events`, of everything before that too."""

    def __init__(self, events: bool) -> None:
        self.events = events
        self.noticed = asyncio.Event()

    async def changed(self, timeout: float = LONGEST_SILENCE) -> None:
        """Return when the job may have changed since the last call, or after `timeout` seconds."""
        with suppress(TimeoutError):
            async with asyncio.timeout(min(timeout, LONGEST_SILENCE)):
                await self.noticed.wait()
        self.noticed.clear()


class Watcher:
    def __init__(self, settings: Settings) -> None:
        self.closing = False
        self._settings = settings
        self._watches: dict[str, set[Watch]] = {}

    @contextmanager
    def watch(self, job_id: str, *, events: bool = False) -> Iterator[Watch]:
        """Enter this before reading the record, and no change is missed."""
        watch = Watch(events)
        self._watches.setdefault(job_id, set()).add(watch)
        try:
            yield watch
        finally:
            self._watches[job_id].remove(watch)
            if not self._watches[job_id]:
                del self._watches[job_id]

    def close(self) -> None:
        """Have every waiter answer now, because the process is about to stop."""
        self.closing = True
        self._wake_all()

    async def run(self) -> None:
        """Listen until cancelled."""
        while True:
            with suppress(redis.RedisError, OSError):
                await self._listen()
            await asyncio.sleep(RECONNECT_DELAY)

    async def _listen(self) -> None:
        timeout = self._settings.store_timeout
        client = address.async_client(self._settings.store_url(), timeout)
        async with client, client.pubsub() as subscription:
            await subscription.subscribe(CHANGES)
            pinged = False
            while True:
                message = await subscription.get_message(timeout=timeout)
                if message is None and pinged:
                    return
                pinged = message is None
                if message is None:
                    await subscription.ping()
                elif message["type"] == "subscribe":
                    self._wake_all()
                elif message["type"] == "message":
                    self._wake(message["data"].decode())

    def _wake(self, notices: str) -> None:
        for notice in notices.split("\n"):
            kind, _, job_id = notice.partition(" ")
            for watch in self._watches.get(job_id, ()):
                if kind == "end" or watch.events:
                    watch.noticed.set()

    def _wake_all(self) -> None:
        for watches in self._watches.values():
            for watch in watches:
                watch.noticed.set()
