"""The posterior of several Gaussian processes at a set of points, and the way back to the points' gradient."""

from typing import NamedTuple

import numpy as np

from lookahead.domain import Array
from lookahead.kernels import compiled, leaf
from lookahead.kernels.matern import correlate, correlation, squared_distances
from lookahead.kernels.triangular import multiply_by_upper

# Rounding can take a variance to zero or below. It is kept above this share of the prior's.
VARIANCE_FLOOR = 1e-13


class Stack(NamedTuple):
    """The fields of O posteriors, padded with zeros to the same n."""

    origin: Array  # d; subtracted from every point, so that a distant box loses no digits
    inverse_lengthscale: Array  # O x d
    scaled_X: Array  # O x n x d, in lengthscales
    whiten: Array  # O x n x n, upper triangular
    residual: Array  # O x n
    noise: Array  # O, as are the rest: the variance of a new measurement
    mean: Array
    outputscale: Array
    nu: Array


class Features(NamedTuple):
    """The posteriors at P points. The covariance of a and b is prior_covariance(a, b) - whitened[a] @ whitened[b]."""

    scaled: Array  # O x P x d, in lengthscales
    mean: Array  # O x P
    whitened: Array  # O x P x n
    slope: Array  # O x P x n; see `correlation`


@compiled
def features(stack: Stack, points: Array) -> Features:
    """Evaluate every posterior at P x d points."""
    (outputs, n, d), count = stack.scaled_X.shape, len(points)
    scaled, mean = np.empty((outputs, count, d)), np.empty((outputs, count))
    whitened, slope = np.empty((outputs, count, n)), np.empty((outputs, count, n))
    for o in range(outputs):
        columns = stack.scaled_X[o].T.copy()
        for p in range(count):
            for c in range(d):
                scaled[o, p, c] = (points[p, c] - stack.origin[c]) * stack.inverse_lengthscale[o, c]
        _squared_distances(scaled[o], columns, whitened[o])
        correlate(whitened[o].reshape(-1), slope[o].reshape(-1), stack.outputscale[o], stack.nu[o])
        multiply_by_upper(whitened[o], stack.whiten[o], False)
        np.dot(whitened[o], stack.residual[o], mean[o])
        mean[o] += stack.mean[o]
    return Features(scaled, mean, whitened, slope)


@leaf
def _squared_distances(points: Array, columns: Array, distances: Array) -> None:
    """Fill in the P x n squared distances between P x d points and n others, which are given as d x n."""
    for p in range(len(points)):
        squared_distances(points[p], columns, distances[p])


@leaf
def covariance(
    scaled: Array, whitened: Array, o: int, a: int, b: int, outputscale: float, nu: float
) -> tuple[float, float]:
    """Return the covariance of points a and b under posterior o, and the slope of its prior part."""
    explained = 0.0
    for i in range(whitened.shape[2]):
        explained += whitened[o, a, i] * whitened[o, b, i]
    if a == b:
        return outputscale - explained, 0.0
    squared_distance = 0.0
    for c in range(scaled.shape[2]):
        squared_distance += (scaled[o, a, c] - scaled[o, b, c]) ** 2
    value, slope = correlation(squared_distance, nu)
    return outputscale * value - explained, outputscale * slope


@compiled
def pull_back(stack: Stack, at: Features, d_scaled: Array, d_mean: Array, d_whitened: Array) -> Array:
    """Carry the gradients in the features back to the P x d gradient in the points. `d_whitened` is overwritten."""
    outputs, count, n = d_whitened.shape
    d = len(stack.origin)
    gradient, totals = np.zeros((count, d)), np.empty(count)
    for o in range(outputs):
        for p in range(count):
            through_mean = d_mean[o, p]
            for i in range(n):
                d_whitened[o, p, i] += through_mean * stack.residual[o, i]
        pull = d_whitened[o]
        multiply_by_upper(pull, stack.whiten[o], True)
        for p in range(count):
            total = 0.0
            for i in range(n):
                pull[p, i] *= at.slope[o, p, i]
                total += pull[p, i]
            totals[p] = total
        towards_data = np.dot(pull, stack.scaled_X[o])
        for p in range(count):
            for c in range(d):
                in_lengthscales = d_scaled[o, p, c] + totals[p] * at.scaled[o, p, c] - towards_data[p, c]
                gradient[p, c] += in_lengthscales * stack.inverse_lengthscale[o, c]
    return gradient
