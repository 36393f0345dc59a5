"""One attempt at a job, in a solver process.

The solver has the main thread and never waits for the store. A heartbeat thread renews the lease, carries progress,
the log and the best point out, and brings a request to stop back in.
"""

import json
import math
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from halfspace.solver import Options, Progress, Solution, SolverError, Start
from halfspace.solver.arrays import Floats
from halfspace.solver.core.monitor import Monitor
from halfspace.solver.pipeline import steps
from halfspace.worker.codec import pack_solution, unpack_problem, unpack_start
from halfspace.worker.errors import FormatVersionError, StoreFullError, StoreUnavailableError, UnknownJobError
from halfspace.worker.job import Job
from halfspace.worker.limits import blas_threads, resident_at_rest
from halfspace.worker.logs import logger
from halfspace.worker.store import Report, Store

HEARTBEAT_INTERVAL = 0.2
# Progress events come at most this often, and ever more rarely: an hour's solve makes about 1,200.
EVENT_INTERVAL = 0.1
EVENT_SHARE_OF_ELAPSED = 0.005
# Seconds that the solver may take to stop, once it should have, before its process is ended.
STOPPING_TIME = 60.0
LONGEST_LOG_LINE = 2000

T = TypeVar("T")


class _AbandonedError(Exception):
    """The job is no longer this attempt's."""


class Attempt:
    def __init__(self, store: Store, job: Job, first_chunk: bytes, shutting_down: Callable[[], bool]) -> None:
        self._store = store
        self._job = job
        self._first_chunk = first_chunk
        self._shutting_down = shutting_down
        self._context = {"job_id": job.id, "attempt": job.attempts}
        self._lock = threading.Lock()
        self._report = Report()
        self._next_event = 0.0
        self._point: Floats | None = None
        self._cancelled = False
        self._abandoned = False
        self._must_return_by = math.inf
        self._over = threading.Event()

    def run(self) -> None:
        logger.info("Attempt %d started", self._job.attempts, extra=self._context)
        heartbeat = threading.Thread(target=self._beat, name="heartbeat", daemon=True)
        heartbeat.start()
        try:
            error = self._solve_and_finish()
            if error is not None and self._insist(lambda: self._store.fail(self._job, self._take_report(), error)):
                logger.warning("Failed: %s", error, extra=self._context)
        except (_AbandonedError, UnknownJobError):
            logger.info("Attempt %d was abandoned", self._job.attempts, extra=self._context)
        except (SystemExit, KeyboardInterrupt):
            self._hand_back()
            raise
        finally:
            self._over.set()

    def _solve_and_finish(self) -> str | None:
        """Return why the job failed, if it did. By then the failure's frames, and their memory, have been let go."""
        try:
            solution = self._solve()
            if self._abandoned:
                raise _AbandonedError
            report = self._take_report()
            report.progress = _last_progress(solution)
            if not self._insist(lambda: self._store.finish(self._job, report, solution, pack_solution(solution))):
                raise _AbandonedError
        except (_AbandonedError, UnknownJobError):
            raise
        except MemoryError:
            limit = self._store.settings.job_memory.human_readable(separator=" ")
            return f"The job ran out of memory. This server lets a job use {limit}."
        except StoreFullError:
            return "The problem was solved, but the job store is too full to hold the solution."
        except (SolverError, FormatVersionError) as error:
            return str(error)
        except Exception as error:
            logger.exception("The solver raised an exception", extra=self._context)
            return f"The solver failed with an internal error ({type(error).__name__}). The server's log has more."
        logger.info("Ended %s in %.3f s", solution.status, solution.timings.total, extra=self._context)
        return None

    def _solve(self) -> Solution:
        memory_limit = resident_at_rest() + self._store.settings.job_memory
        bundle = self._insist(lambda: self._store.claimed_problem(self._job, self._first_chunk))
        problem, start = self._insist(lambda: (unpack_problem(bundle), unpack_start(bundle)))
        options = Options(**self._job.request.options)
        monitor = Monitor(options.time_limit, options.iteration_limit, self._on_progress, self._on_log)
        monitor.memory_limit, monitor.on_incumbent = memory_limit, self._on_incumbent
        if self._job.attempts > 1 and (point := self._insist(lambda: self._store.best_point(self._job))) is not None:
            monitor.log("Resuming from the best point of an earlier attempt")
            start = Start(values=point)
        self._stop_within((options.time_limit or math.inf) + STOPPING_TIME)
        try:
            with blas_threads(min(options.threads, self._store.settings.max_threads)):
                solution = steps.solve_with_monitor(problem, options, start, monitor)
        finally:
            self._must_return_by = math.inf
        solution.warnings = list(dict.fromkeys([*self._job.request.warnings, *solution.warnings]))
        return solution

    def _on_progress(self, progress: Progress) -> bool:
        with self._lock:
            self._report.progress = _encoded(progress)
            if progress.elapsed >= self._next_event:
                self._next_event = progress.elapsed + max(EVENT_INTERVAL, EVENT_SHARE_OF_ELAPSED * progress.elapsed)
                self._report.events.append(self._report.progress)
        return self._cancelled or self._abandoned

    def _on_log(self, line: str) -> None:
        with self._lock:
            self._report.log.append(line[:LONGEST_LOG_LINE])

    def _on_incumbent(self, values: Floats) -> None:
        with self._lock:
            self._point = values.copy()

    def _keep_point(self) -> None:
        """A point that cannot be stored now is tried again at the next beat."""
        if (point := self._point) is not None:
            with suppress(StoreUnavailableError):
                self._store.keep_point(self._job, point)
                with self._lock:
                    self._point = None if self._point is point else self._point

    def _take_report(self) -> Report:
        with self._lock:
            report, self._report = self._report, Report()
        return report

    def _insist(self, action: Callable[[], T]) -> T:
        """Outlast an outage of the store, so that it costs no finished work."""
        while True:
            try:
                return action()
            except StoreFullError:
                raise
            except StoreUnavailableError:
                if self._abandoned:
                    raise _AbandonedError from None
                time.sleep(HEARTBEAT_INTERVAL)

    def _beat(self) -> None:
        while not self._over.wait(HEARTBEAT_INTERVAL):
            # The solver may be about to run out of memory, and must then still hold the lease to say so.
            with suppress(MemoryError):
                if self._shutting_down() and not self._abandoned:
                    self._hand_back()
                if not self._abandoned:
                    self._renew()
                    self._keep_point()
                if time.monotonic() > self._must_return_by:
                    self._end_process()

    def _renew(self) -> None:
        report = self._take_report()
        try:
            verdict = self._store.renew(self._job, report)
        except StoreUnavailableError:
            with self._lock:
                self._report.log[:0] = report.log
            return
        if verdict != "continue":
            self._cancelled, self._abandoned = verdict == "cancel", verdict == "stale"
            self._stop_within(STOPPING_TIME)

    def _hand_back(self) -> None:
        self._abandoned = True
        self._stop_within(STOPPING_TIME)
        self._keep_point()
        # If the store is away, the lease runs out instead.
        with suppress(StoreUnavailableError):
            if self._store.hand_back(self._job):
                logger.info("Handed back", extra=self._context)

    def _stop_within(self, seconds: float) -> None:
        self._must_return_by = min(self._must_return_by, time.monotonic() + seconds)

    def _end_process(self) -> None:
        """The backstop for a solver that does not come back. The worker starts another process."""
        error = "The solver did not stop when it should have, and its process was ended."
        logger.error(error, extra=self._context)
        with suppress(StoreUnavailableError):
            self._store.fail(self._job, self._take_report(), error, "cancelled" if self._cancelled else "failed")
        os._exit(1)


def _encoded(progress: Progress) -> str:
    return json.dumps(vars(progress), separators=(",", ":"), default=float)


def _last_progress(solution: Solution) -> str:
    objective, bound, gap = (
        number if number is not None and math.isfinite(number) else None
        for number in (solution.objective, solution.bound, solution.gap)
    )
    elapsed = solution.timings.total
    return _encoded(
        Progress("finished", solution.iterations, objective, None, None, elapsed, bound, gap, solution.nodes)
    )
