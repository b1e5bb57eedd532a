"""Promising points, from which every ascent starts.

A random start lies where the improvement and its gradient are zero. The fantasy batches then stay worthless,
and the search returns the greedy point.
"""

from itertools import zip_longest

import numpy as np

from lookahead.ascent import Ascent
from lookahead.domain import Array, Indices
from lookahead.kernels.gain import BoxDecomposition
from lookahead.kernels.greedy import next_gains
from lookahead.kernels.posterior import Features
from lookahead.posterior import features_at
from lookahead.pricing import Pricing, Ties
from lookahead.problem import Problem
from lookahead.rewards import keep_boxes
from lookahead.stepping import step_uphill
from lookahead.tree import Horizon, Tree

POOL_SIZE = 112
WIDE_POINTS, WHOLE_GRID = 1024, 2048
GREEDY_PEAKS, STEPPED_PEAKS = 12, 4
MOST_BOXES = 64


def build_pool(problem: Problem) -> Array:
    """Return k x d open points, the most promising first. With costs, this also sets their first price.

    Half of a pool with costs is blind to them, since a dear move that no single run repays may be repaid by two.
    """
    pricing = problem.pricing
    # A small finite domain needs neither a survey nor single steps.
    is_small = problem.domain.size < WHOLE_GRID and not problem.domain.smooth.any()
    whole = problem.domain.sample(WHOLE_GRID, problem.rng) if is_small else None
    pool = _Greedy(problem).pool(whole)
    if pricing is None or not len(pool):
        return pool
    costs = pricing.costs
    if costs.changeovers or np.ptp(costs.run(np.concatenate([pool, problem.domain.sample(64, problem.rng)]))):
        turns = zip_longest(_Greedy(problem, pricing).pool(whole), pool)
        pool = _distinct(np.array([point for pair in turns for point in pair if point is not None]))
    pricing.reprice(_gains(problem, features_at(problem.stack, pool)), costs.along(pool[:, None])[:, 0])
    return pool


class _Greedy:
    """Gathers the points that score well by themselves: by their gain, or given a pricing, by their gain for cost."""

    def __init__(self, problem: Problem, pricing: Pricing | None = None) -> None:
        self.problem, self.pricing = problem, pricing

    def pool(self, whole: Array | None) -> Array:
        """Return the peaks of the score, then other points drawn with odds that grow with it."""
        problem, domain, rng = self.problem, self.problem.domain, self.problem.rng
        points, scores = self._ranked(self._survey() if whole is None else whole)
        if len(points) <= POOL_SIZE:
            return points

        def peaks() -> Array:
            return points[problem.spread_out(points[:128, None], GREEDY_PEAKS, 0.7)]

        def merged(more: Array) -> tuple[Array, Array]:
            return self._ranked(np.concatenate([points[: 2 * POOL_SIZE], self._and_held(more)]))

        explored = _draw(problem, points, scores, POOL_SIZE // 4, 0.5)
        must_step = whole is None and not domain.smooth.all()
        if must_step:
            # Where no gradient leads, leap at random first, and take single steps at the end.
            for width in (0.4, 0.15):
                points, scores = merged(domain.near(peaks().repeat(32, 0), width * problem.lengthscale, rng))
        if domain.smooth.any():
            summits = domain.snap(self._climb(peaks()))
            slopes = domain.near(summits.repeat(16, 0), problem.neighbourhood, rng)
            points, scores = merged(np.concatenate([summits, slopes]))
        if must_step:
            summit = step_uphill(lambda some: self._ranked(some)[0], peaks()[:STEPPED_PEAKS], domain, problem.deadline)
            if not np.array_equal(summit, points[:1]):
                points, scores = merged(np.concatenate([summit, domain.neighbours(summit)]))
        return _distinct(np.concatenate([peaks(), _draw(problem, points, scores, 3 * POOL_SIZE // 4, 2), explored]))

    def _survey(self) -> Array:
        """Return points from all over the domain, and from around the best observations."""
        problem, leaders = self.problem, _leading_observations(self.problem)
        leaders = leaders.repeat(128 // len(leaders), 0)
        near = [problem.domain.near(leaders, width * problem.lengthscale, problem.rng) for width in (0.4, 0.1, 0.01)]
        return self._and_held(np.concatenate([problem.domain.sample(WIDE_POINTS, problem.rng), *near]))

    def _and_held(self, points: Array) -> Array:
        """Where costs count, add the points again with less of a changeover."""
        return self.problem.and_held(points) if self.pricing else points

    def _ranked(self, points: Array) -> tuple[Array, Array]:
        """Return the distinct open points among these, best first, and their scores."""
        problem = self.problem
        if problem.pricing and not self.pricing and not problem.is_open(points).any():
            points = problem.and_held(points)  # the last of a budget may pay only for staying
        points = _distinct(points[problem.is_open(points)])
        if not len(points):
            return points, np.zeros(0)
        scores = _gains(problem, features_at(problem.stack, points))
        if self.pricing:
            scores = scores / self.pricing.costs.along(points[:, None])[:, 0]
        order = np.argsort(-scores, kind="stable")
        return points[order], scores[order]

    def _climb(self, starts: Array) -> Array:
        """Return the k x d points that a short ascent of the score reaches from these."""
        problem, pricing = self.problem, self.pricing
        tree = Tree(problem.stack, problem.boxes, Horizon(), problem.tree(1, 1, Horizon()).samples)

        def objective(points: Array, rows: Indices) -> tuple[Array, Array]:
            gain, _, gradient, *_ = tree.evaluate(points)
            if pricing is None:
                return gain, gradient
            cost = pricing.weighted_costs(points, tree.lineage)[..., None]
            rate = gain[:, None, None] / cost
            return rate[:, 0, 0], (gradient - rate * pricing.cost_gradient(points, tree.lineage)) / cost

        starts, ties = starts[:, None], pricing and Ties(pricing, tree.lineage, starts[:, None])
        metric = (problem.local_scale(starts)[..., None] * problem.region.step) ** 2
        ascent = Ascent(
            ties.around(objective) if ties else objective, starts, metric, problem.region, 1e-4, problem.deadline
        )
        summits = ascent.run(16).points
        return (ties.apply(summits)[0] if ties else summits)[:, 0]


def promising_boxes(problem: Problem, pool: Array) -> BoxDecomposition:
    """Return the boxes that the pool is likeliest to gain in. Four objectives can leave thousands of slivers."""
    rows = np.arange(len(problem.boxes.lower))
    if len(rows) <= MOST_BOXES:
        return problem.boxes
    at = features_at(problem.stack, pool)
    promise = [_gains(problem, at, keep_boxes(problem.boxes, box)).sum() for box in rows[:, None]]
    return keep_boxes(problem.boxes, np.argsort(promise)[-MOST_BOXES:])


def _leading_observations(problem: Problem) -> Array:
    """Return the observed points that would gain most if they were still somewhat uncertain."""
    at = features_at(problem.stack, problem.observed)
    gains = _gains(problem, at._replace(whitened=0.95 * at.whitened))
    return problem.observed[np.argsort(-gains)[: 4 * len(problem.boxes.targets)]]


def _gains(problem: Problem, at: Features, boxes: BoxDecomposition | None = None) -> Array:
    """Return the expected gain of each of the P points in `at`, by itself."""
    nothing_before, z = np.zeros((1, 1, 0), np.int64), np.zeros((1, 1, len(at.mean), 1))
    everything = np.arange(at.mean.shape[1])[None]
    return next_gains(
        problem.stack, boxes or problem.boxes, at, nothing_before, everything, z, np.ones((1, 1)), 0, True
    )[0, 0]


def _distinct(points: Array) -> Array:
    """Return the k x d points without repeats, in their order."""
    rows = np.ascontiguousarray(points + 0.0).view(f"V{8 * points.shape[1]}").ravel()
    return points[np.sort(np.unique(rows, return_index=True)[1])]


def _draw(problem: Problem, points: Array, scores: Array, count: int, power: float) -> Array:
    """Draw `count` points without replacement, at odds of score ** power (the Gumbel top-k trick)."""
    keys = power * np.log(scores.clip(min=1e-300)) + problem.rng.gumbel(size=len(scores))
    return points[np.argsort(-keys)[:count]]
