"""Prometheus metrics. Calls are this process's; jobs and workers are the whole deployment's."""

from collections import defaultdict
from collections.abc import Iterator
from http import HTTPMethod
from itertools import accumulate

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric

from telescope_app.service import Service
from telescope_app.store import statistics

_CALL_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)


class Metrics:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._registry = CollectorRegistry()
        self._calls = Histogram(
            "telescope_http_request_duration_seconds",
            "Time to answer a call, any waiting included.",
            ["method", "route", "status"],
            buckets=_CALL_BUCKETS,
            registry=self._registry,
        )
        ProcessCollector(registry=self._registry)
        self._registry.register(self)

    def observe_call(self, method: str, route: str | None, status: int, seconds: float) -> None:
        """Labels come from fixed sets, or callers could grow the registry without end."""
        method = method if method in HTTPMethod.__members__ else "other"
        self._calls.labels(method, route or "none", status).observe(seconds)

    def render(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        with self._service.db.read() as connection:
            depths, finished = statistics.queue_depth(connection), statistics.finished_jobs(connection)
        yield GaugeMetricFamily("telescope_workers", "Warm, live workers.", value=self._service.pool.live_workers())

        queue = GaugeMetricFamily("telescope_queue_depth", "Unfinished requests.", labels=["status"])
        for status, depth in depths.items():
            queue.add_metric([status], depth)
        yield queue

        fallbacks = sum(row.fallbacks for row in finished)
        yield CounterMetricFamily("telescope_fallbacks", "Suggestions not made by the method asked for.", fallbacks)

        times = HistogramMetricFamily("telescope_job_duration_seconds", "Time in a worker.", labels=["kind", "status"])
        series = defaultdict(list)
        for row in finished:
            series[row.kind, row.status].append(row)
        for labels, rows in series.items():
            counts = accumulate(sum(row.jobs for row in rows if row.bucket == bound) for bound in statistics.BUCKETS)
            buckets = list(zip(statistics.BUCKETS, counts, strict=True))
            times.add_metric(labels, buckets, sum(row.seconds for row in rows))
        yield times
