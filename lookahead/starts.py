"""Starting points for the ascent of a whole tree, picked greedily from the pool, one point after another."""

import numpy as np

from lookahead.domain import Array, Indices, Mask
from lookahead.kernels.greedy import next_gains
from lookahead.posterior import features_at
from lookahead.pricing import Pricing
from lookahead.problem import Problem
from lookahead.sampling import Draws, sobol_draws
from lookahead.tree import Tree

NEIGHBOURS = 16  # options drawn around each point of a candidate
HELD_OPTIONS = 32  # points of the pool that are also offered with a candidate's costly settings
PICKING_SAMPLES = 8  # a start need not be as precise as the ascent that follows
PATHS_AT_ONCE = 2048


def initial_candidates(problem: Problem, pool: Array, count: int) -> Array:
    """Return up to `count` x q x d candidates that differ in their first point. A batch is completed greedily."""
    paths = problem.spread_out(pool[:, None], count, 0.15)[:, None, None]
    if problem.horizon.q > 1:
        picker = _Picker(problem, pool, np.tile(np.arange(len(pool)), (len(paths), 1)))
        draws = sobol_draws(problem.rng, 1, 32, len(problem.stack.mean), problem.horizon.q)
        for _ in range(problem.horizon.q - 1):
            paths = picker.extend(paths, draws, 0, True)[0]
        if not problem.is_order_costly:
            paths = np.sort(paths, axis=2)
        paths = paths[np.sort(np.unique(paths, axis=0, return_index=True)[1])]
    return pool[paths[:, 0]]


def add_fantasy_batches(problem: Problem, tree: Tree, candidates: Array, pool: Array) -> tuple[Array, Array]:
    """Give H x q x d candidates their fantasy batches, from the pool and from each candidate's neighbourhood.

    Returns the H x P x d points, and an estimate of their H values.
    """
    count, q, d = candidates.shape
    value = tree.first_step().evaluate(candidates).now
    if tree.later is None:
        return candidates, value
    points, options = _options(problem, candidates, pool)
    picker, later = _Picker(problem, np.concatenate([points, candidates.reshape(-1, d)]), options), tree.later

    paths = (len(points) + np.arange(count * q)).reshape(count, 1, q).repeat(tree.outer, axis=1)
    draws = Draws(later.z.reshape(tree.outer, tree.inner, *later.z.shape[2:]), tree.samples.inner.shares)
    for k in range(q, q + tree.horizon.next_batch):
        needed = draws.first(1 if k == q else PICKING_SAMPLES) if later.exact else draws
        paths, values = picker.extend(paths, needed, q, later.exact)
        value = value + later.discounts[k] * values @ tree.samples.weights
    batches = paths[:, :, q:]
    if tree.horizon.steps == 3:
        paths, values = picker.extend(paths.repeat(tree.inner, axis=1), Draws(later.z, later.shares), q + 1, True)
        value = value + later.discounts[-1] * values @ later.weights
        batches = np.concatenate([batches, paths[:, :, -1].reshape(count, tree.outer, -1)], axis=2)
    return tree.join(candidates, picker.points[batches]), value


def _options(problem: Problem, candidates: Array, pool: Array) -> tuple[Array, Indices]:
    """Return the points that may follow H x q x d candidates, and H x C indices of those offered to each."""
    count, q, d = candidates.shape
    local = problem.domain.near(candidates.reshape(-1, d).repeat(NEIGHBOURS, 0), problem.neighbourhood, problem.rng)
    gaps = problem.distances(candidates.reshape(-1, d), local).reshape(count, q, len(local)).min(axis=1)
    nearest = len(pool) + np.argsort(gaps, axis=1)[:, : q * NEIGHBOURS]
    options = np.concatenate([np.tile(np.arange(len(pool)), (count, 1)), nearest], axis=1)
    points = np.concatenate([pool, local])

    if not problem.is_order_costly:
        return points, options
    sources = np.concatenate([options[:, : min(HELD_OPTIONS, len(pool))], nearest], axis=1)
    held = problem.held(candidates[:, -1].repeat(sources.shape[1], axis=0), points[sources.ravel()])
    indices = len(points) + np.arange(len(held)).reshape(count, -1)
    return np.concatenate([points, held]), np.concatenate([options, indices], axis=1)


class _Picker:
    """Extends the paths of H trees, each by the best of its C options. Both are indices into `points`."""

    def __init__(self, problem: Problem, points: Array, options: Indices) -> None:
        self.problem, self.points, self.options = problem, points, options
        self._at = features_at(problem.stack, points)

    def extend(self, paths: Indices, draws: Draws, observed: int, exact: bool) -> tuple[Indices, Array]:
        """Return H x N x k paths with their best next options appended, and those options' H x N net gains."""
        problem = self.problem
        picks, best = np.empty(paths.shape[:2], np.int64), np.empty(paths.shape[:2])
        for start in range(0, paths.shape[1], PATHS_AT_ONCE):
            rows = slice(start, start + PATHS_AT_ONCE)
            prefixes, z = paths[:, rows].copy(), draws.z[rows, ..., : paths.shape[2] + 1].copy()
            scores = next_gains(
                problem.stack, problem.boxes, self._at, prefixes, self.options, z, draws.shares[rows], observed, exact
            )
            values = scores.clip(min=0)
            if problem.pricing:
                costs, affordable = self._costs(prefixes, problem.pricing)
                values = values - problem.pricing.price * costs
                fresh = scores >= 0
                # Where the budget pays for no option, the path still needs a point.
                allowed = np.where((fresh & affordable).any(axis=2, keepdims=True), fresh & affordable, fresh)
                scores = np.where(allowed, values, -np.inf)
            chosen = scores.argmax(axis=2)
            picks[:, rows] = np.take_along_axis(self.options, chosen, axis=1)
            best[:, rows] = np.take_along_axis(values, chosen[..., None], axis=2)[..., 0]
        return np.concatenate([paths, picks[..., None]], axis=2), best

    def _costs(self, paths: Indices, pricing: Pricing) -> tuple[Array, Mask]:
        """Return the H x N x C costs of the options after each path, and whether the budget still pays for them."""
        runs = self.points[paths]
        costs = pricing.costs.between(runs[:, :, -1:], self.points[self.options][:, None])
        return costs, pricing.costs.along(runs).sum(axis=2, keepdims=True) + costs <= pricing.costs.budget
