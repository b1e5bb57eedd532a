"""A fitted Gaussian process as plain arrays.

    X  n x d observed points      K  their prior covariance plus noise      L  its Cholesky factor

With v(p) = k(p, X) L^-T, the posterior mean is mean + v(p) @ residual and the covariance is k(p, p') - v(p) @ v(p').
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError, cholesky
from scipy.linalg.lapack import dtrtri

from lookahead.domain import Array
from lookahead.kernels.posterior import VARIANCE_FLOOR, Stack, features, prior_covariance

PREDICTION_CHUNK = 2048
EXACT = 1e-8  # times the outputscale: a noise that is negligible, yet lets close points be factored


@dataclass(frozen=True)
class Posterior:
    """Everything is in the caller's units: input and outcome scaling are folded into the hyperparameters."""

    X: Array
    y: Array
    noises: Array  # each observation's noise variance
    lengthscale: Array  # d
    outputscale: float
    mean: float
    noise: float  # the variance of a new measurement's error
    nu: float  # of the Matérn kernel; infinite for RBF
    whiten: Array  # L^-T
    residual: Array  # L^-1 (y - mean)

    @classmethod
    def from_data(
        cls, X: Array, y: Array, noises: Array, lengthscale: Array, outputscale: float, mean: float, nu: float = 2.5
    ) -> "Posterior":
        """A new measurement is given the mean of the `noises`."""
        gram = prior_covariance((X - X[0]) / lengthscale, outputscale, nu) + np.diag(noises)
        whiten = _inverse_factor(gram, outputscale)
        noise = float(noises.mean())
        return cls(X, y, noises, lengthscale, outputscale, mean, noise, nu, whiten, (y - mean) @ whiten)

    @cached_property
    def _stack(self) -> Stack:
        return stack([self])

    def predict(self, points: Array) -> tuple[Array, Array]:
        """The mean and standard deviation of the noise-free function at k x d points."""
        points = np.ascontiguousarray(points, dtype=float)
        mean, variance = np.empty(len(points)), np.empty(len(points))
        for start in range(0, len(points), PREDICTION_CHUNK):
            rows = slice(start, start + PREDICTION_CHUNK)
            at = features(self._stack, points[rows])
            mean[rows], variance[rows] = at.mean[0], self.outputscale - (at.whitened[0] ** 2).sum(-1)
        return mean, np.sqrt(variance.clip(min=VARIANCE_FLOOR * self.outputscale))

    def covariance(self, left: Array, right: Array) -> Array:
        """The posterior covariance of the noise-free function, with a row for each point on the left."""
        points, rows = np.vstack([left, right]).astype(float), len(left)
        whitened = features(self._stack, points).whitened[0]
        prior = prior_covariance((points - self.X[0]) / self.lengthscale, self.outputscale, self.nu)
        return prior[:rows, rows:] - whitened[:rows] @ whitened[rows:].T

    def condition_on_mean(self, pending: Array, exactly: bool = False) -> "Posterior":
        """Once the pending points have been measured, `exactly` or with noise, and have come out at their means."""
        if not len(pending):
            return self
        noise = EXACT * self.outputscale if exactly else self.noise
        at = features(self._stack, np.ascontiguousarray(pending))
        whitened = at.whitened[0]
        prior = prior_covariance((pending - self.X[0]) / self.lengthscale, self.outputscale, self.nu)
        corner = _inverse_factor(prior - whitened @ whitened.T + noise * np.eye(len(pending)), self.outputscale)
        whiten = np.block([[self.whiten, -self.whiten @ whitened.T @ corner], [np.zeros(whitened.shape), corner]])
        return replace(
            self,
            X=np.concatenate([self.X, pending]),
            y=np.concatenate([self.y, at.mean[0]]),
            noises=np.concatenate([self.noises, np.full(len(pending), noise)]),
            whiten=whiten,
            residual=np.concatenate([self.residual, np.zeros(len(pending))]),
        )

    def negated(self) -> "Posterior":
        return replace(self, y=-self.y, mean=-self.mean, residual=-self.residual)

    def with_std_scaled(self, share: float) -> "Posterior":
        """The same mean, with this share of the standard deviation."""
        return replace(
            self,
            outputscale=share**2 * self.outputscale,
            noises=share**2 * self.noises,
            noise=share**2 * self.noise,
            whiten=self.whiten / share,
            residual=self.residual / share,
        )

    def with_lower_mean(self, errors: float) -> "Posterior":
        """With its constant mean, which holds far from the data, this many standard errors lower."""
        ones = self.whiten.sum(axis=0)
        drop = errors / float(np.linalg.norm(ones))
        return replace(self, mean=self.mean - drop, residual=self.residual + drop * ones)

    def leave_one_out(self) -> tuple[Array, Array]:
        """Each point's mean and standard deviation, noise included, given all the others."""
        precision = (self.whiten**2).sum(axis=1)
        return self.y - self.whiten @ self.residual / precision, precision**-0.5


def stack(processes: Sequence[Posterior]) -> Stack:
    n, origin = max(len(process.X) for process in processes), processes[0].X[0].astype(float)
    scaled_X = np.zeros((len(processes), n, len(origin)))
    whiten, residual = np.zeros((len(processes), n, n)), np.zeros((len(processes), n))
    for o, process in enumerate(processes):
        own = len(process.X)
        scaled_X[o, :own] = (process.X - origin) / process.lengthscale
        whiten[o, :own, :own], residual[o, :own] = process.whiten, process.residual
    inverse_lengthscale = np.array([1 / process.lengthscale for process in processes])
    mean, outputscale, noise, nu = np.array([(p.mean, p.outputscale, p.noise, p.nu) for p in processes]).T.copy()
    return Stack(origin, inverse_lengthscale, scaled_X, whiten, residual, mean, outputscale, noise, nu)


def _inverse_factor(matrix: Array, outputscale: float) -> Array:
    """L^-T, with the least jitter that lets repeated noise-free points be factored."""
    for jitter in (0, 1e-12, 1e-10, 1e-8, 1e-6):
        try:
            upper = cholesky(matrix + jitter * outputscale * np.eye(len(matrix)))
        except LinAlgError:
            continue
        if upper.diagonal().min() ** 2 > VARIANCE_FLOOR * outputscale:
            return dtrtri(upper)[0]
    raise ValueError("the covariance of the observed points is not positive definite, even with jitter")
