"""A posterior's mean alone. It costs O(n) for each point, where the standard deviation costs O(n^2)."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from lookahead.posterior import Posterior
from worker.space.axes import Array
from worker.surrogate.likelihood import correlation_and_falloff

POINTS_AT_ONCE = 64  # so that the temporaries stay in the cache


class Mean:
    """The real outcome's mean at k x d points, on the warped scale."""

    def __init__(self, posterior: Posterior) -> None:
        self._posterior, self._weights = posterior, posterior.outputscale * (posterior.whiten @ posterior.residual)
        self._scale = math.sqrt(5) / posterior.input_lengthscale
        self._observed = posterior.inputs * self._scale

    def __call__(self, points: Array) -> Array:
        posterior, means = self._posterior, np.empty(len(points))
        scaled = posterior.inputs_at(points) * self._scale
        for rows in (slice(start, start + POINTS_AT_ONCE) for start in range(0, len(points), POINTS_AT_ONCE)):
            means[rows] = correlation_and_falloff(cdist(scaled[rows], self._observed), posterior.nu)[0] @ self._weights
        return posterior.mean + means
