"""The one place that speaks to Redis. Each verb is one atomic call of transitions.lua."""

import hashlib
import json
import math
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from importlib.resources import files
from typing import Any, Literal, cast

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from halfspace.solver.arrays import Floats
from halfspace.solver.solution import Solution
from halfspace.worker.bundle import CHUNKS_PER_COMMAND, Bundle, pack
from halfspace.worker.errors import (
    KeyReusedError,
    QueueFullError,
    StoreFullError,
    StoreUnavailableError,
    UnknownJobError,
)
from halfspace.worker.job import FINAL_STATES, RECORD_VERSION, Event, Idempotency, Job, Request, State
from halfspace.worker.settings import Settings

QUEUE = "halfspace:queue"
CHANGES = "halfspace:changes"
TASK = "halfspace.solve"
# The tenant of a server without keys. No tenant with a key can have this name.
ANONYMOUS = "(none)"
# Upper ends of the histograms' buckets, in seconds.
BUCKETS = ("0.001", "0.005", "0.025", "0.1", "0.5", "2.5", "10.0", "60.0", "300.0", "1800.0", "7200.0")
# Seconds that the chunks of an unfinished write stay.
STAGING_TIME = 300
# Seconds past its time limit at which Celery kills a solver process that nothing else could stop.
HARD_LIMIT_MARGIN = 600
# After a call has timed out, others fail at once for this many seconds, so that requests do not pile up.
REST_AFTER_TIMEOUT = 1.0

Verdict = Literal["continue", "cancel", "stale"]
_UNAVAILABLE = "The job store is not available. Try again shortly."
_FULL = "The job store is full. Delete finished jobs, or try again when some have expired."


@dataclass
class Report:
    """What an attempt has to tell since it last did. Progress is JSON."""

    log: list[str] = field(default_factory=list)
    events: list[str] = field(default_factory=list)
    progress: str | None = None


@dataclass(frozen=True)
class Statistics:
    """The keys of `counters` are a name and its labels."""

    queued: int
    running: int
    workers: int
    counters: dict[tuple[str, ...], float]


class Store:
    """Safe to share between threads, and across a fork."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._redis = redis.Redis.from_url(
            settings.store_url(),
            protocol=2,
            socket_timeout=settings.store_timeout,
            socket_connect_timeout=settings.store_timeout,
            # One more try finds out whether it was only a pooled connection that had died.
            retry=Retry(NoBackoff(), 1, supported_errors=(redis.ConnectionError,)),
        )
        source = files("halfspace.worker").joinpath("transitions.lua").read_text(encoding="utf-8")
        # A full store takes no new job, but the jobs that it has must still run, end and be deleted.
        self._read, self._add, self._change = (
            self._redis.register_script(f"#!lua flags=no-cluster{flag}\n{source}")
            for flag in (",no-writes", "", ",allow-oom")
        )
        self._policy = {
            "retention": settings.retention * 1000,
            "lease": settings.lease * 1000,
            "max_attempts": settings.max_attempts,
            "buckets": BUCKETS,
        }
        self._resting_until = -math.inf

    def close(self) -> None:
        self._redis.close()

    # For clients

    def submit(
        self, job_id: str, tenant: str, request: Request, problem: Iterable[bytes], idempotency: Idempotency | None
    ) -> Job:
        """Store and queue a job, all or nothing. If its key is known, return the job that was made then."""
        with self._staged(_key("problem", job_id), problem) as (staged, rest):
            reply = self._call(
                self._add,
                "submit",
                *rest,
                staged=staged,
                id=job_id,
                tenant=tenant,
                version=RECORD_VERSION,
                request=json.dumps(vars(request), separators=(",", ":")),
                priority=request.priority,
                hard_limit=request.options["time_limit"] + HARD_LIMIT_MARGIN,
                max_queued=self.settings.max_queued_jobs,
                max_unfinished=None if tenant == ANONYMOUS else self.settings.max_tenant_jobs,
                **_idempotency(idempotency),
            )
        return self._accepted(reply)

    def replay(self, tenant: str, idempotency: Idempotency) -> Job | None:
        reply = self._call(self._read, "replay", tenant=tenant, **_idempotency(idempotency))
        return self._accepted(reply) if reply else None

    def job(self, job_id: str, tenant: str) -> Job:
        return Job.from_reply(_known(self._call(self._read, "get", id=job_id, tenant=tenant)))

    def jobs(self, tenant: str, state: State | None, size: int, token: str | None) -> tuple[list[Job], str | None]:
        """A page of jobs, newest first, and the token of the next page."""
        before = f"({token}" if token else "+inf"
        records, last = self._call(self._read, "list", tenant=tenant, state=state, size=size, before=before)
        return [Job.from_reply(record) for record in records], last.decode() if last else None

    def events(self, job_id: str, tenant: str, after: str | None) -> tuple[list[Event], bool]:
        """The events that follow the one with id `after`, and whether they are the last."""
        start = f"({after}" if after else "-"
        state, entries = _known(self._call(self._read, "events", id=job_id, tenant=tenant, after=start))
        events = [Event(number.decode(), kind.decode(), data.decode()) for number, (kind, data) in entries]
        return events, state.decode() in FINAL_STATES

    def log(self, job: Job) -> bytes:
        with self._reaching():
            lines = cast(list[bytes], self._redis.lrange(_key("log", job.id), 0, -1))
        return b"".join(line + b"\n" for line in lines)

    def problem(self, job: Job) -> Bundle:
        return Bundle(partial(self._chunks, _key("problem", job.id)))

    def solution(self, job: Job) -> Bundle:
        return Bundle(partial(self._chunks, _key("solution", job.id)))

    def cancel(self, job_id: str, tenant: str) -> Job:
        """End a queued job, or ask a running one to stop."""
        return Job.from_reply(_known(self._call(self._change, "cancel", id=job_id, tenant=tenant)))

    def delete(self, job_id: str, tenant: str) -> None:
        _known(self._call(self._change, "delete", id=job_id, tenant=tenant))

    # For workers

    def claim(self, job_id: str, message: str) -> tuple[Job, bytes] | None:
        """Start an attempt, unless the job is not queued. Return it with its problem's first chunk."""
        reply = self._call(self._change, "claim", id=job_id, message=message)
        return (Job.from_reply(reply[0]), reply[1]) if reply else None

    def claimed_problem(self, job: Job, first_chunk: bytes) -> Bundle:
        return Bundle(partial(self._chunks, _key("problem", job.id)), first_chunk)

    def renew(self, job: Job, report: Report) -> Verdict:
        reply = self._call(self._change, "renew", id=job.id, attempt=job.attempts, **vars(report))
        return cast(Verdict, reply.decode())

    def vouch(self, job_id: str, message: str) -> None:
        """Renew the lease of the attempt that this message started, on its behalf."""
        self._call(self._change, "vouch", id=job_id, message=message)

    def keep_point(self, job: Job, values: Floats) -> None:
        """Store the best point of an integer search, for a later attempt to start from."""
        with self._staged(_key("point", job.id, str(job.attempts)), pack({}, {"values": values})) as (staged, rest):
            self._call(self._change, "keep_point", *rest, staged=staged, id=job.id, attempt=job.attempts)

    def best_point(self, job: Job) -> Floats | None:
        with suppress(UnknownJobError):
            return Bundle(partial(self._chunks, _key("point", job.id))).array("values")
        return None

    def finish(self, job: Job, report: Report, solution: Solution, chunks: Iterable[bytes]) -> bool:
        """End the job with its solution. False if this attempt is no longer the current one."""
        objective = solution.objective
        with self._staged(_key("solution", job.id, str(job.attempts)), chunks) as (staged, rest):
            reply = self._call(
                self._change,
                "finish",
                *rest,
                staged=staged,
                id=job.id,
                attempt=job.attempts,
                state="cancelled" if solution.status == "cancelled" else "succeeded",
                status=solution.status,
                objective=repr(float(objective)) if objective is not None and math.isfinite(objective) else None,
                algorithm=solution.algorithm or "none",
                seconds=solution.timings.total,
                **vars(report),
            )
        if reply == b"incomplete":
            raise StoreUnavailableError(_UNAVAILABLE)
        return bool(reply == b"finished")

    def fail(self, job: Job, report: Report, error: str, state: State = "failed") -> bool:
        """End the job without a solution. False if this attempt is no longer the current one."""
        reply = self._call(
            self._change, "finish", id=job.id, attempt=job.attempts, state=state, error=error, **vars(report)
        )
        return bool(reply == b"finished")

    def hand_back(self, job: Job) -> bool:
        """Queue the job again without counting this attempt against it."""
        return bool(self._call(self._change, "hand_back", id=job.id, attempt=job.attempts))

    def crashed(self, job_id: str, message: str, reason: str) -> str | None:
        """Give up the attempt that this message started, without waiting for its lease. Return the new state."""
        reply = self._call(self._change, "crashed", id=job_id, message=message, reason=reason)
        return reply.decode() if reply else None

    def announce(self, worker: str, lifetime: float) -> None:
        """Count this worker as up for so many seconds."""
        self._call(self._change, "announce", worker=worker, lifetime=lifetime * 1000)

    # For both

    def sweep(self) -> tuple[dict[str, str], bool]:
        """Recover lost jobs and remove expired ones. Return the former's states, and whether more are due."""
        recovered, more = self._call(self._change, "sweep")
        return {job_id.decode(): state.decode() for job_id, state in recovered}, bool(more)

    def statistics(self) -> Statistics:
        queued, running, workers, flat = self._call(self._read, "statistics")
        counters = {tuple(flat[at].decode().split("|")): float(flat[at + 1]) for at in range(0, len(flat), 2)}
        return Statistics(queued, running, workers, counters)

    def concerns(self) -> list[str]:
        """Whatever in the server's configuration could lose a job."""
        with self._reaching():
            info = self._redis.info()
        found = []
        if info.get("maxmemory_policy", "noeviction") != "noeviction":
            found.append("The store may evict jobs: set its maxmemory-policy to noeviction.")
        if not info.get("aof_enabled", 1):
            found.append("The store loses jobs when it restarts: set appendonly yes and appendfsync always.")
        return found

    def _accepted(self, reply: list[Any]) -> Job:
        match reply[0]:
            case b"key_reused":
                raise KeyReusedError("This Idempotency-Key was used with a different request. Use a new key.")
            case b"queue_full":
                raise QueueFullError(f"The queue is full, with {self.settings.max_queued_jobs} jobs waiting.")
            case b"tenant_full":
                raise QueueFullError(f"You have {self.settings.max_tenant_jobs} unfinished jobs, the most allowed.")
            case b"incomplete":
                raise StoreUnavailableError(_UNAVAILABLE)
        return Job.from_reply(reply[1])

    def _call(self, script: Any, operation: str, *chunks: bytes, **arguments: object) -> Any:
        given = {name: value for name, value in arguments.items() if value is not None}
        if script is self._change:
            given |= self._policy
        # A lone surrogate has no place in UTF-8, and the script's JSON reader would refuse its escape.
        encoded = json.dumps(given, ensure_ascii=False).encode(errors="replace")
        with self._reaching():
            return script(args=(operation, encoded, *chunks))

    def _chunks(self, key: str, numbers: Sequence[int]) -> list[bytes]:
        with self._reaching():
            chunks = cast(list[bytes | None], self._redis.hmget(key, [str(number) for number in numbers]))
        return [_known(chunk) for chunk in chunks]

    @contextmanager
    def _staged(self, key: str, chunks: Iterable[bytes]) -> Iterator[tuple[int, list[bytes]]]:
        """Write all but the last few chunks, which go with the transition itself. Remove them if it takes none."""
        staged, pending = 0, list[bytes]()
        try:
            for chunk in chunks:
                if len(pending) == CHUNKS_PER_COMMAND:
                    with self._reaching(), self._redis.pipeline() as batch:
                        batch.hset(key, mapping={str(number): data for number, data in enumerate(pending, staged)})
                        batch.expire(key, STAGING_TIME)
                        batch.execute()
                    staged, pending = staged + len(pending), []
                pending.append(chunk)
            yield staged, pending
        finally:
            if staged:
                with suppress(StoreUnavailableError):
                    self._call(self._change, "discard", bundle=key)

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        if time.monotonic() < self._resting_until:
            raise StoreUnavailableError(_UNAVAILABLE)
        try:
            yield
        except redis.OutOfMemoryError as error:
            raise StoreFullError(_FULL) from error
        except redis.TimeoutError as error:
            self._resting_until = time.monotonic() + REST_AFTER_TIMEOUT
            raise StoreUnavailableError(_UNAVAILABLE) from error
        except (redis.RedisError, OSError) as error:
            raise StoreUnavailableError(_UNAVAILABLE) from error


def _key(*parts: str) -> str:
    return ":".join(("halfspace", *parts))


def _known(reply: Any) -> Any:
    if not reply:
        raise UnknownJobError
    return reply


def _idempotency(given: Idempotency | None) -> dict[str, str]:
    if given is None:
        return {}
    return {"key": hashlib.sha256(given.key.encode()).hexdigest(), "fingerprint": given.fingerprint}
