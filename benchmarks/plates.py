"""What large batches cost, and how good they are, beside another checkout: `python -m benchmarks.plates --help`.

It uses only the worker's pure functions, so `--release` can run this file on any checkout that has `telescope_worker`.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np

from benchmarks.efficiency import generated, lookup, scores
from benchmarks.efficiency.catalogue import HARTMANN
from benchmarks.efficiency.problem import Landscape
from benchmarks.efficiency.tables import markdown_table, ratio_text
from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.jobs import Measurement, Snapshot
from telescope_worker.suggest import suggest
from telescope_worker.warmup import warm_up

ROOT = Path(__file__).parents[1]
TURNS = 15  # the machine's speed drifts, so two checkouts take turns at the single asks
FLOOR = 1e-3  # of a random point's median regret


def started(landscape: Landscape, results: int, seed: int) -> Snapshot:
    """An experiment with so many random results."""
    objective = {"name": "y", "goal": "maximize" if landscape.maximize else "minimize"}
    definition = Definition.model_validate({"name": "plates", "parameters": landscape.axes, "objectives": [objective]})
    return told(Snapshot(definition, [], seed=seed), landscape, landscape.sample(results, np.random.default_rng(seed)))


def told(snapshot: Snapshot, landscape: Landscape, points: list[Point]) -> Snapshot:
    new = [Measurement(point, {"y": float(y)}) for point, (y,) in zip(points, landscape.evaluate(points), strict=True)]
    return replace(snapshot, measurements=snapshot.measurements + new, issued=snapshot.issued + len(new))


def timed_ask(snapshot: Snapshot, count: int) -> tuple[float, list[Point]]:
    began = time.process_time()
    items = suggest(snapshot, count).items
    return time.process_time() - began, [item.parameters for item in items]


def single_asks(data: Path) -> dict[str, float]:
    """The mean CPU seconds of a first ask and of the one after it, over four sets of random results."""
    kinds: dict[str, Callable[[int], Landscape]] = {
        "Hartmann": lambda _: HARTMANN,
        "Random smooth functions": lambda seed: generated.landscape(generated.SMOOTH[seed].__name__, 6, seed),
        "Direct arylation": lambda _: lookup.direct_arylation(data),
    }

    def seconds(landscape: Landscape, results: int, seed: int) -> float:
        snapshot, began = started(landscape, results, seed), time.process_time()
        first = suggest(snapshot, 1)
        suggest(told(replace(snapshot, warm_start=first.warm_start), landscape, [first.items[0].parameters]), 1)
        return (time.process_time() - began) / 2

    return {
        f"{name}, {results} results, s": fmean(seconds(kind(seed), results, seed) for seed in range(4))
        for results in (96, 30)
        for name, kind in kinds.items()
    }


def times(data: Path, largest: int) -> dict[str, float]:
    """CPU seconds, each after 96 results, and the yields on the arylation plate."""
    snapshot, arylation = started(HARTMANN, 96, 0), lookup.direct_arylation(data)
    figures = {"6 parameters, 1 point, s": median(timed_ask(replace(snapshot, seed=seed), 1)[0] for seed in range(9))}
    for count in (each for each in (96, 384) if each <= largest):
        figures[f"6 parameters, {count} points, s"] = timed_ask(snapshot, count)[0]
    seconds, plates = zip(*(timed_ask(started(arylation, 96, seed), 96) for seed in range(8)), strict=True)
    yields = np.array([arylation.evaluate(plate)[:, 0] for plate in plates])
    return figures | {
        "Arylation, 96 points, s": fmean(seconds),
        "Its best yield": yields.max(axis=1).mean(),
        "Its mean yield": yields.mean(),
    }


def log_regrets(data: Path, campaigns: int) -> list[float]:
    """After 24 random results and two plates of 24, on direct arylation and on functions of 3 and 5 parameters."""
    found = []
    for seed in range(campaigns):
        kind = generated.SMOOTH[seed // 3 % len(generated.SMOOTH)].__name__
        landscape = (
            generated.landscape(kind, 1 + seed % 3 * 2, 5000 + seed) if seed % 3 else lookup.direct_arylation(data)
        )
        snapshot = started(landscape, 24, seed)
        for _ in range(2):
            snapshot = told(snapshot, landscape, timed_ask(snapshot, 24)[1])
        regret = landscape.regret(np.array([[each.values["y"]] for each in snapshot.measurements]))
        found.append(float(np.log(max(regret, FLOOR * landscape.typical_regret))))
    return found


def measured_by(checkout: Path, *arguments: object) -> Any:
    """`benchmarks` is a namespace package, so this file is found here while the product comes from the checkout."""
    command = [sys.executable, "-P", "-m", "benchmarks.plates", *map(str, arguments)]
    if not (checkout / "worker/telescope_worker").is_dir():  # the installed code would be measured in its place
        raise SystemExit(f"{checkout} has no worker/telescope_worker.")
    folders = (checkout, checkout / "app", checkout / "worker", ROOT)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
    return json.loads(subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout)


def single_asks_beside(release: Path, data: Path) -> str:
    turns, rows = [[measured_by(each, "asks", data) for each in (ROOT, release)] for _ in range(TURNS)], []
    for name in turns[0][0]:
        ours, theirs = np.array([[each[name] for each in turn] for turn in turns]).T
        ratio = ratio_text(scores.mean(np.log(ours / theirs)))
        rows.append([name, f"{median(ours):.3f}", f"{median(theirs):.3f}", ratio])
    return markdown_table(["Single ask", "This code", "The release", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", choices=["times", "asks", "regret"])
    parser.add_argument("data", type=Path, metavar="FOLDER", help="the measured tables; see docs/benchmarks.md")
    parser.add_argument("--release", type=Path, metavar="CHECKOUT", help="compare with the code there")
    parser.add_argument("--campaigns", type=int, default=48)
    parser.add_argument("--largest", type=int, default=384, help="the largest batch that is timed")
    args = parser.parse_args()
    if args.figure == "asks" and args.release:
        print(single_asks_beside(args.release, args.data))
        return
    warm_up()
    ours = {
        "times": lambda: times(args.data, args.largest),
        "asks": lambda: single_asks(args.data),
        "regret": lambda: log_regrets(args.data, args.campaigns),
    }[args.figure]()
    if not args.release:
        print(json.dumps(ours))
        return
    theirs = measured_by(args.release, args.figure, args.data, "--campaigns", args.campaigns, "--largest", 96)
    if args.figure == "times":
        for name, figure in ours.items():
            print(f"| {name} | {figure:.3g} | {f'{theirs[name]:.3g}' if name in theirs else ''} |")
    else:
        print(f"Regret over the release's: {ratio_text(scores.mean(np.subtract(ours, theirs)))}")


if __name__ == "__main__":
    main()
