"""The posterior of several Gaussian processes at a set of points, and the way back to the points' gradient."""

import math
from typing import NamedTuple

import numpy as np

from lookahead.domain import Array, Indices
from lookahead.kernels import compiled, leaf

# Rounding can take a variance to zero or below. It is kept above this share of the prior's.
VARIANCE_FLOOR = 1e-13


class Stack(NamedTuple):
    """The fields of O `Process`es, padded with zeros to the same n."""

    origin: Array  # d; subtracted from every point, so that a distant box loses no digits
    inverse_lengthscale: Array  # O x d
    scaled_X: Array  # O x n x D, in lengthscales
    view_positions: Array  # O x (1 + V) x V, in lengthscales; view 0 is the real outcome
    whiten: Array  # O x n x n
    residual: Array  # O x n
    noise: Array  # O x (1 + V): the variance of a new measurement at each view
    mean: Array  # O, as are the rest
    outputscale: Array
    nu: Array


class Features(NamedTuple):
    """The posteriors at P points. The covariance of a and b is prior_covariance(a, b) - whitened[a] @ whitened[b]."""

    scaled: Array  # O x P x D, in lengthscales
    mean: Array  # O x P
    whitened: Array  # O x P x n
    slope: Array  # O x P x n; see `correlation`
    views: Indices  # P. A result at any view but 0 informs the posterior, and is no improvement itself


@leaf
def correlation(squared_distance: float, nu: float) -> tuple[float, float]:
    """Return the Matérn correlation (RBF at infinite nu), and the slope that times a - b is its gradient in a."""
    if nu > 2.5:
        value = math.exp(-0.5 * squared_distance)
        return value, -value
    r = math.sqrt(2 * nu * squared_distance)
    decay = math.exp(-r)
    if nu == 2.5:
        return (1 + r + r * r / 3) * decay, -5 / 3 * (1 + r) * decay
    if nu == 1.5:
        return (1 + r) * decay, -3 * decay
    return decay, -decay / r if r > 1e-12 else 0.0


@compiled
def prior_covariance(scaled: Array, outputscale: float, nu: float) -> Array:
    """Return the P x P prior covariance of points that are given in lengthscales."""
    matrix = np.empty((len(scaled), len(scaled)))
    for a in range(len(scaled)):
        for b in range(a + 1):
            squared_distance = 0.0
            for c in range(scaled.shape[1]):
                squared_distance += (scaled[a, c] - scaled[b, c]) ** 2
            matrix[a, b] = matrix[b, a] = outputscale * correlation(squared_distance, nu)[0]
    return matrix


@compiled
def features(stack: Stack, points: Array, views: Indices) -> Features:
    """Evaluate every posterior at P x d points, each at its own view."""
    outputs, n, inputs = stack.scaled_X.shape
    count, d = len(points), len(stack.origin)
    scaled, mean = np.empty((outputs, count, inputs)), np.empty((outputs, count))
    whitened, slope = np.empty((outputs, count, n)), np.empty((outputs, count, n))
    prior = np.empty((count, n))
    for o in range(outputs):
        columns = stack.scaled_X[o].T.copy()
        outputscale, nu = stack.outputscale[o], stack.nu[o]
        for p in range(count):
            row = prior[p]
            row[:] = 0.0
            for c in range(inputs):
                if c < d:
                    coordinate = (points[p, c] - stack.origin[c]) * stack.inverse_lengthscale[o, c]
                else:
                    coordinate = stack.view_positions[o, views[p], c - d]
                scaled[o, p, c] = coordinate
                for i in range(n):
                    row[i] += (coordinate - columns[c, i]) ** 2
            for i in range(n):
                value, change = correlation(row[i], nu)
                row[i], slope[o, p, i] = outputscale * value, outputscale * change
        np.dot(prior, stack.whiten[o], whitened[o])
        for p in range(count):
            total = stack.mean[o]
            for i in range(n):
                total += whitened[o, p, i] * stack.residual[o, i]
            mean[o, p] = total
    return Features(scaled, mean, whitened, slope, views)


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
    gradient = np.zeros((count, d))
    for o in range(outputs):
        for p in range(count):
            for i in range(n):
                d_whitened[o, p, i] += d_mean[o, p] * stack.residual[o, i]
        pull = np.dot(d_whitened[o], stack.whiten[o].T)
        totals = np.zeros(count)
        for p in range(count):
            for i in range(n):
                pull[p, i] *= at.slope[o, p, i]
                totals[p] += pull[p, i]
        towards_data = np.dot(pull, stack.scaled_X[o])
        for p in range(count):
            for c in range(d):
                in_lengthscales = d_scaled[o, p, c] + totals[p] * at.scaled[o, p, c] - towards_data[p, c]
                gradient[p, c] += in_lengthscales * stack.inverse_lengthscale[o, c]
    return gradient
