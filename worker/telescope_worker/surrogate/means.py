"""A posterior's mean alone. It costs O(n) for each point, where the standard deviation costs O(n^2)."""

import numpy as np
from scipy.spatial.distance import cdist

from lookahead.kernels.matern import correlations_at
from lookahead.posterior import Posterior
from telescope_worker.space.axes import Array

POINTS_AT_ONCE = 64  # so that the temporaries stay in the cache


class Mean:
    """The real outcome's mean at k x d points, on the warped scale."""

    def __init__(self, posterior: Posterior) -> None:
        self._posterior, self._weights = posterior, posterior.outputscale * (posterior.whiten @ posterior.residual)
        self._scale = 1 / posterior.input_lengthscale
        self._observed = posterior.inputs * self._scale

    def __call__(self, points: Array) -> Array:
        posterior, means = self._posterior, np.empty(len(points))
        scaled = posterior.inputs_at(points) * self._scale
        for rows in (slice(start, start + POINTS_AT_ONCE) for start in range(0, len(points), POINTS_AT_ONCE)):
            squared_distances = cdist(scaled[rows], self._observed, "sqeuclidean")
            means[rows] = correlations_at(squared_distances, posterior.nu) @ self._weights
        return posterior.mean + means
