"""The report's figures. Bands are one standard error wide on each side."""

from collections.abc import Callable, Sequence
from functools import partial
from math import ceil, log
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from scipy import stats

from benchmarks.efficiency import scores
from benchmarks.efficiency.methods import OURS, PEERS
from benchmarks.efficiency.problem import Problem
from benchmarks.efficiency.records import Record
from benchmarks.efficiency.scores import Results

STYLES = {  # label, colour and dashes; the colours stay apart for colour-blind readers
    "telescope": ("Telescope", "#0072b2", "-"),
    "myopic": ("Telescope, myopic", "#56b4e9", "--"),
    "nested_mc": ("Telescope, nested MC", "#000000", ":"),
    "no_budget": ("Telescope, no budget", "#0072b2", "-."),
    "joint": ("qEI + qEI, MLMC", "#332288", "-"),
    "joint_nested_mc": ("qEI + qEI, nested MC", "#882255", ":"),
    "ax": ("Ax", "#cc79a7", "-"),
    "botorch": ("BoTorch", "#d55e00", "-"),
    "optuna_gp": ("Optuna GP", "#009e73", "-"),
    "optuna_tpe": ("Optuna TPE", "#e69f00", "--"),
    "random": ("Random search", "#888888", ":"),
}
Panel = Callable[[Axes, Problem, str, list[Record]], None]


def draw(results: Results, ours: str, folder: Path) -> list[Path]:
    """Write every figure that has results behind it."""
    grid = partial(_grid, results)
    figures = {
        "headline": _headline(results, ours),
        "nmse-evaluations": grid(results.group("long"), _nmse_by_evaluations),
        "nmse-time": grid(results.group("long"), _nmse_by_time),
        "pairs-evaluations": grid(results.group("pairs"), _nmse_by_evaluations),
        "pairs-time": grid(results.group("pairs"), _nmse_by_time),
        "tables": grid(results.group("table"), _best_yield),
        "outcomes": grid(results.group("constrained", "pareto"), _regret),
    }
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for name, figure in figures.items():
        if figure is not None:
            paths.append(folder / f"efficiency-{name}.png")
            figure.savefig(paths[-1], dpi=100)
    return paths


def _headline(results: Results, ours: str) -> Figure | None:
    problems = results.single_objective
    peer = results.best(problems, PEERS)
    if peer is None:
        return None
    methods = results.methods(problems, [ours, *STYLES])
    methods = [name for name in methods if name in (ours, "myopic", "no_budget", *PEERS)]
    figure = Figure((11, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[1.15, 1])
    _progress(left, results, methods, peer)
    _ratios(right, results, methods, peer)
    return figure


def _progress(axes: Axes, results: Results, methods: Sequence[str], peer: str) -> None:
    # Under noise only the final recommendation is scored, so those problems have no curve.
    problems = results.covered([problem for problem in results.single_objective if not problem.noise], peer)
    shares = np.linspace(0, 1, 21)

    def curve(problem: Problem, run: Record) -> np.ndarray:
        counts = np.maximum(problem.starts + np.round(shares * problem.evaluations), 1)
        return np.array([results.log_regret(run, count) for count in counts]) - log(run.typical)

    for method in methods:
        if problems and results.covered(problems, method) == problems:
            logs = [np.mean([curve(p, run) for run in results.runs(p, method)], axis=0) for p in problems]
            axes.plot(100 * shares, np.exp(np.mean(logs, axis=0)), **_style(method))
    axes.set(yscale="log", xlabel="Share of the budget spent after the starts, %")
    axes.set(ylabel="Regret over a random point's", title=f"Geometric mean of {len(problems)} noiseless problems")
    if axes.lines:
        axes.legend(frameon=False, loc="lower left")
    _tidy(axes)


def _ratios(axes: Axes, results: Results, methods: Sequence[str], peer: str) -> None:
    problems = results.single_objective
    ratios = {name: logs.ratio for name in methods if (logs := results.difference(problems, name, peer))}
    labels = []
    for row, name in enumerate(sorted(ratios, key=ratios.__getitem__)):
        (ratio, low, high), style = ratios[name], _style(name)
        axes.errorbar(ratio, row, xerr=[[ratio - low], [high - ratio]], fmt="o", color=style["color"], capsize=3)
        axes.annotate(f"{ratio:.2f}", (ratio, row), (0, 7), textcoords="offset points", ha="center")
        covered = len(results.covered(problems, name, peer))
        labels.append(style["label"] + (f"\n({covered} problems)" if covered < len(problems) else ""))
    axes.axvline(1, color="#dddddd", zorder=0)
    axes.set(xscale="log", yticks=range(len(labels)), yticklabels=labels, ylim=(len(labels) - 0.5, -0.7))
    axes.set(xlabel=f"Final regret over that of {_style(peer)['label']}, the best peer")
    axes.set(title=f"{len(problems)} problems, 95% intervals; lower is better")
    _tidy(axes)


def _grid(results: Results, problems: Sequence[Problem], panel: Panel) -> Figure | None:
    problems = [problem for problem in problems if results.methods([problem])]
    if not problems:
        return None
    columns = 2 if len(problems) == 4 else min(3, len(problems))
    rows = ceil(len(problems) / columns)
    figure = Figure((11, 3.2 * rows + 0.6), layout="constrained")
    legend: dict[object, Artist] = {}
    for index, problem in enumerate(problems, start=1):
        axes = figure.add_subplot(rows, columns, index, title=problem.name)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        for method in results.methods([problem], list(STYLES)):
            if method in STYLES and method != "no_budget":  # one more line would crowd these panels
                panel(axes, problem, method, results.runs(problem, method))
        legend |= {line.get_label(): line for line in axes.lines}
        _tidy(axes)
    figure.legend(handles=legend.values(), loc="outside lower center", ncols=5, frameon=False)
    return figure


def _nmse_by_evaluations(axes: Axes, problem: Problem, method: str, runs: list[Record]) -> None:
    counts = _counts(problem)
    _band(axes, method, counts, [[scores.squared_error(run, count) for count in counts] for run in runs])
    axes.set(yscale="log", xlabel="Evaluations", ylabel="NMSE")


def _nmse_by_time(axes: Axes, problem: Problem, method: str, runs: list[Record]) -> None:
    """Each ask is placed at its mean cumulative time. The methods without a Gaussian process take next to none."""
    if method not in ("random", "optuna_tpe"):
        seconds = np.mean([run.seconds for run in runs], axis=0)
        _band(axes, method, seconds, [[scores.squared_error(run, count) for count in _counts(problem)] for run in runs])
    axes.set(yscale="log", xlabel="CPU seconds, one thread", ylabel="NMSE")


def _best_yield(axes: Axes, problem: Problem, method: str, runs: list[Record]) -> None:
    counts = _counts(problem)
    _band(axes, method, counts, [[run.optimum - run.regret_after(count) for count in counts] for run in runs])
    axes.set(xlabel="Experiments", ylabel="Mean best yield")


def _regret(axes: Axes, problem: Problem, method: str, runs: list[Record]) -> None:
    counts = _counts(problem)
    _band(axes, method, counts, [[run.regret_after(count) for count in counts] for run in runs])
    label = "Mean hypervolume lacking" if problem.group == "pareto" else "Mean regret of the best feasible"
    axes.set(yscale="log", xlabel="Evaluations", ylabel=label)


def _counts(problem: Problem) -> list[int]:
    return [count for count in range(problem.starts, problem.budget + 1, problem.batch) if count]


def _band(axes: Axes, method: str, x: Any, curves: Sequence[Sequence[float]]) -> None:
    mean, se, style = np.mean(curves, axis=0), stats.sem(curves, axis=0), _style(method)
    axes.plot(x, mean, **style)
    # Where one run dominates, the error equals the mean, and the band would reach the foot of a log axis.
    axes.fill_between(x, np.maximum(mean - se, mean / 10), mean + se, color=style["color"], alpha=0.12, linewidth=0)


def _style(method: str) -> dict[str, Any]:
    base = method.split(":")[0]
    label, colour, dashes = STYLES[base]
    width = 2.2 if base in OURS and dashes == "-" else 1.4
    return {"label": label if method == base else method, "color": colour, "linestyle": dashes, "linewidth": width}


def _tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.2)
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high / low < 300:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low > 5 else range(1, 10)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
