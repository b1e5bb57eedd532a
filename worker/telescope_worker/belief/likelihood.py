"""The posterior density of the hyperparameters, its gradient in closed form, and the descent to its mode.

Here `theta` holds the covariance's hyperparameters, and then the logarithm of each task's noise variance. Each task's
constant mean has a closed-form optimum, so it is not searched for. An evaluation costs O(n^3).
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri, dpotrs
from scipy.optimize import Bounds, minimize

from telescope_worker.belief.covariance import Prior
from telescope_worker.belief.pairs import Pairs
from telescope_worker.belief.priors import Model
from telescope_worker.space.axes import Array, Indices, Mask

# The noise variance v has a gamma prior, with density v^shape exp(-rate v) in log v. A small shape lets v vanish, so
# a clean function is resolved finely. A cheap assay's rate is low, since a useless one is all noise.
NOISE_SHAPE, NOISE_RATE, PROXY_NOISE_RATE = 0.03, 10.0, 2.0
NOISES = (1e-12, 4.0)
NOISE_FLOOR = 1e-11  # times the prior variance
UNFACTORABLE = 1e12


@dataclass(frozen=True)
class Training:
    """Latent values at distinct places, less the prior mean."""

    model: Model
    pairs: Pairs  # of the n points with each other
    task: Indices
    y: Array
    known: Array  # n noise variances that need no fitting
    takes_noise: Mask  # which points have their task's fitted noise on top

    @property
    def X(self) -> Array:
        return self.pairs.left

    def first(self, count: int) -> Self:
        if count >= len(self.y):
            return self
        pairs = self.pairs.keep(count, lambda: Pairs(self.model.metric, self.X[:count], self.X[:count]))
        rows = slice(count)
        return type(self)(self.model, pairs, self.task[rows], self.y[rows], self.known[rows], self.takes_noise[rows])

    def with_readings(self, X: Array, y: Array, known: Array) -> Self:
        """Return the data with further values, whose errors are known."""
        model, points = self.model, np.vstack([self.X, X])
        return replace(
            self,
            pairs=Pairs(model.metric, points, points),
            task=model.task_of(points),
            y=np.r_[self.y, y - model.mean(X)],
            known=np.r_[self.known, known],
            takes_noise=np.r_[self.takes_noise, np.ones(len(X), dtype=bool)],
        )

    @cached_property
    def membership(self) -> Array:
        """The n x T indicators of each point's task."""
        return np.eye(self.model.tasks)[self.task]

    @cached_property
    def membership_and_y(self) -> Array:
        return np.column_stack([self.membership, self.y])

    def covariances(self, theta: Array) -> Array:
        """Return the J x n x n covariances of the values, noise included, under J x h hyperparameters."""
        tasks, rows = self.model.tasks, np.arange(len(self.y))
        matrices = self.model.between(theta[:, :-tasks], self.X, self.X)
        noises = self.known + np.exp(theta[:, -tasks:])[:, self.task] * self.takes_noise
        matrices[:, rows, rows] = (1 + NOISE_FLOOR) * matrices[:, rows, rows] + noises
        return matrices


class Hyperprior(NamedTuple):
    """The covariance's normal prior, beside the gamma priors of the noise."""

    normal: Prior  # its precision is zero for the noise
    shape: Array  # h; zero but for the noise

    @classmethod
    def of(cls, model: Model) -> Self:
        tasks, own = model.tasks, model.covariance.prior
        mode = np.log(NOISE_SHAPE / np.where(np.arange(tasks) == 0, NOISE_RATE, PROXY_NOISE_RATE))
        noise = Prior(mode, np.zeros((tasks, tasks)), *np.log(NOISES)[:, None].repeat(tasks, axis=1))
        return cls(Prior.joined(own, noise), np.r_[np.zeros(len(own.mode)), np.full(tasks, NOISE_SHAPE)])

    def loss(self, theta: Array) -> tuple[Array, Array]:
        """Return minus the log density of ... x h hyperparameters, and its gradient."""
        offset = theta - self.normal.mode
        normal, gamma = offset @ self.normal.precision, self.shape * np.expm1(offset)
        return (offset * (normal / 2 - self.shape) + gamma).sum(axis=-1), normal + gamma


def evaluate(theta: Array, data: Training) -> tuple[float, Array]:
    """Return minus the log marginal likelihood at the best constant means, and its gradient."""
    n, tasks = len(data.y), data.model.tasks
    values, pull_back = data.model.covariance.evaluate(theta[None, :-tasks], data.pairs)
    matrix, noises = values[0].copy(), np.exp(theta[-tasks:])
    matrix[:: n + 1] = (1 + NOISE_FLOOR) * matrix[:: n + 1] + data.known + noises[data.task] * data.takes_noise
    factor, failed = dpotrf(matrix.reshape(n, n).T, lower=False, overwrite_a=True)
    if failed:
        return UNFACTORABLE, np.zeros(len(theta))
    solved = dpotrs(factor, data.membership_and_y, lower=False)[0]
    means = constant_means(data.membership.T @ solved)
    weights = solved[:, -1] - solved[:, :-1] @ means
    loss = (data.y - means[data.task]) @ weights / 2 + np.log(factor.diagonal()).sum() + n * math.log(2 * math.pi) / 2

    # The loss changes with the covariance by (K^-1 - weights weights') / 2.
    triangle = dpotri(factor, lower=False, overwrite_c=True)[0]
    pulls = (triangle.T + triangle).ravel()
    pulls[:: n + 1] /= 2
    pulls -= (weights[:, None] * weights).ravel()
    by_noise = noises * ((pulls[:: n + 1] * data.takes_noise) @ data.membership)
    pulls[:: n + 1] *= 1 + NOISE_FLOOR
    return float(loss), np.concatenate([pull_back(pulls), by_noise]) / 2


def constant_means(sums: Array) -> Array:
    """Solve generalized least squares, given M' K^-1 [M y] for the memberships M. A task without values gets zero."""
    if len(sums) == 1:
        return sums[:, 1] / (sums[0, 0] or 1.0)
    return np.linalg.solve(sums[:, :-1] + np.diag(sums.diagonal() == 0), sums[:, -1])


def maximize_posterior(data: Training, prior: Hyperprior, start: Array, evaluations: int) -> tuple[float, Array]:
    """Return the lowest loss, priors included, that L-BFGS-B reaches from `start`, and the hyperparameters there."""
    # The likelihood changes slowly with the logarithm of a variance, so those take longer strides.
    stride, n = np.full(len(start), 2.0), len(data.y)
    stride[: data.model.metric.size], stride[prior.shape > 0] = 1, 4

    def objective(position: Array) -> tuple[float, Array]:
        (loss, slopes), (prior_loss, prior_slopes) = evaluate(position * stride, data), prior.loss(position * stride)
        return float(loss + prior_loss) / n, (slopes + prior_slopes) * stride / n

    low, high = prior.normal.low / stride, prior.normal.high / stride
    slope = 0.03 if data.model.is_plain else 0.2  # any other is averaged around the mode, so needs it less exactly
    options = {"maxfun": evaluations, "ftol": 1e-5, "gtol": slope / n, "maxls": 8}
    position = np.clip(start / stride, low, high)
    found = minimize(objective, position, jac=True, method="L-BFGS-B", bounds=Bounds(low, high), options=options)
    return float(found.fun) * n, found.x * stride
