"""The Matérn kernel. Points are given in lengthscales."""

import math

import numpy as np

from lookahead.domain import Array
from lookahead.kernels import compiled, leaf

FARTHEST = 100.0  # in decay lengths; further out, denormal numbers would slow everything down

_LN_2 = math.log(2)
_SERIES = tuple(1 / math.factorial(power) for power in range(13, -1, -1))  # good to the last bit within ln 2 / 2
_BIASED = 2.0**52 + 1023  # added to a whole number, it leaves that power of two's exponent in the lowest bits


@leaf
def decay(x: float) -> float:
    """Return exp(-x) for x up to `FARTHEST`. A loop over this vectorizes, which one that calls `math.exp` cannot."""
    halvings = np.floor(x / _LN_2 + 0.5)
    rest, series = halvings * _LN_2 - x, 0.0
    for coefficient in _SERIES:
        series = series * rest + coefficient
    return series * np.int64(np.float64(_BIASED - halvings).view(np.int64) << 52).view(np.float64)


@leaf
def correlation(squared_distance: float, nu: float) -> tuple[float, float]:
    """Return the Matérn correlation (RBF at infinite nu), and the slope that times a - b is its gradient in a."""
    r = 0.5 * squared_distance if nu > 2.5 else math.sqrt(2 * nu * squared_distance)
    r = FARTHEST if r > FARTHEST else r
    value = decay(r)
    if nu > 2.5:
        return value, -value
    if nu == 2.5:
        return (1 + r + r * r / 3) * value, -5 / 3 * (1 + r) * value
    if nu == 1.5:
        return (1 + r) * value, -3 * value
    return value, -value / r if r > 1e-12 else 0.0


@compiled
def correlate(values: Array, slopes: Array, outputscale: float, nu: float) -> None:
    """Turn a flat array of squared distances into covariances, and fill in their slopes."""
    for i in range(len(values)):
        value, slope = correlation(values[i], nu)
        values[i], slopes[i] = outputscale * value, outputscale * slope


def correlations_at(squared_distances: Array, nu: float, outputscale: float = 1.0) -> Array:
    """Return the correlation at each entry of an array of any shape, times the outputscale."""
    values = np.array(squared_distances, dtype=float, order="C")
    correlate(values.reshape(-1), np.empty(values.size), float(outputscale), float(nu))
    return values


@leaf
def squared_distances(point: Array, columns: Array, distances: Array) -> None:
    """Fill in the squared distances from a point to the first of some others, which are given as d x n."""
    for i in range(len(distances)):
        distances[i] = 0.0
    for c in range(len(point)):
        coordinate = point[c]
        for i in range(len(distances)):
            distances[i] += (coordinate - columns[c, i]) ** 2
