"""The CPU time of an ask with 1,000 conditions, 40 cases and 200 results, fit included."""

import time

import numpy as np

from benchmarks.across.experiment import Experiment
from telescope_app.domain.definition import Definition

SIZES = {"ligand": 10, "base": 10, "solvent": 10, "substrate": 40}
RESULTS, SEEDS = 200, 3
AGGREGATES = {"mean": {}, "worst": {}, "share": {"threshold": 60}}


def ask_seconds() -> dict[str, float]:
    """Return the median time of each kind of ask. The plain one differs only in having no `across`."""
    asks = {"plain, 1": (None, 1)} | {
        f"{aggregate}, {count}": ({"parameters": ["substrate"], "aggregate": aggregate, **more}, count)
        for aggregate, more in AGGREGATES.items()
        for count in (1, 96)
    }
    seconds = [[_timed(across, count, seed) for across, count in asks.values()] for seed in range(SEEDS)]
    return dict(zip(asks, np.median(seconds, axis=0).round(3).tolist(), strict=True))


def _timed(across: dict | None, count: int, seed: int) -> float:
    parameters = [
        {"name": name, "type": "categorical", "values": [f"{name}{i}" for i in range(size)]}
        for name, size in SIZES.items()
    ]
    fields = {"parameters": parameters, "objectives": [{"name": "yield", "goal": "maximize"}], "across": across}
    experiment, rng = (
        Experiment(Definition.model_validate({"name": "timing", **fields}), seed),
        np.random.default_rng(seed),
    )
    effects = {name: rng.normal(0, 10, size) for name, size in SIZES.items()}
    for _ in range(RESULTS):
        labels = {name: rng.integers(size) for name, size in SIZES.items()}
        value = rng.normal(50, 8) + sum(effects[name][label] for name, label in labels.items())
        experiment.tell({name: f"{name}{label}" for name, label in labels.items()}, float(value))
    began = time.process_time()
    experiment.ask(count)
    return time.process_time() - began
