"""Where a search may look."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.stats import qmc

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]


class Linear(NamedTuple):
    """The constraints low <= matrix @ x <= high. A side may be infinite, and equal sides make an equality."""

    matrix: Array
    low: Array
    high: Array


class Domain(Protocol):
    """A set of valid points in a box. Every array of points is k x d."""

    @property
    def bounds(self) -> Array:
        """The lower and the upper corner of the box, as 2 x d."""

    @property
    def smooth(self) -> Mask:
        """The coordinates that gradient steps may move."""

    @property
    def linear(self) -> Linear | None:
        """The constraints that gradient steps respect."""

    @property
    def size(self) -> float:
        """The number of valid points; infinite if they are too many to list."""

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Return up to `count` valid points, well spread; all of them in a small finite domain."""

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        """Return about one valid point near each centre. `spread` holds d standard deviations."""

    def neighbours(self, points: Array) -> Array:
        """Return the valid points that are one move from some of these, in a coordinate that is not smooth."""

    def snap(self, points: Array) -> Array:
        """Return a nearest valid point for each row."""

    def is_open(self, points: Array) -> Mask:
        """Tell which of these valid points may be suggested now."""


class Box:
    """Every point between two corners."""

    linear, size = None, np.inf

    def __init__(self, bounds: Array) -> None:
        self.bounds = bounds
        self.smooth = bounds[1] > bounds[0]

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        low, high = self.bounds
        unit = qmc.Sobol(len(low), scramble=False).random_base2(max(count - 1, 1).bit_length())[:count]
        # A random shift is as good here as scrambling, which takes several times longer.
        return low + (high - low) * ((unit + rng.random(len(low))) % 1)

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        return self.snap(centres + spread * rng.standard_normal(centres.shape))

    def neighbours(self, points: Array) -> Array:
        return points[:0]

    def snap(self, points: Array) -> Array:
        return points.clip(*self.bounds)

    def is_open(self, points: Array) -> Mask:
        return np.ones(len(points), dtype=bool)
