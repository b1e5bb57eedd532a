"""The marginal likelihood of a Matérn 5/2 or RBF process, its gradient in closed form, and its maximum a posteriori.

    n points, d encoded columns, p parameters
    theta  p + 3 logarithms: the lengthscales, the outputscale, the noise, and the extra noise of doubted points
    K      the covariance of the observed values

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

from worker import tuning
from worker.space.axes import Array, Indices

OUTPUTSCALE, NOISE, DOUBT = -3, -2, -1
DOUBT_SPREAD = 3.0
LENGTHSCALE_RANGE, OUTPUTSCALE_RANGE, NOISE_RANGE, DOUBT_RANGE = (5e-3, 100.0), (1e-3, 1e3), (1e-12, 4.0), (1e-6, 1e5)
UNFACTORABLE = 1e12
FARTHEST_DECAY = 100  # further out, denormal numbers would slow everything down


class Evaluation(NamedTuple):
    loss: float  # minus the log marginal likelihood
    gradient: Array
    mean: float


@dataclass(frozen=True)
class Training:
    """Warped values at distinct points."""

    X: Array
    y: Array
    known: Array  # n noise variances that need no fitting
    noise_masks: Array  # 2 x n: how much of the fitted noise, and of the doubt, each point takes
    owner: Indices  # d: the parameter of each column
    stretch: Array  # d: each column's lengthscale over its parameter's
    prior: tuning.Prior
    shortest: Array | float = 0.0  # p: a floor on each lengthscale
    nu: float = 2.5  # infinite for RBF

    @property
    def parameters(self) -> int:
        return int(self.owner[-1]) + 1

    def subset(self, rows: Indices) -> "Training":
        return replace(
            self, X=self.X[rows], y=self.y[rows], known=self.known[rows], noise_masks=self.noise_masks[:, rows]
        )

    def lengthscales(self, theta: Array) -> Array:
        return np.exp(theta[self.owner]) * self.stretch

    def noises(self, theta: Array) -> Array:
        return self.known + np.exp(theta[NOISE:]) @ self.noise_masks + tuning.NOISE_FLOOR * math.exp(theta[OUTPUTSCALE])


def _kernel(distance: Array, nu: float) -> tuple[Array, Array]:
    """The correlation, and its derivative times -3 / distance. A lengthscale is a distance of root 5."""
    if nu == math.inf:
        correlation = np.exp(-np.minimum(distance**2 / 10, FARTHEST_DECAY))
        return correlation, 0.6 * correlation
    decay = np.exp(-np.minimum(distance, FARTHEST_DECAY))
    falloff = (1 + distance) * decay
    return falloff + distance * distance * decay / 3, falloff


def evaluate(theta: Array, data: Training) -> Evaluation:
    n, outputscale = len(data.y), math.exp(theta[OUTPUTSCALE])
    scaled = (data.X - data.X[0]) * (math.sqrt(5) / data.lengthscales(theta))
    correlation, falloff = _kernel(cdist(scaled, scaled), data.nu)
    covariance = outputscale * correlation
    covariance.flat[:: n + 1] += data.noises(theta)
    factor, failed = dpotrf(covariance.T, lower=True, overwrite_a=True)
    if failed:
        return Evaluation(UNFACTORABLE, np.zeros(len(theta)), 0.0)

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
    gradient = np.bincount(data.owner, columns, minlength=len(theta)).astype(float)
    gradient[OUTPUTSCALE] = (
        outputscale * (np.vdot(sensitivity, correlation) + (1 + tuning.NOISE_FLOOR) * diagonal.sum()) / 2
    )
    gradient[NOISE:] = np.exp(theta[NOISE:]) * (data.noise_masks @ diagonal) / 2
    return Evaluation(float(loss), gradient, float(mean))


def prior_mode(data: Training) -> Array:
    lengthscales = [data.prior.lengthscale * math.sqrt(data.parameters)] * data.parameters
    return np.log([*lengthscales, data.prior.outputscale, tuning.NOISE_SHAPE / tuning.NOISE_RATE, 1.0])


def _prior_precision(data: Training) -> Array:
    """Of theta's normal prior. The noise has a gamma prior instead."""
    lengthscales = tuning.COMMON_SPREAD**2 + tuning.OWN_SPREAD**2 * np.eye(data.parameters)
    return block_diag(np.linalg.inv(lengthscales), data.prior.outputscale_spread**-2, 0, DOUBT_SPREAD**-2)


def maximize_posterior(data: Training, start: Array, evaluations: int) -> tuple[float, Array]:
    """The lowest loss, priors included, that descent from `start` reaches, and its theta."""
    mode, precision = prior_mode(data), _prior_precision(data)
    # The likelihood changes slowly with the logarithm of a variance, so those take longer strides.
    stride = np.array([*[1.0] * data.parameters, 2.0, 4.0, 4.0])

    def objective(position: Array) -> tuple[float, Array]:
        theta = position * stride
        (loss, gradient, _), offset = evaluate(theta, data), theta - mode
        gradient += precision @ offset
        gradient[NOISE] += tuning.NOISE_SHAPE * math.expm1(offset[NOISE])
        loss += offset @ precision @ offset / 2 + tuning.NOISE_SHAPE * (math.expm1(offset[NOISE]) - offset[NOISE])
        return loss / len(data.y), gradient * stride / len(data.y)

    ranges = np.array([*[LENGTHSCALE_RANGE] * data.parameters, OUTPUTSCALE_RANGE, NOISE_RANGE, DOUBT_RANGE])
    ranges[:OUTPUTSCALE, 0] = np.maximum(ranges[:OUTPUTSCALE, 0], data.shortest)
    low, high = np.log(ranges).T / stride
    options = {"maxfun": evaluations, "ftol": 1e-5, "gtol": 0.03 / len(data.y), "maxls": 8}
    position = np.clip(start / stride, low, high)
    found = minimize(objective, position, jac=True, method="L-BFGS-B", bounds=Bounds(low, high), options=options)
    return float(found.fun) * len(data.y), found.x * stride
