"""How well each cheap assay and each earlier campaign tracks the real outcome."""

import numpy as np
from scipy.spatial.distance import pdist

from lookahead.kernels.matern import correlations_at
from telescope_worker.space.axes import Array
from telescope_worker.surrogate.fitting import Fit


def correlations(fit: Fit, points: Array) -> Array:
    """For each of the V views: the correlation, across these points, of its results with the real outcome.

    It is that of the difference between two points, under the fitted kernel. So a level that two views share counts
    for nothing, and a view that is mostly noise comes out near zero however close it lies.
    """
    posterior = fit.posterior
    if posterior.views is None:
        return np.empty(0)

    def kernel(distance: Array) -> Array:
        return correlations_at(distance**2, posterior.nu)

    apart = pdist(points / posterior.lengthscale) if len(points) > 1 else np.ones(1)
    distances = np.linalg.norm(posterior.views.positions, axis=1)[:, None]
    signal = max(float(1 - kernel(apart).mean()), 1e-12)
    shared = (kernel(distances) - kernel(np.hypot(distances, apart))).mean(axis=1)
    sizes = shared / np.sqrt(signal * (signal + posterior.views.noise / posterior.outputscale))
    return np.where(np.isin(np.arange(1, len(sizes) + 1), fit.reversed_views), -sizes, sizes).clip(-1, 1)
