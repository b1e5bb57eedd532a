"""The standard normal numbers that imagined outcomes are made from.

N  outer samples: the outcomes of the q points measured now      O  posteriors
M  inner samples for each outer one: the outcomes of the k points imagined next
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from scipy.stats import qmc

from lookahead.domain import Array

_BITS = 30


class Draws(NamedTuple):
    """Independent sets of weighted samples."""

    z: Array  # sets x samples x O x points
    shares: Array  # sets x samples, summing to 1 in each set

    @classmethod
    def weighted(cls, z: Array, weights: Array) -> "Draws":
        """Normalize sets x samples importance weights within each set."""
        return cls(np.ascontiguousarray(z), weights / weights.sum(axis=1, keepdims=True))

    def first(self, count: int) -> "Draws":
        """Return the first `count` samples of each set."""
        return Draws.weighted(self.z[:, :count], self.shares[:, :count])


@dataclass(frozen=True)
class Samples:
    """All the random numbers of one tree."""

    now: Draws  # one set, for the present batch's own improvement
    outer: Array  # N x O x q
    weights: Array  # N, summing to 1
    inner: Draws  # N sets of M

    def coarse(self, antithetic: bool) -> "Samples":
        """Return the same numbers with M / 2 inner samples.

        Each antithetic half becomes an outer sample of its own, and so gets inner points of its own.
        With shared points the halves would add up to the fine problem, and the correction would be zero.
        """
        count, samples, *rest = self.inner.z.shape
        if not antithetic:
            return replace(self, inner=self.inner.first(samples // 2))
        shape = (2 * count, samples // 2)
        halves = Draws.weighted(self.inner.z.reshape(*shape, *rest), self.inner.shares.reshape(shape))
        return Samples(self.now, self.outer.repeat(2, axis=0), self.weights.repeat(2) / 2, halves)


class Sampler(Protocol):
    """Draws the samples of a tree with q points now and k sampled points after them."""

    def __call__(self, rng: np.random.Generator, outer: int, inner: int, outputs: int, q: int, k: int) -> Samples: ...


def independent(rng: np.random.Generator, outer: int, inner: int, outputs: int, q: int, k: int) -> Samples:
    """Draw independent normal samples, as the paper does."""
    now = Draws.weighted(rng.standard_normal((1, outer, outputs, q)), np.ones((1, outer)))
    later = Draws.weighted(rng.standard_normal((outer, inner, outputs, k)), np.ones((outer, inner)))
    return Samples(now, now.z[0], now.shares[0], later)


def stratified(rng: np.random.Generator, outer: int, inner: int, outputs: int, q: int, k: int) -> Samples:
    """Draw evenly spread samples: strata for a single outer outcome, and Sobol points otherwise."""
    if outputs * q == 1:
        first = _widened(((np.arange(outer) + rng.random()) / outer).reshape(1, outer, 1), 1, 1)
    else:
        first = sobol_draws(rng, 1, outer, outputs, q)
    now = sobol_draws(rng, 1, 1 if q == 1 else max(128, outer), outputs, q)
    return Samples(now, first.z[0], first.shares[0], sobol_draws(rng, outer, inner, outputs, k))


def sobol_draws(rng: np.random.Generator, sets: int, count: int, outputs: int, points: int) -> Draws:
    """Draw sets x count x outputs x points quasi-Monte Carlo samples, each set independent of the others."""
    return _widened(shifted_sobol(rng, sets, count, outputs * points), outputs, points)


def _widened(unit: Array, outputs: int, points: int) -> Draws:
    """Turn uniform numbers into normal samples that are too wide, with importance weights that make up for it.

    Most of the error of evenly spread samples comes from the two outermost strata, and widening gives those next
    to no weight. At 8 samples this cuts the error about tenfold. It fades with the dimension, where weights scatter.
    """
    narrow = ndtri(unit.clip(1e-12, 1 - 1e-12))
    z = narrow * (1 + 0.6 / max(1, outputs * points))
    weights = np.exp(0.5 * (narrow**2 - z**2).sum(axis=2))
    # Sobol's first coordinates are its most even, so they go to the first point's outcomes.
    return Draws.weighted(z.reshape(*unit.shape[:2], points, outputs).swapaxes(2, 3), weights)


def shifted_sobol(rng: np.random.Generator, sets: int, count: int, width: int) -> Array:
    """Return sets x count x width Sobol points, digitally shifted for each set. Half a set is such a set too."""
    shifts = rng.integers(1 << _BITS, size=(sets, 1, width))
    return ((_sobol_digits(count, width) ^ shifts) + 0.5) / (1 << _BITS)


@lru_cache(maxsize=64)
def _sobol_digits(count: int, width: int) -> NDArray[np.int64]:
    points = qmc.Sobol(max(width, 1), scramble=False, bits=_BITS).random_base2((count - 1).bit_length())
    return (points[:count, :width] * (1 << _BITS)).astype(np.int64)
