"""`telescope demo`: a whole campaign on a temporary server, driven through the client."""

import math
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from telescope_client import Client, Experiment, Observation, TelescopeError

EVALUATIONS = 30
MINIMUM = 5 / (4 * math.pi)
MINIMIZERS = ((-math.pi, 12.275), (math.pi, 2.275), (3 * math.pi, 2.475))


def branin(x1: float, x2: float) -> float:
    valley = x2 - 5.1 / (4 * math.pi**2) * x1**2 + 5 / math.pi * x1 - 6
    return valley**2 + 10 * (1 - 1 / (8 * math.pi)) * math.cos(x1) + 10


def run_demo() -> None:
    console = Console(highlight=False)
    console.print(f"Minimizing the Branin function in {EVALUATIONS} experiments, on a temporary server.")
    with _temporary_server() as client:
        with console.status("Starting. The first start compiles the numerics, which can take a minute."):
            client.wait_until_ready()
        experiment = client.create_experiment(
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


@contextmanager
def _temporary_server() -> Iterator[Client]:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))  # so that the folder is removed then too
    try:
        with (
            TemporaryDirectory(prefix="telescope-demo-", ignore_cleanup_errors=True) as folder,
            Client.local(Path(folder, "demo.db")) as client,
        ):
            yield client
    except TelescopeError as error:
        raise SystemExit(error.detail) from None
