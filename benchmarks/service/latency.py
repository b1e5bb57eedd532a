"""A warm `suggest` over HTTP at 6 parameters and 30 observations, fit included, beside Optuna's GPSampler in process.

Both get the same points of Hartmann-6 and one thread, and take turns. Both have been asked once at 29 observations,
as in a campaign, so both may start their fit from the one before.
"""

import argparse
import statistics
from collections import defaultdict
from typing import Any

import numpy as np
import optuna
import torch
from rich.progress import track

from benchmarks.efficiency.functions import hartmann6
from benchmarks.service.common import Figure, peak_megabytes, real_server, report, seconds
from telescope_client import Client
from tests.support.processes import holds_torch

NAMES = [f"x{index}" for index in range(6)]
Y, NORM = {"name": "y", "goal": "minimize"}, {"name": "norm", "goal": "minimize"}
# For each case: its fields, and the most seconds that it may take.
CASES: dict[str, tuple[dict[str, Any], float]] = {
    "two steps": ({"objectives": [Y]}, 1),
    "three steps": ({"objectives": [Y], "strategy": {"steps": 3}}, 2),
    "an outcome constraint": (
        {"objectives": [Y], "outcome_constraints": [{"name": "norm", "op": "<=", "value": 1.3}]},
        2,
    ),
    "two objectives": ({"objectives": [Y, NORM]}, 2),
}


def time_telescope(client: Client, fields: dict[str, Any], points: np.ndarray, seed: int) -> tuple[float, float]:
    """Seconds for the experiment's first ask, and for its next."""
    space = [{"name": name, "type": "float", "low": 0, "high": 1} for name in NAMES]
    experiment = client.create_experiment("latency", space, seed=seed, **fields)
    outcomes = {each["name"] for each in (*fields["objectives"], *fields.get("outcome_constraints", []))}
    times = []
    for batch in (points[:-1], points[-1:]):
        for x in batch:
            values = {"y": float(hartmann6(x)), "norm": float(np.linalg.norm(x))}
            experiment.tell(dict(zip(NAMES, x.tolist(), strict=True)), {name: values[name] for name in outcomes})
        times.append(seconds(experiment.ask))
        [suggestion] = experiment.suggestions("pending")
        if suggestion.method != "mlmc":
            raise RuntimeError(f"That was no look-ahead: {suggestion.method}, {suggestion.diagnostics}")
        experiment.abandon(suggestion)
    experiment.delete()
    return times[0], times[1]


def time_optuna(points: np.ndarray, seed: int) -> float:
    space = {name: optuna.distributions.FloatDistribution(0, 1) for name in NAMES}
    study = optuna.create_study(sampler=optuna.samplers.GPSampler(seed=seed))
    for batch in (points[:-1], points[-1:]):
        for x in batch:
            point = dict(zip(NAMES, x.tolist(), strict=True))
            study.add_trial(optuna.trial.create_trial(params=point, distributions=space, value=float(hartmann6(x))))
        elapsed = seconds(lambda: study.ask(space))
        study.tell(study.trials[-1].number, state=optuna.trial.TrialState.FAIL)
    return elapsed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--states", type=int, default=11)
    states = parser.parse_args().states
    torch.set_num_threads(1)
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    first, warm = defaultdict(list), defaultdict(list)
    with real_server() as (server, client), peak_megabytes(server) as peaks:
        for seed in track(range(states), "States"):
            points = np.random.default_rng(seed).random((30, 6))
            warm["Optuna"].append(time_optuna(points, seed))
            for case, (fields, _) in CASES.items():
                before, after = time_telescope(client, fields, points, seed)
                first[case].append(before)
                warm[case].append(after)
        has_torch = holds_torch(server.children()[0])
    median = {case: statistics.median(times) for case, times in warm.items()}
    figures = [Figure(f"suggest, {case}: median, s", median[case], at_most=most) for case, (_, most) in CASES.items()]
    figures += [
        Figure("suggest, two steps, no earlier fit: median, s", statistics.median(first["two steps"]), at_most=1),
        Figure("Optuna's GPSampler, in process: median, s", median["Optuna"]),
        Figure("two steps over Optuna", median["two steps"] / median["Optuna"], at_most=4),
        Figure("API process: peak memory, MB", peaks["API process"], at_most=150),
        Figure("worker: peak memory, MB", peaks["worker"], at_most=320),
        Figure("worker: holds torch", has_torch, at_most=0),
    ]
    report("latency", figures)


if __name__ == "__main__":
    main()
