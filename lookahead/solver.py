"""Maximizing one sampled tree: the step that every estimator is made of."""

import math
from typing import NamedTuple

import numpy as np

from lookahead.ascent import Ascent
from lookahead.domain import Array, Indices
from lookahead.pricing import Ties
from lookahead.problem import Problem
from lookahead.sampling import stratified
from lookahead.starts import add_fantasy_batches, initial_candidates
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
        """The R x q x d points to measure now."""
        return self.points[:, : self.tree.horizon.q]

    def rows(self, rows: np.ndarray) -> "Solution":
        return Solution(self.tree, self.points[rows], self.values[rows])

    def best_first(self) -> "Solution":
        return self.rows(np.argsort(-self.values, kind="stable"))

    def repriced(self) -> "Solution":
        """Set the search's price to the best gain for cost among these, and return them with their values at it."""
        if self.tree.pricing is None:
            return self
        evaluation = self.tree.evaluate(self.points)
        self.tree.pricing.reprice(evaluation.gains.sum(axis=1), evaluation.costs.sum(axis=1))
        return self._replace(values=self.tree.evaluate(self.points).value)


class Solver:
    """Finds local maxima of a problem's trees. A `fixed` candidate stays put, and only its fantasy batches move."""

    def __init__(self, problem: Problem, pool: Array) -> None:
        self.problem, self.pool = problem, pool
        self._polished = pool[:0]
        # The value is quadratic at its peak, so an error of epsilon in the point is epsilon^2 in the value.
        epsilon = problem.strategy.epsilon
        self.tolerance = 2e-4 * epsilon**2
        self.evaluations = round(16 * max(1.0, 0.2 / epsilon))
        self._repicks = max(0, math.ceil(math.log(0.2 / epsilon, 4)))

    def screen(self, count: int) -> Array:
        """Return up to `count` x q x d candidates, best first, and far enough apart to lead to different maxima."""
        problem = self.problem
        candidates = initial_candidates(problem, self.pool, SCREENED_CANDIDATES)
        if problem.deadline.passed():
            return candidates[:1]
        horizon = problem.horizon
        tree = problem.tree(16, min(4, 4**horizon.sampled), horizon.integrated(), stratified)
        screened = Solution(tree, *add_fantasy_batches(problem, tree, candidates, self.pool)).repriced()
        candidates = screened.best_first().candidates
        return candidates[problem.spread_out(candidates, count, 0.4)]

    def find_modes(self, tree: Tree, starts: Array) -> Solution:
        """Return distinct local maxima, best first, and settle the price. All starts climb a little; the best go on."""
        solution = self.polish(tree, self._pick(tree, starts), self.evaluations).repriced().best_first()
        solution = solution.rows(self.problem.spread_out(solution.candidates, MODES, 0.2))
        for _ in range(1 + self._repicks):
            solution = self.polish(tree, self._repick(tree, solution.points), 2 * self.evaluations).repriced()
        solution = solution.best_first()
        self._polished = self._sample_fantasy_points(solution.points)
        return solution

    def solve(self, tree: Tree, candidates: Array, fixed: bool = False) -> Solution:
        """Maximize the tree from each of R x q x d candidates."""
        return self.refine(tree, self._pick(tree, candidates), fixed)

    def solve_coarse(self, fine: Solution, fixed: bool) -> Solution:
        """Maximize the tree on half the inner samples, from the fine solution.

        The fantasy batches are picked anew too: stuck in the fine solution's modes, they would bias the sum.
        """
        tree, points = fine.tree.coarse(fine.points, self.problem.strategy.antithetic)
        return self.refine(tree, self._repick(tree, points), fixed)

    def refine(self, tree: Tree, points: Array, fixed: bool = False) -> Solution:
        """Maximize the tree from R x P x d points, as precisely as epsilon asks."""
        solution = self.polish(tree, points, self.evaluations, fixed)
        for _ in range(self._repicks):
            solution = self.polish(tree, self._repick(tree, solution.points), self.evaluations, fixed)
        return solution

    def polish(self, tree: Tree, points: Array, evaluations: int, fixed: bool = False) -> Solution:
        """Climb from R x P x d points by gradient steps alone."""
        problem, start, q = self.problem, tree.evaluate(points), tree.horizon.q
        if not problem.domain.smooth.any():
            return Solution(tree, points, start.value)
        was_affordable = problem.is_affordable(points[:, :q])

        def objective(trial: Array, rows: Indices) -> tuple[Array, Array]:
            evaluation = tree.evaluate(trial)
            overspends = was_affordable[rows] & ~problem.is_affordable(trial[:, :q])
            return np.where(overspends, -np.inf, evaluation.value), evaluation.gradient

        # A point's curvature grows with its share of the gain, and where the value is sharp. The candidate's is low,
        # because what it loses now the fantasy batches mostly make up for.
        total = start.gains.sum(axis=1) if tree.pricing else start.value
        share = start.gains / total[:, None].clip(min=1e-300) + 0.05 / points.shape[1]
        share[:, :q] = np.inf if fixed else 0.15 / q
        metric = (problem.local_scale(points)[..., None] * problem.region.step) ** 2 / share[..., None]
        ties = Ties(tree.pricing, tree.lineage, points) if tree.pricing else None
        climbed = ties.around(objective) if ties else objective
        ascent = Ascent(climbed, points, metric, problem.region, self.tolerance, problem.deadline).run(evaluations)
        return Solution(tree, ties.apply(ascent.points)[0] if ties else ascent.points, ascent.values)

    def _pick(self, tree: Tree, candidates: Array) -> Array:
        return add_fantasy_batches(self.problem, tree, candidates, np.concatenate([self.pool, self._polished]))[0]

    def _repick(self, tree: Tree, points: Array) -> Array:
        """Replace each fantasy batch that would do better elsewhere, often where another one has settled."""
        if tree.later is None or self.problem.deadline.passed():
            return points
        candidates, pool = points[:, : tree.horizon.q], np.concatenate([self.pool, self._sample_fantasy_points(points)])
        fresh = add_fantasy_batches(self.problem, tree, candidates, pool)[0]
        better = (tree.evaluate(fresh).later > tree.evaluate(points).later)[..., None, None]
        return tree.join(candidates, np.where(better, tree.fantasy_batches(fresh), tree.fantasy_batches(points)))

    def _sample_fantasy_points(self, points: Array) -> Array:
        """Return a random k x d selection from the fantasy batches of R x P x d points."""
        imagined = points[:, self.problem.horizon.q :].reshape(-1, points.shape[2])
        return imagined[self.problem.rng.permutation(len(imagined))[: REMEMBERED_POINTS * len(points)]]
