"""The posterior of a fitted Gaussian process, as plain arrays.

    X  n x d observed points      K  their prior covariance plus noise      L  its Cholesky factor

With v(p) = k(p, X) L^-T, the posterior mean is mean + v(p) @ residual and the covariance is k(p, p') - v(p) @ v(p').

An observation may be of another *view* of the outcome: a cheap proxy assay, or an earlier campaign. Each of the V views
has a position in V hidden inputs, and the kernel turns the distance between two views into their correlation. View 0,
at the origin, is the real outcome.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError, cholesky
from scipy.linalg.lapack import dtrtri

from lookahead.domain import Array, Indices, Mask
from lookahead.kernels.matern import covary
from lookahead.kernels.posterior import VARIANCE_FLOOR, Features, Stack, features

PREDICTION_CHUNK = 2048
LARGE_MODEL = 500  # observations; with more, it pays to evaluate a repeated point only once
EXACT = 1e-8  # times the outputscale: a noise that is negligible, yet lets close points be factored


@dataclass(frozen=True)
class Views:
    """Which view each observation is of. A view's sign, offset and scale are already folded into the observations."""

    index: Indices  # n: 0 for the real outcome, otherwise 1 to V
    positions: Array  # V x V: a row for each view, in lengthscales
    noise: Array  # V: the variance of a new measurement's error

    @property
    def all_positions(self) -> Array:
        """The (1 + V) x V positions of the real outcome and the views."""
        return np.vstack([np.zeros(self.positions.shape[1]), self.positions])


@dataclass(frozen=True)
class Posterior:
    """A Gaussian process given its data, in the caller's units: all scaling is folded into the hyperparameters."""

    X: Array  # n x d
    y: Array  # n
    noises: Array  # n: each observation's noise variance
    lengthscale: Array  # d
    outputscale: float  # the prior variance
    mean: float  # the prior mean
    noise: float  # the variance of a new measurement's error
    nu: float  # of the Matérn kernel; infinite for RBF
    whiten: Array  # n x n: L^-T
    residual: Array  # n: L^-1 (y - mean)
    views: Views | None = None

    @classmethod
    def from_data(
        cls,
        X: Array,
        y: Array,
        noises: Array,
        lengthscale: Array,
        outputscale: float,
        mean: float,
        nu: float = 2.5,
        views: Views | None = None,
    ) -> "Posterior":
        """Condition a prior on n observations. A new measurement is given the mean noise of the real ones."""
        prior = cls(X, y, noises, lengthscale, outputscale, mean, 0.0, nu, np.empty((0, 0)), np.empty(0), views)
        whiten = _inverse_factor(prior._prior_covariance(prior.inputs) + np.diag(noises), outputscale)
        noise = float((noises[prior.is_real] if prior.is_real.any() else noises).mean())
        return replace(prior, noise=noise, whiten=whiten, residual=(y - mean) @ whiten)

    @property
    def is_real(self) -> Mask:
        """Which of the n observations are of the real outcome."""
        return np.ones(len(self.X), bool) if self.views is None else self.views.index == 0

    @property
    def inputs(self) -> Array:
        """The n x (d + V) observed points, with the hidden inputs."""
        return self.X if self.views is None else self.inputs_at(self.X, self.views.index)

    @property
    def input_lengthscale(self) -> Array:
        """The d + V lengthscales that belong to `inputs`."""
        return np.r_[self.lengthscale, np.ones(self.views.positions.shape[1])] if self.views else self.lengthscale

    @property
    def view_correlations(self) -> Array:
        """The prior correlation of each of the V views with the real outcome at the same point."""
        return prior_covariance(self.views.all_positions, 1.0, self.nu)[0, 1:] if self.views else np.zeros(0)

    def inputs_at(self, points: Array, view: int | Indices = 0) -> Array:
        """Return k x d points as k x (d + V) inputs, at one view or at one each."""
        return np.hstack([points, self.views.all_positions[np.full(len(points), view)]]) if self.views else points

    def predict(self, points: Array, view: int = 0) -> tuple[Array, Array]:
        """Return the k means and standard deviations of the noise-free function at k x d points."""
        mean, variance = np.empty(len(points)), np.empty(len(points))
        for start in range(0, len(points), PREDICTION_CHUNK):
            rows = slice(start, start + PREDICTION_CHUNK)
            at = features_at(self._stack, points[rows], view)
            mean[rows], variance[rows] = at.mean[0], self.outputscale - (at.whitened[0] ** 2).sum(-1)
        return mean, np.sqrt(variance.clip(min=VARIANCE_FLOOR * self.outputscale))

    def covariance(self, left: Array, right: Array) -> Array:
        """Return the k x m posterior covariance of the noise-free real outcome between k x d and m x d points."""
        points, rows = np.vstack([left, right]), len(left)
        whitened = features_at(self._stack, points).whitened[0]
        return self._prior_covariance(self.inputs_at(points))[:rows, rows:] - whitened[:rows] @ whitened[rows:].T

    def explained_by(self, point: Array, view: int) -> float:
        """Return how much of the real outcome's variance at a 1 x d point one result there, at this view, removes."""
        at = features_at(self._stack, point.repeat(2, axis=0), np.array([0, view]))
        inputs, whitened = self.inputs_at(point.repeat(2, axis=0), at.views), at.whitened[0]
        joint = self._prior_covariance(inputs) - whitened @ whitened.T
        noise = self._stack.noise[0, at.views[1]] + EXACT * self.outputscale
        return float(joint[0, 1] ** 2 / (max(joint[1, 1], 0.0) + noise))

    def condition_on_mean(self, pending: Array, exactly: bool = False, view: int = 0) -> "Posterior":
        """Kriging believer: condition on the posterior mean at k x d points, measured `exactly` or with noise."""
        if not len(pending):
            return self
        views = self.views
        noise = views.noise[view - 1] if views and view else self.noise
        noise = EXACT * self.outputscale if exactly else noise
        at = features_at(self._stack, pending, view)
        whitened = at.whitened[0]
        remaining = self._prior_covariance(self.inputs_at(pending, view)) - whitened @ whitened.T
        corner = _inverse_factor(remaining + noise * np.eye(len(pending)), self.outputscale)
        whiten = np.block([[self.whiten, -self.whiten @ whitened.T @ corner], [np.zeros(whitened.shape), corner]])
        return replace(
            self,
            X=np.concatenate([self.X, pending]),
            y=np.concatenate([self.y, at.mean[0]]),
            noises=np.concatenate([self.noises, np.full(len(pending), noise)]),
            whiten=whiten,
            residual=np.concatenate([self.residual, np.zeros(len(pending))]),
            views=views and replace(views, index=np.r_[views.index, np.full(len(pending), view)]),
        )

    def negated(self) -> "Posterior":
        """Return the posterior of minus the outcome."""
        return replace(self, y=-self.y, mean=-self.mean, residual=-self.residual)

    def with_std_scaled(self, share: float) -> "Posterior":
        """Return a posterior with the same mean, and this share of the standard deviation."""
        return replace(
            self,
            outputscale=share**2 * self.outputscale,
            noises=share**2 * self.noises,
            noise=share**2 * self.noise,
            whiten=self.whiten / share,
            residual=self.residual / share,
            views=self.views and replace(self.views, noise=share**2 * self.views.noise),
        )

    def with_lower_mean(self, errors: float) -> "Posterior":
        """Return a posterior whose prior mean, which holds far from the data, is this many standard errors lower."""
        ones = self.whiten.sum(axis=0)
        drop = errors / float(np.linalg.norm(ones))
        return replace(self, mean=self.mean - drop, residual=self.residual + drop * ones)

    def leave_one_out(self) -> tuple[Array, Array]:
        """Return each of the n observations' mean and standard deviation, noise included, given all the others."""
        precision = (self.whiten**2).sum(axis=1)
        return self.y - self.whiten @ self.residual / precision, precision**-0.5

    @cached_property
    def _stack(self) -> Stack:
        return stack([self])

    def _prior_covariance(self, inputs: Array) -> Array:
        return prior_covariance((inputs - self.inputs[0]) / self.input_lengthscale, self.outputscale, self.nu)


def prior_covariance(scaled: Array, outputscale: float, nu: float) -> Array:
    """Return the P x P prior covariance of points that are given in lengthscales."""
    return covary(np.ascontiguousarray(scaled, dtype=float), np.full(len(scaled), outputscale**0.5), float(nu))[0]


def stack(posteriors: Sequence[Posterior]) -> Stack:
    """Lay O posteriors out for the kernels. One that lacks a view takes it for the real outcome."""
    count, origin = len(posteriors), posteriors[0].X[0].astype(float)
    n, d = max(len(each.X) for each in posteriors), len(origin)
    views = max(len(each.views.noise) if each.views else 0 for each in posteriors)
    scaled_X, positions = np.zeros((count, n, d + views)), np.zeros((count, 1 + views, views))
    whiten, residual = np.zeros((count, n, n)), np.zeros((count, n))
    noise = np.array([[each.noise] * (1 + views) for each in posteriors], float)
    for o, each in enumerate(posteriors):
        own = len(each.X)
        scaled_X[o, :own, :d] = (each.X - origin) / each.lengthscale
        whiten[o, :own, :own], residual[o, :own] = each.whiten, each.residual
        if each.views:
            rows, columns = each.views.positions.shape
            positions[o, 1 : 1 + rows, :columns], noise[o, 1 : 1 + rows] = each.views.positions, each.views.noise
            scaled_X[o, :own, d:] = positions[o, each.views.index]
    inverse_lengthscale = np.array([1 / each.lengthscale for each in posteriors])
    mean, outputscale, nu = np.array([(each.mean, each.outputscale, each.nu) for each in posteriors], float).T.copy()
    return Stack(origin, inverse_lengthscale, scaled_X, positions, whiten, residual, noise, mean, outputscale, nu)


def features_at(stack: Stack, points: Array, view: int | Indices = 0) -> Features:
    """Return the features of P x d points, at one view or at one each."""
    views = np.full(len(points), view, np.int64)
    if len(points) and views.max() >= stack.noise.shape[1]:
        views[views >= stack.noise.shape[1]] = 0  # as in `stack`
    if stack.scaled_X.shape[1] > LARGE_MODEL and len(points) > 1:
        _, firsts, rows = np.unique(np.column_stack([points, views]), axis=0, return_index=True, return_inverse=True)
        if len(firsts) < len(points):
            distinct = features(stack, np.ascontiguousarray(points[firsts], dtype=float), views[firsts])
            scaled, mean, whitened, slope = (part.take(rows.ravel(), axis=1) for part in distinct[:-1])
            return Features(scaled, mean, whitened, slope, views)
    return features(stack, np.ascontiguousarray(points, dtype=float), views)


def _inverse_factor(matrix: Array, outputscale: float) -> Array:
    """Return L^-T of a covariance matrix, with the least jitter that lets repeated noise-free points be factored."""
    for jitter in (0, 1e-12, 1e-10, 1e-8, 1e-6):
        try:
            upper = cholesky(matrix + jitter * outputscale * np.eye(len(matrix)) if jitter else matrix)
        except LinAlgError:
            continue
        if upper.diagonal().min() ** 2 > VARIANCE_FLOOR * outputscale:
            return dtrtri(upper)[0]
    raise ValueError("the covariance of the observed points is not positive definite, even with jitter")
