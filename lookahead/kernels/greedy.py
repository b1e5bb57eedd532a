"""Extending paths by the best point of a pool."""

import numpy as np

from lookahead.domain import Array, Indices
from lookahead.kernels import compiled
from lookahead.kernels.gain import OUTCOME, STD, BoxDecomposition, add_box_gains, excess, find_rivals, scratch_for
from lookahead.kernels.paths import conditional_stds
from lookahead.kernels.posterior import VARIANCE_FLOOR, Features, Stack, covariance


@compiled
def next_gains(
    stack: Stack,
    boxes: BoxDecomposition,
    at: Features,
    prefixes: Indices,
    options: Indices,
    z: Array,
    shares: Array,
    observed: int,
    exact: bool,
) -> Array:
    """Return the mean gain of each option as the next point of each path; -1 for a point already on the path.

    Args:
        prefixes: H x N x k indices into `at`: N paths for each of H trees. Neighbours that begin alike share work.
        options: H x C indices into `at`.
        z: N x M x O x (k + 1) samples, the same for every tree. The rest is as in `Paths`.

    Returns:
        H x N x C gains.
    """
    scaled, means, whitened = at.scaled, at.mean, at.whitened
    trees, count, k = prefixes.shape
    _, samples, outputs, _ = z.shape
    choices, noisy = options.shape[1], boxes.noisy
    # The rows of L for the path's own points, and for every option as its last point.
    L, last_row = np.zeros((outputs, k, k)), np.zeros((outputs, k, choices))
    variances, outcome_stds = np.zeros((outputs, k + 1, choices)), np.zeros((outputs, k))
    last_mean, last_std = np.zeros((outputs, choices)), np.zeros((outputs, choices))
    node, scratch = np.zeros((6, outputs, k + 1)), scratch_for(boxes, k + 1)
    gains = np.zeros((trees, count, choices))
    for tree in range(trees):
        option = options[tree]
        for o in range(outputs):
            for c in range(choices):
                variances[o, 0, c] = covariance(scaled, whitened, o, option[c], option[c], stack.outputscale[o], 0.0)[0]
        for s in range(count):
            path = prefixes[tree, s]
            known = 0
            while s > 0 and known < k and path[known] == prefixes[tree, s - 1, known]:
                known += 1
            for o in range(outputs if s == 0 or known < k else 0):
                outputscale, nu = stack.outputscale[o], stack.nu[o]
                floor = VARIANCE_FLOOR * outputscale
                for j in range(known, k):
                    for i in range(j + 1):
                        rest = covariance(scaled, whitened, o, path[j], path[i], outputscale, nu)[0]
                        for h in range(i):
                            rest -= L[o, j, h] * L[o, i, h]
                        if i < j:
                            L[o, j, i] = rest / L[o, i, i]
                    noise = stack.noise[o] if noisy or j < observed else 0.0
                    L[o, j, j], node[STD, o, j], outcome_stds[o, j] = conditional_stds(max(rest, floor), noise, noisy)
                    for c in range(choices):
                        rest = covariance(scaled, whitened, o, option[c], path[j], outputscale, nu)[0]
                        for h in range(j):
                            rest -= last_row[o, h, c] * L[o, j, h]
                        last_row[o, j, c] = rest / L[o, j, j]
                        variances[o, j + 1, c] = variances[o, j, c] - last_row[o, j, c] ** 2
                for c in range(choices):
                    last_std[o, c] = conditional_stds(max(variances[o, k, c], floor), stack.noise[o], noisy)[1]

            for m in range(samples):
                incumbent, share = boxes.edges[0, 0], shares[s, m]
                for o in range(outputs):
                    for c in range(choices):
                        last_mean[o, c] = means[o, option[c]]
                    for j in range(k):
                        outcome = means[o, path[j]] + outcome_stds[o, j] * z[s, m, o, j]
                        for h in range(j):
                            outcome += L[o, j, h] * z[s, m, o, h]
                        node[OUTCOME, o, j] = outcome
                        incumbent = max(incumbent, outcome)
                        for c in range(choices):
                            last_mean[o, c] += last_row[o, j, c] * z[s, m, o, j]
                if not boxes.simple:
                    rivals = find_rivals(boxes, node, k, scratch)
                    add_box_gains(boxes, last_mean, last_std, rivals, scratch, share, gains[tree, s])
                elif exact:
                    for c in range(choices):
                        gains[tree, s, c] += excess(last_mean[0, c] - incumbent, last_std[0, c])[0] * share
                else:
                    for c in range(choices):
                        outcome = last_mean[0, c] + last_std[0, c] * z[s, m, 0, k]
                        gains[tree, s, c] += max(outcome - incumbent, 0.0) * share
            for j in range(k):
                for c in range(choices):
                    if option[c] == path[j]:
                        gains[tree, s, c] = -1.0
    return gains
