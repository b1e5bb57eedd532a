"""Run campaigns with costs, time their asks, or print the saved results. This code's saved runs are not made again."""

import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import jsonl
from benchmarks.costs.campaigns import METHODS, run, stamp_of
from benchmarks.costs.problems import PROBLEMS
from benchmarks.costs.timing import ask_seconds
from benchmarks.efficiency import scores
from benchmarks.efficiency.stamp import ROOT
from benchmarks.efficiency.tables import markdown_table, ratio_text
from telescope_worker.warmup import warm_up

Records = dict[tuple[str, str], dict[int, dict[str, Any]]]  # by problem and method, and then by seed


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.costs", description=__doc__)
    parser.add_argument("command", choices=["run", "compare", "time", "report"])
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=["slow"])
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["telescope"])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--data", type=Path, default=Path(), help="the folder of the published tables")
    parser.add_argument("--results", type=Path, default=ROOT / "benchmarks/runs/costs")
    parser.add_argument("--baseline", type=Path, default=ROOT / "benchmarks/results/costs", help="for compare")
    arguments = parser.parse_args()
    runs, times = arguments.results / "runs.jsonl", arguments.results / "seconds.json"
    if arguments.command != "report":
        arguments.results.mkdir(parents=True, exist_ok=True)
        warm_up()
    if arguments.command in ("run", "compare"):
        _run_missing(arguments, runs)
    if arguments.command == "time":
        times.write_text(json.dumps(ask_seconds()) + "\n")
    records = _read(runs)
    if arguments.command == "compare":
        baseline = _read(arguments.baseline / "runs.jsonl")
        records |= {(name, "baseline"): baseline.get((name, "telescope"), {}) for name in arguments.problems}
    print(report({key: found for key, found in records.items() if found}))
    if times.exists():
        rows = [
            [kind, f"{np.median(each):.2f}", f"{max(each):.2f}"] for kind, each in json.loads(times.read_text()).items()
        ]
        print("\n" + markdown_table(["Ask", "Median CPU seconds", "Slowest"], rows))


def report(records: Records) -> str:
    rows = []
    for (problem, method), by_seed in sorted(records.items()):
        runs, ours = list(by_seed.values()), records.get((problem, "telescope"), {})
        pairs = [(ours[seed], by_seed[seed]) for seed in by_seed if seed in ours and method != "telescope"]
        gaps = np.array([np.log(np.divide(mine["regrets"], theirs["regrets"])) for mine, theirs in pairs])
        total = {name: sum(each[name] for each in runs) for name in runs[0] if name not in ("regrets", "code")}
        ratios = ["", ""]
        if len(pairs) > 1:
            ratios = [ratio_text(scores.mean(logs)) for logs in (gaps.mean(axis=1), gaps[:, -1])]
        rows.append(
            [problem, method, len(runs), *ratios]
            + [total["found"], f"{total['runs'] / len(runs):.0f}"]
            + [f"{total[name] / total['spent']:.0%}" for name in ("on_changes", "on_proxy")]
            + [total["failures"], f"{total['cpu_s'] / total['runs']:.2f}"]
        )
    header = ["Problem", "Method", "Campaigns", "Telescope's regret over it", "At the end", "Best found", "Runs"]
    return markdown_table([*header, "On changeovers", "On the proxy", "Failed asks", "CPU s a run"], rows)


def _run_missing(arguments: argparse.Namespace, path: Path) -> None:
    done = {(each["problem"], each["method"], each["seed"], each["code"]) for each in jsonl.read(path)}
    for seed in range(arguments.seeds):
        for name in arguments.problems:
            for method in arguments.methods:
                if (name, method, seed, stamp_of(method)) not in done:
                    record = run(PROBLEMS[name](arguments.data, seed), METHODS[method], seed)
                    jsonl.append(
                        path, {"problem": name, "method": method, "seed": seed, "code": stamp_of(method)} | record
                    )


def _read(path: Path) -> Records:
    """Return the peers' runs, and ours of the code that made our last one."""
    records: Records = {}
    saved = list(jsonl.read(path))
    latest = next((each["code"] for each in reversed(saved) if each["code"]), None)
    for record in [each for each in saved if each["code"] in (None, latest)]:
        records.setdefault((record.pop("problem"), record.pop("method")), {})[record.pop("seed")] = record
    return records


if __name__ == "__main__":
    main()
