"""`telescope demo`: a whole campaign on a temporary server, driven through the client."""

import math
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from telescope_client import Client, Experiment, Observation

EVALUATIONS = 30
MINIMUM = 5 / (4 * math.pi)
MINIMIZERS = ((-math.pi, 12.275), (math.pi, 2.275), (3 * math.pi, 2.475))
_START_LIMIT_S = 600


def branin(x1: float, x2: float) -> float:
    valley = x2 - 5.1 / (4 * math.pi**2) * x1**2 + 5 / math.pi * x1 - 6
    return valley**2 + 10 * (1 - 1 / (8 * math.pi)) * math.cos(x1) + 10


def run_demo() -> None:
    console = Console(highlight=False)
    console.print(f"Minimizing the Branin function in {EVALUATIONS} experiments, on a temporary server.")
    # Without `trust_env`, a proxy set for the lab's network is not asked for our own loopback address.
    with httpx.Client(trust_env=False) as http, _temporary_server() as server:
        with console.status("Starting. The first start compiles the numerics, which can take a minute."):
            server.wait_until_ready(http)
        experiment = Client(server.url, http=http, retry_for=30).create_experiment(
            name="branin",
            parameters=[
                {"name": "x1", "type": "float", "low": -5, "high": 10},
                {"name": "x2", "type": "float", "low": 0, "high": 15},
            ],
            objectives=[{"name": "y", "goal": "minimize"}],
            budget=EVALUATIONS,
            initial_points=4,
            seed=0,
        )
        best = _optimize(experiment, console)
    console.print(_comparison(best))
    console.print("For your own experiments: `telescope serve`, then open http://127.0.0.1:8000")


def _optimize(experiment: Experiment, console: Console) -> Observation:
    results = []
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=console) as progress:
        task = progress.add_task("", total=EVALUATIONS)
        for _ in range(EVALUATIONS):
            suggestion = experiment.ask()
            results.append(experiment.tell(suggestion, {"y": branin(**suggestion.parameters)}))
            best = min(results, key=lambda result: result.values["y"])
            progress.update(task, advance=1, description=f"best so far {best.values['y']:.4f}")
    return best


def _comparison(best: Observation) -> Table:
    found = (best.parameters["x1"], best.parameters["x2"])
    nearest = min(MINIMIZERS, key=lambda minimizer: math.dist(minimizer, found))
    table = Table("", "x1", "x2", "y")
    table.add_row(f"Best found (experiment {best.number})", *(f"{x:.4f}" for x in (*found, best.values["y"])))
    table.add_row("True optimum (nearest of three)", *(f"{x:.4f}" for x in (*nearest, MINIMUM)))
    return table


class _Server:
    def __init__(self, folder: Path) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self.url, self._log = f"http://127.0.0.1:{port}", folder / "server.log"
        # The user's own settings must not lead the demo to their database.
        environment = {name: value for name, value in os.environ.items() if not name.upper().startswith("TELESCOPE_")}
        command = [sys.executable, "-P", "-c", "from app.cli import main; main()", "serve"]
        command += ["--port", str(port), "--database", f"sqlite:///{folder / 'demo.db'}", "--workers", "1"]
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)

    def wait_until_ready(self, http: httpx.Client) -> None:
        deadline = time.monotonic() + _START_LIMIT_S
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                if http.get(f"{self.url}/readyz").is_success:
                    return
            except httpx.TransportError:
                pass  # not listening yet
            time.sleep(0.2)
        raise SystemExit(f"The temporary server did not start. Its log:\n{self._log.read_text(errors='replace')}")


@contextmanager
def _temporary_server() -> Iterator[_Server]:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))  # so that the server is stopped then too
    with TemporaryDirectory(prefix="telescope-demo-", ignore_cleanup_errors=True) as folder:
        server = _Server(Path(folder))
        try:
            yield server
        finally:
            server.process.terminate()
            try:
                server.process.wait(timeout=30)
            except subprocess.TimeoutExpired:
                server.process.kill()
