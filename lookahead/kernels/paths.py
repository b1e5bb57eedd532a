"""The value of paths of imagined experiments, and its gradient.

Along a path the outcomes are mean + L z, with L the Cholesky factor of their joint covariance. Row k of L is
the closed-form update of point k on the outcomes before it, so no model is ever refitted.
"""

import math
from typing import NamedTuple

import numpy as np

from lookahead.domain import Array, Indices
from lookahead.kernels import compiled
from lookahead.kernels.gain import (
    D_MEAN,
    D_OUTCOME,
    D_STD,
    MEAN,
    OUTCOME,
    STD,
    BoxDecomposition,
    box_gain,
    excess,
    find_rivals,
    scratch_for,
)
from lookahead.kernels.posterior import VARIANCE_FLOOR, Features, Stack, covariance


class Paths(NamedTuple):
    """S paths of K points, worth the sum over s and k of weights[s] discounts[k] (mean gain of point k)."""

    members: Indices  # S x K, into the tree's points
    z: Array  # S x M x O x K standard normal samples
    shares: Array  # S x M: the samples' weights, summing to 1 on each path
    weights: Array  # S
    discounts: Array  # K; zero for the points whose gain other paths count
    observed: int  # this many leading points are measured, with noise, before the rest are chosen
    exact: bool  # integrate each gain in closed form; only a simple reward can sample it instead


class Gradients(NamedTuple):
    """Running sums, shaped like the `Features` that they belong to."""

    scaled: Array
    mean: Array
    whitened: Array
    credit: Array  # P: the part of the value gained at each point


@compiled
def conditional_stds(variance: float, noise: float, noisy: bool) -> tuple[float, float, float]:
    """Return a point's diagonal in L, and the standard deviations behind its gain and of its imagined outcome.

    Under real noise a measurement only reveals part of the truth: the posterior mean moves by variance / diagonal.
    """
    diagonal = math.sqrt(variance + noise)
    if noisy:
        return diagonal, variance / diagonal, variance / diagonal
    return diagonal, math.sqrt(variance), diagonal


@compiled
def add_paths(stack: Stack, boxes: BoxDecomposition, at: Features, paths: Paths, trees: int, sums: Gradients) -> Array:
    """Return the trees x S weighted values of the paths, and add their gradient to `sums`.

    The points of the trees lie one tree after another in `at`.
    """
    members, z, shares, weights, discounts, observed, exact = paths
    scaled, means, whitened = at.scaled, at.mean, at.whitened
    d_scaled, d_means, d_whitened, credit = sums
    count, samples, outputs, length = z.shape
    noisy, size = boxes.noisy, means.shape[1] // trees
    L, d_L = np.zeros((outputs, length, length)), np.zeros((outputs, length, length))
    slopes = np.zeros((outputs, length, length))
    variances, outcome_stds = np.zeros((outputs, length)), np.zeros((outputs, length))
    d_outcome_stds, node = np.zeros((outputs, length)), np.zeros((6, outputs, length))
    points, scratch = np.zeros(length, np.int64), scratch_for(boxes, length)
    values = np.zeros((trees, count))
    for tree in range(trees):
        for s in range(count):
            for k in range(length):
                points[k] = tree * size + members[s, k]

            # Factor the covariance along the path.
            for o in range(outputs):
                outputscale, nu = stack.outputscale[o], stack.nu[o]
                for k in range(length):
                    for j in range(k + 1):
                        rest, slopes[o, k, j] = covariance(scaled, whitened, o, points[k], points[j], outputscale, nu)
                        for i in range(j):
                            rest -= L[o, k, i] * L[o, j, i]
                        d_L[o, k, j] = 0.0
                        if j < k:
                            L[o, k, j] = rest / L[o, j, j]
                    variances[o, k] = max(rest, VARIANCE_FLOOR * outputscale)
                    noise = stack.noise[o] if noisy or k < observed else 0.0
                    L[o, k, k], node[STD, o, k], outcome_stds[o, k] = conditional_stds(variances[o, k], noise, noisy)
                    node[D_STD, o, k] = d_outcome_stds[o, k] = 0.0

            # Average the gains over the samples, and carry their gradient to L and the means.
            for m in range(samples):
                for o in range(outputs):
                    for k in range(length):
                        mean = means[o, points[k]]
                        for j in range(k):
                            mean += L[o, k, j] * z[s, m, o, j]
                        node[MEAN, o, k], node[OUTCOME, o, k] = mean, mean + outcome_stds[o, k] * z[s, m, o, k]
                        node[D_MEAN, o, k] = node[D_OUTCOME, o, k] = 0.0
                incumbent, holder = boxes.edges[0, 0], -1
                for k in range(length):
                    # The samples share the observed outcomes, and so the exact gain of the point just after them.
                    shared = exact and k <= observed
                    weight = weights[s] * discounts[k] * ((m == 0) if shared else shares[s, m])
                    if weight != 0:
                        if not boxes.simple:
                            gain = box_gain(boxes, node, k, find_rivals(boxes, node, k, scratch), scratch, weight)
                        else:
                            if exact:
                                gain, chance, density = excess(node[MEAN, 0, k] - incumbent, node[STD, 0, k])
                                node[D_MEAN, 0, k] += weight * chance
                                node[D_STD, 0, k] += weight * density
                            else:
                                gain = max(node[OUTCOME, 0, k] - incumbent, 0.0)
                                chance = 1.0 if gain > 0 else 0.0
                                node[D_OUTCOME, 0, k] += weight * chance
                            if holder >= 0:
                                node[D_OUTCOME, 0, holder] -= weight * chance
                        values[tree, s] += weight * gain
                        credit[points[k]] += weight * gain
                    if node[OUTCOME, 0, k] > incumbent:
                        incumbent, holder = node[OUTCOME, 0, k], k
                for o in range(outputs):
                    for k in range(length):
                        d_mean = node[D_MEAN, o, k] + node[D_OUTCOME, o, k]
                        d_means[o, points[k]] += d_mean
                        d_outcome_stds[o, k] += node[D_OUTCOME, o, k] * z[s, m, o, k]
                        for j in range(k):
                            d_L[o, k, j] += d_mean * z[s, m, o, j]

            # Undo the factorization, last entry first.
            for o in range(outputs):
                for k in range(length - 1, -1, -1):
                    for j in range(k, -1, -1):
                        if j < k:
                            d_rest = d_L[o, k, j] / L[o, j, j]
                            d_L[o, j, j] -= d_rest * L[o, k, j]
                        elif variances[o, k] > VARIANCE_FLOOR * stack.outputscale[o]:
                            d_rest = _variance_gradient(
                                variances[o, k],
                                L[o, k, k],
                                d_L[o, k, k],
                                node[D_STD, o, k],
                                d_outcome_stds[o, k],
                                noisy,
                            )
                        else:
                            continue
                        for i in range(j):
                            d_L[o, k, i] -= d_rest * L[o, j, i]
                            d_L[o, j, i] -= d_rest * L[o, k, i]
                        a, b = points[k], points[j]
                        for i in range(whitened.shape[2]):
                            d_whitened[o, a, i] -= d_rest * whitened[o, b, i]
                        for i in range(whitened.shape[2]):
                            d_whitened[o, b, i] -= d_rest * whitened[o, a, i]
                        for c in range(scaled.shape[2]):
                            push = d_rest * slopes[o, k, j] * (scaled[o, a, c] - scaled[o, b, c])
                            d_scaled[o, a, c] += push
                            d_scaled[o, b, c] -= push
    return values


@compiled
def _variance_gradient(
    variance: float, diagonal: float, d_diagonal: float, d_std: float, d_outcome_std: float, noisy: bool
) -> float:
    """Carry the gradients in the results of `conditional_stds` back to the variance."""
    if noisy:
        return (0.5 * d_diagonal + (d_std + d_outcome_std) * (1 - 0.5 * variance / diagonal**2)) / diagonal
    return 0.5 * ((d_diagonal + d_outcome_std) / diagonal + d_std / math.sqrt(variance))
