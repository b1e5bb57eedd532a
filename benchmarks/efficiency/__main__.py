"""The command line: `run` adds what the results lack, `report` makes tables and plots, `compare` judges a change."""

import argparse
import re
import sys
import warnings
from dataclasses import replace
from pathlib import Path

from rich.progress import MofNCompleteColumn, Progress

from benchmarks.efficiency import methods, records, runner, tables
from benchmarks.efficiency.catalogue import SETS
from benchmarks.efficiency.problem import Problem
from benchmarks.efficiency.scores import Results
from benchmarks.efficiency.stamp import ROOT, code_stamp

NEW_RUNS = ROOT / "benchmarks/runs/efficiency"  # git ignores it
PUBLISHED = ROOT / "benchmarks/results/efficiency"


def main(argv: list[str] | None = None) -> None:
    parser = _parser()
    args = parser.parse_args(argv)
    try:
        problems = _chosen_problems(args)
        for method in args.methods or []:
            if method not in methods.PEERS:
                methods.strategy_of(method)
    except ValueError as error:
        parser.error(str(error))
    args.action(args, problems)


def _compare(args: argparse.Namespace, problems: list[Problem]) -> None:
    args.methods = args.methods or ["telescope"]
    _run(args, problems)
    ours = _saved(args.results / args.set, problems, args.methods, args.seeds)
    baseline = _saved(args.baseline / args.set, problems, ["telescope"], args.seeds)
    results = Results(problems, ours + [replace(run, method="baseline") for run in baseline])
    for method in args.methods:
        print(tables.against(results, method, "baseline") or "The baseline has no two runs of these seeds.", end="\n\n")


def _run(args: argparse.Namespace, problems: list[Problem]) -> None:
    import torch
    from threadpoolctl import threadpool_limits

    torch.set_num_threads(1)
    folder = args.results / args.set
    if args.data is None and any(problem.needs_data for problem in problems):
        print("No --data folder was given, so the measured look-up tables are left out.")
        problems = [problem for problem in problems if not problem.needs_data]
    with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), refresh_per_second=1) as progress:
        for method in args.methods or [*methods.PEERS, *methods.OURS]:
            runs = runner.remaining(problems, method, args.seeds, folder)
            if not runs:
                continue
            factory = methods.load(method)
            with threadpool_limits(1), warnings.catch_warnings(action="ignore" if method in methods.PEERS else "once"):
                for problem, seed in progress.track(runs, description=method):
                    torch.manual_seed(seed)
                    records.append(folder, runner.run_once(problem, method, factory, seed, args.data))


def _saved(folder: Path, problems: list[Problem], names: list[str] | None, seeds: range | None) -> list[records.Record]:
    chosen = [
        run for run in records.of_one_code(records.read(folder), code_stamp()) if not names or run.method in names
    ]
    if seeds is not None:
        wanted = {(problem.name, seed) for problem in problems for seed in problem.counted_seeds(seeds)}
        chosen = [run for run in chosen if (run.problem, run.seed) in wanted]
    return chosen


def _report(args: argparse.Namespace, problems: list[Problem]) -> None:
    folder = args.results / args.set
    runs = _saved(folder, problems, args.methods, args.seeds)
    results = Results([replace(problem, seeds=problem.counted_seeds(args.seeds)) for problem in problems], runs)
    if not results.methods(problems):
        sys.exit(f"{folder} holds no results for this choice: a problem needs two runs of a method.")
    print(tables.markdown(results, args.ours, args.greedy))
    if args.set == "reporting" and not args.no_plots:
        from benchmarks.efficiency import plots

        for path in plots.draw(results, args.ours, args.images or folder):
            print(f"Wrote {path}", file=sys.stderr)


def _chosen_problems(args: argparse.Namespace) -> list[Problem]:
    problems = SETS[args.set]
    known = list(dict.fromkeys([*(p.group for p in problems), *(p.name for p in problems)]))
    wanted = set(args.problems or known)
    if unknown := wanted - set(known):
        raise ValueError(f"The {args.set} set has no {', '.join(sorted(unknown))}. Choose from {', '.join(known)}.")
    problems = [problem for problem in problems if {problem.name, problem.group} & wanted]
    if getattr(args, "data", None):
        for problem in problems:
            try:
                problem.landscape(0, args.data)
            except OSError as error:
                raise ValueError(f"Cannot read {error.filename}: {error.strerror}.") from error
    return problems


def _seeds(text: str) -> range:
    if not re.fullmatch(r"(\d+:)?\d+", text):
        raise argparse.ArgumentTypeError("give a count such as 10, or a range such as 10:20")
    return range(*map(int, text.split(":")))


def _parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("--set", choices=SETS, default="reporting")
    shared.add_argument("--problems", nargs="+", metavar="NAME", help="problems, or groups such as short or pareto")
    shared.add_argument("--seeds", type=_seeds, metavar="N|A:B", help="counted from each problem's first seed")
    shared.add_argument("--results", type=Path, default=NEW_RUNS, metavar="FOLDER")
    named = argparse.ArgumentParser(add_help=False)
    named.add_argument(
        "--methods",
        nargs="+",
        metavar="NAME",
        help=f"{', '.join([*methods.PEERS, *methods.OURS])}; ours may carry a label and strategy fields, "
        "as in telescope:trial1:discount=0.9",
    )
    running = argparse.ArgumentParser(add_help=False)
    running.add_argument("--data", type=Path, metavar="FOLDER", help="the measured tables; see docs/benchmarks.md")

    parser = argparse.ArgumentParser(prog="python -m benchmarks.efficiency", description=__doc__)
    commands = parser.add_subparsers(required=True)
    run = commands.add_parser("run", parents=[shared, named, running], help="make the runs that the results lack")
    run.set_defaults(action=_run)
    compare = commands.add_parser("compare", parents=[shared, named, running], help="run ours, beside saved runs")
    compare.add_argument("--baseline", type=Path, default=PUBLISHED, metavar="FOLDER")
    compare.set_defaults(action=_compare)
    report = commands.add_parser("report", parents=[shared, named], help="print Markdown tables and draw the plots")
    report.add_argument("--ours", default="telescope", metavar="NAME", help="the method that is judged")
    report.add_argument("--greedy", default="myopic", metavar="NAME", help="the variant to compare it with")
    report.add_argument("--images", type=Path, metavar="FOLDER", help="beside the runs, unless given")
    report.add_argument("--no-plots", action="store_true", help="only the reporting set has plots")
    report.set_defaults(action=_report)
    return parser


if __name__ == "__main__":
    main()
