"""A Gaussian process given its data, in the form that the compiled kernels read.

With L the Cholesky factor of the n results' covariance, a point's *whitened* features are k(x, X) L^-T. Its mean is
their product with `residual`, and the covariance of two points is the prior's less the product of their features.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError, cholesky
from scipy.linalg.lapack import dtrtri
from scipy.spatial.distance import cdist

from lookahead.domain import Array
from lookahead.kernels.matern import correlations_at
from lookahead.kernels.posterior import VARIANCE_FLOOR, Features, Stack, features

PREDICTION_CHUNK = 2048
EXACT = 1e-8  # times the outputscale: a noise that is negligible, yet lets close points be factored


@dataclass(frozen=True)
class Posterior:
    """It is in the caller's units: all scaling is folded into the hyperparameters."""

    X: Array  # n x d
    y: Array  # n
    lengthscale: Array  # d
    outputscale: float  # the prior variance
    mean: float  # the prior mean
    noise: float  # the variance of a new measurement's error
    nu: float  # of the Matérn kernel; infinite for RBF
    whiten: Array  # n x n: L^-T
    residual: Array  # n: L^-1 (y - mean)

    @classmethod
    def from_data(
        cls, X: Array, y: Array, noises: Array, lengthscale: Array, outputscale: float, mean: float, nu: float = 2.5
    ) -> "Posterior":
        """Condition a prior on n observations with these noise variances. A new measurement is given their mean."""
        prior = cls(X, y, lengthscale, outputscale, mean, float(noises.mean()), nu, np.empty((0, 0)), np.empty(0))
        whiten = inverse_factor(prior._prior_covariance(X, X) + np.diag(noises), outputscale)
        return replace(prior, whiten=whiten, residual=(y - mean) @ whiten)

    def predict(self, points: Array) -> tuple[Array, Array]:
        """Return the k means and standard deviations of the noise-free function at k x d points."""
        mean, variance = np.empty(len(points)), np.empty(len(points))
        for start in range(0, len(points), PREDICTION_CHUNK):
            rows = slice(start, start + PREDICTION_CHUNK)
            at = features_at(self._stack, points[rows])
            mean[rows], variance[rows] = at.mean[0], self.outputscale - (at.whitened[0] ** 2).sum(-1)
        return mean, np.sqrt(variance.clip(min=VARIANCE_FLOOR * self.outputscale))

    def covariance(self, left: Array, right: Array) -> Array:
        """Return the k x m posterior covariance of the noise-free function between k x d and m x d points."""
        whitened = [features_at(self._stack, points).whitened[0] for points in (left, right)]
        return self._prior_covariance(left, right) - whitened[0] @ whitened[1].T

    def condition_on_mean(self, pending: Array, exactly: bool = False) -> "Posterior":
        """Kriging believer: condition on the posterior mean at k x d points, measured `exactly` or with noise."""
        if not len(pending):
            return self
        noise, at = EXACT * self.outputscale if exactly else self.noise, features_at(self._stack, pending)
        whitened = at.whitened[0]
        remaining = self._prior_covariance(pending, pending) - whitened @ whitened.T
        corner = inverse_factor(remaining + noise * np.eye(len(pending)), self.outputscale)
        return replace(
            self,
            X=np.concatenate([self.X, pending]),
            y=np.concatenate([self.y, at.mean[0]]),
            whiten=np.block([[self.whiten, -self.whiten @ whitened.T @ corner], [np.zeros(whitened.shape), corner]]),
            residual=np.concatenate([self.residual, np.zeros(len(pending))]),
        )

    def negated(self) -> "Posterior":
        """Return the posterior of minus the outcome."""
        return replace(self, y=-self.y, mean=-self.mean, residual=-self.residual)

    def with_std_scaled(self, share: float) -> "Posterior":
        """Return a posterior with the same mean, and this share of the standard deviation."""
        scaled = replace(self, outputscale=share**2 * self.outputscale, noise=share**2 * self.noise)
        return replace(scaled, whiten=self.whiten / share, residual=self.residual / share)

    @cached_property
    def _stack(self) -> Stack:
        return stack([self])

    def _prior_covariance(self, left: Array, right: Array) -> Array:
        scaled = [(points - self.X[0]) / self.lengthscale for points in (left, right)]
        return correlations_at(cdist(*scaled, "sqeuclidean"), self.nu, self.outputscale)


def stack(posteriors: Sequence[Posterior]) -> Stack:
    """Lay O posteriors out for the kernels."""
    count, origin, n = len(posteriors), posteriors[0].X[0].astype(float), max(len(each.X) for each in posteriors)
    scaled_X, whiten, residual = np.zeros((count, n, len(origin))), np.zeros((count, n, n)), np.zeros((count, n))
    for o, each in enumerate(posteriors):
        own = len(each.X)
        scaled_X[o, :own] = (each.X - origin) / each.lengthscale
        whiten[o, :own, :own], residual[o, :own] = each.whiten, each.residual
    inverse_lengthscale = np.array([1 / each.lengthscale for each in posteriors])
    scalars = np.array([(each.noise, each.mean, each.outputscale, each.nu) for each in posteriors], float).T.copy()
    return Stack(origin, inverse_lengthscale, scaled_X, whiten, residual, *scalars)


def features_at(stack: Stack, points: Array) -> Features:
    """Return the features of P x d points."""
    return features(stack, np.ascontiguousarray(points, dtype=float))


def inverse_factor(matrix: Array, outputscale: float) -> Array:
    """Return L^-T of a covariance matrix, with the least jitter that lets repeated noise-free points be factored."""
    if not len(matrix):
        return matrix
    for jitter in (0, 1e-12, 1e-10, 1e-8, 1e-6):
        try:
            upper = cholesky(matrix + jitter * outputscale * np.eye(len(matrix)) if jitter else matrix)
        except LinAlgError:
            continue
        if upper.diagonal().min() ** 2 > VARIANCE_FLOOR * outputscale:
            return np.ascontiguousarray(dtrtri(upper)[0])
    raise ValueError("the covariance of the observed points is not positive definite, even with jitter")
