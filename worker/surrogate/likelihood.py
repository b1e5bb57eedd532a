"""The marginal likelihood of a Matérn 5/2 or RBF process, its gradient in closed form, and its maximum a posteriori.

    n points, d encoded columns, p parameters
    K  the covariance of the observed values

The constant mean has a closed-form optimum, so it is not searched for. An evaluation costs O(n^3 + n^2 d).
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.linalg.lapack import dpotrf, dpotri, dpotrs
from scipy.optimize import Bounds, minimize
from scipy.spatial.distance import cdist

from worker.space.axes import Array, Indices
from worker.surrogate.config import Prior, SurrogateConfig
from worker.surrogate.hyperparameters import Hyperparameters

OUTLIER_NOISE_SPREAD = 3.0
LENGTHSCALE_RANGE, OUTPUTSCALE_RANGE = (5e-3, 100.0), (1e-3, 1e3)
NOISE_RANGE, OUTLIER_NOISE_RANGE = (1e-12, 4.0), (1e-6, 1e5)
UNFACTORABLE = 1e12
FARTHEST_DECAY = 100  # further out, denormal numbers would slow everything down


class Evaluation(NamedTuple):
    loss: float  # minus the log marginal likelihood
    gradient: Hyperparameters
    mean: float


@dataclass(frozen=True)
class Training:
    """Warped values at distinct points."""

    X: Array
    y: Array
    known: Array  # n noise variances that need no fitting
    noise_masks: Array  # 2 x n: 1 where a point takes the fitted noise, and where it takes the outlier noise
    owner: Indices  # d: the parameter of each column
    stretch: Array  # d: each column's lengthscale over its parameter's
    prior: Prior
    config: SurrogateConfig
    shortest: Array | float = 0.0  # p: a floor on each lengthscale
    nu: float = 2.5  # infinite for RBF

    @property
    def parameters(self) -> int:
        return int(self.owner[-1]) + 1

    def subset(self, rows: Indices) -> "Training":
        return replace(
            self, X=self.X[rows], y=self.y[rows], known=self.known[rows], noise_masks=self.noise_masks[:, rows]
        )

    def lengthscales(self, fit: Hyperparameters) -> Array:
        return np.exp(fit.log_lengthscales[self.owner]) * self.stretch

    def noises(self, fit: Hyperparameters) -> Array:
        fitted = np.exp([fit.log_noise, fit.log_outlier_noise]) @ self.noise_masks
        return self.known + fitted + self.config.noise_floor * math.exp(fit.log_outputscale)


def _kernel(distance: Array, nu: float) -> tuple[Array, Array]:
    """The correlation, and its derivative times -3 / distance. A lengthscale is a distance of root 5."""
    if nu == math.inf:
        correlation = np.exp(-np.minimum(distance**2 / 10, FARTHEST_DECAY))
        return correlation, 0.6 * correlation
    decay = np.exp(-np.minimum(distance, FARTHEST_DECAY))
    falloff = (1 + distance) * decay
    return falloff + distance * distance * decay / 3, falloff


def evaluate(fit: Hyperparameters, data: Training) -> Evaluation:
    """Minus the log marginal likelihood at the best constant mean, its gradient, and that mean."""
    n, outputscale = len(data.y), math.exp(fit.log_outputscale)
    scaled = (data.X - data.X[0]) * (math.sqrt(5) / data.lengthscales(fit))
    correlation, falloff = _kernel(cdist(scaled, scaled), data.nu)
    covariance = outputscale * correlation
    covariance.flat[:: n + 1] += data.noises(fit)
    factor, failed = dpotrf(covariance.T, lower=True, overwrite_a=True)
    if failed:
        return Evaluation(UNFACTORABLE, Hyperparameters(np.zeros(data.parameters), 0, 0, 0), 0.0)

    to_ones, to_values = dpotrs(factor, np.array([np.ones(n), data.y]).T, lower=True)[0].T
    mean = to_values.sum() / to_ones.sum()
    weights = to_values - mean * to_ones
    loss = (data.y - mean) @ weights / 2 + np.log(factor.diagonal()).sum() + n * math.log(2 * math.pi) / 2

    # Each derivative is half the sum of (K^-1 - weights weights') times the derivative of K.
    triangle = dpotri(factor, lower=True, overwrite_c=True)[0]
    diagonal = triangle.diagonal() - weights**2
    sensitivity = triangle + triangle.T - weights[:, None] * weights
    sensitivity.flat[:: n + 1] = 0
    pairs = sensitivity * falloff
    columns = outputscale / 3 * (pairs.sum(axis=1) @ scaled**2 - (scaled * (pairs @ scaled)).sum(axis=0))
    gradient = Hyperparameters(
        np.bincount(data.owner, columns).astype(float),
        outputscale * (np.vdot(sensitivity, correlation) + (1 + data.config.noise_floor) * diagonal.sum()) / 2,
        *(np.exp([fit.log_noise, fit.log_outlier_noise]) * (data.noise_masks @ diagonal) / 2),
    )
    return Evaluation(float(loss), gradient, float(mean))


def prior_mode(data: Training) -> Hyperparameters:
    lengthscales = [data.prior.lengthscale * math.sqrt(data.parameters)] * data.parameters
    noise = data.config.noise_shape / data.config.noise_rate
    return Hyperparameters.from_vector(np.log([*lengthscales, data.prior.outputscale, noise, 1.0]))


def _prior_precision(data: Training) -> Array:
    """The inverse covariance of the hyperparameters' normal prior. The noise has a gamma prior instead."""
    lengthscales = data.config.common_spread**2 + data.config.own_spread**2 * np.eye(data.parameters)
    return block_diag(np.linalg.inv(lengthscales), data.prior.outputscale_spread**-2, 0, OUTLIER_NOISE_SPREAD**-2)


def maximize_posterior(data: Training, start: Hyperparameters, evaluations: int) -> tuple[float, Hyperparameters]:
    """The lowest loss, priors included, that L-BFGS-B reaches from `start`, and the hyperparameters there."""
    mode, precision, shape = prior_mode(data).to_vector(), _prior_precision(data), data.config.noise_shape
    # The likelihood changes slowly with the logarithm of a variance, so those take longer strides.
    stride = Hyperparameters(np.ones(data.parameters), 2.0, 4.0, 4.0).to_vector()
    is_noise = Hyperparameters(np.zeros(data.parameters), 0, 1, 0).to_vector() > 0

    def objective(position: Array) -> tuple[float, Array]:
        offset = position * stride - mode
        loss, slopes, _ = evaluate(Hyperparameters.from_vector(position * stride), data)
        gradient, noise_offset = slopes.to_vector() + precision @ offset, offset[is_noise].item()
        gradient[is_noise] += shape * math.expm1(noise_offset)
        loss += float(offset @ precision @ offset) / 2 + shape * (math.expm1(noise_offset) - noise_offset)
        return loss / len(data.y), gradient * stride / len(data.y)

    ranges = np.array([*[LENGTHSCALE_RANGE] * data.parameters, OUTPUTSCALE_RANGE, NOISE_RANGE, OUTLIER_NOISE_RANGE])
    ranges[: data.parameters, 0] = np.maximum(LENGTHSCALE_RANGE[0], data.shortest)
    low, high = np.log(ranges).T / stride
    options = {"maxfun": evaluations, "ftol": 1e-5, "gtol": 0.03 / len(data.y), "maxls": 8}
    position = np.clip(start.to_vector() / stride, low, high)
    found = minimize(objective, position, jac=True, method="L-BFGS-B", bounds=Bounds(low, high), options=options)
    return float(found.fun) * len(data.y), Hyperparameters.from_vector(found.x * stride)
