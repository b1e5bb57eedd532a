"""The command line: `run` adds the campaigns that the results lack, and `report` prints the tables."""

import argparse
import warnings
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.efficiency.stamp import ROOT
from benchmarks.screens import campaigns, methods, tables


def main(argv: list[str] | None = None) -> None:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("--results", type=Path, default=ROOT / "benchmarks/runs/screens", metavar="FOLDER")
    parser = argparse.ArgumentParser(prog="python -m benchmarks.screens", description=__doc__)
    commands = parser.add_subparsers(required=True)
    run = commands.add_parser("run", parents=[shared])
    run.add_argument("data", type=Path, metavar="FOLDER", help="the measured tables; see docs/benchmarks.md")
    run.add_argument("--methods", nargs="+", choices=methods.CLASSES, default=list(methods.CLASSES))
    run.add_argument("--seeds", type=int, default=20, help="campaigns on each screen")
    run.add_argument("--minutes", type=float, default=60, help="of CPU time for each method, saved campaigns included")
    run.set_defaults(action=_run)
    report = commands.add_parser("report", parents=[shared])
    report.add_argument("--image", type=Path, metavar="FILE", help="also draw the plot")
    report.set_defaults(action=_report)
    args = parser.parse_args(argv)
    args.action(args)


def _run(args: argparse.Namespace) -> None:
    screens = tables.all_screens(args.data)
    for method in args.methods:
        methods.load(method)  # so that the limit on threads reaches its libraries
        made = [each for each in campaigns.saved(args.results, method) if each.code == campaigns.stamp_of(method)]
        done = {(each.seed, each.screen) for each in made}
        with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
            for seed, screen in ((seed, screen) for seed in range(args.seeds) for screen in screens):
                if (seed, screen.name) not in done and sum(each.seconds for each in made) < 60 * args.minutes:
                    made.append(campaigns.run(method, screen, seed))
                    campaigns.save(args.results, method, made[-1])
                    print(method, made[-1], flush=True)


def _report(args: argparse.Namespace) -> None:
    from benchmarks.screens import report

    results = {method: found for method in methods.CLASSES if (found := campaigns.saved(args.results, method))}
    print(report.markdown(results))
    if args.image:
        report.draw(results, args.image)


if __name__ == "__main__":
    main()
