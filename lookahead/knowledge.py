"""The knowledge gradient of a goal that aggregates over variations, such as substrates or the strays of a setting.

A run is of one variation, so it never improves the goal by itself. Its worth is what it adds to the final choice
(Frazier, Powell and Dayanik, 2009; Toscano-Palmerin and Frazier, 2018):

    E[ max_a E[ goal(a) | the run's result ] ]  -  max_a E[ goal(a) ]

A  alternatives, of which one will be chosen     O  measured outcomes, independent of each other
V  variations of each alternative                C  runs that could be made
N  outer samples: the results of a run           M  inner samples for each: the outcomes, given that result

A run enters through its *shifts*, C x O x A x V: how far each mean moves when the run's result is one standard
deviation above its own mean. That is their covariance, over the standard deviation of the result with its noise.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy.special import erfcx, logsumexp, ndtri

from lookahead.domain import Array
from lookahead.sampling import shifted_sobol, sobol_draws

Score = Callable[[Array], Array]  # from ... x O x A x V draws of the outcomes to the goal's ... x A values

LEVELS = ((32, 16), (8, 32))  # (N, M) of each level: a plain nested estimate, and then corrections of its bias
PRESENT_DRAWS = 1024  # for what is expected now, which all runs share
NUMBERS_AT_ONCE = 2**18  # so that the draws stay in the processor's cache
JITTERS = (1e-9, 1e-6, 1e-3, 1.0)  # as shares of the largest variance


def log_gain_of_lines(means: Array, slopes: Array) -> Array:
    """Return log(E[max_a (means_a + slopes_a Z)] - max_a means_a) for a standard normal Z, from C x A slopes.

    This is the exact knowledge gradient of a goal that is linear in one outcome. Each corner of the lines' upper
    envelope adds a term, and logs keep runs in order where every gain underflows.
    """
    steeper = slopes[:, None, :] - slopes[:, :, None]  # [c, a, b]: by how much line b outgrows line a
    lead = means[:, None] - means
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        crossing = lead / steeper
        overtaken = np.where(steeper > 0, crossing, np.inf)
        ends, begins = overtaken.min(axis=2), np.where(steeper < 0, crossing, -np.inf).max(axis=2)
        is_below = (lead < 0) | (lead == 0) & np.tri(len(means), k=-1, dtype=bool)  # of equal lines, the first counts
        is_corner = (begins < ends) & np.isfinite(ends) & ~((steeper == 0) & is_below).any(axis=2)
        # Where several lines meet, the steepest goes on.
        turn = np.where(overtaken <= ends[..., None], steeper, 0).max(axis=2)
        return logsumexp(np.where(is_corner, np.log(turn) + log_excess(-np.abs(ends)), -np.inf), axis=1)


def log_excess(z: Array) -> Array:
    """Return log E[max(z + Z, 0)] for a standard normal Z, without underflow far below zero."""
    size = np.abs(z).clip(max=1e6)
    ratio = np.where(size < 1e3, 1 - size * np.sqrt(np.pi / 2) * erfcx(size / np.sqrt(2)), 1 / (3 + size**2))
    below = np.log(ratio) - size**2 / 2 - np.log(2 * np.pi) / 2
    return np.where(z > 0, np.log(np.maximum(z, 1e-300) + np.exp(below)), below)


class Alternatives:
    """What is believed of A alternatives: O x A x V means, and the O x A x V x V covariances within each."""

    def __init__(
        self, means: Array, covariances: Array, score: Score, rng: np.random.Generator, draws: int = PRESENT_DRAWS
    ) -> None:
        self.means, self.score, self._rng = means, score, rng
        self._roots = _cholesky(covariances)
        half = self._normals(1, draws // 2)[0, ..., 1:]
        self._present = np.concatenate([half, -half])  # mirrored, so that a linear goal's mean is exact

    @cached_property
    def draws(self) -> Array:
        """Samples x O x A x V draws of the outcomes, as they are believed now."""
        return self._outcomes(self._present)

    @cached_property
    def scores(self) -> Array:
        """Samples x A values of the goal."""
        return self.score(self.draws)

    @cached_property
    def values(self) -> Array:
        """The goal's expected value for each alternative."""
        return self.scores.mean(axis=0)

    @cached_property
    def weights(self) -> Array:
        """The O x A x V coefficients of the goal's linear regression on the outcomes: 1 / V for a plain mean."""
        normals = self._present.reshape(len(self._present), -1)
        fitted = np.linalg.lstsq(normals, self.scores - self.values)[0].T.reshape(-1, *self._present.shape[1:])
        return np.einsum("oawv,aow->oav", self._inverse_roots, fitted)

    def slopes(self, shifts: Array) -> Array:
        """Return C x A slopes of the goal's values in each run's result, by `weights`.

        With several outcomes the result has several directions, and this is the one that moves the values most.
        """
        slopes = np.einsum("coav,oav->coa", shifts, self.weights)
        if slopes.shape[1] == 1:
            return slopes[:, 0]
        apart = slopes - slopes[..., self.values.argmax(), None]
        return np.einsum("co,coa->ca", np.linalg.eigh(apart @ apart.swapaxes(1, 2))[1][..., -1], slopes)

    def knowledge_gradient(self, shifts: Array, levels: Sequence[tuple[int, int]] = LEVELS) -> Array:
        """Estimate each run's knowledge gradient by antithetic multilevel Monte Carlo. All runs share the samples.

        The maximum of values that are estimated from M samples is too high. Each further level measures how much of
        that goes when M doubles, as the fine estimate less the mean of those from its two halves.
        """
        total = np.zeros(len(shifts))
        for level, (outer, inner) in enumerate(levels):
            results, (shares,) = sobol_draws(self._rng, 1, outer, len(self.means), 1)
            changes = self._changes(shifts, results[0, ..., 0], self._normals(outer, inner))
            gains = self._gains(changes.mean(axis=2))
            if level:
                gains -= sum(self._gains(half.mean(axis=2)) for half in np.split(changes, 2, axis=2)) / 2
            total += gains @ shares
        return total

    def _gains(self, changes: Array) -> Array:
        """Return what choosing anew gains over keeping today's choice, whose own change averages to zero."""
        values = self.values + changes
        return values.max(axis=-1) - values[..., self.values.argmax()]

    def _changes(self, shifts: Array, results: Array, normals: Array) -> Array:
        """Return C x N x M x A samples of how the goal changes, given N x O standardized results of each run.

        By Matheron's rule, a draw is conditioned on a result by shifting it by the gap between that and the result
        that the draw would have given. The goal of the unshifted draw is a control variate, so that the sampling error
        shrinks with the run's effect.
        """
        draws = self._outcomes(normals[..., 1:])
        before = self.score(draws)
        loadings = np.einsum("oawv,coav->coaw", self._inverse_roots, shifts)
        rest = np.sqrt((1 - (loadings**2).sum(axis=-1, keepdims=True)).clip(0))
        loadings = np.concatenate([rest, loadings], axis=-1)
        gaps = results[:, None, :, None] - np.einsum("coaw,nmow->cnmoa", loadings, normals, optimize=True)
        step = max(NUMBERS_AT_ONCE // draws.size, 1)
        parts = (slice(first, first + step) for first in range(0, len(shifts), step))
        after = [self.score(draws + gaps[part, ..., None] * shifts[part, None, None]) for part in parts]
        return np.concatenate(after) - before

    @cached_property
    def _inverse_roots(self) -> Array:
        return np.linalg.inv(self._roots).astype(float, copy=False)

    def _normals(self, sets: int, count: int) -> Array:
        """Return sets x count x O x (1 + V) normal numbers: one for a run's own noise, and one for each variation.

        Only differences between the alternatives matter, so they all share these.
        """
        outcomes, _, variations = self.means.shape
        normals = ndtri(shifted_sobol(self._rng, sets, count, outcomes * (1 + variations)))
        return normals.reshape(sets, count, 1 + variations, outcomes).swapaxes(2, 3)

    def _outcomes(self, normals: Array) -> Array:
        return self.means + np.einsum("oavw,...ow->...oav", self._roots, normals, optimize=True)


def _cholesky(covariances: Array) -> Array:
    """Variations may coincide, and rounding then leaves their covariance slightly indefinite."""
    largest = np.einsum("oavv->oav", covariances).max(axis=(1, 2), initial=1e-100)[:, None, None, None]
    for jitter in JITTERS:
        with suppress(np.linalg.LinAlgError):
            return np.linalg.cholesky(covariances + jitter * largest * np.eye(covariances.shape[-1]))
    return np.sqrt(covariances.clip(1e-100)) * np.eye(covariances.shape[-1])
