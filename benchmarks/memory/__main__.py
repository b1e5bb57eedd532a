"""Run campaigns on new substrates, time asks that have many sources, or print the saved results."""

import argparse
import json
import time
from itertools import product
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks import jsonl
from benchmarks.efficiency.stamp import ROOT, code_stamp
from benchmarks.efficiency.tables import markdown_table
from benchmarks.families import FAMILIES
from benchmarks.memory import methods, report
from benchmarks.memory.tasks import Task

PUBLISHED = ROOT / "benchmarks/results/memory"


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.memory", description=__doc__)
    parser.add_argument("command", choices=["run", "time", "report"])
    parser.add_argument("--data", type=Path, default=Path(), help="the folder of the published tables")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--methods", nargs="+", choices=methods.METHODS, default=methods.OURS)
    parser.add_argument("--seeds", type=int, default=20, help="campaigns in each family")
    parser.add_argument("--first", type=int, default=0, help="the first seed; tune on others than are published")
    parser.add_argument("--quick", action="store_true", help="only learn_from and cold, for 4 seeds")
    parser.add_argument("--results", type=Path, default=ROOT / "benchmarks/runs/memory")
    arguments = parser.parse_args(argv)
    if arguments.quick:
        arguments.methods, arguments.seeds = ["learn_from", "cold"], 4
    costs = arguments.results / "costs.json"
    with threadpool_limits(1):
        if arguments.command == "run":
            _run_missing(arguments)
        if arguments.command == "time":
            from benchmarks.memory.timing import figures

            arguments.results.mkdir(parents=True, exist_ok=True)
            costs.write_text(json.dumps(figures()) + "\n")
    print(report.markdown(report.read(PUBLISHED, arguments.results)))
    if costs.exists():
        print("\n" + markdown_table(["Figure", "Value"], json.loads(costs.read_text()).items()))


def _run_missing(arguments: argparse.Namespace) -> None:
    """Go seed by seed, so that a benchmark that is stopped has covered every family alike."""
    numbers = range(arguments.first, arguments.first + arguments.seeds)
    for number, family, method in product(numbers, arguments.families, arguments.methods):
        path = arguments.results / f"{method}.jsonl"
        key = {"family": family, "number": number, "code": None if method in methods.PEERS else code_stamp()}
        if not any(key.items() <= each.items() for each in jsonl.read(path)):
            jsonl.append(path, key | campaign(Task(FAMILIES[family](arguments.data), number), method))


def campaign(task: Task, method: str) -> report.Campaign:
    """Return the regret after each run, and the number of the run that was the first find, if any was."""
    began, rows, find = time.process_time(), [], None
    for row in methods.METHODS[method](task):
        rows.append(row)
        find = find or (len(rows) if task.is_find(row) else None)
        is_searching = method in methods.UNTIL_A_FIND and not find
        if len(rows) >= (report.MOST_RUNS if is_searching else report.CHECKPOINTS[-1]):
            break
    regrets = [round(task.regret(rows[: count + 1]), 4) for count in range(len(rows))]
    return {"regrets": regrets, "find": find, "seconds": round(time.process_time() - began, 2)}


if __name__ == "__main__":
    main()
