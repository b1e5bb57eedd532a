"""Run campaigns across substrates or within a tolerance, time the asks, or print the saved results."""

import argparse
import json
import time
import zlib
from collections import defaultdict
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import jsonl
from benchmarks.across import substrates, tolerances
from benchmarks.efficiency import scores
from benchmarks.efficiency.stamp import ROOT, code_stamp
from benchmarks.efficiency.tables import markdown_table
from benchmarks.families import FAMILIES, regrets

Regrets = dict[str, dict[str, list[list[float]]]]  # by method and problem, a list for each campaign


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.across", description=__doc__)
    parser.add_argument("command", choices=["run", "time", "report"])
    parser.add_argument("--data", type=Path, default=Path(), help="the folder of the published tables")
    parser.add_argument("--problems", nargs="+", choices=[*FAMILIES, *tolerances.PROBLEMS], default=list(FAMILIES))
    parser.add_argument("--methods", nargs="+", choices=substrates.METHODS | tolerances.METHODS, default=["telescope"])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--results", type=Path, default=ROOT / "benchmarks/runs/across")
    arguments = parser.parse_args(argv)
    times = arguments.results / "seconds.json"
    with threadpool_limits(1):
        if arguments.command == "run":
            _run_missing(arguments)
        if arguments.command == "time":
            from benchmarks.across.timing import ask_seconds

            arguments.results.mkdir(parents=True, exist_ok=True)
            times.write_text(json.dumps(ask_seconds()) + "\n")
    saved = _read(arguments.results)
    print(_table(saved, list(FAMILIES), [f"After {each}" for each in substrates.CHECKPOINTS]), end="\n\n")
    print(_table(saved, list(tolerances.PROBLEMS), ["Worst-case regret"]), end="\n\n")
    if times.exists():
        seconds = json.loads(times.read_text())
        rows = [[ask, each, f"{each / seconds['plain, 1']:.1f}"] for ask, each in seconds.items()]
        print(markdown_table(["Aggregate, runs", "CPU seconds", "Plain asks"], rows))


def _run_missing(arguments: argparse.Namespace) -> None:
    """Go seed by seed, so that a benchmark that is stopped has covered every problem alike."""
    for seed, problem, method in (
        (seed, problem, method)
        for seed in range(arguments.seeds)
        for problem in arguments.problems
        for method in arguments.methods
        if method in (substrates.METHODS if problem in FAMILIES else tolerances.METHODS)
    ):
        path = arguments.results / f"{method}.jsonl"
        key = {"problem": problem, "seed": seed, "code": None if method in substrates.PEERS else code_stamp()}
        if not any(key.items() <= each.items() for each in jsonl.read(path)):
            began = time.process_time()
            found = np.round(_campaign(arguments.data, problem, method, seed), 4).tolist()
            jsonl.append(path, key | {"regrets": found, "seconds": round(time.process_time() - began, 2)})


def _campaign(data: Path, problem: str, method: str, seed: int) -> list[float]:
    if problem not in FAMILIES:
        return tolerances.campaign(problem, method, seed)
    family = FAMILIES[problem](data)
    recommended = substrates.METHODS[method](family, zlib.crc32(f"{problem} {seed}".encode()) >> 1)
    return [regrets(family.yields.mean(axis=1))[family.row(point)] for point in recommended]


def _read(folder: Path) -> Regrets:
    """Return each method's campaigns on each problem, of the code that made the last of them."""
    found: Regrets = defaultdict(lambda: defaultdict(list))
    for path in sorted(folder.glob("*.jsonl")):
        saved = list(jsonl.read(path))
        latest = {each["problem"]: each["code"] for each in saved}
        for each in saved:
            if each["code"] == latest[each["problem"]]:
                found[path.stem][each["problem"]].append(each["regrets"])
    return found


def _table(saved: Regrets, problems: list[str], columns: list[str]) -> str:
    """Tabulate the mean regrets with their standard errors. Every problem weighs the same in the row for all."""
    rows = []
    for label, chosen in {"all": problems, **{name: [name] for name in problems}}.items():
        for method, found in saved.items():
            if all(len(found[name]) > 1 for name in chosen):
                means = [
                    scores.pooled([scores.mean([each[column] for each in found[name]]) for name in chosen])
                    for column in range(len(columns))
                ]
                rows.append([label, method, *(f"{each.value:.3f} ± {each.se:.3f}" for each in means), means[0].runs])
    return markdown_table(["Problem", "Method", *columns, "Campaigns"], rows)


if __name__ == "__main__":
    main()
