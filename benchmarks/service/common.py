"""Servers to measure, and the table that each benchmark ends with."""

import json
import os
import platform
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NoReturn

import psutil
from rich.console import Console
from rich.table import Table

from telescope_client import Client
from tests.support.processes import Server

RESULTS = Path(__file__).parents[1] / "results" / "service"


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    at_most: float | None = None
    at_least: float | None = None

    def on(self, label: str) -> "Figure":
        return replace(self, name=f"{label}: {self.name}")

    @property
    def met(self) -> bool:
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )


def report(name: str, figures: list[Figure], *, save: bool = True) -> NoReturn:
    """Print and save the figures. The exit status says whether all targets were met."""
    table = Table("Figure", "Measured", "Target", "")
    for figure in figures:
        bounds = [
            f"{sign} {bound:g}"
            for sign, bound in ((">=", figure.at_least), ("<=", figure.at_most))
            if bound is not None
        ]
        table.add_row(figure.name, f"{figure.value:.4g}", ", ".join(bounds), "" if figure.met else "MISSED")
    Console(markup=False, width=120).print(table)
    machine = {"cores": os.cpu_count(), "processor": platform.machine(), "python": platform.python_version()}
    rows = [asdict(figure) | {"value": float(f"{figure.value:.5g}"), "met": figure.met} for figure in figures]
    if save:
        RESULTS.mkdir(parents=True, exist_ok=True)
        (RESULTS / f"{name}.json").write_text(json.dumps({"machine": machine, "figures": rows}, indent=1) + "\n")
    raise SystemExit(not all(figure.met for figure in figures))


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


@contextmanager
def real_server(workers: int = 1) -> Iterator[tuple[Server, Client]]:
    """`telescope serve` on SQLite, warm."""
    with tempfile.TemporaryDirectory() as folder, Server(folder, workers=workers, real=True) as server:
        yield server.ready(), Client(server.url, http=server.http)


@contextmanager
def peak_megabytes(server: Server) -> Iterator[dict[str, float]]:
    processes = {"API process": psutil.Process(server.popen.pid), "worker": server.children()[0]}
    peaks, done = dict.fromkeys(processes, 0.0), threading.Event()

    def sample() -> None:
        for name, process in processes.items():
            peaks[name] = max(peaks[name], process.memory_info().rss / 1e6)

    def keep_sampling() -> None:
        while not done.wait(0.02):
            sample()

    (sampler := threading.Thread(target=keep_sampling)).start()
    try:
        yield peaks
    finally:
        done.set()
        sampler.join()
        sample()
