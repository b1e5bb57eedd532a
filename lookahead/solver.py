"""Maximizing one sampled tree: the step that every estimator is made of."""

import math
from typing import NamedTuple

import numpy as np

from lookahead.ascent import Ascent
from lookahead.domain import Array
from lookahead.pool import grow, initial_candidates
from lookahead.problem import Problem
from lookahead.sampling import stratified
from lookahead.tree import Tree

SCREENED_CANDIDATES = 40
STARTS = 6
MODES = 3
REMEMBERED_POINTS = 64


class Solution(NamedTuple):
    """R local maxima of a tree."""

    tree: Tree
    points: Array  # R x P x d
    values: Array  # R

    @property
    def candidates(self) -> Array:
        return self.points[:, : self.tree.horizon.q]

    def rows(self, rows: np.ndarray) -> "Solution":
        return Solution(self.tree, self.points[rows], self.values[rows])

    def best_first(self) -> "Solution":
        return self.rows(np.argsort(-self.values, kind="stable"))


class Solver:
    """A `fixed` candidate stays where it is, and only its branches are maximized."""

    def __init__(self, problem: Problem, pool: Array) -> None:
        self.problem, self.pool = problem, pool
        self._polished = pool[:0]
        # The value is quadratic at its peak, so an error of epsilon in the point is epsilon^2 in the value.
        epsilon = problem.strategy.epsilon
        self.tolerance = 2e-4 * epsilon**2
        self.evaluations = round(16 * max(1.0, 0.2 / epsilon))
        self._regrowths = max(0, math.ceil(math.log(0.2 / epsilon, 4)))

    def screen(self, count: int) -> Array:
        """The most valuable candidates of the pool, far enough apart to lead to different maxima; best first."""
        problem = self.problem
        candidates = initial_candidates(problem, self.pool, SCREENED_CANDIDATES)
        if problem.deadline.passed():
            return candidates[:1]
        horizon = problem.horizon
        tree = problem.tree(16, min(4, 4**horizon.sampled), horizon.integrated(), stratified)
        candidates = candidates[np.argsort(-grow(problem, tree, candidates, self.pool)[1], kind="stable")]
        return candidates[problem.spread_out(candidates, count, 0.4)]

    def find_modes(self, tree: Tree, starts: Array) -> Solution:
        """Distinct local maxima, best first. All starts climb a little, and the best few go on."""
        solution = self.polish(tree, self._grow(tree, starts), self.evaluations).best_first()
        solution = solution.rows(self.problem.spread_out(solution.candidates, MODES, 0.2))
        for _ in range(1 + self._regrowths):
            solution = self.polish(tree, self._regrow(tree, solution.points), 2 * self.evaluations)
        solution = solution.best_first()
        self._polished = self._sample_fantasy_points(solution.points)
        return solution

    def solve(self, tree: Tree, candidates: Array, fixed: bool = False) -> Solution:
        return self.refine(tree, self._grow(tree, candidates), fixed)

    def solve_coarse(self, fine: Solution, fixed: bool) -> Solution:
        """From the fine solution. The branches are picked anew too: stuck in its modes, they would bias the sum."""
        tree, points = fine.tree.coarse(fine.points, self.problem.strategy.antithetic)
        return self.refine(tree, self._regrow(tree, points), fixed)

    def refine(self, tree: Tree, points: Array, fixed: bool = False) -> Solution:
        solution = self.polish(tree, points, self.evaluations, fixed)
        for _ in range(self._regrowths):
            solution = self.polish(tree, self._regrow(tree, solution.points), self.evaluations, fixed)
        return solution

    def polish(self, tree: Tree, points: Array, evaluations: int, fixed: bool = False) -> Solution:
        problem, start = self.problem, tree.evaluate(points)
        if not problem.domain.smooth.any():
            return Solution(tree, points, start.value)

        def objective(trial: Array) -> tuple[Array, Array]:
            evaluation = tree.evaluate(trial)
            return evaluation.value, evaluation.gradient

        # A point's curvature grows with its share of the value, and where the value is sharp. The candidate's is low,
        # because what it loses now the branches mostly make up for.
        share = start.credit / start.value[:, None].clip(min=1e-300) + 0.05 / points.shape[1]
        share[:, : tree.horizon.q] = np.inf if fixed else 0.15 / tree.horizon.q
        metric = (problem.local_scale(points)[..., None] * problem.region.step) ** 2 / share[..., None]
        ascent = Ascent(objective, points, metric, problem.region, self.tolerance, problem.deadline).run(evaluations)
        return Solution(tree, ascent.points, ascent.values)

    def _grow(self, tree: Tree, candidates: Array) -> Array:
        return grow(self.problem, tree, candidates, np.concatenate([self.pool, self._polished]))[0]

    def _regrow(self, tree: Tree, points: Array) -> Array:
        """Once the candidate has moved, a branch may do better elsewhere, often where another branch has settled."""
        if tree.later is None or self.problem.deadline.passed():
            return points
        candidates = points[:, : tree.horizon.q]
        fresh = grow(self.problem, tree, candidates, np.concatenate([self.pool, self._sample_fantasy_points(points)]))[
            0
        ]
        better = tree.evaluate(fresh).later > tree.evaluate(points).later
        return tree.join(
            candidates, np.where(better[..., None, None], tree.fantasy_batches(fresh), tree.fantasy_batches(points))
        )

    def _sample_fantasy_points(self, points: Array) -> Array:
        fantasy_batches = points[:, self.problem.horizon.q :].reshape(-1, points.shape[2])
        return fantasy_batches[self.problem.rng.permutation(len(fantasy_batches))[: REMEMBERED_POINTS * len(points)]]
