"""Promising points, from which every ascent starts.

A random start lies where the improvement and its gradient are zero. The fantasy_batches then stay worthless,
and the search returns the greedy point.
"""

import numpy as np

from lookahead.ascent import Ascent
from lookahead.domain import Array, Indices
from lookahead.kernels.gain import BoxDecomposition
from lookahead.kernels.greedy import next_gains
from lookahead.kernels.posterior import Features
from lookahead.posterior import features_at
from lookahead.problem import Problem
from lookahead.rewards import keep_boxes
from lookahead.sampling import Draws, sobol_draws
from lookahead.stepping import step_uphill
from lookahead.tree import Horizon, Tree

POOL_SIZE = 112
WIDE_POINTS = 1024
NEIGHBOURS = 16  # options drawn around each candidate
GREEDY_PEAKS, STEPPED_PEAKS = 12, 4
PICKING_SAMPLES = 8  # a start need not be as precise as the ascent that follows
PATHS_AT_ONCE = 2048
MOST_BOXES = 64


def build_pool(problem: Problem) -> Array:
    """Open points: the peaks of the immediate gain, then others drawn with odds that grow with it."""
    domain, rng = problem.domain, problem.rng
    leaders = _leading_observations(problem)
    near = [domain.near(leaders.repeat(128 // len(leaders), 0), w * problem.lengthscale, rng) for w in (0.4, 0.1, 0.01)]
    points, gains = _ranked(problem, np.concatenate([domain.sample(WIDE_POINTS, rng), *near]))
    if len(points) <= POOL_SIZE:
        return points

    def peaks() -> Array:
        return points[problem.spread_out(points[:128, None], GREEDY_PEAKS, 0.7)]

    def merged(more: Array) -> tuple[Array, Array]:
        return _ranked(problem, np.concatenate([points[: 2 * POOL_SIZE], more]))

    explored = _draw(problem, points, gains, POOL_SIZE // 4, 0.5)
    if not domain.smooth.all():
        # Where no gradient leads, leap at random first, and take single steps at the end.
        for width in (0.4, 0.15):
            points, gains = merged(domain.near(peaks().repeat(32, 0), width * problem.lengthscale, rng))
    if domain.smooth.any():
        summits = domain.snap(_climb_greedily(problem, peaks()))
        slopes = domain.near(summits.repeat(16, 0), _neighbourhood(problem), rng)
        points, gains = merged(np.concatenate([summits, slopes]))
    if not domain.smooth.all():
        summit = step_uphill(lambda some: _ranked(problem, some)[0], peaks()[:STEPPED_PEAKS], domain, problem.deadline)
        if not np.array_equal(summit, points[:1]):
            points, gains = merged(np.concatenate([summit, domain.neighbours(summit)]))
    return _distinct(np.concatenate([peaks(), _draw(problem, points, gains, 3 * POOL_SIZE // 4, 2), explored]))


def _leading_observations(problem: Problem) -> Array:
    """Those that would gain most if they were still somewhat uncertain."""
    at = features_at(problem.stack, np.ascontiguousarray(problem.observed))
    gains = _gains(problem, at._replace(whitened=0.95 * at.whitened))
    return problem.observed[np.argsort(-gains)[: 4 * len(problem.boxes.targets)]]


def promising_boxes(problem: Problem, pool: Array) -> BoxDecomposition:
    """The boxes that the pool is likeliest to gain in. A front in four objectives can leave thousands of slivers."""
    rows = np.arange(len(problem.boxes.lower))
    if len(rows) <= MOST_BOXES:
        return problem.boxes
    at = features_at(problem.stack, pool)
    promise = [_gains(problem, at, keep_boxes(problem.boxes, box)).sum() for box in rows[:, None]]
    return keep_boxes(problem.boxes, np.argsort(promise)[-MOST_BOXES:])


def _gains(problem: Problem, at: Features, boxes: BoxDecomposition | None = None) -> Array:
    nothing_before, z = np.zeros((1, 1, 0), np.int64), np.zeros((1, 1, len(at.mean), 1))
    everything = np.arange(at.mean.shape[1])[None]
    return next_gains(
        problem.stack, boxes or problem.boxes, at, nothing_before, everything, z, np.ones((1, 1)), 0, True
    )[0, 0]


def _distinct(points: Array) -> Array:
    rows = np.ascontiguousarray(points + 0.0).view(f"V{8 * points.shape[1]}").ravel()
    return points[np.sort(np.unique(rows, return_index=True)[1])]


def _ranked(problem: Problem, points: Array) -> tuple[Array, Array]:
    points = _distinct(points[problem.is_open(points)])
    gains = _gains(problem, features_at(problem.stack, points)) if len(points) else np.zeros(0)
    order = np.argsort(-gains, kind="stable")
    return points[order], gains[order]


def _draw(problem: Problem, points: Array, gains: Array, count: int, power: float) -> Array:
    """Without replacement, at odds of gain ** power."""
    keys = power * np.log(gains.clip(min=1e-300)) + problem.rng.gumbel(size=len(gains))
    return points[np.argsort(-keys)[:count]]


def _neighbourhood(problem: Problem) -> Array:
    return 0.4 * problem.lengthscale / len(problem.lengthscale) ** 0.25


def _climb_greedily(problem: Problem, starts: Array) -> Array:
    tree = problem.tree(1, 1, Horizon())

    def objective(points: Array) -> tuple[Array, Array]:
        evaluation = tree.evaluate(points)
        return evaluation.now, evaluation.gradient

    metric = (problem.local_scale(starts)[:, None, None] * problem.region.step) ** 2
    return Ascent(objective, starts[:, None], metric, problem.region, 1e-4, problem.deadline).run(16).points[:, 0]


def initial_candidates(problem: Problem, pool: Array, count: int) -> Array:
    """Up to `count` candidates that differ in their first point. A batch is completed greedily."""
    candidates = problem.spread_out(pool[:, None], count, 0.15)[:, None, None]
    if problem.horizon.q > 1:
        at, outputs = features_at(problem.stack, pool), len(problem.stack.mean)
        draws = sobol_draws(problem.rng, 1, 32, outputs, problem.horizon.q)
        everything = np.tile(np.arange(len(pool)), (len(candidates), 1))
        for _ in range(problem.horizon.q - 1):
            candidates = _extend(problem, at, candidates, everything, draws, 0, True)[0]
        candidates = np.sort(candidates, axis=2)
        candidates = candidates[np.sort(np.unique(candidates, axis=0, return_index=True)[1])]
    return pool[candidates[:, 0]]


def grow(problem: Problem, tree: Tree, candidates: Array, pool: Array) -> tuple[Array, Array]:
    """Give H x q x d candidates their branches, picked greedily from the pool and from each candidate's neighbourhood.

    Returns the H x P x d points, and an estimate of their H values.
    """
    count, q, d = candidates.shape
    now = Tree(tree.stack, tree.boxes, Horizon(q, exact=tree.horizon.exact), tree.samples).evaluate(candidates).now
    if tree.later is None:
        return candidates, now
    local = problem.domain.near(candidates.reshape(-1, d).repeat(NEIGHBOURS, 0), _neighbourhood(problem), problem.rng)
    gaps = problem.distances(candidates.reshape(-1, d), local).reshape(count, q, len(local)).min(axis=1)
    nearest = len(pool) + np.argsort(gaps, axis=1)[:, : q * NEIGHBOURS]
    options = np.concatenate([np.tile(np.arange(len(pool)), (count, 1)), nearest], axis=1)
    points = np.concatenate([pool, local, candidates.reshape(-1, d)])
    at, later = features_at(problem.stack, points), tree.later

    paths = np.arange(len(points) - count * q, len(points)).reshape(count, 1, q).repeat(tree.outer, axis=1)
    draws = Draws(later.z.reshape(tree.outer, tree.inner, *later.z.shape[2:]), tree.samples.inner.shares)
    value = now
    for k in range(q, q + tree.horizon.next_batch):
        needed = draws.first(1 if k == q else PICKING_SAMPLES) if later.exact else draws
        paths, gains = _extend(problem, at, paths, options, needed, q, later.exact)
        value = value + later.discounts[k] * gains.clip(min=0) @ tree.samples.weights
    fantasy_batches = paths[:, :, q:]
    if tree.horizon.steps == 3:
        paths, draws = paths.repeat(tree.inner, axis=1), Draws(later.z, later.shares)
        paths, gains = _extend(problem, at, paths, options, draws, q + 1, True)
        value = value + later.discounts[-1] * gains.clip(min=0) @ later.weights
        fantasy_batches = np.concatenate([fantasy_batches, paths[:, :, -1].reshape(count, tree.outer, -1)], axis=2)
    return tree.join(candidates, points[fantasy_batches]), value


def _extend(
    problem: Problem, at: Features, paths: Indices, options: Indices, draws: Draws, observed: int, exact: bool
) -> tuple[Indices, Array]:
    """H x N x k paths with their best next options appended, and those options' H x N gains."""
    picks, best = np.empty(paths.shape[:2], np.int64), np.empty(paths.shape[:2])
    for start in range(0, paths.shape[1], PATHS_AT_ONCE):
        rows = slice(start, start + PATHS_AT_ONCE)
        prefixes, z = paths[:, rows].copy(), draws.z[rows, ..., : paths.shape[2] + 1].copy()
        gains = next_gains(problem.stack, problem.boxes, at, prefixes, options, z, draws.shares[rows], observed, exact)
        picks[:, rows], best[:, rows] = np.take_along_axis(options, gains.argmax(axis=2), axis=1), gains.max(axis=2)
    return np.concatenate([paths, picks[..., None]], axis=2), best
