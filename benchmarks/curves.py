"""Reactor hours saved by stopping runs early, and best runs lost, beside Optuna: `python -m benchmarks.curves --help`.

A campaign is a fixed list of runs at random settings, so every rule meets the same curves. A run takes 24 hours and is
read about every three. Its yield levels off at a height that the settings decide, at a rate that varies by chance.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import optuna
from scipy import stats

from benchmarks import jsonl
from benchmarks.efficiency.tables import markdown_table
from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import Measurement, Reading, Snapshot
from telescope_worker.outlook import outlook

RESULTS = Path(__file__).with_name("results") / "curves.jsonl"
RUNS, HOURS, NOISE = 30, 24.0, 2.0
TIMES = np.arange(3.0, HOURS - 1, 3.0)
DEFINITION = Definition.model_validate(
    {
        "name": "curves",
        "parameters": [{"name": name, "type": "float", "low": 0, "high": 1} for name in "abc"],
        "objectives": [{"name": "yield", "goal": "maximize"}],
    }
)
# By kind of campaign: the sd of the log rate, the power of time in the exponent, and the sd of the reading times.
KINDS = {
    "Similar rates": (0.25, 1, 0.0),
    "Rates within a factor of 10": (0.6, 1, 0.0),
    "Likewise, read at uneven times": (0.6, 1, 0.7),
    "Likewise, with a slow start": (0.6, 2, 0.0),
}

Rule = Callable[[list[Measurement], Measurement], bool]  # whether to stop a run, given those that have ended


def runs_of(kind: str, seed: int) -> Iterator[Measurement]:
    """Yield each run as it would be if it were finished."""
    spread, power, jitter = KINDS[kind]
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    peak = rng.uniform(0.2, 0.8, 3)
    for number in range(RUNS):
        point, rate = rng.random(3), rng.lognormal(np.log(0.15), spread)
        times = np.append(np.sort(TIMES + rng.normal(0, jitter, len(TIMES))).clip(0.1, HOURS), HOURS)
        height = 95 * np.exp(-np.sum((point - peak) ** 2) / 0.3)
        *read, final = height * (1 - np.exp(-((rate * times) ** power))) + rng.normal(0, NOISE, len(times))
        readings = [Reading(float(at), {"yield": float(value)}) for at, value in zip(times, read, strict=False)]
        settings = dict(zip("abc", point.tolist(), strict=True))
        yield Measurement(settings, {"yield": float(final)}, id=str(number), readings=readings)


def by_outlook(ended: list[Measurement], run: Measurement) -> bool:
    return outlook(Snapshot(DEFINITION, ended, running=[run]), run.id).stop


def by_median(ended: list[Measurement], run: Measurement) -> bool:
    """Ask `MedianPruner` at its defaults. It compares whole steps, so the readings are numbered."""
    study = optuna.create_study(direction="maximize", pruner=optuna.pruners.MedianPruner())
    for each in (each for each in ended if each.status == "ok"):
        steps = {step: reading.values["yield"] for step, reading in enumerate(each.readings)}
        study.add_trial(optuna.trial.create_trial(value=each.values["yield"], intermediate_values=steps))
    trial = study.ask()
    for step, reading in enumerate(run.readings):
        trial.report(reading.values["yield"], step)
    return trial.should_prune()


RULES: dict[str, Rule] = {"Telescope": by_outlook, "MedianPruner": by_median}


def campaign(rule: Rule, kind: str, seed: int) -> dict[str, Any]:
    """Count the hours, the runs that would have beaten every finished one before them, and those of them stopped."""
    ended, hours, bests, lost, best = list[Measurement](), 0.0, 0, 0, -np.inf
    for run in runs_of(kind, seed):
        looks = (replace(run, values={}, readings=run.readings[: count + 1]) for count in range(len(run.readings)))
        stopped = next((look for look in looks if rule(ended, look)), None)
        is_best = run.values["yield"] > best
        bests, lost = bests + is_best, lost + (is_best and stopped is not None)
        hours += stopped.readings[-1].at if stopped else HOURS
        best = best if stopped else max(best, run.values["yield"])
        ended.append(replace(stopped, status="stopped") if stopped else run)
    return {"hours": hours / (RUNS * HOURS), "bests": bests, "lost": lost}


def cells(records: list[dict[str, Any]]) -> list[str]:
    """Return the share of hours and that of the bests stopped, each with its 95% interval."""
    hours = [each["hours"] for each in records]
    lost, bests = (sum(each[name] for each in records) for name in ("lost", "bests"))
    low, high = stats.binomtest(lost, bests).proportion_ci()
    return [f"{np.mean(hours):.2f} ± {1.96 * stats.sem(hours):.2f}", f"{lost} of {bests} ({low:.0%} to {high:.0%})"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="campaigns of each kind")
    parser.add_argument("--results", type=Path, default=RESULTS, help="the file that keeps finished campaigns")
    arguments = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    done = {(each["rule"], each["kind"], each["seed"]) for each in jsonl.read(arguments.results)}
    for name, kind, seed in ((name, kind, seed) for seed in range(arguments.seeds) for kind in KINDS for name in RULES):
        if (name, kind, seed) not in done:
            jsonl.append(
                arguments.results, {"rule": name, "kind": kind, "seed": seed} | campaign(RULES[name], kind, seed)
            )
    records = list(jsonl.read(arguments.results))
    rows = [
        [kind, name, *cells([each for each in records if each["rule"] == name and kind in (each["kind"], "All")])]
        for kind in (*KINDS, "All")
        for name in RULES
    ]
    print(markdown_table(["Curves", "Rule", "Share of reactor hours", "Bests stopped"], rows))


if __name__ == "__main__":
    main()
