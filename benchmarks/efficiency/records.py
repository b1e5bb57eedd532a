"""Results on disk: a file for each method, and in it one JSON line for each finished run."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from benchmarks import jsonl


@dataclass(frozen=True)
class Record:
    problem: str
    method: str
    seed: int
    regret: float  # at the end; under noise, that of the recommended point
    steps: list[list[float]]  # [evaluations, regret of the best so far], wherever that changed
    cpu_ms: list[int]  # for each ask
    optimum: float
    typical: float  # the median regret of one random point
    fallbacks: int = 0
    # Where a method predicts its recommended point's value: how much worse the truth is, and the error that it stated.
    overrated_by: float | None = None
    stated_sd: float | None = None
    suspects: int | None = None  # the results that a method doubts at the end
    code: str | None = None  # the stamp of the code that made one of our runs; a peer's has none

    def regret_after(self, evaluations: int) -> float:
        return next(regret for count, regret in reversed(self.steps) if count <= evaluations)

    @property
    def seconds(self) -> np.ndarray:
        """CPU time spent before the first ask, and up to the end of each."""
        return np.cumsum([0, *self.cpu_ms]) / 1000


def append(folder: Path, record: Record) -> None:
    fields = {name: value for name, value in asdict(record).items() if value is not None}
    jsonl.append(folder / f"{re.sub(r'[^A-Za-z0-9_.=-]', '+', record.method)}.jsonl", fields)


def read(folder: Path) -> Iterator[Record]:
    return (Record(**fields) for path in sorted(folder.glob("*.jsonl")) for fields in jsonl.read(path))


def of_one_code(runs: Iterable[Record], present: str) -> list[Record]:
    """Keep each method's runs of the `present` code, or if it has none, those of the code that made its last run."""
    runs = list(runs)
    chosen = {run.method: run.code for run in runs} | {run.method: present for run in runs if run.code == present}
    return [run for run in runs if run.code == chosen[run.method]]
