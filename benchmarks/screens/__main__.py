"""Campaigns and plates on measured screens, for Telescope and its peers."""

import argparse
import sys
import warnings
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.efficiency.stamp import ROOT
from benchmarks.screens import campaigns, methods, plates, report, tables


def main(argv: list[str] | None = None) -> None:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("--results", type=Path, default=ROOT / "benchmarks/runs/screens", metavar="FOLDER")
    shared.add_argument("--set", choices=tables.SETS, default="new", help="seen has those of the development")
    parser = argparse.ArgumentParser(prog="python -m benchmarks.screens", description=__doc__)
    commands = parser.add_subparsers(required=True)
    data = argparse.ArgumentParser(add_help=False)
    data.add_argument("data", type=Path, metavar="FOLDER", help="the measured tables; see docs/benchmarks.md")
    running = argparse.ArgumentParser(add_help=False, parents=[shared, data])
    running.add_argument("--screens", nargs="+", default=[""], metavar="NAME", help="names, or their beginnings")
    running.add_argument("--seeds", type=int, default=10, help="campaigns on each screen")
    running.add_argument(
        "--minutes", type=float, default=60, help="of CPU time for each method, saved campaigns included"
    )
    run = commands.add_parser("run", parents=[running], help="make the campaigns that the results lack")
    run.add_argument("--methods", nargs="+", choices=methods.CLASSES, default=list(methods.CLASSES))
    run.set_defaults(action=_run)
    compare = commands.add_parser("compare", parents=[running], help="run Telescope, beside saved campaigns")
    compare.add_argument("--baseline", type=Path, default=ROOT / "benchmarks/results/screens", metavar="FOLDER")
    compare.set_defaults(action=_compare, methods=["telescope"])
    summary = commands.add_parser("report", parents=[shared], help="print the tables")
    summary.add_argument("--image", type=Path, metavar="FILE", help="also draw the plot")
    summary.set_defaults(action=_report)
    timing = commands.add_parser("plates", parents=[data], help="time plates of 24 and 96 on direct arylation")
    timing.add_argument("--methods", nargs="+", choices=methods.CLASSES, default=["telescope", "optuna", "baybe"])
    timing.add_argument("--minutes", type=float, default=10, help="of CPU time for each plate")
    timing.set_defaults(action=_time_plates)
    rules = commands.add_parser("rules", parents=[data], help="run plates under a lab's rules, beside random ones")
    rules.add_argument("--seeds", type=int, default=24)
    rules.set_defaults(action=lambda args: print(plates.under_rules(args.data, args.seeds)))
    args = parser.parse_args(argv)
    args.action(args)


def _run(args: argparse.Namespace) -> None:
    folder = args.results / args.set
    screens = [each for each in tables.SETS[args.set](args.data) if each.name.startswith(tuple(args.screens))]
    if not screens:
        raise SystemExit(f"No screen of the {args.set} set begins with {' or '.join(args.screens)}.")
    for method in args.methods:
        methods.load(method)  # so that the limit on threads reaches its libraries
        made = [each for each in campaigns.saved(folder, method) if each.code == campaigns.stamp_of(method)]
        done = {(each.seed, each.screen) for each in made}
        with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
            for seed, screen in ((seed, screen) for seed in range(args.seeds) for screen in screens):
                if (seed, screen.name) not in done and sum(each.seconds for each in made) < 60 * args.minutes:
                    made.append(campaigns.run(method, screen, seed))
                    campaigns.save(folder, method, made[-1])
                    print(method, made[-1], file=sys.stderr)


def _saved(folder: Path) -> report.Results:
    if results := {method: found for method in methods.CLASSES if (found := campaigns.saved(folder, method))}:
        return results
    raise SystemExit(f"{folder} holds no campaigns.")


def _compare(args: argparse.Namespace) -> None:
    others = _saved(args.baseline / args.set)
    _run(args)
    results = {
        "telescope": _saved(args.results / args.set)["telescope"],
        "baseline": others.pop("telescope", []),
    } | others
    chosen = {
        method: [each for each in found if each.screen.startswith(tuple(args.screens))]
        for method, found in results.items()
    }
    print(report.markdown({method: found for method, found in chosen.items() if found}))


def _report(args: argparse.Namespace) -> None:
    results = _saved(args.results / args.set)
    print(report.markdown(results))
    if args.image:
        report.draw(results, args.image)


def _time_plates(args: argparse.Namespace) -> None:
    for method, wells in ((method, wells) for method in args.methods for wells in (24, 96)):
        seconds = plates.seconds_for_a_plate(method, args.data, wells, round(60 * args.minutes))
        print(f"{method}, {wells} wells:", "did not finish" if seconds is None else f"{seconds:.2f} s", flush=True)


if __name__ == "__main__":
    main()
