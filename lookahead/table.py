"""The same search on any Gaussian belief over a table of P options, whatever its covariance.

Every Gaussian of P unknowns is the posterior of P independent ones whose variance is large enough. So the options
become the points 0 to P - 1 of a line, far enough apart to be independent, and the search needs no second form.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from lookahead.costs import Changeover, CostModel
from lookahead.domain import Array, Indices, Mask
from lookahead.posterior import Posterior
from lookahead.result import Result
from lookahead.rewards import Reward
from lookahead.search import search
from lookahead.strategy import Strategy

_LENGTHSCALE = np.array([1e-3])


class Gaussian(NamedTuple):
    """One outcome at P options."""

    mean: Array
    covariance: Array
    noise: float  # the variance of a measurement's error


def search_table(
    beliefs: Sequence[Gaussian],
    reward: Reward,
    points: Array,
    *,
    q: int = 1,
    strategy: Strategy = Strategy(),  # noqa: B008 (frozen)
    seed: int = 0,
    costs: CostModel | None = None,
) -> Result[Array]:
    """Choose q of P x d points, as `lookahead.search.search` does. Only the costs read the points' coordinates."""
    posteriors, priced = [as_posterior(each) for each in beliefs], costs and _by_row(costs, points)
    result = search(posteriors, reward, _Rows(len(points)), q=q, strategy=strategy, seed=seed, costs=priced)
    return replace(result, candidates=points[_rows(result.candidates)])


def as_posterior(belief: Gaussian) -> Posterior:
    """Return a posterior that has this mean and covariance at the points 0 to P - 1."""
    count, level = len(belief.mean), float(belief.mean.max())
    variance = 1.01 * float(np.abs(belief.covariance).sum(axis=1).max())  # above every eigenvalue, by Gershgorin
    explained = variance * np.eye(count) - belief.covariance
    factor = np.ascontiguousarray(cholesky(explained[::-1, ::-1], lower=True)[::-1, ::-1])  # upper, times its transpose
    X, residual = np.arange(count, dtype=float)[:, None], solve_triangular(factor, belief.mean - level)
    return Posterior(X, belief.mean, _LENGTHSCALE, variance, level, belief.noise, 2.5, factor / variance, residual)


class _Rows:
    """The domain of the numbers 0 to P - 1. No row is nearer to one than to another."""

    linear, smooth = None, np.zeros(1, dtype=bool)

    def __init__(self, count: int) -> None:
        self.size, self.bounds = count, np.array([[0.0], [count]])

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        return np.arange(min(count, self.size), dtype=float)[:, None]

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        return centres[:0]

    def neighbours(self, points: Array) -> Array:
        return points[:0]

    def snap(self, points: Array) -> Array:
        return points

    def is_open(self, points: Array) -> Mask:
        return points[:, 0] < self.size


def _by_row(costs: CostModel, points: Array) -> CostModel:
    """Return the same costs for rows. The run before is row P, which is no option."""
    known = points if costs.previous is None else np.vstack([points, costs.previous])

    def looked_up(values: Array) -> Callable[[Array], Array]:
        return lambda rows: values[_rows(rows)]

    column = np.zeros(1, dtype=np.int64)
    changeovers = [
        Changeover(column, looked_up(each.position(known[:, each.columns])), each.cap) for each in costs.changeovers
    ]
    previous = None if costs.previous is None else np.array([float(len(points))])
    return CostModel(looked_up(costs.run(known)), column, changeovers, previous, costs.budget)


def _rows(points: Array) -> Indices:
    return points[:, 0].astype(np.int64)
