"""Prometheus metrics. The store counts them within each transition, so they are right with any number of processes."""

from collections.abc import Iterator
from itertools import accumulate

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from halfspace.worker.store import BUCKETS, Statistics

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_CAUSES = ("lost_attempt", "lost_message", "handed_back")


def exposition(statistics: Statistics) -> bytes:
    return generate_latest(_Snapshot(statistics))


class _Snapshot(Collector):
    def __init__(self, statistics: Statistics) -> None:
        self._statistics = statistics
        self._counters = statistics.counters

    def collect(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("halfspace_jobs_queued", "Jobs that wait for a worker.", self._statistics.queued)
        yield GaugeMetricFamily("halfspace_jobs_running", "Jobs being solved.", self._statistics.running)
        yield GaugeMetricFamily("halfspace_workers", "Workers that are up.", self._statistics.workers)
        yield CounterMetricFamily("halfspace_jobs_submitted", "Jobs accepted.", self._counters.get(("submitted",), 0))

        finished = CounterMetricFamily("halfspace_jobs_finished", "Jobs ended.", labels=("state", "status"))
        for (name, *labels), count in sorted(self._counters.items()):
            if name == "finished":
                finished.add_metric(labels, count)
        yield finished

        retries = CounterMetricFamily("halfspace_job_retries", "Jobs queued again.", labels=("cause",))
        for cause in _CAUSES:
            retries.add_metric([cause], self._counters.get(("retries", cause), 0))
        yield retries

        wait = HistogramMetricFamily("halfspace_job_wait_seconds", "From submission to the first attempt.")
        wait.add_metric([], *self._histogram("wait", ""))
        yield wait

        solve = HistogramMetricFamily("halfspace_solve_seconds", "Time in the solver.", labels=("algorithm",))
        for algorithm in sorted({key[1] for key in self._counters if key[0] == "solve"}):
            solve.add_metric([algorithm], *self._histogram("solve", algorithm))
        yield solve

    def _histogram(self, name: str, label: str) -> tuple[list[tuple[str, float]], float]:
        bounds = (*BUCKETS, "+Inf")
        counts = accumulate(self._counters.get((name, label, bound), 0) for bound in bounds)
        return list(zip(bounds, counts, strict=True)), self._counters.get((name, label, "sum"), 0)
