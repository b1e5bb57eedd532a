"""32 clients ask and observe while processes are killed, replies are dropped and PostgreSQL crashes.

Afterwards the database must hold exactly what the clients were told. The workers run the tests' quick engine, since
what is on trial is everything around it.
"""

import argparse
import logging
import random
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from itertools import count, cycle, islice
from pathlib import Path

import httpx
import psutil
import sqlalchemy as sa

from benchmarks.service.common import Figure, report
from telescope_app.store import tables
from telescope_app.store.database import Database
from telescope_client import Client
from tests.support.campaigns import Campaign
from tests.support.postgres import Postgres
from tests.support.processes import Process, Server, wait_until

CLIENTS, EXPERIMENTS = 32, 8
DROPPED = 0.05  # of all replies
PATIENCE_SECONDS = 300


class FlakyNetwork(httpx.HTTPTransport):
    """Sends each call to any of the servers, and now and then loses the reply after the work is done."""

    def __init__(self, servers: list[Server], seed: int) -> None:
        super().__init__(verify=False)  # plain HTTP, and loading certificates takes a while
        self._ports, self._random = [httpx.URL(server.url).port for server in servers], random.Random(seed)
        self.dropped = 0

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        request.url = request.url.copy_with(port=self._random.choice(self._ports))
        response = super().handle_request(request)
        if self._random.random() < DROPPED:
            response.close()
            self.dropped += 1
            raise httpx.ReadError("The reply was dropped")
        return response


@dataclass
class Ledger:
    """What the clients were told."""

    suggestions: list[str] = field(default_factory=list)
    observations: list[tuple[str, str, float]] = field(default_factory=list)  # its id, its suggestion's, its value
    waits: list[float] = field(default_factory=list)


class Deployment:
    def __init__(self, stack: ExitStack, folder: Path, postgres: Postgres | None, seed: int) -> None:
        self._postgres, self._random = postgres, random.Random(seed)
        self.faults: list[Callable[[], None]] = [self._kill_an_api, self._kill_a_worker_process]
        self.hosts: list[Process]
        if postgres is None:
            self.apis = [stack.enter_context(Server(folder, workers=2))]
            self.hosts = [*self.apis]
        else:
            url = postgres.new_database()
            self.hosts = [stack.enter_context(Process(folder, "worker", "--database", url)) for _ in range(2)]
            self.apis = [stack.enter_context(Server(folder, url, workers=0)) for _ in range(2)]
            self.faults += [self._kill_a_worker_host, self._crash_postgres]
        self._random.shuffle(self.faults)

    def _kill_an_api(self) -> None:
        self._restart(self._random.choice(self.apis))

    def _kill_a_worker_host(self) -> None:
        self._restart(self._random.choice(self.hosts))

    def _kill_a_worker_process(self) -> None:
        workers = wait_until(lambda: [child for host in self.hosts for child in host.children()], "a worker")
        with suppress(psutil.NoSuchProcess):
            self._random.choice(workers).kill()

    def _crash_postgres(self) -> None:
        assert self._postgres
        self._postgres.crash()
        self._postgres.start()

    @staticmethod
    def _restart(process: Process) -> None:
        process.kill()
        process.start()


def _robot(url: str, network: FlakyNetwork, name: str, ledger: Ledger, values: count, stop: threading.Event) -> None:
    with httpx.Client(transport=network, trust_env=False) as http:
        experiment = Client(url, http=http, retry_for=PATIENCE_SECONDS).experiment(name)
        while not stop.is_set():
            started = time.monotonic()
            suggestion = experiment.ask(timeout=PATIENCE_SECONDS)
            ledger.waits.append(time.monotonic() - started)
            ledger.suggestions.append(suggestion.id)
            value = float(next(values))
            ledger.observations.append((experiment.tell(suggestion, {"y": value}).id, suggestion.id, value))
            # With no suggestion to settle, only its idempotency key keeps this one from being doubled.
            value = float(next(values))
            ledger.observations.append((experiment.tell({"x": 1 / (2 + value)}, {"y": value}).id, "", value))


def run(folder: Path, postgres: Postgres | None, observations: int, rounds: int, seed: int = 0) -> list[Figure]:
    """Each kind of fault strikes `rounds` times, at random points of the run's progress."""
    ledger, stop, values, moments = Ledger(), threading.Event(), count(), random.Random(seed)
    with ExitStack() as stack:
        deployment = Deployment(stack, folder, postgres, seed)
        api = deployment.apis[0].ready()
        names = [Campaign(api.http, "slow").name for _ in range(EXPERIMENTS)]
        networks = [FlakyNetwork(deployment.apis, seed + number) for number in range(CLIENTS)]
        threads = stack.enter_context(ThreadPoolExecutor(CLIENTS))
        stack.callback(stop.set)
        robots = [
            threads.submit(_robot, api.url, net, name, ledger, values, stop)
            for net, name in zip(networks, cycle(names))
        ]
        faults = list(islice(cycle(deployment.faults), rounds * len(deployment.faults)))
        for number, fault in enumerate(faults):
            _await_progress(ledger, robots, observations * (number + moments.uniform(0.3, 0.9)) / len(faults))
            fault()
        _await_progress(ledger, robots, observations)
        stop.set()
        for robot in robots:
            robot.result()
        return [
            Figure("observations acknowledged", len(ledger.observations), at_least=observations),
            Figure("asks", len(ledger.suggestions)),
            Figure("kills and crashes", len(faults)),
            Figure("replies dropped", sum(network.dropped for network in networks), at_least=1),
            Figure("longest ask, s", max(ledger.waits)),
            *audit(api.database, ledger),
        ]


def _await_progress(ledger: Ledger, robots: list[Future], observations: float) -> None:
    def reached() -> bool:
        for robot in robots:
            if robot.done():
                robot.result()
        return len(ledger.observations) >= observations

    wait_until(reached, "the clients to make progress", PATIENCE_SECONDS)


def audit(database_url: str, ledger: Ledger) -> list[Figure]:
    with closing(Database(database_url)) as db, db.snapshot() as connection:
        rows = {name: connection.execute(sa.select(table)).all() for name, table in tables.metadata.tables.items()}
    stored = Counter((row.id, row.suggestion_id or "", row.outcomes["y"]) for row in rows["observations"])
    told = Counter(ledger.observations)
    answers = [tuple((row.result or {}).get("suggestion_ids", ())) for row in rows["requests"]]
    issued, received = (
        Counter((row.id,) for row in rows["suggestions"]),
        Counter((each,) for each in ledger.suggestions),
    )
    mismatches = sum(((found - received) + (received - found)).total() for found in (Counter(answers), issued))
    points = {(row.experiment_id, row.parameters["x"]) for row in rows["suggestions"]}
    return [
        Figure("jobs run more than once", sum(row.attempts > 1 for row in rows["requests"])),
        Figure("observations lost", (told - stored).total(), at_most=0),
        Figure("observations doubled", (stored - told).total(), at_most=0),
        Figure("asks not answered exactly once", mismatches, at_most=0),
        Figure("points suggested twice", len(rows["suggestions"]) - len(points), at_most=0),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--observations", type=int, default=2_000, help="for each database")
    parser.add_argument("--rounds", type=int, default=4, help="how often each kind of fault strikes")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    logging.getLogger("telescope_client").setLevel(logging.ERROR)
    figures = []
    with Postgres() as postgres:
        for label, database in (("SQLite", None), ("PostgreSQL", postgres)):
            with tempfile.TemporaryDirectory() as folder:
                found = run(Path(folder), database, options.observations, options.rounds, options.seed)
            figures += [figure.on(label) for figure in found]
    report("faults", figures)


if __name__ == "__main__":
    main()
