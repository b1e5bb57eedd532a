"""What the service costs around the numerics, on each database, with a token and idempotency keys as a robot has."""

import argparse
import itertools
import json
import random
import statistics
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from typing import Any

from benchmarks.service.common import Figure, report, seconds
from telescope_app.rules.access import create_token
from telescope_app.store.database import Database
from tests.support.campaigns import Campaign, X, ok
from tests.support.postgres import Postgres
from tests.support.processes import Gate, Server, wait_until

NAMES = [f"x{index}" for index in range(6)]
SPACE = [X | {"name": name} for name in NAMES]
WAITING_ASKS = 200


class Caller:
    """One kept-alive connection. httpx would take as much of the machine as the server does."""

    def __init__(self, server: Server) -> None:
        self._connection = HTTPConnection(server.url.removeprefix("http://"), timeout=120)
        self._headers = {"Authorization": server.http.headers["Authorization"], "Content-Type": "application/json"}

    def send(self, path: str, body: dict[str, Any] | None = None) -> None:
        headers = self._headers | {"Idempotency-Key": uuid.uuid4().hex}
        method, content = ("GET", None) if body is None else ("POST", json.dumps(body).encode())
        self._connection.request(method, path, content, headers)

    def receive(self) -> None:
        response = self._connection.getresponse()
        content = response.read()
        if response.status not in (200, 201):
            raise RuntimeError(f"{response.status}: {content!r}")

    def call(self, path: str, body: dict[str, Any] | None = None) -> None:
        self.send(path, body)
        self.receive()

    def observe(self, campaign: Campaign) -> None:
        point = {name: random.random() for name in NAMES}
        self.call(
            f"{campaign.url}/observe",
            {"parameters": point, "values": {"y": -sum((x - 0.3) ** 2 for x in point.values())}},
        )


def medians_ms(first: Callable[[], object], second: Callable[[], object], times: int = 100) -> tuple[float, float]:
    """They take turns, so that a change in the machine's speed touches both."""
    firsts, others = zip(*((seconds(first), seconds(second)) for _ in range(times)), strict=True)
    return 1000 * statistics.median(firsts), 1000 * statistics.median(others)


def throughput(server: Server, connections: int = 8, duration: float = 5) -> list[Figure]:
    campaign = Campaign(server.http, parameters=SPACE)

    def hammer(_: int) -> None:
        caller = Caller(server)
        while time.monotonic() < deadline:
            caller.observe(campaign)

    deadline = time.monotonic() + duration
    with ThreadPoolExecutor(connections) as threads:
        elapsed = seconds(lambda: list(threads.map(hammer, range(connections))))
    return [Figure("observe, a second (one experiment)", ok(campaign.get())["observations"] / elapsed, at_least=200)]


def tail_while_busy(server: Server, rate: int = 50, duration: int = 10) -> list[Figure]:
    """Calls are timed from when they were due, so a stall counts against every call that it delays."""
    asked, observed, caller = (
        Campaign(server.http, parameters=SPACE),
        Campaign(server.http, parameters=SPACE),
        Caller(server),
    )
    for _ in range(30):
        caller.observe(asked)
    backlog = [asked.queue(count=4) for _ in range(300)]
    local, start = threading.local(), time.perf_counter() + 0.5

    def timed(number: int) -> float:
        local.caller = getattr(local, "caller", None) or Caller(server)
        due = start + number / rate
        time.sleep(max(0, due - time.perf_counter()))
        local.caller.observe(observed)
        return time.perf_counter() - due

    with ThreadPoolExecutor(8) as threads:
        latencies = list(threads.map(timed, range(rate * duration)))
    if ok(asked.get(f"/requests/{backlog[-1]}"))["status"] != "queued":
        raise RuntimeError("The worker ran out of work, so it was not busy throughout")
    p99 = statistics.quantiles(latencies, n=100)[-1]
    return [Figure(f"observe at {rate} a second, worker busy: p99, ms", 1000 * p99, at_most=100)]


def health_among_waiters(server: Server, idle_server: Server) -> list[Figure]:
    campaign = Campaign(server.http, "gated")
    waiters = [Caller(server) for _ in range(WAITING_ASKS)]
    for waiter in waiters:
        waiter.send(f"{campaign.url}/suggest?wait=120", {})
    wait_until(
        lambda: f'status="queued"}} {WAITING_ASKS - 1}.0' in server.http.get("/metrics").text, "the asks to queue"
    )
    time.sleep(1)
    idle, crowded = medians_ms(*(partial(Caller(each).call, "/healthz") for each in (idle_server, server)), times=1000)
    Gate(server.folder, campaign.name).open()
    for waiter in waiters:
        waiter.receive()
    return [
        Figure("/healthz, idle: median, ms", idle),
        Figure(f"/healthz, {WAITING_ASKS} asks waiting: median, ms", crowded, at_most=round(1.5 * idle, 2)),
    ]


def dispatch(server: Server) -> list[Figure]:
    """The engine takes no time. An ask that only gets its client's pending suggestion back needs no dispatch."""
    campaigns, caller = [Campaign(server.http, parameters=SPACE) for _ in range(10)], Caller(server)
    urls = itertools.cycle(f"{each.url}/suggest" for each in campaigns)
    recover = partial(caller.call, f"{Campaign(server.http, parameters=SPACE).url}/suggest", {"client_id": "robot"})
    recover()
    # Not in turns: the tail of a job would slow the call after it, and so hide part of its cost.
    whole, undispatched = (
        1000 * statistics.median(seconds(ask) for _ in range(100))
        for ask in (lambda: caller.call(next(urls), {}), recover)
    )
    return [
        Figure("suggest with an instant engine: median, ms", whole),
        Figure("of that, added by dispatch: median, ms", whole - undispatched, at_most=30),
    ]


def _filled(server: Server, size: int) -> Campaign:
    campaign = Campaign(server.http, parameters=SPACE)
    rows = (",".join(f"{random.random():.6f}" for _ in range(7)) for _ in range(size))
    body = "\n".join([",".join([*NAMES, "y"]), *rows]).encode()
    ok(server.http.post(f"{campaign.url}/import", content=body, timeout=600))
    return campaign


def _actions(caller: Caller, campaign: Campaign, size: int) -> dict[str, Callable[[], None]]:
    return {
        "observe": partial(caller.observe, campaign),
        "list the first 100": partial(caller.call, f"{campaign.url}/observations"),
        "list the last 100": partial(caller.call, f"{campaign.url}/observations?after={size - 100}"),
    }


def growth(small_server: Server, large_server: Server) -> list[Figure]:
    """Each size has a database of its own."""
    small_campaign, large_campaign = _filled(small_server, 10_000), _filled(large_server, 100_000)
    on_small = _actions(Caller(small_server), small_campaign, 10_000)
    on_large = _actions(Caller(large_server), large_campaign, 100_000)
    figures = []
    for action in on_small:
        small, large = medians_ms(on_small[action], on_large[action])
        figures += [
            Figure(f"{action}, 10,000 stored: median, ms", small),
            Figure(f"{action}, 100,000 stored: median, ms", large, at_most=round(1.25 * small, 2)),
        ]
    return figures


@contextmanager
def guarded_server(postgres: Postgres | None, *, real: bool) -> Iterator[Server]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, postgres and postgres.new_database(), real=real) as server,
    ):
        with closing(Database(server.database)) as db:
            server.http.headers["Authorization"] = f"Bearer {create_token(db, 'load')}"
        yield server.ready()


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    figures = []
    with Postgres() as running:
        for label, postgres in (("SQLite", None), ("PostgreSQL", running)):
            with guarded_server(postgres, real=True) as server:
                found = tail_while_busy(server)
            with guarded_server(postgres, real=False) as server, guarded_server(postgres, real=False) as other:
                found += [*throughput(server), *dispatch(server), *health_among_waiters(server, other)]
                found += growth(other, server)
            figures += [figure.on(label) for figure in found]
    report("load", figures)


if __name__ == "__main__":
    main()
