"""The marginal likelihood of a Matérn 5/2 or RBF process, and its gradient in closed form.

    n points, d encoded columns, p parameters, V views beside the real one
    K  the covariance of the observed values

A value in view v is mean[v] + scale[v] f(x, position[v]) + noise, for one Gaussian process f. The constant means have
a closed-form optimum, so they are not searched for. An evaluation costs O(n^3 + n^2 d).
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri, dpotrs

from lookahead.kernels.matern import covary, pull_back_pairs
from telescope_worker.space.axes import Array, Indices, Mask
from telescope_worker.surrogate.config import Prior, SurrogateConfig
from telescope_worker.surrogate.hyperparameters import Hyperparameters

UNFACTORABLE = 1e12


class Evaluation(NamedTuple):
    loss: float  # minus the log marginal likelihood
    gradient: Hyperparameters
    means: Array  # 1 + V; zero for a view without values


@dataclass(frozen=True)
class Kernel:
    """What is settled about an outcome's process before any value is seen."""

    owner: Indices  # d: the parameter of each column
    stretch: Array  # d: each column's lengthscale over its parameter's
    prior: Prior
    config: SurrogateConfig
    views: int = 0
    shortest: Array | float = 0.0  # p: a floor on each lengthscale
    nu: float = 2.5  # infinite for RBF

    @property
    def parameters(self) -> int:
        return int(self.owner[-1]) + 1

    def lengthscales(self, fit: Hyperparameters) -> Array:
        return np.exp(fit.log_lengthscales[self.owner]) * self.stretch


@dataclass(frozen=True)
class Training:
    """Warped values at distinct places."""

    kernel: Kernel
    X: Array
    view: Indices
    y: Array
    known: Array  # n noise variances that need no fitting
    takes_noise: Mask  # which points have their view's fitted noise on top

    def subset(self, rows: Indices | Mask | slice) -> "Training":
        return Training(
            self.kernel, self.X[rows], self.view[rows], self.y[rows], self.known[rows], self.takes_noise[rows]
        )

    def first(self, count: int) -> "Training":
        return self.subset(slice(count))

    @cached_property
    def centred(self) -> Array:
        """The points as seen from the first, so that distant ones lose no digits."""
        return np.ascontiguousarray(self.X - self.X[0])

    @cached_property
    def membership(self) -> Array:
        """The n x (1 + V) indicators of each point's view."""
        return (self.view[:, None] == np.arange(1 + self.kernel.views)).astype(float)

    @cached_property
    def membership_and_y(self) -> Array:
        return np.column_stack([self.membership, self.y])

    def noises(self, fit: Hyperparameters) -> Array:
        """The n noise variances, each on the scale of its own view."""
        fitted = np.exp([fit.log_noise, *fit.log_view_noises])[self.view]
        return self.known + fitted * self.takes_noise


def evaluate(fit: Hyperparameters, data: Training) -> Evaluation:
    """Minus the log marginal likelihood at the best constant means, its gradient, and those means."""
    kernel, (n, columns), others = data.kernel, data.X.shape, data.membership[:, 1:]
    scaled, amplitudes = data.centred / kernel.lengthscales(fit), np.full(n, math.exp(fit.log_outputscale / 2))
    if kernel.views:
        scaled, amplitudes = np.hstack([scaled, others @ fit.positions]), amplitudes * fit.scales[data.view]
    covariance, correlations, slopes = covary(scaled, amplitudes, kernel.nu)
    variances = (1 + kernel.config.noise_floor) * amplitudes**2
    covariance.flat[:: n + 1] = variances + data.noises(fit)
    factor, failed = dpotrf(covariance.T, lower=False, overwrite_a=True)
    if failed:
        flat = Hyperparameters.filled(kernel.parameters, kernel.views, *[0.0] * len(fit))
        return Evaluation(UNFACTORABLE, flat, np.zeros(1 + kernel.views))

    means, weights = _generalized_least_squares(factor, data)
    loss = (data.y - means[data.view]) @ weights / 2 + np.log(factor.diagonal()).sum() + n * math.log(2 * math.pi) / 2

    # Each derivative is half the sum of (K^-1 - weights weights') times the derivative of K.
    precision = dpotri(factor, lower=False, overwrite_c=True)[0].T
    by_input, by_amplitude = pull_back_pairs(scaled, amplitudes, correlations, slopes, precision, weights)
    diagonal = precision.diagonal() - weights**2
    by_amplitude += diagonal * variances
    by_noise = (diagonal * data.takes_noise) @ data.membership / 2
    gradient = Hyperparameters(
        -np.bincount(kernel.owner, (scaled.T * by_input).sum(axis=1)[:columns]).astype(float),
        by_amplitude.sum() / 2,
        math.exp(fit.log_noise) * by_noise[0],
        np.exp(fit.log_view_noises) * by_noise[1:],
        by_amplitude @ others,
        *(fit.pull_back_positions((by_input[columns:] @ others).T) if kernel.views else fit[-2:]),
    )
    return Evaluation(float(loss), gradient, means)


def _generalized_least_squares(factor: Array, data: Training) -> tuple[Array, Array]:
    """The likeliest mean of each view, and K^-1 times what those leave of the values."""
    solved = dpotrs(factor, data.membership_and_y, lower=False)[0]
    sums = data.membership.T @ solved
    if data.kernel.views:
        means = np.linalg.solve(sums[:, :-1] + np.diag(~data.membership.any(axis=0)), sums[:, -1])
    else:
        means = sums[:, 1] / sums[:, 0]
    return means, solved[:, -1] - solved[:, :-1] @ means
