"""One fit in an ensemble, and the noisier or rougher fits that the data cannot rule out."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import softmax

from lookahead.posterior import Posterior
from telescope_worker.space.axes import Array
from telescope_worker.surrogate.config import SurrogateConfig
from telescope_worker.surrogate.warp import Warp

# Three Gauss-Hermite nodes: exact where the warp is nearly quadratic, and not swayed by a tail that one outlier shaped.
NODES, WEIGHTS = np.array([-math.sqrt(3), 0, math.sqrt(3)]), np.array([1, 4, 1]) / 6
BAND = np.array([-1.96, 1.96])
NODES_AND_BAND = np.r_[NODES, BAND]
UNBOUNDED = (-math.inf, math.inf)

Fit = TypeVar("Fit")


class Prediction(NamedTuple):
    mean: Array
    sd: Array
    low: Array  # with `high`, the interval that holds 95%
    high: Array


class EnsembleMember(NamedTuple):
    """A posterior under one warp. All the members of an outcome hold the same points, in the same order."""

    posterior: Posterior
    warp: Warp
    weight: float = 1.0
    inferred_noise: Array | float = 0.0  # the fitted part of each real point's variance

    def unwarped(self, mean: Array, sd: Array, limits: tuple[float, float] = UNBOUNDED) -> Prediction:
        """Normal distributions on the warped scale, summed up in the user's units.

        What lies beyond the `limits` counts as at them. The error is not cut, since to be predicted far beyond a limit
        is no proof of reaching it.
        """
        values, ends = np.hsplit(self.warp.inverse(mean[:, None] + sd[:, None] * NODES_AND_BAND), [len(NODES)])
        free, centre = (each[:, 1] + (each - each[:, 1:2]) @ WEIGHTS for each in (values, values.clip(*limits)))
        low, high = np.sort(ends).T
        return Prediction(centre, np.sqrt((values - free[:, None]) ** 2 @ WEIGHTS), low, high)

    def alternatives(self, noise_levels: Sequence[float], config: SurrogateConfig) -> list["EnsembleMember"]:
        """Its own kernel and a rougher one, each at its own level of noise and at these. They share out its weight."""
        fit, inferred = self.posterior, self.inferred_noise
        matern_lengthscale = fit.lengthscale / (config.rbf_lengthscale if fit.nu == math.inf else 1)
        posteriors, scores = [], []
        for nu, lengthscale in [(fit.nu, fit.lengthscale), (config.rough_nu, matern_lengthscale)]:
            for level in (float(np.max(inferred)), *noise_levels):
                noises = fit.noises + (level - inferred) * (np.asarray(inferred) > 0)
                posteriors.append(
                    Posterior.from_data(fit.X, fit.y, noises, lengthscale, fit.outputscale, fit.mean, nu, fit.views)
                )
                scores.append(_log_likelihood(posteriors[-1]) - config.noise_rate * level)
        return [
            EnsembleMember(posterior, self.warp, self.weight * share)
            for posterior, share in plausible(posteriors, scores, config)
        ]


def plausible(fits: list[Fit], log_densities: list[float], config: SurrogateConfig) -> list[tuple[Fit, float]]:
    """The fits that count, each with its tempered share of the posterior."""
    shares = softmax(np.array(log_densities) / config.tempering)
    return [(each, share) for each, share in zip(fits, shares, strict=True) if share >= config.least_weight]


def _log_likelihood(posterior: Posterior) -> float:
    """The log marginal likelihood, up to a constant."""
    return float(np.log(posterior.whiten.diagonal()).sum() - posterior.residual @ posterior.residual / 2)
