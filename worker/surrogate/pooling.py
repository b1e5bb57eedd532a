"""Replicates become one point with a smaller error, which loses nothing and keeps the model small."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from worker.space.axes import Array, Indices

BORROWED_DEGREES = 4  # a few replicates give a poor variance, so each point borrows from the typical one
TELLING_DEGREES = 4  # with so many, replicates understate the noise threefold about one time in fifty


@dataclass(frozen=True)
class Pooled:
    """One row for each distinct point, in the user's units."""

    X: Array
    mean: Array
    count: Indices
    stated: Array  # the variance of the mean, from standard errors; NaN where none was given
    scatter: Array  # the sum of squared deviations among its replicates

    @property
    def shows_noise(self) -> bool:
        return bool((self.stated > 0).any() or self.scatter.any())

    @property
    def tells_noise_level(self) -> bool:
        """Most points have stated errors, or the replicates are too many to have agreed by chance."""
        return bool(np.isfinite(self.stated).mean() > 0.5 or (self.count - 1).sum() >= TELLING_DEGREES)

    def variances(self, slope: Array, infer_noise: bool) -> Array:
        """Each mean's known variance, once the outcome is stretched by `slope`. Stated errors outrank scatter."""
        degrees, scatter = self.count - 1, self.scatter * slope**2
        repeated, typical = degrees > 0, 0.0
        if infer_noise and repeated.any():
            # Each ratio has the true variance as its median, so one botched replicate does not sway the rest.
            typical = float(np.median(scatter[repeated] / chdtri(degrees[repeated], 0.5)))
        measured = (scatter + BORROWED_DEGREES * typical) / (degrees + BORROWED_DEGREES) / self.count
        return np.where(np.isnan(self.stated), measured, self.stated * slope**2)


def pool(X: Array, values: Array, errors: Array) -> Pooled:
    """`errors` are standard errors, NaN where there is none."""
    distinct, first, group, count = np.unique(
        X + 0.0, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    group, given = group.ravel(), ~np.isnan(errors)
    # A replicate without an error is taken to be as precise as the others at its point.
    stated_count = np.bincount(group, given)
    usual = np.bincount(group, np.where(given, errors**2, 0)) / np.maximum(stated_count, 1)
    variance = np.where(given, errors**2, usual[group])
    weight = 1 / np.maximum(variance / np.where(usual > 0, usual, 1)[group], 1e-12)
    weight /= np.bincount(group, weight)[group]
    # Measured from one of their own, identical replicates keep their exact value and have no scatter.
    mean = values[first] + np.bincount(group, weight * (values - values[first][group]))
    stated = np.where(stated_count > 0, np.bincount(group, weight**2 * variance), np.nan)
    return Pooled(distinct, mean, count, stated, np.bincount(group, (values - mean[group]) ** 2).astype(float))
