"""The Celery worker: it takes job ids from the queue and gives each to a solver process.

A message is acknowledged at once and never redelivered by Celery. The lease in the job's record is what recovers it.
"""

import gc
import logging
import mmap
import os
import secrets
import signal
import socket
import ssl
import time
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Any
from urllib.parse import quote

from billiard.exceptions import TimeLimitExceeded, WorkerLostError
from billiard.util import get_logger
from celery import Celery, bootsteps, signals
from celery.exceptions import CPendingDeprecationWarning, SecurityWarning
from celery.worker import state
from celery.worker.consumer import Consumer
from celery.worker.request import Request
from redis.connection import SSLConnection, parse_url

from halfspace.worker.attempt import Attempt
from halfspace.worker.errors import StoreUnavailableError
from halfspace.worker.limits import limit_memory, processor_ticks
from halfspace.worker.logs import logger
from halfspace.worker.recovery import SWEEP_INTERVAL, Reaper
from halfspace.worker.settings import Settings
from halfspace.worker.store import QUEUE, TASK, Store

# Seconds that a worker counts as up after it last said so.
PRESENCE = 10.0
RECONNECT_DELAY = 0.25
# A solver process that has grown past this many KiB is replaced after its job, which returns the memory.
RECYCLE_ABOVE = 2**20


def broker_configuration(settings: Settings) -> dict[str, Any]:
    """Celery's spelling of the store's URL. Left to itself it would not check a TLS certificate."""
    parts = parse_url(settings.store_url())  # type: ignore[no-untyped-call]
    user, password = (quote(parts.get(name, ""), safe="") for name in ("username", "password"))
    login, database = f"{user}:{password}@" if user or password else "", parts.get("db", 0)
    if "path" in parts:
        return {"broker_url": f"redis+socket://{login}{quote(parts['path'])}?virtual_host={database}"}
    host = parts.get("host", "localhost")
    address = f"[{host}]" if ":" in host else host
    configuration: dict[str, Any] = {"broker_url": f"redis://{login}{address}:{parts.get('port', 6379)}/{database}"}
    if parts.get("connection_class") is SSLConnection:
        tls = {name: value for name, value in parts.items() if name.startswith("ssl_")}
        configuration["broker_use_ssl"] = {"ssl_cert_reqs": ssl.CERT_REQUIRED} | tls
    return configuration


def create_celery(settings: Settings) -> Celery:
    celery = Celery("halfspace", set_as_current=True)
    celery.conf.update(
        **broker_configuration(settings),
        broker_transport_options={
            # Kombu cuts a queue's name at the last of these, so it must not occur in the name.
            "sep": ".",
            "priority_steps": [0, 3, 6, 9],
            "ack_emulation": False,
            "socket_timeout": settings.store_timeout,
            "socket_connect_timeout": settings.store_timeout,
            "health_check_interval": 5,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        accept_content=["json"],
        task_default_queue=QUEUE,
        task_ignore_result=True,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        worker_max_memory_per_child=RECYCLE_ABOVE,
        worker_lost_wait=0.5,
        worker_proc_alive_timeout=60,
        worker_redirect_stdouts=False,
    )
    return celery


def run_worker(settings: Settings) -> int:
    """Work until SIGTERM or SIGINT, then hand back the running jobs."""
    # Loaded once, here, so that a new solver process is ready as soon as it is forked.
    import_module("halfspace.solver.pipeline")
    store, celery = Store(settings), create_celery(settings)
    name = f"{socket.gethostname()}.{os.getpid()}.{secrets.token_hex(4)}"
    # One byte that the forked processes share with this one.
    shutting_down = mmap.mmap(-1, 1)

    _add_task(celery, store, shutting_down)
    reaper = Reaper(store)
    celery.steps["consumer"].add(_housekeeping(store, reaper, name))
    _tame_library_logs()
    signals.setup_logging.connect(lambda **_: None, weak=False)
    signals.worker_process_init.connect(lambda **_: limit_memory(settings.job_memory), weak=False)
    signals.worker_ready.connect(lambda **_: logger.info("Taking jobs, %d at a time", settings.workers), weak=False)

    def shut_down(*_: object) -> None:
        shutting_down[0] = 1
        state.should_stop = os.EX_OK

    class Worker(celery.Worker):  # type: ignore[name-defined, misc]
        def install_platform_tweaks(self, worker: Any) -> None:
            """In place of Celery's signal handlers, which would wait for the running jobs."""
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, shut_down)

    worker = Worker(
        hostname=f"halfspace@{name}",
        pool="prefork",
        consumer_cls=_patient_consumer(reaper),
        concurrency=settings.workers,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    gc.freeze()
    try:
        worker.start()
    finally:
        with suppress(StoreUnavailableError):
            store.announce(name, 0)
    return int(worker.exitcode or 0)


def _tame_library_logs() -> None:
    # These are about late acknowledgement and about running as root with pickle, and neither is used here.
    for category in (CPendingDeprecationWarning, SecurityWarning):
        warnings.filterwarnings("ignore", category=category)
    get_logger().handlers = list(logging.getLogger().handlers)


def _add_task(celery: Celery, store: Store, shutting_down: mmap.mmap) -> None:
    class WatchedRequest(Request):  # type: ignore[misc]
        """Lives in the worker's main process, and so outlives a solver process that dies."""

        def on_failure(self, exc_info: Any, *arguments: Any, **keywords: Any) -> None:
            cause = getattr(exc_info.exception, "exc", exc_info.exception)
            if isinstance(cause, WorkerLostError | TimeLimitExceeded):
                reason = _reason(cause)
                with suppress(StoreUnavailableError):
                    if outcome := store.crashed(self.args[0], self.id, reason):
                        logger.warning("Lost, as %s; now %s", reason, outcome, extra={"job_id": self.args[0]})
                # Celery would add a traceback that shows only itself.
                keywords["return_ok"] = True
            super().on_failure(exc_info, *arguments, **keywords)

    def solve(task: Any, job_id: str) -> None:
        try:
            claimed = store.claim(job_id, task.request.id)
        except StoreUnavailableError:
            logger.warning("Left for the reaper: the store is not available", extra={"job_id": job_id})
            return
        # A MemoryError that reached Celery would stop the whole worker. Here it only lets the lease run out.
        with suppress(MemoryError):
            if claimed:
                Attempt(store, *claimed, shutting_down=lambda: bool(shutting_down[0])).run()

    celery.task(solve, name=TASK, bind=True, Request=WatchedRequest)


def _reason(cause: Exception) -> str:
    if isinstance(cause, TimeLimitExceeded):
        return "its solver process hung and was killed"
    if "SIGKILL" in str(cause):
        return "its solver process was killed, which most often means that the machine ran out of memory"
    return f"its solver process crashed ({str(cause).removeprefix('Worker exited prematurely: ').split(' Job:')[0]})"


def _patient_consumer(reaper: Reaper) -> type:
    class PatientConsumer(Consumer):  # type: ignore[misc]
        """Connects as soon as the store is back. Celery's own pauses grow to half a minute."""

        def ensure_connected(self, connection: Any) -> Any:
            while not reaper.sweep():
                state.maybe_shutdown()
                time.sleep(RECONNECT_DELAY)
            return super().ensure_connected(connection)

    return PatientConsumer


def drop_cancelled(timer: Any) -> None:
    """The timer holds a cancelled entry until it falls due, and every finished job leaves one, for its time limit."""
    pending = [event for event in timer.queue if not event.entry.canceled]
    timer.clear()
    for event in pending:
        timer.enter_at(event.entry, event.eta, event.priority)


def _housekeeping(store: Store, reaper: Reaper, name: str) -> type:
    ticks: dict[str, int] = {}

    def vouch_for_busy_processes() -> None:
        """A library call that holds the interpreter lock for long silences the heartbeat, though all is well."""
        nonlocal ticks
        earlier, requests = ticks, list(state.active_requests)
        ticks = {request.id: processor_ticks(request.worker_pid) for request in requests}
        for request in requests:
            if request.id in earlier and ticks[request.id] > earlier[request.id]:
                store.vouch(request.args[0], request.id)

    def tend(consumer: Any) -> None:
        # Otherwise the pool reports a dead solver process only every five seconds.
        consumer.pool.maintain_pool()
        drop_cancelled(consumer.timer)
        with suppress(StoreUnavailableError):
            vouch_for_busy_processes()
            store.announce(name, PRESENCE)
            if store.settings.heartbeat_file:
                store.settings.heartbeat_file.touch()
        reaper.sweep()

    class Housekeeping(bootsteps.StartStopStep):  # type: ignore[misc]
        """Runs on the event loop while the worker takes messages: a thread would not be safe beside a fork."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            self.timer = consumer.timer.call_repeatedly(SWEEP_INTERVAL, tend, (consumer,))
            consumer.hub.call_soon(tend, consumer)

        def stop(self, consumer: Any) -> None:
            if self.timer is not None:
                self.timer.cancel()

        shutdown = stop

    return Housekeeping
