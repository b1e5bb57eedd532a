"""Covariances as small objects that add and wrap each other. Each owns its hyperparameters and their prior.

A scale or a variance is held as its logarithm, so that every prior is normal.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import block_diag

from lookahead.kernels.matern import correlate
from telescope_worker.belief.pairs import Pairs
from telescope_worker.space.axes import Array, Indices, Interval

SMOOTH_NU, ROUGH_NU = 2.5, 1.5

# From a loss's gradient in the covariance of each pair to its gradient in `theta`.
PullBack = Callable[[Array], Array]
TaskOf = Callable[[Array], Indices]  # from k x d points to their tasks


class Prior(NamedTuple):
    """A normal prior on h hyperparameters, cut off at bounds."""

    mode: Array
    precision: Array  # h x h
    low: Array
    high: Array

    @classmethod
    def log_normal(
        cls, count: int, median: Array | float, spread: Array | float, bounds: Interval, common_spread: float = 0.0
    ) -> Self:
        """Like hyperparameters share a `common_spread` beside their own, since few results cannot tell them apart."""
        mode, low, high = (np.full(count, np.log(each)) for each in (median, *bounds))
        return cls(mode, np.linalg.inv(spread**2 * np.eye(count) + common_spread**2).astype(float), low, high)

    @classmethod
    def joined(cls, *parts: "Prior") -> Self:
        empty = cls(np.empty(0), np.empty((0, 0)), np.empty(0), np.empty(0))
        modes, precisions, lows, highs = zip(empty, *parts, strict=True)
        return cls(np.concatenate(modes), block_diag(*precisions), np.concatenate(lows), np.concatenate(highs))


class Covariance(ABC):
    prior: Prior  # of its h hyperparameters
    is_stationary = False  # true if every point has the same variance, which then need be computed only once

    @abstractmethod
    def evaluate(self, theta: Array, pairs: Pairs) -> tuple[Array, PullBack]:
        """Return the J x pairs covariances under J x h hyperparameters, and the way back to the first's gradient."""

    def __add__(self, other: "Covariance") -> "Covariance":
        return Sum((*(self.parts if isinstance(self, Sum) else [self]), other))


class Sum(Covariance):
    def __init__(self, parts: Sequence[Covariance]) -> None:
        self.parts, self.prior = parts, Prior.joined(*(each.prior for each in parts))
        self.is_stationary = all(each.is_stationary for each in parts)
        ends = accumulate((len(each.prior.mode) for each in parts), initial=0)
        self._columns = [slice(start, stop) for start, stop in pairwise(ends)]

    def evaluate(self, theta: Array, pairs: Pairs) -> tuple[Array, PullBack]:
        terms = [each.evaluate(theta[:, own], pairs) for each, own in zip(self.parts, self._columns, strict=True)]
        total = sum((values for values, _ in terms[1:]), terms[0][0])
        return total, lambda pulls: np.concatenate([pull_back(pulls) for _, pull_back in terms])


class Matern(Covariance):
    """The Matérn kernel of all parameters together: a lengthscale for each group, a smoothness, and a variance.

    The smoothness is fitted at 5/2, where its bounds hold it. Some members of an average have 3/2.
    """

    is_stationary = True

    def __init__(self, lengthscales: Prior, variance: Prior) -> None:
        held = np.array([SMOOTH_NU])
        self.prior = Prior.joined(lengthscales, Prior(held, np.zeros((1, 1)), held, held), variance)

    def evaluate(self, theta: Array, pairs: Pairs) -> tuple[Array, PullBack]:
        rates, variance = np.exp(-2 * theta[:, :-2]), np.exp(theta[:, -1])
        values = rates @ pairs.gaps
        slopes = np.empty(values.shape[1])
        for member in reversed(range(len(theta))):  # so that the slopes that remain are the first's
            correlate(values[member], slopes, variance[member], nu_of(theta[member]))
        return values, lambda pulls: np.append(-rates[0] * (pairs.gaps @ (pulls * slopes)), [0.0, pulls @ values[0]])


def nu_of(theta: Array) -> float:
    """Return the smoothness in a Matérn kernel's hyperparameters, as the nearer of the two with a closed form."""
    return SMOOTH_NU if theta[-2] > (SMOOTH_NU + ROUGH_NU) / 2 else ROUGH_NU


class MainEffects(Covariance):
    """A sum of functions of one parameter each, with a variance for each group."""

    is_stationary = True

    def __init__(self, variances: Prior) -> None:
        self.prior = variances

    def evaluate(self, theta: Array, pairs: Pairs) -> tuple[Array, PullBack]:
        variances = np.exp(theta)
        return variances @ pairs.likeness, lambda pulls: variances[0] * (pairs.likeness @ pulls)


class Levels(Covariance):
    """A constant for each task, whose fitted value is uncertain too. A sole task needs no `task_of`."""

    is_stationary = True

    def __init__(self, variance: float, task_of: TaskOf | None = None) -> None:
        self.variance, self.task_of, self.prior = variance, task_of, Prior.joined()

    def evaluate(self, theta: Array, pairs: Pairs) -> tuple[Array, PullBack]:
        if self.task_of is None:
            return np.full((1, 1), self.variance), lambda pulls: pulls[:0]
        left, right = pairs.of_sides(self.task_of)
        return self.variance * (left == right).reshape(1, -1), lambda pulls: pulls[:0]


class Basis(Covariance):
    """Known functions, from k x d points to k x r values, with independent normal coefficients of one variance."""

    def __init__(self, functions: Callable[[Array], Array], variance: Prior) -> None:
        self.functions, self.prior = functions, variance

    def evaluate(self, theta: Array, pairs: Pairs) -> tuple[Array, PullBack]:
        values = np.exp(theta) * pairs.keep(self, lambda: np.matmul(*pairs.of_sides(self.functions)).ravel())
        return values, lambda pulls: np.array([pulls @ values[0]])


class Symmetric(Covariance):
    """The average of a covariance over reorderings of the columns, so that a result counts in every order.

    Averaging leaves the most variance where the slots are alike, which would lure a search to such recipes. So each
    point is scaled back to the inner covariance's variance, as that is at the prior's mode.
    """

    def __init__(self, inner: Covariance, orders: Sequence[Indices]) -> None:
        self.inner, self.prior = inner, inner.prior
        self.orders = orders  # a group of permutations, which must not change the metric

    def evaluate(self, theta: Array, pairs: Pairs) -> tuple[Array, PullBack]:
        def reordered() -> list[Pairs]:
            return [Pairs(pairs.metric, pairs.left, pairs.right[..., order]) for order in self.orders]

        def scale(points: Array) -> Array:
            own = Pairs(pairs.metric, points[:, None], points[:, np.array(self.orders)])
            likeness = self.inner.evaluate(self.prior.mode[None], own)[0].reshape(len(points), len(self.orders))
            return np.sqrt(likeness[:, 0] / likeness.sum(axis=1))

        terms = [self.inner.evaluate(theta, each) for each in pairs.keep(self, reordered)]
        total = sum((values for values, _ in terms[1:]), terms[0][0])
        scales = pairs.keep((self, "scales"), lambda: np.multiply(*pairs.of_sides(scale)).ravel())
        return total * scales, lambda pulls: np.sum([pull_back(pulls * scales) for _, pull_back in terms], axis=0)


class Tasks(Covariance):
    """The intrinsic coregionalization model: each cheaper assay is scale * (rho f + sqrt(1 - rho^2) g).

    Here f is the real outcome, and g a function of the assay's own with the same covariance. The hyperparameters are
    the inner ones, the T - 1 scales, and the T - 1 values of artanh(rho).
    """

    def __init__(self, inner: Covariance, task_of: TaskOf, scales: Prior, correlations: Prior) -> None:
        self.inner, self.task_of, self.count = inner, task_of, len(scales.mode) + 1
        self.prior = Prior.joined(inner.prior, scales, correlations)

    def evaluate(self, theta: Array, pairs: Pairs) -> tuple[Array, PullBack]:
        count = self.count
        inner, inner_pull_back = self.inner.evaluate(theta[:, : 2 - 2 * count], pairs)
        scale = np.exp(np.insert(theta[:, 2 - 2 * count : 1 - count], 0, 0.0, axis=1))
        rho = np.insert(np.tanh(theta[:, 1 - count :]), 0, 1.0, axis=1)
        among = (scale * rho)[:, :, None] * (scale * rho)[:, None, :]  # J x T x T
        among[:, range(count), range(count)] = scale**2
        left, right = pairs.of_sides(self.task_of)
        cell = (count * left + right).ravel()
        factors = among.reshape(len(theta), -1)[:, cell]

        def pull_back(pulls: Array) -> Array:
            by_cell = np.bincount(cell, pulls * inner[0], count**2).reshape(count, count)
            by_scale = 2 * (by_cell * among[0]).sum(axis=1)
            by_rho = 2 * (by_cell - np.diag(by_cell.diagonal())) @ (scale * rho)[0] * (scale * (1 - rho**2))[0]
            return np.concatenate([inner_pull_back(pulls * factors[0]), by_scale[1:], by_rho[1:]])

        return factors * inner, pull_back
