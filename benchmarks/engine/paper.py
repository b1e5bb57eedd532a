"""The paper's numerical claims on its 1-D example, with independent samples as it uses.

python -m benchmarks.engine.paper {samples,corrections,cost,time}

Errors are saved curve by curve, and a rerun of the same code carries on.
"""

import argparse
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial

import numpy as np
from rich.progress import track

from benchmarks.efficiency.stamp import code_stamp
from benchmarks.engine import example, load, save
from benchmarks.engine.example import Levels
from benchmarks.engine.slopes import Curve, Panel, report
from lookahead.estimators import solve_level
from lookahead.solver import Solution, Solver
from lookahead.tree import Tree

PLAIN = {"sampled_ei": True, "next_batch": 1, "variance_reduction": False}
Measure = Callable[[int], tuple[float, float]]  # from a seed to a position on the x axis and an error


class Experiment:
    def __init__(self, name: str, runs: int) -> None:
        self.name, self.runs, self.stored = f"paper-{name}", runs, load(f"paper-{name}")
        if self.stored.get("code") != code_stamp():
            self.stored = {"code": code_stamp()}

    def curve(self, label: str, measures: Iterable[Measure], paper: float | None = None, share: float = 1) -> Curve:
        """A costly curve takes only a share of the runs."""
        points = self.stored.setdefault(label, [])
        for index, measure in enumerate(track(list(measures), description=label)):
            if index == len(points):
                x, errors = zip(
                    *(measure(1000 * index + seed) for seed in range(round(share * self.runs))), strict=True
                )
                points.append([float(np.mean(x)), [float(f"{error:.3g}") for error in errors]])
                save(self.name, self.stored)
        return Curve(label, np.array([x for x, _ in points]), np.array([errors for _, errors in points]), paper)


@cache
def _truth() -> tuple[float, float]:
    return example.reference(4096, 1, next_batch=1)


def _error_in_outer(outer: int, seed: int) -> tuple[float, float]:
    solver = example.solver_for(seed, next_batch=1, variance_reduction=False)
    return outer, example.single_level(solver, _truth()[0], outer, 1).candidates.item() - _truth()[0]


def _beside_analytic(solver: Solver, outer_seed: int, inner: int) -> tuple[Solution, Tree]:
    """The solution with analytic inner EI on 32 outer samples, and a tree with sampled EI on the same ones."""
    analytic = example.solver_for(outer_seed, next_batch=1, variance_reduction=False)
    exact = analytic.solve(analytic.problem.tree(32, 1), np.full((1, 1, 1), _truth()[0]))
    tree = solver.problem.tree(32, inner)
    return exact, Tree(tree.stack, tree.boxes, tree.horizon, replace(tree.samples, outer=exact.tree.samples.outer))


def _error_in_inner(held: bool, inner: int, seed: int) -> tuple[float, float]:
    """The outer samples are the same in every run. `held` keeps each next point in the mode of its exact optimum."""
    solver = example.solver_for(seed, **PLAIN)
    exact, tree = _beside_analytic(solver, 0, inner)
    found = solver.polish(tree, exact.points, 200) if held else solver.solve(tree, exact.candidates)
    return inner, (found.candidates - exact.candidates).item()


def samples(experiment: Experiment) -> list[Panel]:
    outer = experiment.curve("Against N", [partial(_error_in_outer, 2**k) for k in range(5, 11)], -0.92)
    inner = [
        experiment.curve(label, [partial(_error_in_inner, held, 2**k) for k in range(4, 10)], paper)
        for label, held, paper in (("Against M", False, -1.05), ("Next points held in one mode", True, None))
    ]
    return [
        Panel("Analytic inner EI", "Outer samples N", "MSE of the maximizer", [outer]),
        Panel("32 fixed outer samples", "Inner samples M", "MSE of the maximizer", inner),
    ]


def _correction(kind: str, antithetic: bool, inner: int, seed: int) -> tuple[float, float]:
    solver = example.solver_for(seed, antithetic=antithetic, **PLAIN)
    if kind == "held":
        exact, tree = _beside_analytic(solver, seed + 10**5, inner)
        fine = solver.polish(tree, exact.points, 200)
        coarse = solver.polish(*tree.coarse(fine.points, antithetic), 200)
    else:
        fine, coarse = solve_level(solver, np.full((1, 1, 1), _truth()[0]), 32, inner, True, fixed=kind == "value")
    return inner, (fine.values - coarse.values if kind == "value" else fine.candidates - coarse.candidates).item()


def corrections(experiment: Experiment) -> list[Panel]:
    def panel(title: str, kind: str, papers: tuple[float | None, float | None]) -> Panel:
        curves = []
        for antithetic, (label, paper) in enumerate(zip(("Plain", "Antithetic"), papers, strict=True)):
            doublings = range(3, 12 if kind == "held" else 8)
            measures = [partial(_correction, kind, bool(antithetic), 2**k) for k in doublings]
            curves.append(replace(experiment.curve(f"{label}, {kind}", measures, paper).centred(), label=label))
        return Panel(title, "Inner samples M", "Variance of a correction, N = 32", curves)

    return [
        panel("The maximizer", "maximizer", (-1.09, -1.59)),
        panel("The same, next points held in one mode", "held", (None, None)),
        panel("The value", "value", (None, None)),
    ]


def _maximizer_error(levels: Levels, seed: int) -> tuple[float, float]:
    return example.cost(levels), example.multilevel_maximizer(seed, _truth()[0], levels, **PLAIN) - _truth()[0]


@cache
def _value_errors(levels: Levels, seed: int) -> list[float]:
    return np.subtract(example.multilevel_value(seed, _truth()[0], levels, epsilon=0.2, **PLAIN), _truth()).tolist()


def cost(experiment: Experiment) -> list[Panel]:
    def value_error(part: int, levels: Levels, seed: int) -> tuple[float, float]:
        return example.cost(levels), _value_errors(levels, seed)[part]

    finest = [8, 16, 32, 64, 128]
    nested = [((example.OUTER_PER_INNER * inner, inner),) for inner in finest]
    multilevel = [example.paper_levels(inner) for inner in finest]
    maximizers = [
        experiment.curve("Nested MC", [partial(_maximizer_error, levels) for levels in nested], -2),
        experiment.curve("MLMC", [partial(_maximizer_error, levels) for levels in multilevel], -1),
    ]
    values = [
        experiment.curve(label, [partial(value_error, part, levels) for levels in multilevel], paper, share=0.5)
        for label, part, paper in (("Its maximum", 1, -1.08), ("Its maximizer", 0, -1.16))
    ]
    return [
        Panel("The maximizer", "Samples", "MSE", maximizers, cost_against_error=True),
        Panel("The multilevel value function", "Samples", "MSE", values, cost_against_error=True),
    ]


def time_(experiment: Experiment) -> list[Panel]:
    """With variance reduction on. Each pair of settings has the same level 0 outer count and the same finest M."""
    horizons = {
        "EI + 2-point EI": ({}, (1024, 128)),
        "EI + 4-point EI": ({"next_batch": 4}, (512, 256)),
        "Three steps": ({"steps": 3}, (256, 32)),
    }
    panels = []
    for title, (settings, precise) in horizons.items():
        truth = cache(lambda settings=settings, precise=precise: example.reference(*precise, **settings)[0])

        def measure(levels: Levels, seed: int, settings=settings, truth=truth) -> tuple[float, float]:
            mode, started = truth(), time.process_time()
            found = example.multilevel_maximizer(seed, mode, levels, epsilon=0.1, **settings)
            return time.process_time() - started, found - mode

        sizes = [(precise[0] // 2**k, max(precise[1] // 2**k, 4)) for k in (4, 3, 2, 1)]
        ladders = {"One level": [(size,) for size in sizes], "MLMC": [example.ladder(*size) for size in sizes]}
        curves = [
            replace(experiment.curve(f"{title}: {name}", [partial(measure, x) for x in plans], share=0.2), label=name)
            for name, plans in ladders.items()
        ]
        panels.append(Panel(title, "Seconds", "MSE of the maximizer", curves, cost_against_error=True))
    return panels


def main() -> None:
    claims = {"samples": samples, "corrections": corrections, "cost": cost, "time": time_}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("claim", choices=claims)
    parser.add_argument("--runs", type=int, default=100)
    args = parser.parse_args()
    report(f"paper-{args.claim}", claims[args.claim](Experiment(args.claim, args.runs)))


if __name__ == "__main__":
    main()
