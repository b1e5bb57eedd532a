"""The standard normal numbers that imagined outcomes are made from.

N  outer samples: the outcomes of the q points measured now      O  processes
M  inner samples for each outer one: the outcomes of the k points imagined next
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from scipy.stats import qmc

from lookahead.domain import Array

_BITS = 30


@dataclass(frozen=True)
class Samples:
    now: Array  # any number x O x q, for the present batch's own improvement
    outer: Array  # N x O x q
    weights: Array  # N, summing to 1
    inner: Array  # N x M x O x k, independent from one outer sample to the next

    def coarse(self, antithetic: bool) -> "Samples":
        """The same numbers with M / 2 inner samples.

        Each antithetic half becomes an outer sample of its own, and so gets inner points of its own.
        With shared points the halves would add up to the fine problem, and the correction would be zero.
        """
        count, samples = self.inner.shape[:2]
        if not antithetic:
            return replace(self, inner=self.inner[:, : samples // 2])
        halves = self.inner.reshape(2 * count, samples // 2, *self.inner.shape[2:])
        return Samples(self.now, self.outer.repeat(2, axis=0), self.weights.repeat(2) / 2, halves)


class Sampler(Protocol):
    def __call__(self, rng: np.random.Generator, outer: int, inner: int, outputs: int, q: int, k: int) -> Samples: ...


def independent(rng: np.random.Generator, outer: int, inner: int, outputs: int, q: int, k: int) -> Samples:
    """The paper's samples."""
    z = rng.standard_normal((outer, outputs, q))
    return Samples(z, z, np.full(outer, 1 / outer), rng.standard_normal((outer, inner, outputs, k)))


def stratified(rng: np.random.Generator, outer: int, inner: int, outputs: int, q: int, k: int) -> Samples:
    """Evenly spread samples. The outer ones are drawn too wide and reweighted, since the tails decide the value."""
    width = outputs * q
    unit = (np.arange(outer)[:, None] + rng.random()) / outer if width == 1 else _sobol(rng, 1, outer, width)[0]
    narrow = ndtri(unit.clip(1e-12, 1 - 1e-12))
    z = narrow * (1 + 0.6 / width)
    weights = np.exp(0.5 * (narrow**2 - z**2).sum(axis=1))
    now = _normal(rng, 1, 1 if q == 1 else max(128, outer), outputs, q)[0]
    return Samples(now, z.reshape(outer, outputs, q), weights / weights.sum(), _normal(rng, outer, inner, outputs, k))


def _normal(rng: np.random.Generator, sets: int, count: int, outputs: int, k: int) -> Array:
    # Sobol's first coordinates are its most even, so they go to the first point's outcomes.
    return ndtri(_sobol(rng, sets, count, outputs * k)).reshape(sets, count, k, outputs).swapaxes(2, 3)


def _sobol(rng: np.random.Generator, sets: int, count: int, width: int) -> Array:
    """Sobol points under an independent digital shift for each set. Either half of a set is such a set too."""
    shifts = rng.integers(1 << _BITS, size=(sets, 1, width))
    return ((_sobol_digits(count, width) ^ shifts) + 0.5) / (1 << _BITS)


@lru_cache(maxsize=64)
def _sobol_digits(count: int, width: int) -> NDArray[np.int64]:
    points = qmc.Sobol(max(width, 1), scramble=False, bits=_BITS).random_base2((count - 1).bit_length())
    return (points[:count, :width] * (1 << _BITS)).astype(np.int64)
