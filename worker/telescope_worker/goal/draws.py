"""Fixed standard normal scores, from which the expectations that have no closed form are taken."""

from functools import cache

import numpy as np
from scipy.special import logsumexp, ndtri
from scipy.stats import qmc

from telescope_worker.space.axes import Array

WIDTHS = np.array([1.0, 1.5, 3.0, 9.0])
FARTHEST = 10.0  # standard deviations beyond the ordinary draws, at which a formula's draws are cut


@cache
def even_scores(outcomes: int, count: int) -> Array:
    """Return O x S evenly spread scores, in antithetic pairs. S is a power of two."""
    uniform = qmc.Sobol(max(outcomes, 1), seed=0).random(count // 2)[:, :outcomes].T
    strata = (np.argsort(np.argsort(uniform, axis=1), axis=1) + 0.25) / (count // 2)
    return np.hstack([ndtri(strata), -ndtri(strata)])


@cache
def wide_scores(outcomes: int, count: int) -> tuple[Array, Array]:
    """Return O x S scores of several widths, and their S importance weights.

    Late in a campaign, and under a formula that is flat nearly everywhere, all the gain lies in outcomes too rare for
    ordinary draws.
    """
    scores = np.hstack([width * even_scores(outcomes, count // len(WIDTHS)) for width in WIDTHS])
    densities = -(scores**2).sum(axis=0) / (2 * WIDTHS[:, None] ** 2) - outcomes * np.log(WIDTHS)[:, None]
    weights = np.exp(densities[0] - logsumexp(densities, axis=0))
    return scores, weights / weights.sum()


def tamed(draws: Array) -> Array:
    """Return J x S x ... wide draws of utilities that vary by about 1, without the far tail that a pole would give."""
    ordinary = np.sort(np.nan_to_num(draws[:, : draws.shape[1] // len(WIDTHS)], nan=-1e100), axis=1)
    middle, high = (ordinary[:, [int(share * ordinary.shape[1])]] for share in (0.5, 0.84))
    cut = high + FARTHEST * (1 + np.minimum(high - middle, FARTHEST))
    return np.minimum(draws, np.where(high > -1e100, cut, np.inf))
