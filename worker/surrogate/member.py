"""One account of an outcome's data, and the noisier or rougher accounts that the data cannot rule out."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import softmax

from lookahead.posterior import Posterior
from worker import tuning
from worker.space.axes import Array
from worker.surrogate.warp import Warp

# Three Gauss-Hermite nodes: exact where the warp is nearly quadratic, and not swayed by a tail that one outlier shaped.
NODES, WEIGHTS = np.array([-math.sqrt(3), 0, math.sqrt(3)]), np.array([1, 4, 1]) / 6
BAND = np.array([-1.96, 1.96])

Account = TypeVar("Account")


class Prediction(NamedTuple):
    mean: Array
    sd: Array
    low: Array  # with `high`, the interval that holds 95%
    high: Array


class EnsembleMember(NamedTuple):
    """All the members of an outcome hold the same points, in the same order."""

    posterior: Posterior
    warp: Warp
    weight: float = 1.0
    inferred_noise: float = 0.0  # the fitted part of each point's variance

    def unwarped(self, mean: Array, sd: Array) -> Prediction:
        """Normal distributions on the warped scale, summed up in the user's units."""
        values = self.warp.inverse(mean[:, None] + sd[:, None] * NODES)
        centre = values[:, 1] + (values - values[:, 1:2]) @ WEIGHTS
        low, high = np.sort(self.warp.inverse(mean + sd * BAND[:, None]), axis=0)
        return Prediction(centre, np.sqrt((values - centre[:, None]) ** 2 @ WEIGHTS), low, high)

    def alternatives(self, noise_levels: Sequence[float]) -> list["EnsembleMember"]:
        """Its own kernel and a rougher one, each at its own level of noise and at these. They share out its weight."""
        fit, inferred = self.posterior, self.inferred_noise
        matern_lengthscale = fit.lengthscale / (tuning.RBF_LENGTHSCALE if fit.nu == math.inf else 1)
        processes, scores = [], []
        for nu, lengthscale in [(fit.nu, fit.lengthscale), (tuning.ROUGH_NU, matern_lengthscale)]:
            for level in (inferred, *noise_levels):
                noises = fit.noises + (level - inferred)
                processes.append(Posterior.from_data(fit.X, fit.y, noises, lengthscale, fit.outputscale, fit.mean, nu))
                scores.append(_log_likelihood(processes[-1]) - tuning.NOISE_RATE * level)
        return [
            EnsembleMember(posterior, self.warp, self.weight * share)
            for posterior, share in plausible(processes, scores)
        ]


def plausible(accounts: list[Account], log_densities: list[float]) -> list[tuple[Account, float]]:
    """Those that count, each with its tempered share of the posterior."""
    shares = softmax(np.array(log_densities) / tuning.TEMPERING)
    return [(each, share) for each, share in zip(accounts, shares, strict=True) if share >= tuning.LEAST_WEIGHT]


def _log_likelihood(posterior: Posterior) -> float:
    """Up to a constant."""
    return float(np.log(posterior.whiten.diagonal()).sum() - posterior.residual @ posterior.residual / 2)
