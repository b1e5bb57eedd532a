"""An outcome's posterior on the latent scale: a Gaussian process with the moments of an average over J members.

    mean = sum_j w_j mean_j         covariance = sum_j w_j (covariance_j + (mean_j - mean) (mean_j - mean)')

So what the members dispute counts as uncertainty, and a result that is imagined settles some of the dispute.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.spatial.distance import cdist

from lookahead.kernels.matern import correlations_at
from lookahead.kernels.posterior import VARIANCE_FLOOR
from lookahead.kernels.triangular import multiply_by_upper
from lookahead.posterior import EXACT, Posterior, inverse_factor
from telescope_worker.belief.covariance import nu_of
from telescope_worker.belief.likelihood import NOISE_FLOOR, Training, constant_means
from telescope_worker.belief.priors import Model
from telescope_worker.space.axes import Array, Indices, Mask

LARGE = 600  # results
NUMBERS_AT_ONCE = 1_000_000
LANDMARKS = 192  # points at which a drawn function is exact


@dataclass(frozen=True)
class Joint:
    """A process at k points, from which their covariance with any others follows."""

    process: "Process"
    points: Array
    mean: Array
    variance: Array
    explained: Array  # J x k x n: by the results
    disputed: Array  # k x J: among the members
    believed: Array  # k x m: explained by imagined results

    @property
    def sd(self) -> Array:
        return np.sqrt(self.variance)

    def __getitem__(self, rows: Indices | Mask | slice) -> "Joint":
        parts = self.points, self.mean, self.variance, self.explained.swapaxes(0, 1), self.disputed, self.believed
        points, mean, variance, explained, disputed, believed = (each[rows] for each in parts)
        return Joint(self.process, points, mean, variance, explained.swapaxes(0, 1), disputed, believed)

    def covariance(self, other: "Joint | None" = None) -> Array:
        """Return the k x m covariance with other points of this process, or with its own."""
        other, process = other or self, self.process
        total = process.prior_covariance(self.points, other.points) + self.disputed @ other.disputed.T
        for weight, left, right in zip(process.weights, self.explained, other.explained, strict=True):
            total -= left @ (weight * right).T
        shared = min(self.believed.shape[1], other.believed.shape[1])
        return total - self.believed[:, :shared] @ other.believed[:, :shared].T

    def blocks(self, size: int) -> Array:
        """Return the covariance within each run of `size` consecutive points, as k / size x size x size."""

        def squared(rows: Array) -> Array:
            rows = rows.reshape(*rows.shape[:-2], len(self.mean) // size, size, rows.shape[-1])
            return rows @ rows.swapaxes(-1, -2)

        process, points = self.process, self.points.reshape(-1, size, self.points.shape[1])
        members = process.model.between(process.theta, points, points) - squared(self.explained)
        return np.tensordot(process.weights, members, 1) + squared(self.disputed) - squared(self.believed)


@dataclass(frozen=True)
class Process:
    model: Model
    theta: Array  # J x h, without the noise
    weights: Array  # J
    X: Array  # n x d
    y: Array  # n latent values
    whiten: Array  # J x n x n: L^-T, for the Cholesky factor L of the values' covariance
    residual: Array  # J x n: L^-1 times what the means leave of the values
    constants: Array  # J x T
    noises: Array  # T: the variance of a new result's error
    imagined: tuple[tuple[Joint, Array, bool], ...] = ()  # each batch, its L^-T, and whether it is exact

    @classmethod
    def of(cls, data: Training, theta: Array, noises: Array) -> Self:
        """Condition J x h members of equal weight on the data. `noises` is of a new result in each task."""
        matrices, model = data.covariances(theta), data.model
        whiten = np.array([inverse_factor(each, each.diagonal().max(initial=1.0)) for each in matrices])
        whitened = data.membership_and_y.T @ whiten  # J x (T + 1) x n
        constants = np.array([constant_means(each[:-1] @ each.T) for each in whitened])
        residual = whitened[:, -1] - np.einsum("jt,jtn->jn", constants, whitened[:, :-1])
        weights, y = np.full(len(theta), 1 / len(theta)), data.y + model.mean(data.X)
        noises = noises + NOISE_FLOOR * matrices[0].diagonal().max(initial=1.0)
        return cls(model, theta[:, : -model.tasks], weights, data.X, y, whiten, residual, constants, noises)

    @property
    def log_likelihoods(self) -> Array:
        """Each member's log marginal likelihood, up to a constant."""
        return np.log(self.whiten.diagonal(axis1=1, axis2=2)).sum(axis=1) - (self.residual**2).sum(axis=1) / 2

    @property
    def is_large(self) -> bool:
        """Whether a standard deviation is so dear that a search should ask for few."""
        return len(self.y) > LARGE

    @cached_property
    def prior_variance(self) -> float:
        """The prior variance at a typical point."""
        return float(self.weights @ self._typical_variances[:, 0])

    def prior_covariance(self, left: Array, right: Array) -> Array:
        return np.einsum("j,jkm->km", self.weights, self._between(left, right))

    def noise_at(self, points: Array) -> Array:
        return self.noises[self.model.task_of(points)]

    def mean(self, points: Array) -> Array:
        """Return the k means alone, which cost O(n) each where a variance costs O(n^2)."""
        parts = [self.weights @ self._means(each, self._between(each, self.X)) for each in self._chunks(points)]
        return np.concatenate(parts)

    def predict(self, points: Array) -> tuple[Array, Array]:
        """Return the k means and standard deviations of the noise-free function at k x d points."""
        parts = [(at.mean, at.sd) for at in map(self.at, self._chunks(points))]
        return np.concatenate([mean for mean, _ in parts]), np.concatenate([sd for _, sd in parts])

    def at(self, points: Array) -> Joint:
        explained = self._between(points, self.X)
        means = self._means(points, explained)
        for rows, whiten in zip(explained, self.whiten, strict=True):
            if rows.size:
                multiply_by_upper(rows, whiten, False)
        mean = self.weights @ means
        disputed = (means - mean).T * np.sqrt(self.weights)
        prior = self._typical_variances if self.model.covariance.is_stationary else self._own_variances(points)
        variance = self.weights @ (prior - np.einsum("jkn,jkn->jk", explained, explained)) + (disputed**2).sum(axis=1)
        joint = Joint(self, points, mean, variance, explained, disputed, np.empty((len(points), 0)))
        for batch, whiten, _ in self.imagined:
            joint = replace(joint, believed=np.hstack([joint.believed, joint.covariance(batch) @ whiten]))
        variance = variance - (joint.believed**2).sum(axis=1)
        return replace(joint, variance=np.maximum(variance, VARIANCE_FLOOR * self.prior_variance))

    def believing(self, points: Array, exactly: bool = False) -> Self:
        """Kriging believer: condition on the mean at k x d points, as measured `exactly` or with noise."""
        if not len(points):
            return self
        batch = self.at(points)
        noise = np.full(len(points), EXACT * self.prior_variance) if exactly else self.noise_at(points)
        whiten = inverse_factor(batch.covariance() + np.diag(noise), self.prior_variance)
        return replace(self, imagined=(*self.imagined, (batch, whiten, exactly)))

    def lowered(self, errors: float) -> Self:
        """Return the process with its constant mean, which holds far from the data, so many standard errors lower."""
        if not len(self.y):
            return self
        ones = self.whiten.sum(axis=1)
        drop = errors / np.linalg.norm(ones, axis=1, keepdims=True)
        return replace(self, constants=self.constants - drop, residual=self.residual + drop * ones)

    def paths(self, points: Array, count: int, rng: np.random.Generator) -> Array:
        """Return k x count values of functions drawn from the process, in antithetic pairs.

        They are exact at some of the points, which settle the others but for an independent rest (Nyström's method).
        """
        landmarks = self.at(points[rng.permutation(len(points))[:LANDMARKS]])
        whiten = inverse_factor(landmarks.covariance() + np.diag(1e-6 * landmarks.variance), self.prior_variance)
        scores, parts = rng.standard_normal((len(whiten), count // 2)), []
        for at in map(self.at, self._chunks(points)):
            loadings = at.covariance(landmarks) @ whiten
            rest = np.sqrt((at.variance - (loadings**2).sum(axis=1)).clip(min=0))
            departures = loadings @ scores + rest[:, None] * rng.standard_normal((len(rest), count // 2))
            parts.append(at.mean[:, None] + np.hstack([departures, -departures]))
        return np.vstack(parts)

    def leave_one_out(self) -> tuple[Array, Array]:
        """Return each of the n values' mean and standard deviation, noise included, given all the others."""
        precisions = (self.whiten**2).sum(axis=2)
        means = self.y - self._coefficients / precisions
        mean = self.weights @ means
        return mean, np.sqrt(self.weights @ (1 / precisions + (means - mean) ** 2))

    def of_members(self, which: Mask, weights: Array) -> Self:
        """Return some of the members, given a weight for each of the J."""
        own = {name: getattr(self, name)[which] for name in ("theta", "whiten", "residual", "constants")}
        return replace(self, weights=weights[which] / weights[which].sum(), **own)

    def for_search(self) -> Self:
        """Return the process that a search reads. The compiled one climbs a single kernel, so it gets the likelier."""
        if not self.model.is_plain:
            return self
        return self.of_members(np.arange(len(self.weights)) == self.weights.argmax(), self.weights)

    def compiled(self) -> Posterior:
        """Return the same process for the compiled search, which reads only a plain one with one member."""
        (theta,), (whiten,), (residual,), ((constant,),) = self.theta, self.whiten, self.residual, self.constants
        noise, variance, nu = float(self.noises[0]), float(np.exp(theta[-1])), nu_of(theta)
        posterior = Posterior(self.X, self.y, self._lengthscales[0], variance, constant, noise, nu, whiten, residual)
        for batch, _, exactly in self.imagined:
            posterior = posterior.condition_on_mean(batch.points, exactly)
        return posterior

    @cached_property
    def _coefficients(self) -> Array:
        return np.einsum("jab,jb->ja", self.whiten, self.residual)

    @cached_property
    def _typical_variances(self) -> Array:
        if self.model.is_plain:
            return np.exp(self.theta[:, -1:])
        return self._own_variances(self.X[:1] if len(self.X) else np.zeros((1, self.X.shape[1])))

    @cached_property
    def _lengthscales(self) -> Array:
        return np.exp(self.theta[:, :-2]) * self.model.metric.units

    def _between(self, left: Array, right: Array) -> Array:
        if self.model.is_plain:  # the same, in one pass over the pairs
            gaps = (cdist(left / each, right / each, "sqeuclidean") for each in self._lengthscales)
            members = zip(gaps, self.theta, strict=True)
            return np.array([correlations_at(own, nu_of(theta), np.exp(theta[-1])) for own, theta in members])
        return self.model.between(self.theta, left, right)

    def _own_variances(self, points: Array) -> Array:
        return self.model.between(self.theta, points[:, None], points[:, None])[:, :, 0, 0]

    def _means(self, points: Array, covariances: Array) -> Array:
        fitted = (covariances @ self._coefficients[:, :, None])[:, :, 0]
        return fitted + self.constants[:, self.model.task_of(points)] + self.model.mean(points)

    def _chunks(self, points: Array) -> list[Array]:
        rows = max(NUMBERS_AT_ONCE // max(self.residual.size, 1), 256)
        return [points[start : start + rows] for start in range(0, len(points) or 1, rows)]
