"""One outcome's results as arrays. Replicates become one point with a smaller error, which keeps the model small."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from scipy.special import chdtri

from telescope_worker.space.axes import Array, Indices, Mask

BORROWED_DEGREES = 4  # a few replicates give a poor variance, so each point borrows from the typical one
TELLING_DEGREES = 4  # with so many, replicates understate the noise threefold about one time in fifty


@dataclass(frozen=True)
class Rows:
    """A table whose fields are arrays with one row for each of its entries."""

    def __getitem__(self, rows: Indices | Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True)
class Results(Rows):
    """Values as they were reported, in the user's units."""

    X: Array  # n x d encoded points
    task: Indices  # 0 for the real assay
    place: Indices  # the same for replicates: results at one point
    origin: Indices  # the position among the snapshot's measurements
    values: Array
    errors: Array  # standard errors; NaN where none was stated


def places_of(X: Array) -> Indices:
    """Number the distinct points. Rows sort far faster as bytes than as numbers."""
    rows = np.ascontiguousarray(X + 0.0)  # adding zero turns -0.0 into 0.0
    return np.unique(rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel(), return_inverse=True)[1]


@dataclass(frozen=True)
class Pooled(Rows):
    """One row for each place, in the user's units."""

    X: Array
    task: Indices
    place: Indices
    mean: Array
    count: Indices
    stated: Array  # the variance of the mean, from standard errors; NaN where none was given
    scatter: Array  # the sum of squared deviations among its replicates
    is_disputed: Mask  # it is one of several replicates that differ too much to be pooled
    is_confirmed: Mask  # it is a surprise that repeats have borne out

    @property
    def shows_noise(self) -> bool:
        return bool((self.stated > 0).any() or self.scatter.any() or self.is_disputed.any())

    @property
    def tells_noise_level(self) -> bool:
        """Most points have stated errors, or the replicates are too many to have agreed by chance."""
        return bool(2 * np.isfinite(self.stated).sum() > len(self.mean) or (self.count - 1).sum() >= TELLING_DEGREES)

    def variances(self, slope: Array, noisy: bool) -> Array:
        """Each mean's known variance, once the outcome is stretched by `slope`. Stated errors outrank scatter."""
        degrees, scatter = self.count - 1, self.scatter * slope**2
        typical = typical_variance(scatter, degrees) if noisy else 0.0
        measured = (scatter + BORROWED_DEGREES * typical) / (degrees + BORROWED_DEGREES) / self.count
        return np.where(np.isnan(self.stated), measured, self.stated * slope**2)


def typical_variance(scatter: Array, degrees: Indices) -> float:
    """Estimate one result's variance from sums of squares by a median, which one botched replicate does not sway."""
    repeated = degrees > 0
    return float(np.median(scatter[repeated] / chdtri(degrees[repeated], 0.5))) if repeated.any() else 0.0


def pool(results: Results) -> Pooled:
    """Average the results at each place, weighted by their stated errors. The rows are in the order of the places."""
    place, first, group, count = np.unique(results.place, return_index=True, return_inverse=True, return_counts=True)
    values, errors, given = results.values, results.errors, ~np.isnan(results.errors)
    # A replicate without an error is taken to be as precise as the others at its point.
    stated_count = np.bincount(group, given)
    usual = np.bincount(group, np.where(given, errors**2, 0)) / np.maximum(stated_count, 1)
    variance = np.where(given, errors**2, usual[group])
    weight = 1 / np.maximum(variance / np.where(usual > 0, usual, 1)[group], 1e-12)
    weight /= np.bincount(group, weight)[group]
    # Measured from one of their own, identical replicates keep their exact value and have no scatter.
    mean = values[first] + np.bincount(group, weight * (values - values[first][group]))
    stated = np.where(stated_count > 0, np.bincount(group, weight**2 * variance), np.nan)
    scatter, none = np.bincount(group, (values - mean[group]) ** 2).astype(float), np.zeros(len(place), dtype=bool)
    return Pooled(results.X[first], results.task[first], place, mean, count, stated, scatter, none, none)
