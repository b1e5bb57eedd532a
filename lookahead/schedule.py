"""How many levels to run, and how many samples each gets.

With V_l the variance of level l's term per outer sample and C_l its cost, the paper's cost-minimization lemma gives

    N_l = sqrt(V_l / C_l) * sum_k sqrt(V_k C_k) / variance wanted.

The paper sets V_l by hand. Here it is measured from the runs so far, at the leading mode. Half of epsilon^2 is
allowed for variance and half for bias, for which the finest level's term stands in.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lookahead.domain import Array
from lookahead.errors import TooLarge
from lookahead.kernels.quasi_newton import MEMORY
from lookahead.levels import Level, Run
from lookahead.problem import Problem

FIRST_OUTER, FIRST_INNER, FEWEST_OUTER = 32, 8, 8
RUN_BYTES = 256 * 2**20  # the adaptive schedule splits a level into runs of at most this size
MAX_BYTES = 2**30
MAX_ROUNDS = 64


class Schedule:
    """Decides which runs fill the levels. `trees` is how many trees are solved together at most."""

    def __init__(self, problem: Problem, trees: int) -> None:
        self.problem, self.trees = problem, trees
        strategy, nested = problem.strategy, problem.horizon.sampled > 0
        self.nested_count = math.ceil(round(strategy.epsilon**-2, 6))
        self.adapts = strategy.levels is None and strategy.method != "nested_mc"
        # The outcomes of a batch or of several posteriors span more dimensions, and need more samples to cover them.
        outer = FIRST_OUTER * (2 if problem.horizon.q * len(problem.stack.mean) > 1 else 1)
        if strategy.levels is not None:
            plan = list(strategy.levels)
        elif strategy.method == "nested_mc":
            plan = [(self.nested_count, self.nested_count)]
        else:
            plan = [(outer, FIRST_INNER), (outer // 2, 2 * FIRST_INNER)]
        self.plan = plan if nested else [(plan[0][0], 1)]
        for outer, inner in self.plan:
            if (needed := outer * self._bytes_per_outer(inner)) > MAX_BYTES:
                raise TooLarge(
                    f"{outer} outer and {inner} inner samples need about {needed / 2**30:.1f} GB, and a search may "
                    f"take {MAX_BYTES / 2**30:.0f} GB; raise epsilon, or use mlmc, fewer steps or smaller batches"
                )

    def _bytes_per_outer(self, inner: int) -> int:
        """Count the samples, one tree's features, and the ascent's history for all trees; twice for a coarse one."""
        horizon, (outputs, n, d) = self.problem.horizon, self.problem.stack.scaled_X.shape
        per_point = (3 * outputs + 2 + self.trees) * n + self.trees * (2 * MEMORY + 8) * d
        samples = 4 * inner * outputs * (horizon.q + horizon.next_batch + 1)
        return 8 * (samples + 2 * horizon.fantasy_batch_size(inner) * per_point)

    def run(self, solve: Callable[[int, int, bool], Run], first: Run | None = None) -> list[Level]:
        """Fill the levels by calling `solve(outer, inner, is_correction)`. `first` is a finished run of level 0."""
        levels = [Level(self.plan[0][1], [first or solve(*self.plan[0], False)])]
        wanted = [(index, outer) for index, (outer, _) in enumerate(self.plan) if index > 0]
        for _ in range(MAX_ROUNDS):
            for index, outer in wanted:
                if self.problem.deadline.passed():
                    return levels
                if index == len(levels):
                    levels.append(Level(2 * levels[-1].inner))
                levels[index].runs.append(solve(outer, levels[index].inner, index > 0))
            wanted = self._next_runs(levels) if self.adapts else []
            if not wanted:
                break
        return levels

    def _next_runs(self, levels: list[Level]) -> list[tuple[int, int]]:
        """Return the (level, outer samples) to run next: none once the estimate is good, or more would not pay."""
        half = self.problem.strategy.epsilon**2 / 2
        if (variance := variances(levels)) is None:
            return [(0, levels[0].outer)]
        runs = []
        for index, ideal in enumerate(allocate(variance, [level.inner for level in levels], half)):
            level = levels[index]
            # A point that wanders by more than a lengthscale sits on a plateau, where more samples buy nothing.
            missing = min(ideal, 4 * self.nested_count / 2**index) - level.outer
            # The variances are rough: grow by stages, and ignore a small shortfall.
            if missing > level.outer / 2:
                runs.append((index, self._run_size(min(missing, 3 * level.outer), level.inner)))
        finest = levels[-1]
        if not runs and len(levels) > 1 and _size(finest.term) ** 2 > half and finest.inner < self.nested_count:
            runs.append((len(levels), self._run_size(finest.outer / 2, 2 * finest.inner)))
        return [(index, outer) for index, outer in runs if outer >= FEWEST_OUTER]

    def _run_size(self, outer: float, inner: int) -> int:
        """Round to a power of two, where Sobol samples are balanced; below FEWEST_OUTER only if more cannot fit."""
        fitting = max(1, RUN_BYTES // self._bytes_per_outer(inner))
        return 2 ** min(round(math.log2(max(outer, FEWEST_OUTER))), fitting.bit_length() - 1)


def allocate(variance: Sequence[float] | Array, cost: Sequence[float], wanted_variance: float) -> Array:
    """Return the sample counts that reach the wanted variance at the least cost."""
    return np.sqrt(np.divide(variance, cost)) * np.sqrt(np.multiply(variance, cost)).sum() / wanted_variance


def variances(levels: list[Level]) -> Array | None:
    """Return each V_l, or None while level 0 has nothing to be compared with."""
    # Level 1's coarse problem is level 0's problem again, on other samples.
    repeats = [(run.outer, run.fine[0]) for run in levels[0].runs]
    repeats += [(run.outer, run.coarse[0]) for level in levels[1:2] for run in level.runs]
    if len(repeats) < 2:
        return None
    terms = [[(run.outer, run.fine[0] - run.coarse[0]) for run in level.runs] for level in levels[1:]]
    return np.array([_scatter(estimates) for estimates in [repeats, *terms]])


def _scatter(estimates: list[tuple[int, Array]]) -> float:
    """Return the variance per sample behind estimates of unequal sizes. A lone term is taken to be all noise."""
    counts, values = np.array([count for count, _ in estimates]), np.array([value for _, value in estimates])
    centre = counts @ values / counts.sum() if len(counts) > 1 else 0
    return float(counts @ ((values - centre) ** 2).sum(axis=1)) / max(1, len(counts) - 1)


def _size(term: Array) -> float:
    return float(np.linalg.norm(term[0]))


def corrections(levels: list[Level]) -> list[float | None]:
    """Return the size of each level's correction at the leading mode. Level 0 has none."""
    return [None, *(_size(level.term) for level in levels[1:])]


def error_estimate(levels: list[Level]) -> float | None:
    """Return the root-mean-square error, from the levels' variances and the finest correction."""
    if (variance := variances(levels)) is None:
        return None
    bias = corrections(levels)[-1] or 0.0
    return math.sqrt(sum(variance / [level.outer for level in levels]) + bias**2)
