"""The CPU time of one ask at 6 parameters and 30 results, fit included."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.costs.campaigns import snapshot_of
from benchmarks.costs.problems import ASSAY, CHEAP, REAL, Problem, biased, slow
from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import Measurement, Snapshot, Source
from telescope_worker.suggest import suggest

PARAMETERS, RESULTS, EARLIER, SEEDS = 6, 30, 40, 8


def ask_seconds() -> dict[str, list[float]]:
    """Return the time for each kind of ask, on each of a few functions. No earlier fit is there to start from."""
    seconds: dict[str, list[float]] = {}
    for seed in range(SEEDS):
        for kind, snapshot in _snapshots(seed).items():
            started = time.process_time()
            suggest(snapshot, 1)
            seconds.setdefault(kind, []).append(round(time.process_time() - started, 3))
    return seconds


def _snapshots(seed: int) -> dict[str, Snapshot]:
    changing, cheap = slow(Path(), seed, PARAMETERS), biased(Path(), seed, PARAMETERS)
    points = changing.landscape.sample(RESULTS + EARLIER, np.random.default_rng(seed))
    mixed = [point | {ASSAY: REAL} for point in points[:10]] + [point | {ASSAY: CHEAP} for point in points[5:25]]
    plain = _after(changing, snapshot_of(changing, seed, knows_costs=False), points[:RESULTS])
    earlier = [Measurement(point, {"y": cheap.measure(point | {ASSAY: CHEAP})}) for point in points[RESULTS:]]
    return {
        "No costs": plain,
        "A slow parameter": _after(changing, snapshot_of(changing, seed), points[:RESULTS]),
        "A cheap assay": _after(cheap, snapshot_of(replace(cheap, budget=1_000), seed), mixed),
        "Both": _after(cheap, snapshot_of(replace(cheap, budget=1_000, change=changing.change), seed), mixed),
        f"An earlier campaign of {EARLIER} results": replace(plain, sources=[Source("s", plain.definition, earlier)]),
    }


def _after(problem: Problem, snapshot: Snapshot, runs: list[Point]) -> Snapshot:
    measurements = [Measurement(run, {"y": problem.measure(run)}) for run in runs]
    left = snapshot.definition.cost.budget if snapshot.definition.cost else None
    return replace(snapshot, measurements=measurements, previous=runs[-1], cost_left=left)
