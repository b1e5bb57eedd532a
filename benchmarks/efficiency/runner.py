"""The closed loop, and the list of runs still to make."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.efficiency import methods, records
from benchmarks.efficiency.problem import Landscape, Problem
from benchmarks.efficiency.records import Record
from benchmarks.efficiency.stamp import code_stamp
from telescope_app.domain.definition import Point


def stamp_of(method: str) -> str | None:
    """Return what a new run is stamped with. A peer's runs stay good when our code changes."""
    return None if method in methods.PEERS else code_stamp()


def remaining(problems: Sequence[Problem], method: str, seeds: range | None, folder: Path) -> list[tuple[Problem, int]]:
    """List the runs that this code has not saved yet, seed by seed, so that a stopped benchmark covers each problem."""
    saved = (run for run in records.read(folder) if (run.method, run.code) == (method, stamp_of(method)))
    done = {(run.problem, run.seed) for run in saved}
    runs = [(each, seed) for each in problems if methods.applies(method, each) for seed in each.counted_seeds(seeds)]
    return sorted((run for run in runs if (run[0].name, run[1]) not in done), key=lambda run: run[1])


def run_once(problem: Problem, method: str, factory: methods.Factory, seed: int, data: Path | None = None) -> Record:
    landscape = problem.landscape(seed, data)
    optimizer = factory(problem, landscape, seed)
    rng, factors = problem.rng(seed), problem.mishap_factors(seed)

    def measure(points: list[Point]) -> None:
        outcomes = landscape.evaluate(points)
        outcomes += rng.normal(0, problem.noise, outcomes.shape)
        outcomes[:, 0] *= factors[len(optimizer.points) :][: len(points)]
        optimizer.tell(points, outcomes)

    if problem.starts:
        measure(landscape.sample(problem.starts, rng))
    cpu_ms = []
    for _ in range(problem.evaluations // problem.batch):
        began = time.process_time()
        points = optimizer.ask(problem.batch)
        cpu_ms.append(round(1000 * (time.process_time() - began)))
        if len(points) != problem.batch:
            raise RuntimeError(f"{method} gave {len(points)} points on {problem.name}, not {problem.batch}.")
        measure(points)

    tried = landscape.evaluate(optimizer.points)
    scored = landscape.evaluate([optimizer.recommend()]) if problem.noise else tried
    record = Record(
        problem.name,
        method,
        seed,
        regret=_rounded(landscape.regret(scored)),
        steps=_steps(landscape, tried, max(problem.starts, 1)),
        cpu_ms=cpu_ms,
        optimum=round(landscape.optimum, 6),
        typical=_rounded(landscape.typical_regret),
        fallbacks=optimizer.fallbacks,
        suspects=optimizer.suspects(),
        code=stamp_of(method),
    )
    if forecast := optimizer.forecast:
        overrated_by = (forecast.mean - scored[0, 0]) * (1 if landscape.maximize else -1)
        return replace(record, overrated_by=_rounded(overrated_by), stated_sd=_rounded(forecast.sd))
    return record


def _steps(landscape: Landscape, outcomes: np.ndarray, first: int) -> list[list[float]]:
    steps: list[list[float]] = []
    for count in range(first, len(outcomes) + 1):
        regret = _rounded(landscape.regret(outcomes[:count]))
        if not steps or regret != steps[-1][1]:
            steps.append([count, regret])
    return steps


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
