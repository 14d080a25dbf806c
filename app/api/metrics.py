"""Prometheus metrics. The clinic's are read off its state at each scrape, so they cost a packet nothing."""

import time
from collections.abc import Callable, Iterator

from fastapi import Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from app.api.access import Right, needs
from app.api.routing import Router, TheClinic
from app.live.clinic import Clinic
from app.live.station import Station

router = Router("operations", prefix="")

BUCKETS_S = (0.005, 0.025, 0.1, 0.25, 1, 5, 30)

OF_EACH_STATION: dict[str, tuple[str, Callable[[Station], float]]] = {
    "online": ("Whether its samples arrive.", lambda station: station.problem is None),
    "treating": ("Whether a session or a CPM run is under way.", lambda station: station.active),
    "viewers": ("Open live views.", lambda station: len(station.audience.viewers)),
    "silent_seconds": ("Time since its last samples.", lambda station: time.monotonic() - station.heard_at),
    "unsaved_samples": (
        "Samples that have arrived and are not committed yet.",
        lambda station: sum(
            each.taken_until - each.saved_until for each in station.recorders if not each.all_saved
        ),
    ),
}


class RequestMetrics:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self._answers = Counter(
            "vastus_requests", "Requests answered.", ["method", "route", "status"], registry=self.registry
        )
        self._durations = Histogram(
            "vastus_request_seconds",
            "Time to answer.",
            ["method", "route"],
            registry=self.registry,
            buckets=BUCKETS_S,
        )

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        self._answers.labels(method, route, status).inc()
        self._durations.labels(method, route).observe(seconds)


class ClinicMetrics(Collector):
    def __init__(self, clinic: Clinic, websockets: int) -> None:
        self._clinic, self._websockets = clinic, websockets

    def collect(self) -> Iterator[GaugeMetricFamily]:
        saving = self._clinic.saver.problem is None
        yield GaugeMetricFamily("vastus_saving", "Whether the database takes writes.", saving)
        yield GaugeMetricFamily(
            "vastus_websockets", "Open websockets, of bridges and viewers.", self._websockets
        )
        for name, (meaning, read) in OF_EACH_STATION.items():
            family = GaugeMetricFamily(f"vastus_station_{name}", meaning, labels=["station"])
            for station in self._clinic.stations.values():
                family.add_metric([station.name], read(station))
            yield family


@router.get("/metrics", response_class=PlainTextResponse)
@needs(Right.MONITOR)
async def read_metrics(request: Request, clinic: TheClinic) -> PlainTextResponse:
    """In Prometheus's text format. It answers with the database down, too."""
    state = request.app.state
    collectors = (ClinicMetrics(clinic, state.allowance.websockets), state.request_metrics.registry)
    return PlainTextResponse(
        b"".join(map(generate_latest, collectors)), media_type="text/plain; version=0.0.4"
    )
