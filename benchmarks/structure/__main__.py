"""Regret with `when` and `interchangeable`, beside the same problems defined without them, and beside Optuna.

Regret is the best yield less that of the best run so far. Every method meets the same problems, so differences are
paired. A hidden repeat is a point that looks new, but at the bench is the same as an earlier one.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import optuna
from scipy import stats

from benchmarks import jsonl
from benchmarks.efficiency.tables import markdown_table
from benchmarks.structure.problems import PROBLEMS, Problem
from telescope_app.domain.admission import admit
from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.jobs import Measurement, Snapshot
from telescope_worker.suggest import suggest

RESULTS = Path(__file__).parents[1] / "results" / "structure.jsonl"
RUNS, HALFWAY = 30, 15
SAMPLERS = {
    "Optuna": lambda seed: optuna.samplers.TPESampler(seed=seed),
    "Optuna, grouped": lambda seed: optuna.samplers.TPESampler(seed=seed, multivariate=True, group=True),
    "Random": lambda seed: optuna.samplers.RandomSampler(seed),
}


def by_telescope(problem: Problem, way: str, seed: int) -> Iterator[Point]:
    objectives = [{"name": "yield", "goal": "maximize"}]
    admit(definition := Definition.model_validate({"name": "it", "objectives": objectives} | problem.fields(way)))
    snapshot = Snapshot(definition, [], seed=seed)
    for issued in range(1, RUNS + 1):
        answer = suggest(snapshot, 1)
        if fallback := answer.items[0].diagnostics.fallback:
            raise RuntimeError(fallback)
        yield (point := answer.items[0].parameters)
        results = [*snapshot.measurements, Measurement(point, {"yield": problem.result(point)})]
        snapshot = replace(snapshot, measurements=results, issued=issued, warm_start=answer.warm_start)


def by_optuna(problem: Problem, sampler: str, seed: int) -> Iterator[Point]:
    study = optuna.create_study(direction="maximize", sampler=SAMPLERS[sampler](seed))
    for _ in range(RUNS):
        yield (point := problem.ask(trial := study.ask()))
        study.tell(trial, problem.result(point))


def campaign(problem: Problem, method: str, seed: int) -> dict[str, Any]:
    points = list((by_optuna if method in SAMPLERS else by_telescope)(problem, method, seed))
    regrets = 100 - np.maximum.accumulate([problem.result(point) for point in points])
    hidden = len({tuple(point.items()) for point in points}) - len(set(map(problem.recipe, points)))
    return {"regrets": regrets.round(2).tolist(), "repeats": hidden}


def rows_of(name: str, records: list[dict[str, Any]]) -> Iterator[list[str]]:
    """Yield a row for each method, over the seeds that all have finished. ± is one standard error."""
    methods = [*PROBLEMS[name](0).ways, *SAMPLERS]
    runs = {(each["method"], each["seed"]): each for each in records if each["problem"] == name}
    seeds = sorted({seed for _, seed in runs if all((method, seed) in runs for method in methods)})
    regrets = {method: np.array([runs[method, seed]["regrets"] for seed in seeds]) for method in methods}
    for method in methods if len(seeds) > 1 else ():
        figures = (
            regrets[method][:, HALFWAY - 1],
            regrets[method][:, -1],
            (regrets[method] - regrets[methods[0]])[:, -1],
        )
        cells = [f"{each.mean():.1f} ± {stats.sem(each):.1f}" for each in figures]
        repeats = np.mean([runs[method, seed]["repeats"] for seed in seeds])
        yield [f"{name} ({len(seeds)})", method, *cells, f"{repeats:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=12, help="campaigns of each method on each problem")
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS))
    parser.add_argument("--results", type=Path, default=RESULTS, help="the file that keeps finished campaigns")
    arguments = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    done = {(each["problem"], each["method"], each["seed"]) for each in jsonl.read(arguments.results)}
    for name, seed in ((name, seed) for seed in range(arguments.seeds) for name in arguments.problems):
        problem = PROBLEMS[name](seed)
        for method in (each for each in (*problem.ways, *SAMPLERS) if (name, each, seed) not in done):
            record = {"problem": name, "method": method, "seed": seed} | campaign(problem, method, seed)
            jsonl.append(arguments.results, record)
    records = list(jsonl.read(arguments.results))
    header = ["Problem (seeds)", "Method", f"After {HALFWAY}", f"After {RUNS}", "More than the first", "Hidden repeats"]
    print(markdown_table(header, [row for name in arguments.problems for row in rows_of(name, records)]))


if __name__ == "__main__":
    main()
