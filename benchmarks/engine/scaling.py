"""Time and memory of one whole suggestion, model fit included, as the data and the space grow.

python -m benchmarks.engine.scaling

Each case runs in a fresh process, so that its peak memory is its own. The first ask has no warm start.
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np

from benchmarks.engine import save
from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import Measurement, Snapshot

OBSERVATIONS, PARAMETERS = (30, 300, 1000), (2, 6, 20)


def measure(observations: int, parameters: int) -> dict[str, float]:
    from telescope_worker.suggest import suggest
    from telescope_worker.warmup import warm_up

    rng, names = np.random.default_rng(0), [f"x{index}" for index in range(parameters)]
    X = rng.random((observations, parameters))
    y = (np.sin(6 * X) - 3 * (X - 0.4) ** 2) @ rng.uniform(0.2, 1, parameters) + rng.normal(0, 0.02, observations)
    definition = Definition(
        name="scaling",
        parameters=[{"name": name, "type": "float", "low": 0, "high": 1} for name in names],
        objectives=[{"name": "y", "goal": "maximize"}],
    )
    rows = zip(X.tolist(), y.tolist(), strict=True)
    snapshot = Snapshot(definition, [Measurement(dict(zip(names, x, strict=True)), {"y": value}) for x, value in rows])
    warm_up()
    seconds = []
    for issued in range(4):
        started = time.perf_counter()
        proposals = suggest(snapshot, 1)
        seconds.append(time.perf_counter() - started)
        if proposals.items[0].method != "mlmc":
            raise RuntimeError(f"Not a look-ahead suggestion: {proposals.items[0]}")
        snapshot = replace(snapshot, warm_start=proposals.warm_start, issued=issued + 1)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return {"first": round(seconds[0], 2), "warm": round(float(np.median(seconds[1:])), 2), "mb": round(megabytes)}


def main() -> None:
    results = {}
    print("| Observations | Parameters | First ask, s | Later asks, s | Peak MB |\n|---|---|---|---|---|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for case in ((n, d) for n in OBSERVATIONS for d in PARAMETERS):
            results["{}x{}".format(*case)] = found = pool.submit(measure, *case).result()
            save("scaling", results)
            print("| " + " | ".join(map(str, (*case, *found.values()))) + " |", flush=True)


if __name__ == "__main__":
    main()
