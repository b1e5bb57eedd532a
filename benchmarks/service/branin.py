"""The client takes Branin from 4 initial points to its minimum in 30 evaluations, against a real server."""

import argparse
from collections import Counter

from rich.progress import track

from benchmarks.service.common import Figure, real_server, report
from telescope_app.demo import MINIMUM, branin
from telescope_client import Client

INITIAL_POINTS, EVALUATIONS, TOLERANCE = 4, 30, 0.05
SPACE = [{"name": "x1", "type": "float", "low": -5, "high": 10}, {"name": "x2", "type": "float", "low": 0, "high": 15}]


def regret(client: Client, seed: int, methods: Counter[str]) -> float:
    objectives = [{"name": "y", "goal": "minimize"}]
    experiment = client.create_experiment(f"branin-{seed}", SPACE, objectives, initial_points=INITIAL_POINTS, seed=seed)
    for _ in range(EVALUATIONS):
        suggestion = experiment.ask()
        methods[suggestion.method] += 1
        experiment.tell(suggestion, {"y": branin(**suggestion.parameters)})
    return min(each.values["y"] for each in experiment.observations()) - MINIMUM


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    seeds, methods = parser.parse_args().seeds, Counter[str]()
    with real_server() as (_, client):
        regrets = [regret(client, seed, methods) for seed in track(range(seeds), "Seeds")]
    figures = [Figure(f"seed {seed}: regret", value) for seed, value in enumerate(regrets)]
    figures += [
        Figure(f"seeds within {TOLERANCE}", sum(value <= TOLERANCE for value in regrets), at_least=0.8 * seeds),
        Figure("suggestions labelled mlmc", methods["mlmc"], at_least=seeds * (EVALUATIONS - INITIAL_POINTS)),
    ]
    report("branin", figures)


if __name__ == "__main__":
    main()
