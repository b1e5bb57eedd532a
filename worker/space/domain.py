"""Sets of encoded points that a search may look at. They are immutable, and a restriction wraps the domain before it.

The engine asks only the outermost domain, for imagined points as for real ones. Every array of points is k x d.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy.stats import qmc

from lookahead.domain import Linear
from worker.space.axes import Array, Mask
from worker.space.space import Space

LISTED_CELLS = 2_000_000


class Domain(ABC):
    """What `lookahead.domain.Domain` asks for. `snap` makes a point valid; `is_open` says if it may be suggested."""

    space: Space
    bounds: Array  # 2 x d
    smooth: Mask  # the coordinates that gradient steps may move
    linear: Linear | None  # the constraints that those steps respect
    listed: Array | None  # every valid point, if they are few enough

    @property
    def size(self) -> float:
        """The number of valid points; infinite if they are too many to list."""
        return np.inf if self.listed is None else len(self.listed)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Up to `count` valid points, well spread."""
        if self.listed is None:
            return self.scatter(count, rng)
        if len(self.listed) <= count:
            return self.listed.copy()
        # Open points come first, so that the last few of a grid are not missed.
        shuffled = rng.permutation(self.listed)
        if self.is_open(shuffled[:count]).mean() < 0.5:
            shuffled = shuffled[np.argsort(~self.is_open(shuffled), kind="stable")]
        return shuffled[:count]

    def open_points(self, rng: np.random.Generator) -> Array:
        """Some open points; none only when the domain is used up."""
        for count in (64, 4096):
            points = self.sample(count, rng)
            if (is_open := self.is_open(points)).any():
                return points[is_open]
        if self.listed is None:
            points = self.solve(points, rng)
        return points[self.is_open(points)]

    @abstractmethod
    def draw(self, uniform: Array) -> Array:
        """Turn rows of uniform numbers, one for each parameter and one more, into evenly spread valid points."""

    @abstractmethod
    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        """A quasi-random sample of a domain that is not listed."""

    @abstractmethod
    def solve(self, points: Array, rng: np.random.Generator) -> Array:
        """Valid points from an exact solver, which is slow but finds what sampling cannot. `points` are a sample."""

    @abstractmethod
    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        """About one valid point near each centre; `spread` holds a standard deviation for each coordinate."""

    @abstractmethod
    def neighbours(self, points: Array) -> Array:
        """Valid points that are one move from some of these, in a coordinate that is not smooth."""

    @abstractmethod
    def snap(self, points: Array) -> Array:
        """A nearest valid point for each row."""

    @abstractmethod
    def is_open(self, points: Array) -> Mask:
        """False where a valid point may not be suggested now."""


class WholeSpace(Domain):
    """Every point within the bounds and the linear constraints."""

    def __init__(self, space: Space) -> None:
        self.space, self.bounds, self.smooth, self.linear = space, space.bounds, space.smooth, space.linear
        self.listed = space.listed(LISTED_CELLS // max(len(space.owner), 40))

    def draw(self, uniform: Array) -> Array:
        return self.space.draw(uniform)

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        columns = len(self.space.axes) + 1
        sobol = qmc.Sobol(columns, scramble=False).random_base2(max(count - 1, 1).bit_length())[:count]
        return self.draw((sobol + rng.random(columns)) % 1)

    def solve(self, points: Array, rng: np.random.Generator) -> Array:
        if not self.space.region:
            return points
        solved = self.space.region.solved(rng)
        table = self.space.decode_table(points[: len(solved)])
        table[:, self.space.constrained] = solved
        return self.space.encode_table(table)

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        return self.space.near(centres, spread, rng)

    def neighbours(self, points: Array) -> Array:
        return self.space.neighbours(points)

    def snap(self, points: Array) -> Array:
        return self.space.snap(points)

    def is_open(self, points: Array) -> Mask:
        return np.ones(len(points), dtype=bool)


class Restriction(Domain):
    """Passes everything on to the domain that it wraps. A subclass overrides what it restricts."""

    def __init__(self, inner: Domain) -> None:
        self.inner, self.space, self.listed = inner, inner.space, inner.listed
        self.bounds, self.smooth, self.linear = inner.bounds, inner.smooth, inner.linear

    def draw(self, uniform: Array) -> Array:
        return self.inner.draw(uniform)

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        return self.inner.scatter(count, rng)

    def solve(self, points: Array, rng: np.random.Generator) -> Array:
        return self.inner.solve(points, rng)

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        return self.inner.near(centres, spread, rng)

    def neighbours(self, points: Array) -> Array:
        return self.inner.neighbours(points)

    def snap(self, points: Array) -> Array:
        return self.inner.snap(points)

    def is_open(self, points: Array) -> Mask:
        return self.inner.is_open(points)
